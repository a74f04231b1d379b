"""Inspected systems, what their inspections found, and their neural surrogates."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, CreatedAt, PrimaryKey


class InspectionSystem(Base):
    __tablename__ = "inspection_systems"

    id: Mapped[PrimaryKey]
    name: Mapped[str | None]
    equipment_id: Mapped[int | None] = mapped_column(ForeignKey("equipment.id"), index=True)
    definition: Mapped[dict[str, Any]]
    # The rules of the inspection loop.
    replace_at: Mapped[dict[str, Any]]
    fixed_interval: Mapped[float | None]
    min_reliability: Mapped[float | None]
    created_at: Mapped[CreatedAt]


class Inspection(Base):
    __tablename__ = "inspections"
    __table_args__ = (UniqueConstraint("system_id", "at"),)

    id: Mapped[PrimaryKey]
    system_id: Mapped[int] = mapped_column(ForeignKey("inspection_systems.id", ondelete="CASCADE"))
    at: Mapped[datetime]
    wear: Mapped[dict[str, Any]]
    failed: Mapped[list[Any]]
    replaced: Mapped[list[Any]]
    note: Mapped[str | None]
    # The wear that was left, and what was advised next.
    outcome: Mapped[dict[str, Any]]


class Surrogate(Base):
    """It keeps its own copy of the system, which may change or go."""

    __tablename__ = "inspection_surrogates"

    id: Mapped[PrimaryKey]
    system_id: Mapped[int | None] = mapped_column(
        ForeignKey("inspection_systems.id", ondelete="SET NULL"), index=True
    )
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id", ondelete="SET NULL"))
    definition: Mapped[dict[str, Any]]
    parameter_range: Mapped[float]
    max_wear: Mapped[float]
    samples: Mapped[int]
    seed: Mapped[int]
    # Both are null until the job has succeeded.
    network: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    accuracy: Mapped[dict[str, Any] | None]
    created_at: Mapped[CreatedAt]
