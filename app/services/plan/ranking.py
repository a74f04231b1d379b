"""The whole plan: every part's best evidence, in order of risk."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from app.methods.lives import DAY
from app.methods.lives.log import Floats, Ints
from app.methods.plan import impacts
from app.methods.tasks import Task
from app.notices import Notice
from app.services.lives import Scope, load_history
from app.services.lives.columns import to_date, to_number
from app.services.lives.doubts import as_query, doubts_about_lives
from app.services.lives.scoped import no_equipment
from app.services.plan.answers import Condition, Outline, Policy, Totals
from app.services.plan.conditions import judge_conditions, load_findings
from app.services.plan.entries import Assessment, assess
from app.services.plan.survey import take_survey
from app.services.wording import counted, listed


@dataclass(frozen=True)
class PlanRequest:
    scope: Scope
    window_days: float = 30.0
    tasks: Collection[Task] = ()  # only these, if any
    due_only: bool = False


@dataclass(frozen=True)
class Plan:
    outline: Outline
    entries: NDArray[np.void]  # most urgent first


def examine(
    session: Session, scope: Scope, window_days: float
) -> tuple[Assessment, dict[int, Condition]]:
    """Every part's figures by its best evidence, and the conditions of those that are watched."""
    history = load_history(session, scope.condition(session), scope.as_of)
    survey = take_survey(session, history, scope, load_findings(session, history))
    assessment = assess(survey, window_days)
    return assessment, judge_conditions(assessment)


def make_plan(session: Session, request: PlanRequest) -> Plan:
    assessment, conditions = examine(session, request.scope, request.window_days)
    survey, entries = assessment.survey, assessment.entries
    as_of, tasks = survey.history.timeline.as_of, tasks_of(assessment, conditions)
    due = entries["due_at"] <= as_of + request.window_days * DAY
    wanted = survey.in_service & (due | (not request.due_only))
    if request.tasks:
        wanted &= np.isin(tasks, list(request.tasks))
    impact = _impacts(assessment)
    entries["risk"] = entries["failure_probability"] * impact
    order = np.flatnonzero(wanted)[_by_urgency(entries[wanted], impact[wanted])]

    entries = entries[order]
    groups, entries["policy"] = np.unique(entries["policy"], return_inverse=True)
    machines, entries["machine"] = np.unique(entries["machine"], return_inverse=True)
    policies = [assessment.advice[number].policy for number in groups.tolist()]
    stale = entries["stale"]
    supported = to_date(entries["log_end"][stale].max()) if stale.any() else None
    savings = entries["yearly_saving"][~np.isnan(entries["yearly_saving"])]
    register = survey.history.register
    outline = Outline(
        as_of=survey.history.as_of,
        computed_at=datetime.now(UTC),
        window_days=request.window_days,
        supported_as_of=supported,
        totals=Totals(
            rows=len(order),
            overdue=int((entries["due_in"] < 0).sum()),
            due=int(due[order].sum()),
            stale=int(stale.sum()),
            yearly_saving=to_number(savings.sum()) if len(savings) else None,
        ),
        warnings=[
            *stale_warning(int(stale.sum()), supported),
            *doubts_about_assessment(assessment),
            *_gaps(tasks[order], policies),
        ],
        tags=[register.tags[row] for row in machines.tolist()],
        names=[register.names[row] for row in machines.tolist()],
        policies=policies,
        conditions={
            rank: conditions[order[rank]]
            for rank in np.flatnonzero(np.isin(order, list(conditions))).tolist()
        },
    )
    return Plan(outline, entries)


def tasks_of(assessment: Assessment, conditions: dict[int, Condition]) -> NDArray[np.object_]:
    by_group = np.empty(len(assessment.survey.groups), dtype=object)
    for number, advice in assessment.advice.items():
        by_group[number] = advice.policy.task
    tasks = by_group[assessment.survey.group_of]
    for part, condition in conditions.items():
        tasks[part] = condition.task or tasks[part]
    return tasks


def _impacts(assessment: Assessment) -> Floats:
    groups = assessment.survey.groups
    policies = [advice.policy for advice in assessment.advice.values()]
    modes = [groups[number].fmea for number in assessment.advice]
    by_group = np.zeros(len(groups))
    by_group[list(assessment.advice)] = impacts(
        [policy.consequence for policy in policies],
        np.array([_failure_cost(policy) for policy in policies], dtype=float),
        np.array([mode.severity if mode else None for mode in modes], dtype=float),
    )
    return by_group[assessment.survey.group_of]


def _failure_cost(policy: Policy) -> float | None:
    costs = policy.costs or policy.suggested_costs
    return costs.failure if costs else None


def _by_urgency(entries: NDArray[np.void], impact: Floats) -> Ints:
    """By risk. A guess can outrank a measured risk only if the failure does harm; stale is last."""
    guessed = np.isnan(entries["failure_probability"])
    risk = np.where(guessed, entries["rough_chance"] * impact, entries["risk"])
    deferred = guessed & (impact <= 1)
    return np.lexsort(
        (entries["machine"], -impact, entries["due_at"], -risk, deferred, entries["stale"])
    )


def stale_warning(count: int, supported: datetime | None) -> Iterator[Notice]:
    if supported:
        yield Notice(
            "stale",
            f"The records of {counted(count, 'part')} end long before `as_of`, so their age is "
            "unknown. Import newer work orders, or ask for the latest date that those records "
            f"support: as_of={as_query(supported)}.",
        )


def doubts_about_assessment(assessment: Assessment) -> Iterator[Notice]:
    survey = assessment.survey
    if not survey.in_service.any():
        yield no_equipment(survey.scope)
        return
    used = np.isin(survey.group_of, list(assessment.advice))
    yield from doubts_about_lives(
        survey.history, survey.parts.take(used), survey.lives.states.take(used)
    )
    policies = [advice.policy for advice in assessment.advice.values()]
    if any(policy.type is None and policy.failures for policy in policies):
        yield Notice(
            "untyped_equipment",
            "Equipment without a type is pooled as if it were all alike, and cannot have a "
            "strategy. Set each machine's `type`, or import with the `type` option.",
        )
    trending = [_name(p) for p in policies if any(w.code == "trend" for w in p.warnings)]
    if trending:
        yield Notice(
            "trend",
            f"Failures show a significant trend for {listed(trending)}: repairs there are not "
            "renewals, so the life model may misjudge the present.",
        )


def _gaps(tasks: NDArray[np.object_], policies: list[Policy]) -> Iterator[Notice]:
    if thin := int((tasks == "collect_data").sum()):
        yield Notice(
            "thin_evidence",
            f"There is too little evidence to choose a task for {counted(thin, 'part')}.",
        )
    if uncosted := [_name(p) for p in policies if p.costs is None and p.basis == "life_model"]:
        yield Notice(
            "costs_missing",
            f"No strategy gives costs for {listed(uncosted)}, so no saving is known and no "
            "replacement age is the cheapest. `suggested_costs` has the work orders' own, if any; "
            "add the cost of lost production, and store them with PUT /v1/strategies.",
        )


def _name(policy: Policy) -> str:
    return " ".join(filter(None, (policy.type, policy.component))) or "equipment without a type"
