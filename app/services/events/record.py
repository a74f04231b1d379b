"""One event, as it is sent and compared."""

from datetime import datetime
from typing import Any, NamedTuple

from app.db.tables.events import EventKind

CLEARED = ""


class EventRecord(NamedTuple):
    """An event as users give it: the equipment by its tag."""

    equipment: str
    kind: EventKind
    at: datetime | None = None
    usage: float | None = None
    component: str | None = None
    failure_mode: str | None = None
    description: str | None = None
    downtime_hours: float | None = None
    cost: float | None = None
    external_id: str | None = None
    # Sent as None, the rest keep their stored values; `CLEARED` removes them.
    position: str | None = None
    excluded: str | None = None
    routine: str | None = None
    labour_hours: float | None = None
    renews: bool | None = None
    activity: str | None = None

    @property
    def identity(self) -> tuple[Any, ...]:
        if self.external_id is not None:
            return self.equipment, self.external_id
        if self.usage == 0 and self.at:  # often written for a meter that nobody read
            return self._replace(usage=None).identity
        return *self[:_FIRST_KEPT], self.position or None

    def over(self, stored: "EventRecord | None") -> "EventRecord":
        """As it is to be stored, in place of that version."""
        if stored is None and CLEARED not in self[_FIRST_KEPT:]:
            return self
        pairs = zip(self[_FIRST_KEPT:], (stored or self)[_FIRST_KEPT:], strict=True)
        values = (kept if sent is None else sent for sent, kept in pairs)
        return EventRecord._make(
            (*self[:_FIRST_KEPT], *(None if v == CLEARED else v for v in values))
        )


_FIRST_KEPT = EventRecord._fields.index("position")
KEPT_WHEN_LEFT_OUT = EventRecord._fields[_FIRST_KEPT:]
