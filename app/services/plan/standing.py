"""Whether a decision still holds, now that the plan has been made again."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from math import inf, isnan
from sys import maxsize
from typing import Any, Literal

from pydantic import TypeAdapter
from sqlalchemy import Row, Select, case, func, select, update
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.decisions import Decision, DecisionStatus
from app.db.tables.events import Event
from app.methods.condition.results import MachineCondition
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.last_work import LastWork
from app.methods.plan.planner import Assessment
from app.methods.plan.results import Basis
from app.methods.tasks import Consequence, Strategy, Task
from app.plant_time import local_date
from app.services.condition.states import conditions_of
from app.services.lives import Scope
from app.services.plan.following import HeldJob, JobFinder
from app.services.plan.jobs import Job, jobs_by_key
from app.services.plan.loading import assess_scope
from app.warnings import AnswerWarning

# Evidence is compared over one window, so that a job comes back in every view of the plan alike.
WINDOW_DAYS = 30.0
# The least rise in the chance of failure that counts, for ordinary and for harmful failures.
_LEAST_RISE, _LEAST_HARMFUL_RISE = 0.05, 0.005
_CHANCE_IF_UNKNOWN = 0.1
# So many of a part's decisions are followed through corrections. The older ones have ended.
_MOST_FOLLOWED = 3
_IN_FORCE = Decision.ended_at.is_(None)

Recall = Literal["alarm", "evidence_worse", "deferral_ended"]
RecallCause = Literal["alarm", "evidence_worse", "deferral_ended", "order_cancelled"]
DecisionState = Literal["undecided", "accepted", "deferred", "rejected"]
_CAUSES: dict[RecallCause, str] = {
    "alarm": "the machine is in alarm",
    "evidence_worse": "its evidence has become much worse",
    "deferral_ended": "the deferral has run out",
    "order_cancelled": "its work order has been cancelled",
}


@dataclass(frozen=True)
class DeferralRisk:
    failure_probability: float | None  # by the deferred date
    failure_probability_if_on_time: float | None
    added_failure_probability: float | None
    added_cost: float | None


@dataclass(frozen=True)
class AdviceThen:
    """Stored as JSON with each decision, so a new field needs a default."""

    as_of: datetime
    task: Task
    due_at: datetime | None
    failure_probability: float | None  # within `WINDOW_DAYS`
    consequence: Consequence
    basis: Basis
    alarm: bool
    renews: bool
    is_checked: bool  # any event of the part ends the job
    last_event_at: datetime | None
    reasons: list[str]
    forecast: list[tuple[float, float]]  # days, and the chance of failure by then
    foreseen_probability: float | None  # within the window that follows a deferral
    deferral: DeferralRisk | None
    # In alarm: the time of the last reading, or else the meter value at which the alarm began.
    alarm_seen_to: float | None = None


ADVICE_THEN = TypeAdapter(AdviceThen)


@dataclass(frozen=True)
class DecisionMade:
    status: DecisionStatus
    until: datetime | None
    reason: str | None
    work_order: str | None
    decided_at: datetime
    decided_by: str | None


@dataclass(frozen=True)
class Standing:
    """A job's latest decision, and why the job needs another, if it does."""

    equipment: str
    made: DecisionMade
    cause: RecallCause | None
    # Every decision that is in force on the job, oldest first. Merges can bring several together.
    ids: Sequence[int] = ()
    earlier_keys: Sequence[str] = ()
    order_is_recorded: bool = False

    @property
    def recall(self) -> Recall | None:
        """The nearest of the causes that every client knows."""
        return "evidence_worse" if self.cause == "order_cancelled" else self.cause

    @property
    def decision(self) -> DecisionMade | None:
        """An acceptance stands while its order does, or that would be raised twice."""
        has_order = self.made.status == "accepted" and self.cause != "order_cancelled"
        return self.made if self.cause is None or has_order else None

    @property
    def states(self) -> set[DecisionState]:
        held: set[DecisionState] = {self.made.status} if self.decision else set()
        return held | {"undecided"} if self.recall else held

    def warnings(self) -> Iterator[AnswerWarning]:
        if self.cause:
            yield AnswerWarning(
                "decide_again",
                f"This job was {self.made.status} on {local_date(self.made.decided_at)}, but "
                f"{_CAUSES[self.cause]}. Look at it again.",
            )
        elif self.order_is_recorded:
            yield AnswerWarning(
                "order_did_not_end_job",
                f"The order {self.made.work_order} is on record, but has not ended this job. If "
                "it did the work, correct its kind, component or position.",
            )


