"""What people changed in an event, which sending its source again must not undo."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from app.services.events.record import EventRecord

# By field, the value that the event's source gave before a person changed it.
Edits = Mapping[str, Any]

_EDITABLE = frozenset(EventRecord._fields) - {"equipment", "external_id", "excluded"}


def edits_between(sent: EventRecord, edited: EventRecord) -> dict[str, Any]:
    values = {name: getattr(sent, name) for name in _EDITABLE}
    return {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in values.items()
        if value != getattr(edited, name)
    }


def as_sent(stored: EventRecord, edits: Edits | None) -> EventRecord:
    if not edits:
        return stored
    sent = dict(edits)
    if sent.get("at"):
        sent["at"] = datetime.fromisoformat(sent["at"])
    return stored._replace(**sent)


def with_edits(incoming: EventRecord, stored: EventRecord, edits: Edits) -> EventRecord:
    return incoming._replace(**{name: getattr(stored, name) for name in edits})
