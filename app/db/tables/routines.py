"""What users have said of routines. The routines themselves are found afresh from the orders."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Text, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey


class RoutineSetting(Base):
    __tablename__ = "routines"
    __table_args__ = (UniqueConstraint("type", "digest", postgresql_nulls_not_distinct=True),)

    id: Mapped[PrimaryKey]
    type: Mapped[str | None]
    digest: Mapped[str]  # of one of the routine's wordings
    name: Mapped[str | None]
    stated_interval: Mapped[float | None]
    cost: Mapped[float | None]
    mandatory: Mapped[bool] = mapped_column(server_default=false())
    decision: Mapped[Literal["accepted", "rejected"] | None] = mapped_column(Text)
    reason: Mapped[str | None]
    decided_at: Mapped[datetime | None]
    # The advice that was decided on. Machines are tags, so that they keep none from being deleted.
    from_interval: Mapped[float | None]
    to_interval: Mapped[float | None]
    trial_machines: Mapped[list[Any] | None]
