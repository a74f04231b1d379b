"""Events that were removed. One that comes back has a new id, but is not newly recorded."""

from collections.abc import Callable, Collection
from typing import Any

from sqlalchemy import ColumnElement, Row, insert, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event, RemovedEvent
from app.methods.history.names import name_key
from app.services.events.positions import order_number
from app.services.merges import Aliases

_KNOWN_BY = (Event.external_id, Event.at, Event.usage, Event.component)


def note_removal(session: Session, which: ColumnElement[bool]) -> None:
    """Call it before these events are deleted."""
    events = select(Event.id, Equipment.tag, Equipment.id, *_KNOWN_BY).join_from(Event, Equipment)
    names = ["event_id", "tag", "machine_id", *(column.key for column in _KNOWN_BY)]
    session.connection().execute(insert(RemovedEvent).from_select(names, events.where(which)))


def first_ids(
    session: Session, ids: Collection[int], aliases: Aliases, tag_now: Callable[[str, int], str]
) -> dict[int, int]:
    """For those of these events that have come back, the id under which each was first stored."""
    query = select(Event.id, Equipment.tag, Equipment.type, Event.position, *_KNOWN_BY)
    events = session.execute(query.join_from(Event, Equipment).where(among(Event.id, ids))).all()
    types = {event.tag: event.type for event in events}
    # An order's positions may come back in another order, but one always has its plain number.
    numbers = {e.id: order_number(e.external_id, e.position) for e in events if e.external_id}
    dates = {event.at for event in events if event.at and not event.external_id}

    def identity(tag: str, number: str | None, event: Row[*tuple[Any, ...]]) -> tuple[Any, ...]:
        if number:
            return tag, number
        component = aliases.component(types.get(tag), event.component)
        return tag, event.at, event.usage, name_key(component)

    on_those_dates = among(RemovedEvent.at, dates) | RemovedEvent.at.is_(None)
    removed = select(RemovedEvent.__table__).where(
        among(RemovedEvent.external_id, numbers.values())
        | (RemovedEvent.external_id.is_(None) & on_those_dates)
    )
    first = {
        identity(tag_now(one.tag, one.machine_id), one.external_id, one): one.event_id
        for one in session.execute(removed.order_by(RemovedEvent.event_id.desc()))
    }
    return {
        event.id: min(event.id, first_id)
        for event in events
        if (first_id := first.get(identity(event.tag, numbers.get(event.id), event)))
    }
