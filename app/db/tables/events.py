"""What happened to equipment: failures, planned replacements and service."""

from datetime import datetime
from typing import Any, Literal

from sqlalchemy import CheckConstraint, ForeignKey, Index, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, PrimaryKey

EventKind = Literal["failure", "replacement", "service"]


class Event(Base):
    __tablename__ = "events"
    __table_args__ = (
        UniqueConstraint("equipment_id", "external_id"),
        Index(None, "equipment_id", "at"),
        CheckConstraint("at IS NOT NULL OR usage IS NOT NULL", name="has_clock"),
        CheckConstraint("kind IN ('failure', 'replacement', 'service')", name="kind"),
    )

    id: Mapped[PrimaryKey]
    equipment_id: Mapped[int] = mapped_column(ForeignKey("equipment.id"))
    at: Mapped[datetime | None]
    usage: Mapped[float | None]
    kind: Mapped[EventKind] = mapped_column(Text)
    # Null is the equipment as a whole.
    component: Mapped[str | None]
    failure_mode: Mapped[str | None]
    description: Mapped[str | None]
    downtime_hours: Mapped[float | None]
    cost: Mapped[float | None]
    external_id: Mapped[str | None]
    # The import that last wrote the row; null once it is written any other way.
    import_id: Mapped[int | None] = mapped_column(ForeignKey("imports.id"), index=True)
    position: Mapped[str | None]
    # The reason why no analysis counts it.
    excluded: Mapped[str | None]
    # For each field that a person changed, the value that the event's source gave.
    edits: Mapped[dict[str, Any] | None]
    # The source's id of the recurring task that raised the order.
    routine: Mapped[str | None]
    labour_hours: Mapped[float | None]
    # Whether the part was made new. Null where neither a file nor a person says.
    renews: Mapped[bool | None]
    activity: Mapped[str | None]


class RemovedEvent(Base):
    """An event that was undone, withdrawn or deleted. If it is sent again, it is no new work."""

    __tablename__ = "removed_events"
    __table_args__ = (Index(None, "external_id", "at"),)

    id: Mapped[PrimaryKey]
    event_id: Mapped[int]
    # The names are as they were then. The machine may have gone too, so there is no foreign key.
    tag: Mapped[str]
    machine_id: Mapped[int]
    external_id: Mapped[str | None]
    at: Mapped[datetime | None]
    usage: Mapped[float | None]
    component: Mapped[str | None]
