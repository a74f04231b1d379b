"""What a failure costs and how much risk is accepted, for a type of equipment."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import Text, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey

Consequence = Literal["safety", "environmental", "operational", "non_operational"]
AppliesTo = Literal["all_components", "whole_machine"]


class Strategy(Base):
    __tablename__ = "strategies"
    __table_args__ = (UniqueConstraint("type", "component", postgresql_nulls_not_distinct=True),)

    id: Mapped[PrimaryKey]
    type: Mapped[str]
    # Null is the equipment as a whole.
    component: Mapped[str | None]
    planned_cost: Mapped[float | None]
    failure_cost: Mapped[float | None]
    max_failure_probability: Mapped[float] = mapped_column(server_default="0.1")
    # The clock of the plan, and so the unit of the intervals. Null lets the records decide.
    clock: Mapped[Literal["calendar", "usage"] | None] = mapped_column(Text)
    pf_interval: Mapped[float | None]
    consequence: Mapped[Consequence] = mapped_column(Text, server_default="operational")
    hidden: Mapped[bool] = mapped_column(server_default=false())
    max_unavailability: Mapped[float | None]
    applies_to: Mapped[AppliesTo] = mapped_column(Text, server_default="all_components")
    repair: Mapped[Literal["auto", "renews", "minimal"]] = mapped_column(
        Text, server_default="auto"
    )
    prior: Mapped[dict[str, Any] | None]
    overhaul_cost: Mapped[float | None]
    setup_cost: Mapped[float | None]
    present_interval: Mapped[float | None]
    mandatory: Mapped[bool] = mapped_column(server_default=false())
    check_cost: Mapped[float | None]
    spares: Mapped[dict[str, Any] | None]
    # When `pf_interval` was first given. The first checks are spread from then.
    checks_since: Mapped[datetime | None]
