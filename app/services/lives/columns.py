"""Equipment, events and meters from the database straight into arrays.

Postgres packs each table's numbers into one byte string, which numpy reads in place. That is
several times faster than making a Python object of every value.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import (
    ColumnElement,
    LargeBinary,
    case,
    func,
    literal,
    literal_column,
    or_,
    select,
    type_coerce,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import Session

from app.db.arrays import among, packed, unpacked
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.strategies import Strategy
from app.methods.arrays import NONE, Ints
from app.methods.history.changeouts import as_stated
from app.methods.history.names import codes_by_key, distinct_names, name_key
from app.methods.history.records import KINDS, Log, Machines, MeterReadings, Register, Wording
from app.methods.text.inference import Order
from app.methods.text.jobs import read_order
from app.services.readings import load_meters
from app.services.text.abbreviations import load_reader
from app.services.text.lessons import answered_spellings, answered_types, load_taught
from app.stopping import check_stop

_NO_ATTRIBUTES: ColumnElement[Any] = literal_column("'{}'::jsonb")
_NUMBERS = (
    Event.equipment_id,
    func.date_part("epoch", Event.at),
    Event.usage,
    Event.cost,
    Event.downtime_hours,
)
_SAID: tuple[Any, ...] = (
    Event.description,
    Event.activity,
    Event.routine.is_not(None),
    Event.edits,
)


def load_register(session: Session, selected: ColumnElement[bool]) -> Register:
    """The selected equipment, and all other equipment of the same types."""
    types = set(session.scalars(select(Equipment.type).where(selected).distinct()))
    of_types = among(Equipment.type, types - {None})
    dates = (
        Equipment.commissioned_at,
        Equipment.observed_from,
        Equipment.observed_until,
        Equipment.retired_at,
    )
    query = select(
        Equipment.id,
        Equipment.tag,
        Equipment.name,
        Equipment.usage_unit,
        Equipment.type,
        func.coalesce(selected, False),
        Equipment.original_parts,
        packed(map(_seconds, dates)),
        type_coerce(func.nullif(Equipment.attributes, _NO_ATTRIBUTES), JSONB),
    ).where(or_(of_types, Equipment.type.is_(None)) if None in types else of_types)
    rows = session.connection().execute(query.order_by(Equipment.type, Equipment.tag)).all()
    ids, tags, names, units, kinds, chosen, original, instants, attributes = (
        zip(*rows, strict=True) if rows else [()] * 9
    )
    fleets = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    parents = session.scalars(select(Equipment.parent_id).distinct()).all()
    commissioned_at, observed_from, observed_until, retired_at = unpacked(instants, len(dates))
    return Register(
        ids=np.array(ids, dtype=np.int64),
        tags=tags,
        names=names,
        usage_units=units,
        types=list(fleets),
        selected=np.array(chosen, dtype=bool),
        has_children=np.isin(np.array(ids, dtype=np.int64), [p for p in parents if p is not None]),
        machines=Machines(
            fleet=np.array([fleets[kind] for kind in kinds], dtype=np.int64),
            commissioned_at=commissioned_at,
            observed_from=observed_from,
            observed_until=observed_until,
            retired_at=retired_at,
            original_parts=np.array(original, dtype=bool),
        ),
        attributes=[own or {} for own in attributes] if any(attributes) else (),
    )


class LoadedLog(NamedTuple):
    """The events, and the names that their codes index."""

    log: Log
    components: list[str]
    modes: list[str]
    positions: list[str]
    respelt: list[str]  # every spelling of the components that have several
    wordings: list[Wording]


class _Block(NamedTuple):
    """Events that have these labels in effect, with their numbers packed."""

    kind: str
    component: str | None
    mode: str | None
    position: str | None
    excluded: bool
    renews: bool | None
    size: int
    packed: bytes
    text: str | None = None
    activity: str | None = None
    on_routine: bool | None = None
    edits: Collection[str] | None = None
    inferred: bool = False


def load_log(session: Session, register: Register, with_orders: bool = True) -> LoadedLog:
    """Where a type has answers about its texts, what they show takes the place of blanks.

    Without `with_orders`, events have neither ids nor wordings.
    """
    answered = answered_types(session, register.types)
    fleets = {type: number for number, type in enumerate(register.types) if type in answered}
    fleet = register.machines.fleet
    as_stored = register.ids[~np.isin(fleet, list(fleets.values()))]
    numbers = (*_NUMBERS, Event.id) if with_orders else _NUMBERS
    # Only the orders that name a component are read, so only they need be told apart.
    told = [case((Event.component.is_not(None), said)) for said in _SAID if with_orders]
    blocks = _grouped_events(session, as_stored, numbers, told)
    for type in sorted(answered):
        stored = _grouped_events(session, register.ids[fleet == fleets[type]], numbers, _SAID)
        blocks += _inferred_blocks(session, type, stored)
    ids, at, usage, cost, downtime_hours, *event_ids = unpacked(
        (block.packed for block in blocks), len(numbers)
    )
    sizes = np.array([block.size for block in blocks], dtype=np.int64)

    def each(values: Iterable[Any], dtype: Any) -> Any:
        return np.fromiter(values, dtype, len(blocks)).repeat(sizes)

    def coded(field: str) -> tuple[Ints, list[str]]:
        values = [getattr(block, field) for block in blocks]
        names = distinct_names(values)
        codes = codes_by_key(names)
        return each((codes[name_key(value)] for value in values), np.int64), names

    (component, components), (mode, modes) = coded("component"), coded("mode")
    position, positions = coded("position")
    wording, wordings = _wordings(session, blocks)
    log = Log(
        machine=register.rows_of(ids.astype(np.int64)),
        at=at,
        usage=usage,
        kind=each((KINDS.index(block.kind) for block in blocks), np.int64),
        component=component,
        mode=mode,
        cost=cost,
        downtime_hours=downtime_hours,
        position=position,
        excluded=each((block.excluded for block in blocks), bool),
        inferred=each((block.inferred for block in blocks), bool),
        id=event_ids[0].astype(np.int64) if event_ids else np.broadcast_to(NONE, len(at)),
        renews=each((NONE if block.renews is None else block.renews for block in blocks), np.int8),
        wording=each(wording, np.int32),
    )
    spelt = {block.component for block in blocks if block.component is not None}
    ways = Counter(map(name_key, spelt))
    respelt = [name for name in spelt if ways[name_key(name)] > 1]
    return LoadedLog(as_stated(log), components, modes, positions, respelt, wordings)


def _grouped_events(
    session: Session, ids: Ints, numbers: Sequence[Any], said: Sequence[Any]
) -> list[_Block]:
    labels = (
        Event.kind,
        Event.component,
        Event.failure_mode,
        Event.position,
        Event.excluded.is_not(None),
        Event.renews,
    )
    together = func.string_agg(packed(numbers), literal(b"", LargeBinary))
    query = select(*labels, func.count(), together, *said).group_by(*labels, *said)
    rows = session.connection().execute(query.where(among(Event.equipment_id, ids.tolist())))
    return [_Block(*row) for row in rows]


def _inferred_blocks(session: Session, type: str, stored: Sequence[_Block]) -> Iterator[_Block]:
    orders = [Order(b.text, b.kind, b.component, b.position, b.edits or ()) for b in stored]
    counts = [0 if block.excluded else block.size for block in stored]
    found = load_taught(session, type).infer_with_positions(orders, counts)
    for block, (inference, position) in zip(stored, found, strict=True):
        if inference is None:
            yield block
            continue
        yield block._replace(
            component=inference.component,
            position=position,
            inferred=inference.is_from_text,
            renews=False if inference.demoted and block.renews is None else block.renews,
        )


def _wordings(session: Session, blocks: Sequence[_Block]) -> tuple[list[int], list[Wording]]:
    """Each block's row in the list of distinct wordings."""
    if not any(block.text or block.activity or block.on_routine for block in blocks):
        return [NONE] * len(blocks), []
    reader = load_reader(session)
    rows: dict[Wording, int] = {}

    def row(block: _Block) -> int:
        check_stop()
        if block.component is None:
            return NONE
        wording = read_order(reader, block.component, block.text, block.activity, block.on_routine)
        if block.edits and "kind" in block.edits:
            wording = wording._replace(kind_is_set=True)
        return rows.setdefault(wording, len(rows))

    return list(map(row, blocks)), list(rows)


