"""Past decisions: what was forecast, and what happened."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

import numpy as np
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.decisions import Decision, DecisionStatus
from app.db.tables.equipment import Equipment
from app.methods.arrays import NONE, Ints, to_number
from app.methods.history.diagnostics import exclusions_warning
from app.methods.history.history import History
from app.methods.history.names import code_of, name_key
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE
from app.methods.instants import DAY, to_datetime
from app.services.lives import Scope, load_history
from app.services.paging import Listing, PageRequest, page_by_id
from app.services.plan.standing import ADVICE_THEN, AdviceThen, held_job
from app.warnings import AnswerWarning

Result = Literal["failed", "replaced", "checked", "survived", "superseded", "pending"]
_RESULTS: dict[int, Result] = {FAILURE: "failed", REPLACEMENT: "replaced", SERVICE: "checked"}
_FOLLOWED_DAYS = 365
_ALL_BUT_CERTAIN = 0.999


@dataclass(frozen=True)
class Outcome:
    """Followed to the first work on the part, the end of a deferral or the end of the forecast."""

    result: Result
    at: datetime  # of that work, or else how far the records reach into the period
    failure_probability: float | None  # as forecast, by `at`
    work_recorded_at: datetime | None  # also after the period


@dataclass(frozen=True)
class PastDecision:
    decision: Decision
    advice: AdviceThen
    outcome: Outcome


@dataclass(frozen=True)
class Tally:
    status: DecisionStatus
    decisions: int
    failed: int
    done: int
    survived: int
    superseded: int
    pending: int
    forecasts: int
    expected_failures: float
    failures: int  # among the `forecasts`


@dataclass(frozen=True)
class Review:
    items: list[Tally]
    warnings: list[AnswerWarning]


def list_decisions(
    session: Session,
    scope: Scope,
    page: PageRequest,
    statuses: Sequence[DecisionStatus] = (),
    work_order: str | None = None,
    with_ended: bool = False,
) -> Listing[PastDecision]:
    query = _in_scope(session, scope)
    if statuses:
        query = query.where(among(Decision.status, statuses))
    if work_order is not None:
        query = query.where(Decision.work_order == work_order)
    if not with_ended:
        query = query.where(Decision.ended_at.is_(None))
    found = page_by_id(session, query, Decision.id, page, newest_first=True)
    return Listing(_follow(session, found.items, scope.as_of)[0], found.next_cursor)


def decisions_on(
    session: Session, keys: Sequence[str], as_of: datetime | None
) -> list[PastDecision]:
    """`keys` are those that one job has had."""
    query = select(Decision).where(among(Decision.key, keys)).order_by(Decision.id.desc())
    return _follow(session, session.scalars(query).all(), as_of)[0]


def review_decisions(session: Session, scope: Scope, since: datetime | None = None) -> Review:
    """A superseded decision counts until the next took over, so no failure counts twice."""
    query = _in_scope(session, scope).where(Decision.ended_as.is_distinct_from("withdrawn"))
    past, warnings = _follow(session, session.scalars(query).all(), scope.as_of)
    past = [
        one
        for one in past
        if (since or one.advice.as_of) <= one.advice.as_of <= (scope.as_of or one.advice.as_of)
    ]
    by_status = {
        status: [one.outcome for one in past if one.decision.status == status]
        for status in get_args(DecisionStatus)
    }
    return Review([_tally(*each) for each in by_status.items()], warnings)


def _in_scope(session: Session, scope: Scope) -> Select[Decision]:
    if scope.is_whole_plant:
        return select(Decision)
    tags = select(Equipment.tag).where(scope.condition(session))
    return select(Decision).where(Decision.equipment.in_(tags))


def _follow(
    session: Session, decisions: Sequence[Decision], as_of: datetime | None
) -> tuple[list[PastDecision], list[AnswerWarning]]:
    if not decisions:
        return [], []
    tags = {one.equipment for one in decisions}
    history = load_history(session, among(Equipment.tag, tags), as_of).without_dead_time()
    machines = {tag: row for row, tag in enumerate(history.register.tags)}
    log = history.timeline.log
    order = np.lexsort((log.kind, log.at, log.machine))
    starts = np.searchsorted(log.machine[order], np.arange(len(machines) + 1))
    work: dict[int, Ints] = {}
    by_part = defaultdict(list)
    of_machines = select(Decision).where(among(Decision.equipment, machines.keys() & tags))
    for one in session.scalars(of_machines.order_by(Decision.id)):
        machine = machines[one.equipment]
        work[one.id] = _work_since(history, order[starts[machine] : starts[machine + 1]], one)
        by_part[machine, name_key(one.component), name_key(one.position)].append(one)
    taken_over = {key: at for own in by_part.values() for key, at in _taken_over(own, work)}
    past = []
    for decision in decisions:
        advice = ADVICE_THEN.validate_python(decision.advice)
        outcome = Outcome("pending", advice.as_of, None, None)
        if decision.id in work:
            end = min(_period_end(decision, advice), taken_over.get(decision.id, np.inf))
            machine, superseded = machines[decision.equipment], decision.id in taken_over
            outcome = _outcome(history, machine, work[decision.id], advice, end, superseded)
        past.append(PastDecision(decision, advice, outcome))
    return past, list(exclusions_warning(history))


def _taken_over(
    decisions: Sequence[Decision], work: Mapping[int, Ints]
) -> Iterator[tuple[int, float]]:
    """Of one part's decisions, those that another took over from, with the date of its plan."""

    def follows(one: Decision, later: Decision) -> bool:
        if one.ended_at:
            return one.ended_as == "superseded" and later.decided_at >= one.ended_at
        # A merge can bring together two that are both in force.
        is_same_job = work[one.id][:1].tolist() == work[later.id][:1].tolist()
        return is_same_job and later.ended_as != "withdrawn"

    for place, one in enumerate(decisions, start=1):
        if following := next((later for later in decisions[place:] if follows(one, later)), None):
            yield one.id, datetime.fromisoformat(following.advice["as_of"]).timestamp()