def load_standings(
    session: Session, scope: Scope, assessment: Assessment, as_booked: Mapping[str, list[str]]
) -> dict[str, Standing]:
    """By key. A decision whose work has been recorded matches no job, and so has ended.

    `as_booked` has the keys that earlier versions gave the jobs, where they differ.
    """
    tags = set(session.scalars(select(Decision.equipment).where(_IN_FORCE).distinct()))
    if not tags or not (finder := JobFinder(session, assessment, dict.fromkeys(tags).items())).jobs:
        return {}
    held = _decisions_by_job(session, assessment, finder, as_booked)
    latest = select(Decision).where(among(Decision.id, (max(own) for own in held.values())))
    by_id = {one.id: one for one in session.scalars(latest)}
    decisions = {key: by_id[max(own)] for key, own in held.items()}
    jobs = finder.jobs
    put_off = tuple({jobs[key].tag for key, one in decisions.items() if one.status != "accepted"})
    if put_off and assessment.status.request.window_days != WINDOW_DAYS:
        narrowed = replace(scope, equipment=put_off, as_of=assessment.status.history.as_of)
        jobs = jobs | jobs_by_key(assess_scope(session, narrowed, PlanRequest(WINDOW_DAYS)))
    advice = {key: ADVICE_THEN.validate_python(one.advice) for key, one in decisions.items()}
    accepted = [jobs[key] for key, one in decisions.items() if one.status == "accepted"]
    alarms = alarms_of(session, accepted)
    recorded = _with_recorded_orders(session, assessment, decisions, jobs)
    return {
        key: Standing(
            jobs[key].tag,
            DecisionMade(*(getattr(one, name) for name in DecisionMade.__annotations__)),
            _recall(one, advice[key], jobs[key], alarms.get(jobs[key].tag)),
            sorted(held[key]),
            [old for keys in held[key].values() for old in keys if old != key],
            key in recorded,
        )
        for key, one in decisions.items()
    }


def held_job(decision: Decision | Row[Any]) -> HeldJob:
    """Decisions that earlier versions stored know only the date of the part's last event."""
    if decision.job:
        return HeldJob.from_json(decision.job)
    then = ADVICE_THEN.validate_python(decision.advice)
    at = then.last_event_at.timestamp() if then.last_event_at else None
    work = LastWork(then.as_of.timestamp(), 0, then.is_checked, at=at)
    return HeldJob(decision.key, decision.equipment, decision.component, decision.position, work)


def decided_jobs(session: Session, keys: Collection[str]) -> dict[str, HeldJob]:
    """Those of these jobs that have a decision in force, as the latest last saw them."""
    key = func.coalesce(Decision.job["key"].astext, Decision.key)
    query = select(Decision).where(_IN_FORCE, among(key, keys)).order_by(Decision.id)
    return {held.key: held for held in map(held_job, session.scalars(query) if keys else ())}


def alarms_of(session: Session, jobs: Iterable[Job]) -> dict[str, MachineCondition]:
    """By tag, the condition of the machines whose job is due to an alarm."""
    if not (alarmed := [job for job in jobs if job.entry.alarm]):
        return {}
    history = alarmed[0].assessment.status.history
    by_id = {job.equipment_id: job for job in alarmed}
    types = {key: job.advice.policy.type for key, job in by_id.items()}
    found = conditions_of(session, types, history.as_of, date_all=True, history=history)
    return {by_id[key].tag: condition for key, condition in found.items()}


