"""What users have said of a type's channels."""

from typing import Literal

from sqlalchemy import Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey


class ConditionLimit(Base):
    __tablename__ = "condition_limits"
    __table_args__ = (UniqueConstraint("type", "channel"),)

    id: Mapped[PrimaryKey]
    type: Mapped[str]
    channel: Mapped[str]
    # Where these two are null, the type's models and the channel's name decide.
    role: Mapped[Literal["condition", "limits_only", "regime"] | None] = mapped_column(Text)
    component: Mapped[str | None]
    unit: Mapped[str | None]
    alarm_below: Mapped[float | None]
    watch_below: Mapped[float | None]
    watch_above: Mapped[float | None]
    alarm_above: Mapped[float | None]
