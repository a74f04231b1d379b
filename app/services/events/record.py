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
    # Sent as None, these two keep their stored values; `CLEARED` removes them.
    position: str | None = None
    excluded: str | None = None

    @property
    def identity(self) -> tuple[Any, ...]:
        if self.external_id is not None:
            return self.equipment, self.external_id
        if self.usage == 0 and self.at:  # often written for a meter that nobody read
            return self._replace(usage=None).identity
        return *self[:-2], self.position or None

    def over(self, stored: "EventRecord | None") -> "EventRecord":
        """As it is to be stored, in place of that version."""
        if stored is None and CLEARED not in self[-2:]:
            return self
        kept = stored or self
        position = kept.position if self.position is None else self.position
        excluded = kept.excluded if self.excluded is None else self.excluded
        return self._replace(position=position or None, excluded=excluded or None)