def _decisions_by_job(
    session: Session, assessment: Assessment, finder: JobFinder, as_booked: Mapping[str, list[str]]
) -> dict[str, dict[int, list[str]]]:
    """By a job's key, the ids of its decisions, each with the keys that it has had.

    A decision notes each new key of its job, so that the next correction is judged from there.
    """
    as_of, moved = assessment.status.history.timeline.as_of, {}
    found: dict[str, dict[int, list[str]]] = defaultdict(dict)
    heirs = {old: finder.jobs.get(key) for key, keys in as_booked.items() for old in keys}
    for row in session.execute(_candidates(finder)):
        held = held_job(row)
        job = finder.jobs.get(row.key)
        if job is None and not row.job and (heir := heirs.get(row.key)):
            # Its key shows that the orders dated before the decision were known then.
            then = held._replace(last_work=held.last_work._replace(last_id=maxsize))
            job = None if finder.work_was_recorded(then, heir) else heir
        elif job is None and (held.last_work.at or -inf) <= as_of:
            job = finder.follow(held).same_job
        if job is None:
            continue
        found[job.key][row.id] = [held.key, *held.earlier_keys]
        is_later_view = as_of >= datetime.fromisoformat(row.as_of).timestamp()
        if (job.key != held.key or not row.job) and is_later_view:
            moved[row.id] = finder.hold(job, held).as_json()
    if moved and assessment.status.request.merge_days is None:
        # Readers never wait. What another is writing is noted at the next reading.
        free = select(Decision.id).where(among(Decision.id, moved))
        if ids := session.scalars(free.with_for_update(skip_locked=True)).all():
            session.execute(update(Decision), [{"id": key, "job": moved[key]} for key in ids])
    return found


def _candidates(finder: JobFinder) -> Select[*tuple[Any, ...]]:
    part = (Decision.equipment, Decision.component, Decision.position)
    ranked = (
        select(
            Decision.id,
            func.row_number().over(partition_by=part, order_by=Decision.id.desc()).label("place"),
        )
        .where(_IN_FORCE, among(Decision.equipment, {job.tag for job in finder.jobs.values()}))
        .subquery()
    )
    recent = select(ranked.c.id).where(ranked.c.place <= _MOST_FOLLOWED)
    return select(
        Decision.id,
        Decision.key,
        *part,
        Decision.job,
        case((Decision.job.is_(None), Decision.advice)).label("advice"),
        Decision.advice["as_of"].astext.label("as_of"),
    ).where(_IN_FORCE, Decision.id.in_(recent) | among(Decision.key, finder.jobs))


def _with_recorded_orders(
    session: Session,
    assessment: Assessment,
    decisions: Mapping[str, Decision],
    jobs: Mapping[str, Job],
) -> set[str]:
    """The keys of accepted jobs whose order has since been stored as done."""
    raised = {
        key: one for key, one in decisions.items() if one.work_order and one.status == "accepted"
    }
    query = select(Event.equipment_id, Event.external_id).where(
        among(Event.equipment_id, {jobs[key].equipment_id for key in raised}),
        among(Event.external_id, {one.work_order for one in raised.values()}),
        Event.at <= assessment.status.history.as_of,
    )
    stored = set(map(tuple, session.execute(query))) if raised else set()
    return {
        key for key, one in raised.items() if (jobs[key].equipment_id, one.work_order) in stored
    }


def _recall(
    decision: Decision, then: AdviceThen, job: Job, alarm: MachineCondition | None
) -> RecallCause | None:
    if decision.cancelled_by:
        return "order_cancelled"
    if decision.status == "accepted":
        is_new = job.entry.alarm and (not then.alarm or _began_since(alarm, then))
        return "alarm" if is_new else None
    if job.entry.alarm:
        return "alarm"
    if decision.until and decision.until <= job.assessment.status.history.as_of:
        return "deferral_ended"
    return "evidence_worse" if _is_much_worse(job, then) else None


def _began_since(alarm: MachineCondition | None, then: AdviceThen) -> bool:
    if alarm is None or any(channel.since_is_bound for channel in alarm.causes):
        return False
    if alarm.since:
        return alarm.since.timestamp() > (then.alarm_seen_to or then.as_of.timestamp())
    return then.alarm_seen_to is not None and (alarm.since_usage or 0) > then.alarm_seen_to


def risk_has_doubled(before: float, now: float, least_rise: float = _LEAST_RISE) -> bool:
    """Twice the hazard squares the chance of survival, which keeps its meaning near certainty."""
    return now - before >= least_rise and 1 - now <= (1 - before) ** 2


def _is_much_worse(job: Job, then: AdviceThen) -> bool:
    harmful = job.advice.strategy.is_critical
    if harmful and not Strategy(consequence=then.consequence).is_critical:
        return True
    if job.entry.renews and job.rests_on_condition and not then.renews:
        return True
    if isnan(job.entry.failure_probability):
        return False
    # Whoever defers a job accepts the ageing until then.
    known = [p for p in (then.failure_probability, then.foreseen_probability) if p is not None]
    return risk_has_doubled(
        max(known, default=_CHANCE_IF_UNKNOWN),
        job.entry.failure_probability,
        _LEAST_HARMFUL_RISE if harmful else _LEAST_RISE,
    )
