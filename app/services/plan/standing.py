"""Whether a decision still holds, now that the plan has been made again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from math import isnan
from typing import Literal

from pydantic import TypeAdapter
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.decisions import Decision, DecisionStatus
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.planner import Assessment
from app.methods.plan.results import Basis
from app.methods.tasks import Consequence, Strategy, Task
from app.services.lives import Scope
from app.services.plan.jobs import Job, jobs_by_key
from app.services.plan.loading import assess_scope
from app.warnings import AnswerWarning

# Evidence is compared over one window, so that a job comes back in every view of the plan alike.
WINDOW_DAYS = 30.0
# The least rise in the chance of failure that counts, for ordinary and for harmful failures.
_LEAST_RISE, _LEAST_HARMFUL_RISE = 0.05, 0.005
_CHANCE_IF_UNKNOWN = 0.1

Recall = Literal["alarm", "evidence_worse", "deferral_ended"]
DecisionState = Literal["undecided", "accepted", "deferred", "rejected"]
_CAUSES: dict[Recall, str] = {
    "alarm": "the machine is in alarm",
    "evidence_worse": "its evidence has become much worse",
    "deferral_ended": "the deferral has run out",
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
    recall: Recall | None

    @property
    def decision(self) -> DecisionMade | None:
        """An acceptance is never set aside, or its order would be raised twice."""
        return self.made if self.recall is None or self.made.status == "accepted" else None

    @property
    def states(self) -> set[DecisionState]:
        held: set[DecisionState] = {self.made.status} if self.decision else set()
        return held | {"undecided"} if self.recall else held

    def warnings(self) -> Iterator[AnswerWarning]:
        if self.recall:
            yield AnswerWarning(
                "decide_again",
                f"This job was {self.made.status} on {self.made.decided_at.date()}, but "
                f"{_CAUSES[self.recall]}. Look at it again.",
            )


def load_standings(session: Session, scope: Scope, assessment: Assessment) -> dict[str, Standing]:
    """By key. A decision whose work has been recorded matches no job, and so has ended."""
    latest = Decision.ended_at.is_(None)
    tags = set(session.scalars(select(Decision.equipment).where(latest).distinct()))
    if not tags or not (jobs := jobs_by_key(assessment, tags)):
        return {}
    decisions = session.scalars(select(Decision).where(latest, among(Decision.key, jobs))).all()
    put_off = tuple({one.equipment for one in decisions if one.status != "accepted"})
    if put_off and assessment.status.request.window_days != WINDOW_DAYS:
        narrowed = replace(scope, equipment=put_off, as_of=assessment.status.history.as_of)
        jobs |= jobs_by_key(assess_scope(session, narrowed, PlanRequest(WINDOW_DAYS)))
    return {one.key: standing_of(one, jobs[one.key]) for one in decisions}


def standing_of(decision: Decision, job: Job) -> Standing:
    made = DecisionMade(*(getattr(decision, name) for name in DecisionMade.__annotations__))
    then = ADVICE_THEN.validate_python(decision.advice)
    if decision.status == "accepted":
        return Standing(job.tag, made, "alarm" if job.entry.alarm and not then.alarm else None)
    if job.entry.alarm:
        return Standing(job.tag, made, "alarm")
    if decision.until and decision.until <= job.assessment.status.history.as_of:
        return Standing(job.tag, made, "deferral_ended")
    return Standing(job.tag, made, "evidence_worse" if _is_much_worse(job, then) else None)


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
