"""The population behind a row of the plan, for plots and analyses that must agree with it."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.history.diagnostics import warnings_about_records
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.planner import Assessment
from app.methods.plan.policy import Advice
from app.services.lives import Scope, ScopedLives
from app.services.plan.loading import assess_scope


@dataclass(frozen=True)
class PlannedPopulation:
    lives: ScopedLives
    advice: Advice


def find_population(session: Session, scope: Scope) -> PlannedPopulation | None:
    """The one population that the plan has for the scope's parts; None if it has more, or none."""
    assessment = assess_scope(session, scope, PlanRequest(), with_evidence=False)
    numbers = [
        number
        for number, advice in assessment.asked.items()
        if not (scope.without_component and advice.policy.component)
    ]
    return _planned(assessment, numbers[0], scope) if len(numbers) == 1 else None


def get_population(session: Session, scope: Scope) -> PlannedPopulation:
    found = None if scope.failure_mode else find_population(session, scope)
    if found is None:
        raise InvalidInput(
            "no_single_population",
            "`as_planned` needs parts that share one row's life model. Name one `type` or machine "
            "in service, with a `component` or `without_component`, and no `failure_mode`.",
        )
    return found


def _planned(assessment: Assessment, number: int, scope: Scope) -> PlannedPopulation:
    status, advice = assessment.status, assessment.advice[number]
    population = status.populations[number]
    rows = population.rows
    parts, lives = status.parts.take(rows), status.lives.of_parts(rows.start, rows.stop)
    scoped = ScopedLives(
        replace(scope, type=population.type, equipment=(), under=None),
        status.history,
        parts,
        lives,
        population.timing.clock,
        population.timing.unit,
        tuple(warnings_about_records(status.history, parts, lives.states)),
    )
    return PlannedPopulation(scoped, advice)
