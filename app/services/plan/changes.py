"""What is new, changed or gone in a plan since a poller last asked.

Each answer stores the jobs as the poller now knows them, under a new token. A job that has not
changed keeps the figures that were last sent, so a slow drift is reported once it adds up.
"""

import json
import secrets
import zlib
from collections.abc import Collection, Container, Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from math import nan
from typing import Any, Literal, NamedTuple

import numpy as np
from sqlalchemy import delete, func, insert, update
from sqlalchemy.orm import Session

from app.db.tables.plan import PlanPoll
from app.errors import InvalidInput
from app.methods.instants import DAY
from app.methods.plan.results import TASKS, Entry, Outline, Plan
from app.services.paging import decode_cursor, encode_cursor
from app.services.plan.cursors import filter_marks
from app.services.plan.following import Cause, Fate, HeldJob, JobFinder
from app.services.plan.jobs import places_by_key
from app.services.plan.kept import evict, note_successions
from app.services.plan.loading import assess_scope
from app.services.plan.selection import DecidedRow, PlanQuery, SelectedPlan, select_plan
from app.services.plan.standing import decided_jobs, risk_has_doubled

KEPT_FOR = timedelta(days=90)
MOST_KEPT = 5000
_SHIFT_SHARE = 0.1  # of an interval, or of the time until the job is due

Departure = Literal["work_recorded", "filtered_out", "split", "left_plan"]


@dataclass(frozen=True)
class Change:
    change: Literal["new", "changed", "gone"]
    key: str
    equipment: str
    component: str | None
    fields: tuple[str, ...] = ()
    cause: Cause | None = None
    successor: str | None = None
    row: DecidedRow | None = None

    @property
    def gone_because(self) -> Departure | None:
        match self.cause:
            case "records_corrected" | "strategy_changed" | "renamed":
                return "split"
        return self.cause


@dataclass(frozen=True)
class Changes:
    outline: Outline
    items: list[Change]
    next_since: str
    more: bool


class _Told(NamedTuple):
    """It is stored as JSON, so a new field needs a default."""

    equipment: str
    component: str | None
    due_at: float
    failure_probability: float
    exact: dict[str, object]  # the fields in which any difference is a change
    listed: bool = True
    interval: float | None = None
    held: dict[str, Any] | None = None
    sent: bool = True  # false while the poller knows it only as a successor


def read_changes(session: Session, query: PlanQuery, since: str | None, limit: int) -> Changes:
    poll = _find_poll(session, since, query) if since else None
    stored = json.loads(zlib.decompress(poll.jobs)) if poll else {}
    told = {key: _Told(*values) for key, values in stored.items()}
    assessment = assess_scope(session, query.scope, query.request)
    plan = select_plan(session, query, assessment)
    rows = places_by_key(Plan(plan.outline, plan.entries))
    now = {key: _as_told(plan, row) for key, row in rows.items()}
    missing = {key: one for key, one in told.items() if key not in now}
    arrived = list(_arrivals_and_changes(told, now, plan.outline.as_of.timestamp()))
    unheld = [key for key, one in told.items() if one.held is None]
    machines = [
        *((one.equipment, (one.held or {}).get("equipment_id")) for one in missing.values()),
        *((told[key].equipment, None) for key in unheld),
        *((change.equipment, None) for change in arrived[:limit]),
    ]
    finder = JobFinder(session, assessment, machines)
    for key in finder.jobs.keys() & unheld:
        job = finder.jobs[key]
        told[key] = told[key]._replace(interval=job.entry.interval, held=finder.hold(job).as_json())
    found = [*_departures(session, finder, plan, told, missing), *arrived]

    successions = [
        pair
        for change in found[:limit]
        if change.change == "gone"
        for pair in _let_go(finder, told, change)
    ]
    note_successions(session, successions)
    for successor, key in successions:
        plan.earlier_keys.setdefault(successor, []).append(key)
    done = {change.key for change in found if change.cause == "work_recorded"}
    items = []
    for change in found[:limit]:
        if change.change != "gone":
            before = told.get(change.key)
            held = before.held if before else finder.hold(finder.jobs[change.key]).as_json()
            told[change.key] = now[change.key]._replace(held=held)
            (row,) = plan.take(np.array([rows[change.key]])).rows()
            replaces = [key for key in row.replaces if key not in done]
            change = replace(change, row=replace(row, replaces=replaces))
        items.append(change)
    token = _keep(session, query, poll, told if items or unheld or not poll else None)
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
    return _Told(
        tag, policy.component, entry.due_at, entry.failure_probability, exact, True, entry.interval
    )


