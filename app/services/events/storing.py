"""Storing events so that sending one again changes nothing."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Row, delete, func, insert, literal, literal_column, or_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event, EventKind
from app.db.tables.imports import EventRevision
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.equipment import claim
from app.services.equipment.observation import advance_observed_until

# For meters, costs and hours: far above any real one, and safe to add up.
LARGEST_AMOUNT = 1e15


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

    @property
    def identity(self) -> tuple[Any, ...]:
        return self if self.external_id is None else (self.equipment, self.external_id)


_CONTENT = EventRecord._fields[1:]
WITH_TAG = select(
    Equipment.tag.label("equipment"),
    *(Event.__table__.c[name] for name in _CONTENT),
    Event.id,
    Event.import_id,
).join_from(Event, Equipment)


@dataclass(frozen=True)
class Comparison:
    """Incoming events set against the stored ones."""

    new: list[EventRecord]
    # By id: the stored version and its replacement.
    changed: dict[int, tuple[EventRecord, EventRecord]]
    # Stored events of the same equipment and period that did not come again.
    others: list[EventRecord]
    total: int

    @property
    def counts(self) -> Counts:
        new, changed = len(self.new), len(self.changed)
        return Counts(new, changed, self.total - new - changed)


def store_events(
    session: Session, events: Sequence[EventRecord], create_missing: bool = False
) -> Counts:
    refuse_items(find_clashes(events))
    ids = claim(session, (event.equipment for event in events), create=create_missing)
    comparison = compare_events(session, events, ids)
    write_events(session, comparison, ids)
    # Only news moves the end, so that a repeated batch cannot undo a correction of it.
    news = comparison.new + [event for _, event in comparison.changed.values()]
    advance_observed_until(session, last_records(news, ids))
    return comparison.counts


def find_clashes(events: Sequence[EventRecord]) -> list[ItemFault]:
    """Events that share their equipment and `external_id` with an earlier, different one."""
    first: dict[tuple[Any, ...], EventRecord] = {}
    return [
        ItemFault(
            index,
            "external_id",
            "duplicate_external_id",
            f"{event.external_id!r} is given twice for {event.equipment!r} with different "
            "values. Keep one, or give each event an id of its own.",
        )
        for index, event in enumerate(events)
        if event.external_id is not None and first.setdefault(event.identity, event) != event
    ]


def last_records(events: Sequence[EventRecord], ids: Mapping[str, int]) -> dict[int, datetime]:
    """Each machine's latest date. One in the future is a plan or a slip, and proves nothing."""
    now = datetime.now(UTC)
    last: dict[int, datetime] = {}
    for event in events:
        if event.at is not None and event.at <= now:
            key = ids[event.equipment]
            last[key] = max(event.at, last.get(key, event.at))
    return last


def compare_events(
    session: Session, events: Sequence[EventRecord], ids: Mapping[str, int]
) -> Comparison:
    """The equipment must be claimed, or another writer could come between this and the write."""
    dates = [event.at for event in events if event.at is not None]
    could_match = [among(Event.external_id, {e.external_id for e in events} - {None})]
    if dates:
        could_match.append(Event.at.between(min(dates), max(dates)))
    if len(dates) < len(events):
        could_match.append(Event.at.is_(None))
    query = WITH_TAG.where(among(Event.equipment_id, ids.values()), or_(*could_match))

    unmatched = {event.identity: event for event in events}
    changed, others = {}, []
    for row in session.connection().execute(query):
        stored = as_record(row)
        incoming = unmatched.pop(stored.identity, None)
        if incoming is None:
            others.append(stored)
        elif incoming != stored:
            changed[row.id] = (stored, incoming)
    return Comparison(list(unmatched.values()), changed, others, len(events))


def write_events(
    session: Session, comparison: Comparison, ids: Mapping[str, int], import_id: int | None = None
) -> None:
    if comparison.changed:
        if import_id is not None:
            _keep_revisions(session, comparison.changed, import_id, withdrawn=False)
        # Deleting and copying under the same ids is many times faster than updating one by one.
        session.connection().execute(delete(Event).where(among(Event.id, comparison.changed)))
        versions = (
            (key, ids[event.equipment], import_id, *event[1:])
            for key, (_, event) in comparison.changed.items()
        )
        _copy(session, ("id", "equipment_id", "import_id", *_CONTENT), versions)
    if comparison.new:
        news = ((ids[event.equipment], import_id, *event[1:]) for event in comparison.new)
        _copy(session, ("equipment_id", "import_id", *_CONTENT), news)


def find_elsewhere(session: Session, events: Collection[EventRecord]) -> list[EventRecord]:
    """Stored events with the `external_id` and time of one of these, on any equipment."""
    orders = {(event.external_id, event.at) for event in events if event.external_id}
    if not orders:
        return []
    query = WITH_TAG.where(among(Event.external_id, {order for order, _ in orders}))
    stored = map(as_record, session.connection().execute(query))
    return [event for event in stored if (event.external_id, event.at) in orders]


def withdraw_events(session: Session, orders: Collection[tuple[str, str]], import_id: int) -> int:
    """Remove the events of cancelled orders, given as claimed tag and `external_id`."""
    query = WITH_TAG.where(
        among(Equipment.tag, {tag for tag, _ in orders}),
        among(Event.external_id, {order for _, order in orders}),
    )
    gone = [row.id for row in session.execute(query) if (row.equipment, row.external_id) in orders]
    _keep_revisions(session, gone, import_id, withdrawn=True)
    session.connection().execute(delete(Event).where(among(Event.id, gone)))
    return len(gone)


def _copy(session: Session, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    driver: Any = session.connection().connection.driver_connection
    statement = f"COPY events ({', '.join(columns)}) FROM STDIN"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def _keep_revisions(
    session: Session, event_ids: Collection[int], import_id: int, withdrawn: bool
) -> None:
    versions = select(
        literal(import_id),
        Event.id,
        Event.equipment_id,
        literal(withdrawn),
        func.to_jsonb(literal_column(Event.__tablename__)),
        Event.import_id,
    ).where(among(Event.id, event_ids))
    names = ["import_id", "event_id", "equipment_id", "withdrawn", "before", "before_import_id"]
    session.execute(insert(EventRevision).from_select(names, versions))


def as_record(row: Row[Any]) -> EventRecord:
    return EventRecord._make(row[: len(EventRecord._fields)])
