"""What planners decided about jobs, and the stops that they have planned.

Neither refers to equipment by a foreign key: they are not history that an analysis needs, so they
must not keep a machine from being deleted or an import from being undone.
"""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import BigInteger, CheckConstraint, Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey

DecisionStatus = Literal["accepted", "deferred", "rejected"]


class Decision(Base):
    """What was decided is never rewritten: a later decision on the job ends this one."""

    __tablename__ = "decisions"
    __table_args__ = (
        Index("ix_decisions_latest", "key", unique=True, postgresql_where=text("ended_at IS NULL")),
        CheckConstraint("status IN ('accepted', 'deferred', 'rejected')", name="status"),
    )

    id: Mapped[PrimaryKey]
    key: Mapped[str] = mapped_column(index=True)
    equipment: Mapped[str] = mapped_column(index=True)  # the tag, as in the key
    component: Mapped[str | None]
    position: Mapped[str | None]
    status: Mapped[DecisionStatus] = mapped_column(Text)
    until: Mapped[datetime | None]
    reason: Mapped[str | None]
    work_order: Mapped[str | None]
    decided_at: Mapped[CreatedAt]
    decided_by: Mapped[str | None]
    api_key: Mapped[str | None]  # its name
    advice: Mapped[dict[str, Any]]
    ended_at: Mapped[datetime | None]
    ended_as: Mapped[Literal["superseded", "withdrawn"] | None] = mapped_column(Text)
    # The job as a plan last showed it, by which it is known again when its key has changed.
    job: Mapped[dict[str, Any] | None]
    # The imports that show its work order as cancelled.
    cancelled_by: Mapped[list[int] | None] = mapped_column(ARRAY(BigInteger))


class PlannedStop(Base):
    """It stops the equipment and everything below it."""

    __tablename__ = "planned_stops"
    __table_args__ = (UniqueConstraint("equipment_id", "name"),)

    id: Mapped[PrimaryKey]
    equipment_id: Mapped[int]
    name: Mapped[str]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
