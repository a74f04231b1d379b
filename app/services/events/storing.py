"""Storing events so that sending one again changes nothing."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cache
from operator import itemgetter
from typing import Any, cast

from sqlalchemy import (
    ColumnElement,
    Row,
    Text,
    delete,
    func,
    insert,
    literal,
    literal_column,
    or_,
    select,
)
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.copying import copy_rows
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.imports import EventRevision
from app.services.batches import Counts, ItemFault, refuse_items
from app.services.equipment import claim
from app.services.equipment.observation import advance_observed_until
from app.services.events.edits import Edits, as_sent, edits_between, with_edits
from app.services.events.record import KEPT_WHEN_LEFT_OUT, EventRecord
from app.services.events.removed import note_removal
from app.services.events.withdrawn import withdrawn_orders
from app.services.merges import Aliases, aliases_of, check_not_merged_since

# For meters, costs and hours: far above any real one, and safe to add up.
LARGEST_AMOUNT = 1e15
_CONFIRMABLE = ("component", "position", "kind", "renews")


_CONTENT = EventRecord._fields[1:]
WITH_TAG = select(
    Equipment.tag.label("equipment"),
    *(Event.__table__.c[name] for name in _CONTENT),
    Event.id,
    Event.import_id,
    Event.edits,
).join_from(Event, Equipment)


# Finds, among stored rows and events that differ, those that are one event.
Pairing = Callable[[Sequence[Row[Any]], Iterable[EventRecord]], list[tuple[Row[Any], EventRecord]]]


@dataclass(frozen=True)
class Comparison:
    """Incoming events set against the stored ones."""

    new: list[EventRecord]
    # By id: the stored version and its replacement.
    changed: dict[int, tuple[EventRecord, EventRecord]]
    # Stored events of the same equipment and period that did not come again.
    others: list[EventRecord]
    total: int
    edits: dict[int, Edits] = field(default_factory=dict)  # of the changed ones, by id
    matched: Sequence[int] = ()  # the ids of the stored events that came again
    # By identity, the edits of new ones that were stored before, and withdrawn.
    returning: Mapping[tuple[Any, ...], Edits] = field(default_factory=dict)

    @property
    def counts(self) -> Counts:
        new, changed = len(self.new), len(self.changed)
        return Counts(new, changed, self.total - new - changed)


def store_events(
    session: Session,
    events: Sequence[EventRecord],
    create_missing: bool = False,
    keep_corrections: bool = False,
) -> Counts:
    if aliases := aliases_of(session):
        events = _under_merged_names(session, aliases, events)
    refuse_items(find_clashes(events))
    ids = claim(session, (event.equipment for event in events), create=create_missing)
    check_not_merged_since(session, aliases)
    comparison = compare_events(session, events, ids, replaces_edits=not keep_corrections)
    write_events(session, comparison, ids)
    # Only news moves the end, so that a repeated batch cannot undo a correction of it.
    news = comparison.new + [event for _, event in comparison.changed.values()]
    advance_observed_until(session, last_records(news, ids))
    return comparison.counts


def component_merger(
    session: Session, aliases: Aliases, tags: Collection[str], new_types: Mapping[str, str]
) -> Callable[[str, str | None], str | None]:
    """Gives the merged name of a component on one of these machines.

    `new_types` are those that equipment without one is about to get, by tag.
    """
    query = select(Equipment.tag, Equipment.type).where(among(Equipment.tag, tags))
    types = {**new_types, **{row.tag: row.type for row in session.execute(query) if row.type}}
    merged = cache(aliases.component)
    return lambda tag, component: merged(types.get(tag), component)


def _under_merged_names(
    session: Session, aliases: Aliases, events: Sequence[EventRecord]
) -> list[EventRecord]:
    tags = [aliases.tag(event.equipment) for event in events]
    merged = component_merger(session, aliases, set(tags), {})
    return [
        event._replace(equipment=tag, component=merged(tag, event.component))
        for tag, event in zip(tags, events, strict=True)
    ]


def find_clashes(events: Sequence[EventRecord]) -> list[ItemFault]:
    """Events that share their equipment and `external_id` with an earlier, different one."""
    if len({event.external_id for event in events}) == len(events):
        return []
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
    return {ids[tag]: at for tag, at in last_dates(events).items()}


def last_dates(events: Sequence[EventRecord]) -> dict[str, datetime]:
    """Each machine's latest date. One in the future is a plan or a slip, and proves nothing."""
    now = datetime.now(UTC)
    last: dict[str, datetime] = {}
    for event in events:
        if (at := event.at) and last.get(event.equipment, at) <= at <= now:
            last[event.equipment] = at
    return last


