"""What is new, changed or gone in a plan since a poller last asked.

Each answer stores the jobs as the poller now knows them, under a new token. A job that has not
changed keeps the figures that were last sent, so a slow drift is reported once it adds up.
"""

import json
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Literal, NamedTuple

import numpy as np
from sqlalchemy import delete, func, insert, update
from sqlalchemy.orm import Session

from app.db.tables.plan import PlanPoll
from app.errors import InvalidInput
from app.methods.instants import DAY
from app.methods.plan.keys import replaced_keys
from app.methods.plan.planner import Assessment
from app.methods.plan.results import TASKS, Entry, Outline, Plan
from app.services.paging import decode_cursor, encode_cursor
from app.services.plan.cursors import filter_marks
from app.services.plan.jobs import jobs_by_key, places_by_key
from app.services.plan.kept import evict
from app.services.plan.loading import assess_scope
from app.services.plan.selection import DecidedRow, PlanQuery, SelectedPlan, select_plan
from app.services.plan.standing import risk_has_doubled

KEPT_FOR = timedelta(days=90)
MOST_KEPT = 5000
_DATE_SHIFT_SHARE = 0.1  # of the time until the job is due

Departure = Literal["work_recorded", "filtered_out", "split", "left_plan"]


@dataclass(frozen=True)
class Change:
    change: Literal["new", "changed", "gone"]
    key: str
    equipment: str
    component: str | None
    fields: tuple[str, ...] = ()
    gone_because: Departure | None = None
    row: DecidedRow | None = None


@dataclass(frozen=True)
class Changes:
    outline: Outline
    items: list[Change]
    next_since: str
    more: bool


class _Told(NamedTuple):
    equipment: str
    component: str | None
    due_at: float
    failure_probability: float
    exact: dict[str, object]  # the fields in which any difference is a change
    listed: bool = True


def read_changes(session: Session, query: PlanQuery, since: str | None, limit: int) -> Changes:
    poll = _find_poll(session, since, query) if since else None
    stored = json.loads(zlib.decompress(poll.jobs)) if poll else {}
    told = {key: _Told(*values) for key, values in stored.items()}
    assessment = assess_scope(session, query.scope, query.request)
    plan = select_plan(session, query, assessment)
    rows = places_by_key(Plan(plan.outline, plan.entries))
    now = {key: _as_told(plan, row) for key, row in rows.items()}
    left = _departures({key: one for key, one in told.items() if key not in now}, assessment)
    found = [
        *(
            Change("gone", key, told[key].equipment, told[key].component, gone_because=cause)
            for key, cause in left.items()
            if told[key].listed or cause != "filtered_out"
        ),
        *_arrivals_and_changes(told, now, plan.outline.as_of.timestamp()),
    ]
    items = []
    for change in found[:limit]:
        if change.change != "gone":
            told[change.key] = now[change.key]
            (row,) = plan.take(np.array([rows[change.key]])).rows()
            items.append(replace(change, row=row))
            continue
        # A job that may pass the filters again is remembered, so that it is never new twice.
        last = told.pop(change.key)
        if change.gone_because == "filtered_out":
            told[change.key] = last._replace(listed=False)
        items.append(change)
    token = _keep(session, query, poll, told if items or not poll else None)
    return Changes(plan.outline, items, encode_cursor(token), len(found) > limit)


def _as_told(plan: SelectedPlan, row: int) -> _Told:
    place, values = plan.placed[row].tolist()
    entry, standing = Entry(*values), plan.standings.get(place)
    policy, decision = plan.outline.policies[entry.policy], standing and standing.decision
    exact: dict[str, object] = {
        "task": TASKS[entry.task],
        "renews": entry.renews,
        "overdue": entry.overdue,
        "stale": entry.stale,
        "alarm": entry.alarm,
        "consequence": policy.consequence,
        "decision": decision.decided_at.timestamp() if decision else None,
        "recall": standing.recall if standing else None,
    }
    tag = plan.outline.tags[entry.machine]
    return _Told(tag, policy.component, entry.due_at, entry.failure_probability, exact)


def _departures(missing: dict[str, _Told], assessment: Assessment) -> dict[str, Departure]:
    jobs = jobs_by_key(assessment, {one.equipment for one in missing.values()})
    parts = {(job.tag, job.advice.policy.component) for job in jobs.values()}
    split = {
        key for job in jobs.values() for key in replaced_keys(job.tag, job.advice.policy, job.entry)
    }

    def cause(key: str, one: _Told) -> Departure:
        if key in jobs:
            return "filtered_out"
        if key in split:
            return "split"
        return "work_recorded" if (one.equipment, one.component) in parts else "left_plan"

    return {key: cause(key, one) for key, one in missing.items()}


def _arrivals_and_changes(
    told: dict[str, _Told], now: dict[str, _Told], as_of: float
) -> Iterator[Change]:
    for key, job in now.items():
        if key not in told:
            yield Change("new", key, job.equipment, job.component)
        elif fields := tuple(_differences(told[key], job, as_of)):
            yield Change("changed", key, job.equipment, job.component, fields)


def _differences(before: _Told, now: _Told, as_of: float) -> Iterator[str]:
    if not before.listed:
        yield "listed"
    yield from (name for name, value in now.exact.items() if before.exact.get(name) != value)
    waits = np.maximum(np.array([before.due_at, now.due_at]) - as_of, 0.0)
    if _one_is_missing(*waits) or np.ptp(waits) > max(DAY, _DATE_SHIFT_SHARE * waits.min()):
        yield "due_at"
    chances = before.failure_probability, now.failure_probability
    if _one_is_missing(*chances) or risk_has_doubled(*sorted(chances)):
        yield "failure_probability"


def _one_is_missing(first: float, second: float) -> bool:
    return bool(np.isnan(first) != np.isnan(second))


def _find_poll(session: Session, since: str, query: PlanQuery) -> PlanPoll:
    (token,) = decode_cursor(since, int)
    poll = session.get(PlanPoll, token)
    if poll is None:
        raise InvalidInput(
            "poll_expired",
            "That poll is no longer known. Ask without `since` for every job, and match the keys "
            "against the orders that you have raised.",
        )
    if poll.filters != filter_marks(query):
        raise InvalidInput(
            "bad_cursor",
            "`since` belongs to a poll with other filters. Send the same ones each time, or start "
            "again without it.",
        )
    return poll


def _keep(
    session: Session, query: PlanQuery, last: PlanPoll | None, told: dict[str, _Told] | None
) -> int:
    """The next token. The last stays good for a retry; its use shows the one before to be spent."""
    if last:
        session.execute(delete(PlanPoll).where(PlanPoll.id == last.previous_id))
        session.execute(update(PlanPoll).filter_by(id=last.id).values(created_at=func.now()))
        if told is None:
            return last.id
    evict(session, PlanPoll, KEPT_FOR, MOST_KEPT, func.length(PlanPoll.jobs))
    token = secrets.randbits(63)
    session.execute(
        insert(PlanPoll).values(
            id=token,
            previous_id=last.id if last else None,
            filters=filter_marks(query),
            jobs=zlib.compress(json.dumps(told).encode(), 1),
        )
    )
    return token