def _work_since(history: History, events: Ints, decision: Decision) -> Ints:
    """Those of a machine's events, in order, that end the job. An order may come in late."""
    log, last_work = history.timeline.log, held_job(decision).last_work
    ends = log.component[events] == code_of(decision.component, history.components)
    if decision.position is not None:
        ends &= np.isin(log.position[events], (NONE, code_of(decision.position, history.positions)))
    ends &= last_work.followed_by(log, events) & ~np.isnan(log.at[events])
    return events[ends & (last_work.is_checked | (log.kind[events] != SERVICE))]


def _period_end(decision: Decision, advice: AdviceThen) -> float:
    if decision.until:
        return decision.until.timestamp()
    days = advice.forecast[-1][0] if advice.forecast else _FOLLOWED_DAYS
    return advice.as_of.timestamp() + days * DAY


def _outcome(
    history: History, machine: int, work: Ints, advice: AdviceThen, end: float, superseded: bool
) -> Outcome:
    log, start = history.timeline.log, advice.as_of.timestamp()
    work_at = float(log.at[work[0]]) if len(work) else np.inf
    result: Result
    if work_at <= end and not (superseded and work_at <= start):
        result, at = _RESULTS[int(log.kind[work[0]])], work_at
    else:
        reached = float(np.fmax(history.log_end[machine], start))
        at = min(reached, end)
        result = "superseded" if superseded else "survived" if reached >= end else "pending"
    chance = _forecast_by(advice, (at - start) / DAY)
    return Outcome(result, to_datetime(at), chance, to_datetime(work_at) if len(work) else None)


def _forecast_by(advice: AdviceThen, days: float) -> float | None:
    if not advice.forecast or days < 0:
        return None
    known_days, chances = np.array([(0.0, 0.0), *advice.forecast]).T
    hazards = -np.log1p(-np.minimum(chances, _ALL_BUT_CERTAIN))
    return to_number(-np.expm1(-np.interp(days, known_days, hazards)))


def _tally(status: DecisionStatus, outcomes: list[Outcome]) -> Tally:
    """The hazard summed over the time that each part ran has the mean of the count of failures."""
    results = [one.result for one in outcomes]
    forecast = [one for one in outcomes if one.failure_probability is not None]
    chances = np.array([one.failure_probability for one in forecast], dtype=float)
    return Tally(
        status=status,
        decisions=len(outcomes),
        failed=results.count("failed"),
        done=results.count("replaced") + results.count("checked"),
        survived=results.count("survived"),
        superseded=results.count("superseded"),
        pending=results.count("pending"),
        forecasts=len(forecast),
        expected_failures=float(np.sum(-np.log1p(-chances))),
        failures=sum(one.result == "failed" for one in forecast),
    )
