"""The planned orders of a history's machines, with the texts and plans that it leaves out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import LargeBinary, func, literal, select
from sqlalchemy.orm import Session

from app.db.arrays import among, packed, unpacked
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.arrays import NONE, Ints, greatest, least, order_within_groups
from app.methods.history.history import History
from app.methods.history.names import codes_by_key, name_key
from app.methods.instants import DAY
from app.methods.routines.programme import PlannedOrders, Programme, with_usual_stems
from app.methods.routines.wording import masked, stem_of

_NUMBERS = (
    Event.equipment_id,
    func.date_part("epoch", Event.at),
    Event.usage,
    Event.cost,
    Event.labour_hours,
    Event.id,
)
_LABELS = (Event.description, Event.routine, Equipment.type, Event.component, Event.kind)


def load_programme(session: Session, history: History) -> Programme:
    """Every order up to the end of its machine's records that is no failure, and not excluded."""
    register, timeline = history.register, history.timeline
    # The whole plant's plans show which wordings are one, so that the scope changes no routine.
    is_wanted = among(Event.equipment_id, register.ids.tolist()) | Event.routine.is_not(None)
    query = (
        select(*_LABELS, func.string_agg(packed(_NUMBERS), literal(b"", LargeBinary)))
        .join_from(Event, Equipment)
        .where(Event.kind != "failure", Event.excluded.is_(None), is_wanted)
        .where(Event.at.is_(None) | (Event.at <= history.as_of))
        .group_by(*_LABELS)
    )
    rows = session.connection().execute(query).all()
    descriptions, routines, types, components, kinds, blocks = (
        zip(*rows, strict=True) if rows else [()] * (len(_LABELS) + 1)
    )
    ids, at, usage, cost, hours, event = unpacked(blocks, len(_NUMBERS))
    sizes = np.array([len(block) // (8 * len(_NUMBERS)) for block in blocks], dtype=np.int64)
    machine = register.rows_of(ids.astype(np.int64))
    undated = np.isnan(at) & (machine != NONE)
    at[undated] = timeline.meters.date_of(machine[undated], usage[undated])

    texts, text = _coded([description or "" for description in descriptions])
    of_types = zip(routines, types, strict=True)
    plans, plan = _coded([(routine, type or "") if routine else None for routine, type in of_types])
    codes = codes_by_key(history.components)
    component = np.array([codes.get(name_key(name), NONE) for name in components], dtype=np.int64)
    replaces = np.array([kind == "replacement" for kind in kinds], dtype=bool)
    text, plan, component = (own.repeat(sizes) for own in (text, plan, component))
    stems, stem = _stems(history, texts, text, machine, component)
    orders = PlannedOrders(
        machine,
        at / DAY,
        text,
        stem,
        plan,
        component,
        cost,
        hours,
        replaces.repeat(sizes),
        event.astype(np.int64),
    )
    orders = with_usual_stems(orders, stems).take(at <= np.append(timeline.end, np.nan)[machine])
    in_order = orders.take(order_within_groups(orders.machine, orders.day))
    return Programme(in_order, texts, stems, [routine for routine, _ in plans])


def _coded(values: Sequence[Any]) -> tuple[list[Any], Ints]:
    """In alphabetical order, so that the answer does not depend on the database's."""
    names = sorted(set(values) - {None})
    codes = {name: code for code, name in enumerate(names)} | {None: NONE}
    return names, np.array([codes[value] for value in values], dtype=np.int64)


def _stems(
    history: History, texts: list[str], text: Ints, machine: Ints, component: Ints
) -> tuple[list[str], Ints]:
    """Each order's. One that has no text is known by its component."""
    shapes, shape_of_texts = _coded([masked(one) for one in texts])
    shape, register = shape_of_texts[text], history.register
    example = np.zeros(len(shapes), dtype=np.int64)
    example[shape_of_texts] = np.arange(len(texts))
    first, last = (end(shape, machine * 1.0, len(shapes)) for end in (least, greatest))

    def names_in(number: int) -> list[str]:
        """Only a text that stays on one machine can hold a tag that has no digits."""
        row = int(first[number])
        names = (register.tags[row], register.names[row]) if row == last[number] != NONE else ()
        return [name for name in names if name]

    worded = [stem_of(texts[one], names_in(number)) for number, one in enumerate(example.tolist())]
    stems, codes = _coded([*worded, *(f"@{name_key(name)}" for name in history.components)])
    unworded = np.array([not stem for stem in worded], dtype=bool)[shape] & (component != NONE)
    return stems, codes[np.where(unworded, len(worded) + component, shape)]