def load_prices(
    session: Session, register: Register, components: list[str]
) -> dict[tuple[int, int], float]:
    """The planned cost that a component's own strategy states, by fleet and code."""
    fleets = {type: number for number, type in enumerate(register.types)}
    codes = codes_by_key(components)
    query = select(Strategy.type, Strategy.component, Strategy.planned_cost).where(
        among(Strategy.type, fleets.keys() - {None}),
        Strategy.component.is_not(None),
        Strategy.planned_cost > 0,
    )
    return {
        (fleets[type], codes[name_key(name)]): price
        for type, name, price in session.connection().execute(query)
        if price and name_key(name) in codes
    }


def load_spellings(
    session: Session, register: Register, components: list[str], respelt: list[str]
) -> dict[tuple[int, int], str]:
    """The spelling that each type stored first, which no later event or other type can change."""
    if not respelt:
        return {}
    query = (
        select(Equipment.type, Event.component)
        .join_from(Event, Equipment)
        .where(among(Event.equipment_id, register.ids.tolist()), among(Event.component, respelt))
        .group_by(Equipment.type, Event.component)
        .order_by(func.min(Event.id).desc())
    )
    fleets = {type: number for number, type in enumerate(register.types)}
    codes = codes_by_key(components)
    stored = session.connection().execute(query)
    rows = [*answered_spellings(session, register.types, respelt), *stored]
    return {(fleets[t], codes[name_key(name)]): name for t, name in rows if name and t in fleets}


def load_meter_readings(session: Session, register: Register) -> MeterReadings:
    meters = load_meters(session, register.ids.tolist())
    rows = register.rows_of(np.array(list(meters), dtype=np.int64))
    return MeterReadings(
        machine=rows.repeat([len(series.at) for series in meters.values()] or 0),
        at=np.concatenate([np.empty(0), *(series.at for series in meters.values())]),
        usage=np.concatenate([np.empty(0), *(series.usage for series in meters.values())]),
    )


def _seconds(instant: Any) -> ColumnElement[float]:
    return func.date_part("epoch", instant)