def compare_events(
    session: Session,
    events: Sequence[EventRecord],
    ids: Mapping[str, int],
    replaces_edits: bool = False,
    pair_rest: Pairing | None = None,
) -> Comparison:
    """The equipment must be claimed, or another writer could come between this and the write.

    People's edits stay, unless `replaces_edits` and the event is named by its `external_id`.
    """
    unmatched = {event.identity: event for event in events}
    same, pairs, unpaired = [], [], []
    for row in could_match(session, events, ids, loosely=bool(pair_rest)):
        stored = as_record(row)
        event_id, _, edited = cast(Any, row)[-3:]  # several times as quick as by name
        incoming = unmatched.pop(as_sent(stored, edited).identity, None)
        if incoming == stored and not edited:
            same.append(event_id)
        elif incoming := incoming or unmatched.pop(stored.identity, None):
            pairs.append((row, incoming))
        else:
            unpaired.append(row)
    unpaired = _pair_without_position(unpaired, unmatched, pairs)
    if pair_rest and unpaired and unmatched:
        found = pair_rest(unpaired, unmatched.values())
        pairs += [(row, unmatched.pop(event.identity)) for row, event in found]
        paired = {row.id for row, _ in found}
        unpaired = [row for row in unpaired if row.id not in paired]
    others = list(map(as_record, unpaired))

    changed: dict[int, tuple[EventRecord, EventRecord]] = {}
    edits: dict[int, Edits] = {}
    for row, incoming in pairs:
        stored = as_record(row)
        version, edits[row.id] = _next_version(incoming, stored, row.edits, replaces_edits)
        if version != stored:
            changed[row.id] = (stored, version)
    new, returning = {key: event.over(None) for key, event in unmatched.items()}, {}
    for key, last in withdrawn_orders(session, ids).items() if new else ():
        if key in new:
            new[key], returning[key] = _next_version(unmatched[key], *last, replaces_edits)
    matched = same + [row.id for row, _ in pairs]
    return Comparison([*new.values()], changed, others, len(events), edits, matched, returning)


def _next_version(
    incoming: EventRecord, stored: EventRecord, edits: Edits | None, replaces_edits: bool
) -> tuple[EventRecord, Edits]:
    """With the edits that it keeps."""
    version = incoming.over(stored)
    if edits and replaces_edits and incoming.external_id:
        left_out = {name for name in KEPT_WHEN_LEFT_OUT if getattr(incoming, name) is None}
        edits = {name: edits[name] for name in left_out.intersection(edits)}
    if not edits:
        return version, {}
    sent, version = incoming.over(as_sent(stored, edits)), with_edits(version, stored, edits)
    # An edit that only confirmed a value still outranks what a text suggests.
    confirmed = {name: getattr(sent, name) for name in _CONFIRMABLE if name in edits}
    return version, confirmed | edits_between(sent, version)


def could_match(
    session: Session, events: Sequence[EventRecord], ids: Mapping[str, int], loosely: bool
) -> Iterable[Row[Any]]:
    """`loosely` adds those that may have been stored without their time of day, or their date."""
    if not ids:
        return []
    dates = [event.at for event in events if event.at is not None]
    could_match: list[ColumnElement[bool]] = [Event.edits.is_not(None)]
    if dates:
        could_match.append(Event.at.between(min(dates) - timedelta(hours=25 * loosely), max(dates)))
    if loosely or len(dates) < len(events):
        could_match.append(Event.at.is_(None))
    numbers = [event.external_id for event in events if event.external_id is not None]
    # Postgres hashes a subquery whose size it cannot see. An array it might search for each row.
    unsized = select(literal(numbers, ARRAY(Text))).scalar_subquery()
    could_match.append(Event.external_id.in_(select(func.unnest(unsized))))
    query = WITH_TAG.where(among(Event.equipment_id, ids.values()), or_(*could_match))
    # By id, so that which of two like events is paired does not depend on the query's plan.
    return sorted(session.connection().execute(query).all(), key=itemgetter(-3))


def _pair_without_position(
    rows: Sequence[Row[Any]],
    unmatched: dict[tuple[Any, ...], EventRecord],
    pairs: list[tuple[Row[Any], EventRecord]],
) -> list[Row[Any]]:
    """Pairs events that differ only in that one has no position. Gives the stored ones left."""
    if not rows:
        return []
    alike = defaultdict(list)
    for event in unmatched.values():
        alike[event._replace(position=None).identity].append(event)
    others = []
    for row in rows:
        sent = as_sent(as_record(row), row.edits)
        candidates = alike.get(sent._replace(position=None).identity, [])
        if incoming := next((e for e in candidates if not (e.position and sent.position)), None):
            candidates.remove(incoming)
            pairs.append((row, unmatched.pop(incoming.identity)))
        else:
            others.append(row)
    return others


def write_events(
    session: Session, comparison: Comparison, ids: Mapping[str, int], import_id: int | None = None
) -> None:
    if comparison.changed:
        if import_id is not None:
            _keep_revisions(session, comparison.changed, import_id, withdrawn=False)
        # Deleting and copying under the same ids is many times faster than updating one by one.
        session.connection().execute(delete(Event).where(among(Event.id, comparison.changed)))
        versions = (
            (key, ids[event.equipment], import_id, comparison.edits.get(key) or None, *event[1:])
            for key, (_, event) in comparison.changed.items()
        )
        copy_rows(session, Event, ("id", "equipment_id", "import_id", "edits", *_CONTENT), versions)
    if comparison.new:
        edits = comparison.returning
        news = (
            (ids[new.equipment], import_id, (edits and edits.get(new.identity)) or None, *new[1:])
            for new in comparison.new
        )
        copy_rows(session, Event, ("equipment_id", "import_id", "edits", *_CONTENT), news)


def withdraw_events(session: Session, orders: Collection[tuple[str, str]], import_id: int) -> int:
    """Remove the events of orders that no longer count, given as claimed tag and `external_id`."""
    if not orders:
        return 0
    query = WITH_TAG.where(
        among(Equipment.tag, {tag for tag, _ in orders}),
        among(Event.external_id, {order for _, order in orders}),
    )
    gone = [row.id for row in session.execute(query) if (row.equipment, row.external_id) in orders]
    return withdraw_by_id(session, gone, import_id)


def withdraw_by_id(session: Session, gone: Collection[int], import_id: int) -> int:
    if gone:
        _keep_revisions(session, gone, import_id, withdrawn=True)
        note_removal(session, among(Event.id, gone))
        session.connection().execute(delete(Event).where(among(Event.id, gone)))
    return len(gone)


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
