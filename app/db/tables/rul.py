"""Remaining-life models."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db.base import Base, CreatedAt, PrimaryKey
from app.db.tables.jobs import Job


class RulModel(Base):
    """Training fills in the last four columns once. A change of rules is a new row."""

    __tablename__ = "rul_models"

    id: Mapped[PrimaryKey]
    type: Mapped[str] = mapped_column(index=True)
    # Null is the machine as a whole: every failure and replacement ends a run.
    component: Mapped[str | None]
    method: Mapped[str]  # as asked for; the report has what `auto` chose
    seed: Mapped[int]
    clock: Mapped[str]
    unit: Mapped[str]
    version: Mapped[int] = mapped_column(default=1)
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("rul_models.id", ondelete="SET NULL"))
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id", ondelete="SET NULL"))
    created_at: Mapped[CreatedAt]
    adopted_at: Mapped[datetime | None]  # when a user last chose it for the plan
    trained_at: Mapped[datetime | None]
    report: Mapped[dict[str, Any] | None]
    # Both are in the form of `app.methods.rul.storage`. Only a change of rules reads the study.
    arrays: Mapped[bytes | None] = mapped_column(deferred=True)
    study: Mapped[bytes | None] = mapped_column(deferred=True)

    job: Mapped[Job | None] = relationship(lazy="joined")
