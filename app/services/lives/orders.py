"""A component's orders, each with what the plan makes of it, for an engineer to check."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np
from sqlalchemy import Row
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event, EventKind
from app.methods.arrays import NONE, to_number
from app.methods.history.changeout_tally import is_doubtful
from app.methods.history.changeouts import SECOND_ORDER_CHANCE
from app.methods.history.names import code_of
from app.methods.history.records import FAILURE, SERVICE, Job, Log, Records
from app.services.events.storing import WITH_TAG
from app.services.lives.history import history_at, load_records
from app.services.lives.scope import Scope
from app.services.paging import PageRequest, page_of

Outcome = Literal["failure", "planned_changeout", "small_job", "service"]
Sorting = Literal["doubt", "date", "cost"]

_WORDED = {
    Job.REPLACED: "its text replaces the component",
    Job.PERHAPS_REPLACED: "its text may replace the component",
    Job.DESTROYED: "its text has the component fail",
    Job.TROUBLED: "its text replaces nothing",
    Job.MINOR: "its text is of a lesser job",
}


@dataclass(frozen=True)
class JudgedOrder:
    id: int
    external_id: str | None
    equipment: str
    at: datetime | None
    usage: float | None
    kind: EventKind
    description: str | None
    cost: float | None
    downtime_hours: float | None
    renews: bool | None
    position: str | None
    position_assumed: bool
    changeout: bool
    counts_as: Outcome
    chance: float | None
    doubtful: bool
    reason: str


@dataclass(frozen=True)
class JudgedOrders:
    items: list[JudgedOrder]
    next_cursor: str | None
    orders: int
    changeouts: int
    small_jobs: int
    doubtful: int


def list_orders(session: Session, scope: Scope, order: Sorting, page: PageRequest) -> JudgedOrders:
    """Excluded orders are not listed. One for several positions is listed once."""
    records = load_records(session, scope.condition(session))
    history = history_at(session, records, scope.as_of)
    log = history.timeline.log
    log = log.take(log.component == code_of(scope.component, history.components))
    prices = log.cost[(log.kind != SERVICE) & (log.chance >= 0) & (log.cost > 0)]
    usual_cost = float(np.median(prices)) if len(prices) else np.nan
    log = log.take(history.register.selected[log.machine])
    _, first, repeats = np.unique(log.id, return_index=True, return_counts=True)
    log = log.take(first)
    rows = page_of(_sorted(log, order), page)
    query = WITH_TAG.where(among(Event.id, log.id[rows.items].tolist()))
    events = {event.id: event for event in session.execute(query)}
    doubtful, items = is_doubtful(log), []
    for row in rows.items:
        if (event := events.get(log.id[row])) is None:
            continue
        has_position = log.position[row] != NONE and repeats[row] == 1
        items.append(
            JudgedOrder(
                *(event.id, event.external_id, event.equipment, event.at, event.usage, event.kind),
                *(event.description, event.cost, event.downtime_hours, event.renews),
                position=history.positions[log.position[row]] if has_position else None,
                position_assumed=bool(has_position and log.position_assumed[row]),
                changeout=bool(log.kind[row] != SERVICE),
                counts_as=_outcome(log, row),
                chance=to_number(round(float(log.chance[row]), 3)),
                doubtful=bool(doubtful[row]),
                reason=_reason(event, log, row, records, usual_cost),
            )
        )
    counts = (int(flags.sum()) for flags in (log.kind != SERVICE, log.demoted, doubtful))
    return JudgedOrders(items, rows.next_cursor, len(log.id), *counts)


def _sorted(log: Log, order: Sorting) -> list[int]:
    newest, dearest = (-log.usage, -log.at), -np.nan_to_num(log.cost)
    doubt = np.where(is_doubtful(log), np.abs(log.chance - 0.5), 1.0)
    keys = {"date": (), "cost": (dearest,), "doubt": (dearest, log.kind == SERVICE, doubt)}
    return list(np.lexsort((log.id, *newest, *keys[order])).tolist())


def _outcome(log: Log, row: int) -> Outcome:
    if log.kind[row] == SERVICE:
        return "small_job" if log.demoted[row] else "service"
    return "failure" if log.kind[row] == FAILURE else "planned_changeout"


def _reason(event: Row[Any], log: Log, row: int, records: Records, usual_cost: float) -> str:
    if event.renews is not None:
        return "A file or a person said so."
    if log.renews[row] != NONE:
        return "Its action is not among those that renew a part."
    if np.isnan(log.chance[row]) and log.booked[row] == NONE:
        return "As it was booked."
    facts = []
    if (event.cost or 0) > 0 and usual_cost > 0:
        share = event.cost / usual_cost
        told = "under 1%" if share < 0.01 else f"{share:.0%}"
        facts.append(f"it cost {told} of a usual changeout")
    elif usual_cost > 0:
        facts.append("it has no cost")
    if log.wording[row] != NONE:
        wording = records.wordings[log.wording[row]]
        facts += [_WORDED[wording.job]] if wording.job in _WORDED else []
        facts += ["it was scheduled"] * wording.planned
    if log.chance[row] == SECOND_ORDER_CHANCE:
        facts.append("it seems a second order for another changeout")
    return f"{'; '.join(facts) or 'By the orders that are like it'}.".capitalize()
