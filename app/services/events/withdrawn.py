"""Orders that an import withdrew, which may come back."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.imports import EventRevision
from app.services.events.edits import Edits
from app.services.events.record import EventRecord


def withdrawn_orders(
    session: Session, ids: Mapping[str, int]
) -> dict[tuple[Any, ...], tuple[EventRecord, Edits | None]]:
    """By identity, each as it was when last withdrawn, with people's edits. `ids` are by tag."""
    tags = {key: tag for tag, key in ids.items()}
    query = select(EventRevision.equipment_id, EventRevision.before).where(
        among(EventRevision.equipment_id, tags), EventRevision.withdrawn
    )
    found = {}
    for equipment_id, before in session.execute(query.order_by(EventRevision.import_id)):
        if before.get("external_id") and "kind" in before:
            values = {name: before.get(name) for name in EventRecord._fields}
            at = before["at"] and datetime.fromisoformat(before["at"])
            event = EventRecord(**values | {"equipment": tags[equipment_id], "at": at})
            found[event.identity] = event, before.get("edits")
    return found
