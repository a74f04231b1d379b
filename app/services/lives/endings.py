"""The work orders that ended lives, so that a doubtful point can be traced and excluded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event, EventKind
from app.methods.arrays import NONE, Ints
from app.methods.history.records import SERVICE
from app.methods.instants import DAY
from app.services.lives.scoped import ScopedLives

_SAME_MOMENT = 1e-12  # as a share of the clock, for a start and a length added up again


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
    log, spans = scoped.history.timeline.log, scoped.lives.spans
    owner = scoped.parts.of_events(log.unnamed() if scoped.merges_components else log)
    owner = np.where(log.kind == SERVICE, NONE, owner)
    rows_of = {part: np.flatnonzero(owner == part) for part in set(spans.part[list(lives)])}
    ids = [log.id[_rows_ending(scoped, life, rows_of[spans.part[life]])].tolist() for life in lives]
    query = select(Event.id, Event.external_id, Event.kind, Event.description)
    rows = session.execute(query.where(among(Event.id, {id for own in ids for id in own})))
    orders = {row.id: EndingOrder(*row) for row in rows}
    return [[orders[id] for id in dict.fromkeys(own) if id in orders] for own in ids]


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
    return of_part[ends][np.lexsort((log.id[of_part[ends]], since_end[ends]))].tolist()
