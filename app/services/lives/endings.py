"""The work orders that ended lives, so that a doubtful point can be traced and excluded.

Lives are cut from arrays that carry no ids. The orders are found again by what both sides keep:
the machine, the recorded moment and the component.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event, EventKind
from app.methods.arrays import NONE, Ints
from app.methods.history.names import name_key
from app.methods.history.records import SERVICE
from app.methods.instants import DAY
from app.services.events.storing import WITH_TAG
from app.services.lives.scoped import ScopedLives
from app.services.text.events import inferred_of

_SAME_MOMENT = 1e-12  # as a share of the clock, for a start and a length added up again
_Key = tuple[str, float, str | None]


@dataclass(frozen=True)
class EndingOrder:
    id: int
    external_id: str | None
    kind: EventKind
    description: str | None
    position: str | None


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
        component = name_key(history.component_name(log.component[row]))
        tag = history.register.tags[log.machine[row]]
        orders = stored[tag, round(float(recorded[row]), 3), component]
        if scoped.merges_components or (parts.position == NONE).all():
            return orders
        position = None if log.position[row] == NONE else history.positions[log.position[row]]
        return [o for o in orders if name_key(o.position) == name_key(position)] or orders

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
    query = WITH_TAG.where(
        among(Event.equipment_id, ids.tolist()), Event.kind != "service", Event.excluded.is_(None)
    )
    events = session.execute(query.order_by(Event.id)).all()
    orders: dict[_Key, list[EndingOrder]] = defaultdict(list)
    for event, inferred in zip(events, inferred_of(session, events), strict=True):
        if inferred and inferred.counts_as_service:
            continue
        labels = inferred or event
        moment = event.at.timestamp() if event.at else event.usage
        orders[event.equipment, round(moment, 3), name_key(labels.component)].append(
            EndingOrder(event.id, event.external_id, event.kind, event.description, labels.position)
        )
    return orders
