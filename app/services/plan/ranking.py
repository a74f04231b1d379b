"""The whole plan: every part's best evidence, in order of risk."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from app.methods.arrays import Floats, Ints, to_number
from app.methods.instants import DAY, to_date
from app.methods.plan import impacts
from app.methods.tasks import Task
from app.services.lives import Scope, load_history
from app.services.plan.answers import Condition, Outline, Policy, Totals
from app.services.plan.conditions import judge_conditions
from app.services.plan.doubts import doubts_about_assessment, gaps_in_evidence, stale_warning
from app.services.plan.entries import Assessment, assess
from app.services.plan.opinions import load_findings
from app.services.plan.survey import take_survey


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
    as_of, tasks = survey.history.timeline.as_of, _tasks_of(assessment, conditions)
    entries["overdue"] = (entries["due_in"] < 0) | (entries["due_at"] < np.floor(as_of))
    due = entries["overdue"] | (entries["due_at"] <= as_of + request.window_days * DAY)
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
    tags = [register.tags[row] for row in machines.tolist()]
    outline = Outline(
        as_of=survey.history.as_of,
        computed_at=datetime.now(UTC),
        window_days=request.window_days,
        supported_as_of=supported,
        totals=Totals(
            rows=len(order),
            overdue=int(entries["overdue"].sum()),
            due=int(due[order].sum()),
            stale=int(stale.sum()),
            yearly_saving=to_number(savings.sum()) if len(savings) else None,
        ),
        warnings=[
            *stale_warning(entries, tags),
            *doubts_about_assessment(assessment),
            *gaps_in_evidence(tasks[order], policies),
        ],
        tags=tags,
        names=[register.names[row] for row in machines.tolist()],
        policies=policies,
        conditions={
            rank: conditions[order[rank]]
            for rank in np.flatnonzero(np.isin(order, list(conditions))).tolist()
        },
    )
    return Plan(outline, entries)


def _tasks_of(assessment: Assessment, conditions: dict[int, Condition]) -> NDArray[np.object_]:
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
