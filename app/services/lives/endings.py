"""The work orders that ended lives, so that a doubtful point can be traced and excluded.

Lives are cut from arrays that carry no ids. The orders are found again by what both sides keep:
the machine, the recorded moment, the component and its position.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import Row, func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event, EventKind
from app.methods.arrays import NONE, Ints
from app.methods.history.names import name_key
from app.methods.history.records import SERVICE
from app.methods.instants import DAY
from app.methods.text.inference import Order
from app.services.events.storing import WITH_TAG
from app.services.lives.scoped import ScopedLives
from app.services.text.lessons import answered_types, load_taught
from app.services.text.orders import as_order

_SAME_MOMENT = 1e-12  # as a share of the clock, for a start and a length added up again
_Key = tuple[str, float, str | None, str | None]
_Labels = tuple[str | None, str | None]  # a component and its position


@dataclass(frozen=True)
class EndingOrder:
    id: int
    external_id: str | None
    kind: EventKind
    description: str | None


def ending_orders(
    session: Session, scoped: ScopedLives, lives: Sequence[int]
) -> list[list[EndingOrder]]:
    """For each of these rows of the scope's spans. A running life has none."""
    history, parts, spans = scoped.history, scoped.parts, scoped.lives.spans
    log, recorded = history.timeline.log, history.timeline.recorded
    machines = np.unique(parts.machine[spans.part[list(lives)]])
    stored = _renewing_orders(session, history.register.ids[machines])
    owner = parts.of_events(log.unnamed() if scoped.merges_components else log)
    owner = np.where(log.kind == SERVICE, NONE, owner)
    rows_of = {part: np.flatnonzero(owner == part) for part in set(spans.part[list(lives)])}

    def orders_of(row: int) -> list[EndingOrder]:
        tag = history.register.tags[log.machine[row]]
        component = history.component_name(log.component[row])
        position = None if log.position[row] == NONE else history.positions[log.position[row]]
        return stored[_key(tag, float(recorded[row]), component, position)]

    endings = []
    for life in lives:
        rows = _rows_ending(scoped, life, rows_of[spans.part[life]])
        endings.append(list(dict.fromkeys(order for row in rows for order in orders_of(row))))
    return endings


def _rows_ending(scoped: ScopedLives, life: int, of_part: Ints) -> list[int]:
    """The rows of the log at the life's end, and the follow-ups merged with them, in time."""
    spans, log = scoped.lives.spans, scoped.history.timeline.log
    if spans.running[life]:
        return []
    since_end = log.at[of_part] - spans.ended_at[life]
    reach = (scoped.scope.merge_days or 0.0) * DAY
    ends = (since_end >= 0) & (since_end <= reach)
    if scoped.clock == "usage":
        past_end = log.usage[of_part] - (spans.start[life] + spans.time[life])
        at_end = np.abs(past_end) <= _SAME_MOMENT * np.abs(log.usage[of_part])
        ends = at_end | ends & (reach > 0) & (past_end > 0)
    return of_part[ends][np.argsort(since_end[ends], kind="stable")].tolist()


def _renewing_orders(session: Session, ids: Ints) -> dict[_Key, list[EndingOrder]]:
    query = (
        WITH_TAG.add_columns(Equipment.type)
        .where(among(Event.equipment_id, ids.tolist()))
        .where(Event.kind != "service", Event.excluded.is_(None))
    )
    events = session.execute(query.order_by(Event.id)).all()
    types = answered_types(session, {event.type for event in events})
    inferred = {type: _inferred_labels(session, type) for type in types}
    orders: dict[_Key, list[EndingOrder]] = defaultdict(list)
    for event in events:
        as_stored = event.component, event.position
        labels = inferred.get(event.type, {}).get(_likeness(event), as_stored)
        if labels is not None:
            moment = event.at.timestamp() if event.at else event.usage
            orders[_key(event.equipment, moment, *labels)].append(
                EndingOrder(event.id, event.external_id, event.kind, event.description)
            )
    return orders


def _inferred_labels(session: Session, type: str) -> dict[Order, _Labels | None]:
    """As the loader infers them, from all the type's orders. None for what is only a service."""
    alike = (Event.description, Event.kind, Event.component, Event.position, Event.edits)
    query = select(*alike, func.count().filter(Event.excluded.is_(None)).label("counted"))
    query = query.join_from(Event, Equipment).where(Equipment.type == type).group_by(*alike)
    rows = session.execute(query).all()
    orders, counts = [_likeness(row) for row in rows], [row.counted for row in rows]
    found = load_taught(session, type).infer_with_positions(orders, counts)
    return {
        order: None if inference.demoted else (inference.component, position)
        for order, (inference, position) in zip(orders, found, strict=True)
        if inference
    }


def _likeness(event: Row[Any]) -> Order:
    order = as_order(event)
    return order._replace(edited=frozenset(order.edited))


def _key(tag: str, moment: float, component: str | None, position: str | None) -> _Key:
    return tag, round(moment, 3), name_key(component), name_key(position)