def _departures(
    session: Session,
    finder: JobFinder,
    plan: SelectedPlan,
    told: dict[str, _Told],
    missing: Collection[str],
) -> Iterator[Change]:
    successors = {old: key for key, keys in plan.earlier_keys.items() for old in keys}
    decided = decided_jobs(session, missing)
    fates = {}
    for key in missing:
        one = told[key]
        # A decision is followed on its own, and the feed must not contradict it.
        if held := decided.get(key) or (one.held and HeldJob.from_json(one.held)):
            fates[key] = finder.follow(held)
        else:
            fates[key] = _fate_by_key_alone(finder, key, one, successors.get(key), told)
    # A job that is merged into one that the poller knows has had no new work.
    known = {fate.same_job.key for fate in fates.values() if fate.same_job}
    known |= told.keys() - missing
    for key, (job, cause) in fates.items():
        one = told[key]
        if cause == "work_recorded" and job and plan.decisions_kept.get(key) == job.key:
            cause = "records_corrected"  # the order was on record when the job was decided
        elif cause == "work_recorded" and job and job.key in known and key not in decided:
            cause = "renamed"
        if cause:
            successor = job.key if job else None
            yield Change("gone", key, one.equipment, one.component, (), cause, successor)
        elif one.listed:
            yield Change("gone", key, one.equipment, one.component, (), "filtered_out")


def _fate_by_key_alone(
    finder: JobFinder, key: str, one: _Told, successor: str | None, told: Container[str]
) -> Fate:
    """Of a job that an earlier version sent, without noting its last work."""
    if job := finder.split_from.get(key):
        return Fate(job, "split")
    if successor in finder.jobs:
        return Fate(finder.jobs[successor], "records_corrected")
    jobs = [
        job for job in finder.jobs_on(one.equipment, one.component, None) if job.key not in told
    ]
    return Fate(jobs[0], "work_recorded") if jobs else Fate(None, "left_plan")


def _let_go(finder: JobFinder, told: dict[str, _Told], gone: Change) -> list[tuple[str, str]]:
    """Note that the poller was told so. If the job goes on, pairs its key with each that it had."""
    last = told.pop(gone.key)
    if gone.cause == "filtered_out":
        # A job that may pass the filters again is remembered, so that it is never new twice.
        told[gone.key] = last._replace(listed=False)
    if gone.gone_because != "split" or gone.successor is None:
        return []
    job = finder.jobs[gone.successor]
    held = finder.hold(job, HeldJob.from_json(last.held) if last.held else None)
    heir = _Told(
        job.tag, held.component, nan, nan, {}, listed=False, held=held.as_json(), sent=False
    )
    told.setdefault(job.key, heir)
    return [(job.key, key) for key in held.earlier_keys or [gone.key]]


def _arrivals_and_changes(
    told: dict[str, _Told], now: dict[str, _Told], as_of: float
) -> Iterator[Change]:
    for key, job in now.items():
        if key not in told or not told[key].sent:
            yield Change("new", key, job.equipment, job.component)
        elif fields := tuple(_differences(told[key], job, as_of)):
            yield Change("changed", key, job.equipment, job.component, fields)


def _differences(before: _Told, now: _Told, as_of: float) -> Iterator[str]:
    if not before.listed:
        yield "listed"
    yield from (name for name, value in now.exact.items() if before.exact.get(name) != value)
    waits = np.maximum(np.array([before.due_at, now.due_at]) - as_of, 0.0)
    if _one_is_missing(*waits) or np.ptp(waits) > max(DAY, _SHIFT_SHARE * waits.min()):
        yield "due_at"
    if before.interval is not None and now.interval is not None:
        intervals = np.array([before.interval, now.interval])
        if _one_is_missing(*intervals) or np.ptp(intervals) > _SHIFT_SHARE * intervals.min():
            yield "interval"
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
