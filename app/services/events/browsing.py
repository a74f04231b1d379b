"""Listing events, and reading, changing or deleting them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import ColumnElement, Double, Row, delete, extract, func, tuple_
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event, EventKind
from app.errors import Conflict, InvalidInput, NotFound
from app.services.equipment import claim, select_ids
from app.services.equipment.observation import advance_observed_until
from app.services.events.edits import Edits, as_sent, edits_between
from app.services.events.removed import note_removal
from app.services.events.storing import (
    WITH_TAG,
    Comparison,
    EventRecord,
    as_record,
    could_match,
    last_records,
    write_events,
)
from app.services.paging import Listing, PageRequest, cut_page, decode_cursor
from app.services.text.events import Inferred, has_component, inferred_of

EventOrder = Literal["stored", "oldest", "newest"]

_MATCHED_EXACTLY = (
    "kind",
    "failure_mode",
    "external_id",
    "import_id",
    "routine",
    "activity",
    "renews",
)
_READ_FROM_TEXT = frozenset({"component", "position", "kind"})
_IN_TIME = (
    func.coalesce(extract("epoch", Event.at), 0).cast(Double),
    func.coalesce(Event.usage, 0.0),
    Event.id,
)


@dataclass(frozen=True)
class EventFilter:
    equipment: str | None = None
    type: str | None = None
    under: str | None = None
    kind: EventKind | None = None
    component: str | None = None
    failure_mode: str | None = None
    external_id: str | None = None
    import_id: int | None = None
    since: datetime | None = None
    until: datetime | None = None
    excluded: bool | None = None
    routine: str | None = None
    activity: str | None = None
    renews: bool | None = None

    def clauses(self, session: Session) -> list[ColumnElement[bool]]:
        clauses = [
            getattr(Event, name) == getattr(self, name)
            for name in _MATCHED_EXACTLY
            if getattr(self, name) is not None
        ]
        if self.component is not None:
            clauses.append(has_component(session, self.component, self.type))
        if self.equipment or self.type or self.under:
            ids = select_ids(type=self.type, tag=self.equipment, under=self.under)
            clauses.append(Event.equipment_id.in_(ids))
        if self.since:
            clauses.append(Event.at >= self.since)
        if self.until:
            clauses.append(Event.at <= self.until)
        if self.excluded is not None:
            clauses.append(Event.excluded.is_not(None) == self.excluded)
        return clauses


def list_events(
    session: Session, which: EventFilter, order: EventOrder, page: PageRequest
) -> Listing[Row[Any]]:
    key = _IN_TIME[-1:] if order == "stored" else _IN_TIME
    query = WITH_TAG.where(*which.clauses(session)).add_columns(*(part.label(None) for part in key))
    if page.cursor:
        last = tuple_(*decode_cursor(page.cursor, *(float, float, int)[-len(key) :]))
        query = query.where(tuple_(*key) < last if order == "newest" else tuple_(*key) > last)
    query = query.order_by(*(part.desc() if order == "newest" else part for part in key))
    rows = session.execute(query.limit(page.limit + 1)).all()
    return cut_page(rows, page, lambda row: row[-len(key) :])


def read_event(session: Session, event_id: int) -> Row[Any]:
    row = session.execute(WITH_TAG.where(Event.id == event_id)).first()
    if row is None:
        raise NotFound("not_found", f"No event has the id {event_id}.")
    return row


def update_event(session: Session, event_id: int, changes: Mapping[str, Any]) -> Row[Any]:
    update_events(session, [event_id], changes)
    return read_event(session, event_id)


def update_events(session: Session, event_ids: Collection[int], changes: Mapping[str, Any]) -> int:
    """Make the same changes to each, as a person's corrections. Says how many that changed."""
    ids, rows = _claim_events(session, event_ids, changes.get("equipment"))
    changed: dict[int, tuple[EventRecord, EventRecord]] = {}
    edits: dict[int, Edits] = {}
    for row, inferred in zip(rows, inferred_of(session, rows), strict=True):
        stored = as_record(row)
        event, sent = stored._replace(**changes), as_sent(stored, row.edits)
        if event.at is None and event.usage is None:
            raise InvalidInput(
                "no_clock", "An event needs `at`, `usage` or both. Keep one of them."
            )
        # To say 'no part' of a blank component changes no value, but must overrule the text.
        overruling = {name: getattr(sent, name) for name in _overruling(row, inferred, changes)}
        if event != stored or overruling.keys() - set(row.edits or ()):
            changed[row.id], edits[row.id] = (
                (stored, event),
                overruling | edits_between(sent, event),
            )
    _refuse_twins(session, changed, ids)
    write_events(session, Comparison([], changed, [], len(rows), edits), ids)
    news = [event for stored, event in changed.values() if event != stored]
    advance_observed_until(session, last_records(news, ids))
    return len(changed)


def _overruling(event: Row[Any], inferred: Inferred | None, changes: Mapping[str, Any]) -> set[str]:
    """The fields that a person has set, now or earlier, and that its text would decide."""
    earlier = _READ_FROM_TEXT.intersection(event.edits or ())
    if inferred is None:
        return set(earlier - changes.keys())
    is_decided = {
        "component": inferred.source != "file",
        "position": inferred.position != event.position,
        "kind": inferred.counts_as_service,
    }
    return {*earlier, *(name for name in changes if is_decided.get(name))}


def delete_event(session: Session, event_id: int) -> None:
    _claim_events(session, [event_id])
    note_removal(session, Event.id == event_id)
    session.execute(delete(Event).where(Event.id == event_id))


def _refuse_twins(
    session: Session, changed: Mapping[int, tuple[EventRecord, EventRecord]], ids: Mapping[str, int]
) -> None:
    if not (moved := [new for old, new in changed.values() if new.identity != old.identity]):
        return
    rows = could_match(session, moved, ids, loosely=False)
    taken = {as_record(row).identity for row in rows if row.id not in changed}
    taken |= {new.identity for old, new in changed.values() if new.identity == old.identity}
    for event in moved:
        if event.identity in taken:
            raise Conflict(
                "duplicate_event",
                f"{event.equipment!r} already has an event with this external_id or this very "
                "content. Delete one of the two.",
            )
        taken.add(event.identity)


def _claim_events(
    session: Session, event_ids: Collection[int], moving_to: str | None = None
) -> tuple[dict[str, int], Sequence[Row[Any]]]:
    def read() -> Sequence[Row[Any]]:
        rows = session.execute(WITH_TAG.where(among(Event.id, event_ids))).all()
        if unknown := set(event_ids) - {row.id for row in rows}:
            raise NotFound("not_found", f"No event has the id {min(unknown)}.")
        return rows

    ids = claim(session, filter(None, [*(row.equipment for row in read()), moving_to]))
    rows = read()
    if any(row.equipment not in ids for row in rows):
        raise Conflict("concurrent_change", "The event has just been moved. Send this again.")
    return ids, rows
