"""Wear models fitted to the readings of a type of equipment."""

from datetime import datetime
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class WearFit(Base):
    """A row never changes; fitting again adds another."""

    __tablename__ = "wear_fits"

    id: Mapped[PrimaryKey]
    type: Mapped[str] = mapped_column(index=True)
    component: Mapped[str | None]
    channel: Mapped[str]
    clock: Mapped[str]
    unit: Mapped[str]
    # The newest dated reading behind the fit, so that a plan of the past can leave it out.
    read_until: Mapped[datetime | None]
    wear_model: Mapped[dict[str, Any]]
    report: Mapped[dict[str, Any]]
    created_at: Mapped[CreatedAt]
