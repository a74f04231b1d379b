"""Equipment, events and meters from the database straight into arrays.

Postgres packs each table's numbers into one byte string, which numpy reads in place. That is
several times faster than making a Python object of every value.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import (
    ColumnElement,
    LargeBinary,
    func,
    literal,
    literal_column,
    or_,
    select,
    type_coerce,
)
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.arrays import Floats, Ints
from app.methods.history.names import codes_by_key, distinct_names, name_key
from app.methods.history.records import KINDS, Log, Machines, MeterReadings, Register
from app.services.readings import load_meters
from app.services.text.lessons import answered_spellings, answered_types, load_taught
from app.services.text.orders import as_order

_NAN: ColumnElement[float] = literal_column("'NaN'::float8")
_NO_ATTRIBUTES: ColumnElement[Any] = literal_column("'{}'::jsonb")
_NUMBERS = (
    Event.equipment_id,
    func.date_part("epoch", Event.at),
    Event.usage,
    Event.cost,
    Event.downtime_hours,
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
        _packed(map(_seconds, dates)),
        type_coerce(func.nullif(Equipment.attributes, _NO_ATTRIBUTES), JSONB),
    ).where(or_(of_types, Equipment.type.is_(None)) if None in types else of_types)
    rows = session.connection().execute(query.order_by(Equipment.type, Equipment.tag)).all()
    ids, tags, names, units, kinds, chosen, original, packed, attributes = (
        zip(*rows, strict=True) if rows else [()] * 9
    )
    fleets = {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}
    parents = session.scalars(select(Equipment.parent_id).distinct()).all()
    commissioned_at, observed_from, observed_until, retired_at = _unpacked(packed, len(dates))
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


class _Block(NamedTuple):
    """Events that have these labels in effect, with their numbers packed."""

    kind: str
    component: str | None
    mode: str | None
    position: str | None
    excluded: bool
    packed: bytes
    inferred: bool = False
    demoted: bool = False

    @property
    def size(self) -> int:
        return len(self.packed) // (8 * len(_NUMBERS))


def load_log(session: Session, register: Register) -> LoadedLog:
    """Where a type has answers about its texts, what they show takes the place of blanks."""
    answered = answered_types(session, register.types)
    fleets = {type: number for number, type in enumerate(register.types) if type in answered}
    fleet = register.machines.fleet
    as_stored = register.ids[~np.isin(fleet, list(fleets.values()))]
    blocks = [_Block(*row) for row in _grouped_events(session, as_stored)]
    for type in sorted(answered):
        blocks += _inferred_blocks(session, type, register.ids[fleet == fleets[type]])
    kinds, components, modes, positions, excluded, packed, inferred, demoted = (
        zip(*blocks, strict=True) if blocks else [()] * len(_Block._fields)
    )
    ids, at, usage, cost, downtime_hours = _unpacked(packed, len(_NUMBERS))
    sizes = np.array([block.size for block in blocks], dtype=np.int64)

    def coded(values: Sequence[str | None], names: Sequence[str]) -> Ints:
        codes = codes_by_key(names)
        return np.array([codes[name_key(value)] for value in values], np.int64).repeat(sizes)

    component_names, mode_names = distinct_names(components), distinct_names(modes)
    position_names = distinct_names(positions)
    log = Log(
        machine=register.rows_of(ids.astype(np.int64)),
        at=at,
        usage=usage,
        kind=coded(kinds, KINDS),
        component=coded(components, component_names),
        mode=coded(modes, mode_names),
        cost=cost,
        downtime_hours=downtime_hours,
        position=coded(positions, position_names),
        excluded=np.array(excluded, dtype=bool).repeat(sizes),
        inferred=np.array(inferred, dtype=bool).repeat(sizes),
        demoted=np.array(demoted, dtype=bool).repeat(sizes),
    )
    spelt = set(components) - {None}
    ways = Counter(map(name_key, spelt))
    respelt = [name for name in spelt if ways[name_key(name)] > 1]
    return LoadedLog(log, component_names, mode_names, position_names, respelt)


def _grouped_events(session: Session, ids: Ints, *also_by: Any) -> Sequence[Any]:
    """The first columns are those of a `_Block`."""
    labels = (
        Event.kind,
        Event.component,
        Event.failure_mode,
        Event.position,
        Event.excluded.is_not(None),
    )
    packed = func.string_agg(_packed(_NUMBERS), literal(b"", LargeBinary))
    query = select(*labels, packed, *also_by).where(among(Event.equipment_id, ids.tolist()))
    return session.connection().execute(query.group_by(*labels, *also_by)).all()


def _inferred_blocks(session: Session, type: str, ids: Ints) -> Iterator[_Block]:
    rows = _grouped_events(session, ids, Event.description, Event.edits)
    stored, orders = [_Block(*row[:-2]) for row in rows], [as_order(row) for row in rows]
    counts = [0 if block.excluded else block.size for block in stored]
    found = load_taught(session, type).infer_with_positions(orders, counts)
    for block, (inference, position) in zip(stored, found, strict=True):
        if inference is None:
            yield block
            continue
        yield block._replace(
            kind="service" if inference.demoted else block.kind,
            component=inference.component,
            position=position,
            inferred=inference.is_from_text,
            demoted=inference.demoted,
        )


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


def _packed(numbers: Iterable[Any]) -> ColumnElement[bytes]:
    fields: list[Any] = [func.float8send(func.coalesce(number, _NAN)) for number in numbers]
    return reduce(lambda left, right: left.op("||", return_type=LargeBinary)(right), fields)


def _unpacked(blocks: Iterable[bytes], width: int) -> list[Floats]:
    table = np.frombuffer(b"".join(blocks), dtype=">f8").reshape(-1, width)
    return [column.astype(np.float64) for column in table.T]
