"""Plots of the lives in a scope."""

from dataclasses import replace

from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.population.life import fitted_life
from app.methods.tasks import Costs
from app.methods.trends import analyse_trend
from app.methods.weibull import fit_weibull
from app.methods.weibull.curves import fitted_curves
from app.plant_time import local_date
from app.plots.chart import Chart
from app.plots.costs import replacement_cost_chart
from app.plots.life import cumulative_failures_chart, hazard_chart, probability_chart
from app.plots.planned import planned_cost_chart, planned_hazard_chart
from app.services.lives import Scope, ScopedLives, load_lives
from app.services.plan.population import PlannedPopulation, get_population
from app.services.tasks import recommend_for_scope
from app.warnings import AnswerWarning
from app.wording import listed

# These explain fields of the JSON answers that the plots do not have.
_NOT_DRAWN = ("no_bounds", "turnbull_estimate", "conditional_on_entry")


def weibull(session: Session, scope: Scope) -> Chart:
    scoped, unlike_plan = _lives(session, scope)
    fit = fit_weibull(scoped.data)
    curves = fitted_curves(fit)
    warnings = [
        w for w in fit.warnings + scoped.warnings + curves.warnings if w.code not in _NOT_DRAWN
    ]
    return probability_chart(
        _subject(scoped.scope), scoped.unit, fit, curves, [*unlike_plan, *warnings]
    )


def hazard(session: Session, scope: Scope, age: float | None) -> Chart:
    planned = get_population(session, scope) if scope.as_planned else None
    if planned and not (planned.is_plain and planned.advice.policy.pattern):
        found, lives = planned.recommend(planned.advice.strategy), planned.lives
        subject = _subject(scope)
        return planned_hazard_chart(subject, lives.unit, planned.part, found, age, _oldest(lives))
    scoped = planned.lives if planned else load_lives(session, scope)
    fit, life = fit_weibull(scoped.data), fitted_life(scoped.data)
    model = life.model or fit.model
    classification = None if life.shortfall else life.classification
    warnings = life.warnings + scoped.warnings
    return hazard_chart(
        _subject(scoped.scope), scoped.unit, fit, model, classification, age, warnings
    )


def replacement_cost(
    session: Session, scope: Scope, costs: Costs | None, age: float | None
) -> Chart:
    """Without `costs`, those of the stored strategy."""
    if scope.as_planned and not (planned := get_population(session, scope)).is_plain:
        return _planned_cost(planned, costs, age)
    found = recommend_for_scope(session, scope, {"costs": costs} if costs else {})
    data = fit_weibull(found.lives.data).data  # Refuses lives that support no model, and says why.
    if found.recommendation.strategy.costs is None:
        raise _no_costs()
    return replacement_cost_chart(
        _subject(found.lives.scope),
        found.lives.unit,
        found.recommendation,
        age,
        longest=float(data.time.max()),
    )


def cumulative_failures(session: Session, scope: Scope) -> Chart:
    scoped, _ = _lives(session, scope)
    fleet = scoped.histories
    if not (fleet.end > fleet.start).any():
        reasons = " ".join(warning.message for warning in scoped.record_warnings)
        raise InvalidInput(
            "no_lives", f"No machine in scope has a history. {reasons or 'Record its events.'}"
        )
    analysis = analyse_trend(fleet)
    # Counting failures takes no repair for a renewal, so pooling components misleads nobody here.
    ignored = (*_NOT_DRAWN, "mixed_components", "mixed_modes")
    warnings = [w for w in analysis.warnings + scoped.record_warnings if w.code not in ignored]
    return cumulative_failures_chart(_subject(scoped.scope), scoped.unit, fleet, analysis, warnings)


def _planned_cost(planned: PlannedPopulation, costs: Costs | None, age: float | None) -> Chart:
    strategy, lives = planned.advice.strategy, planned.lives
    if costs:
        costs = replace(costs, overhaul=strategy.costs.overhaul if strategy.costs else None)
    costs = costs or strategy.costs
    if costs is None or (planned.part.is_repairable[0] and costs.overhaul is None):
        raise _no_costs()
    found, subject = planned.recommend(replace(strategy, costs=costs)), _subject(planned.scope)
    return planned_cost_chart(subject, lives.unit, planned.part, found, costs, age, _oldest(lives))


def _no_costs() -> InvalidInput:
    return InvalidInput(
        "costs_missing",
        "No costs are known for this scope. Give `planned_cost` and `failure_cost`, or name one "
        "`type` and store its costs with PUT /v1/strategies. Where repairs do not renew, it also "
        "takes `costs.overhaul`.",
    )


def _oldest(scoped: ScopedLives) -> float:
    return float(scoped.histories.end.max(initial=0.0))


def _lives(session: Session, scope: Scope) -> tuple[ScopedLives, list[AnswerWarning]]:
    """With a warning where the plan does not use a plain fit of them."""
    if not scope.as_planned:
        return load_lives(session, scope), []
    planned = get_population(session, scope)
    unlike = AnswerWarning(
        "differs_from_plan",
        "These are the plan's lives, but its model is not this one line. The plot of the failure "
        "rate shows the plan's own.",
    )
    return planned.lives, [] if planned.is_plain else [unlike]


def _subject(scope: Scope) -> str:
    machines = [scope.type, listed(scope.equipment, 3), scope.under and f"under {scope.under}"]
    names = [
        " ".join(filter(None, machines)) or "whole plant",
        scope.component,
        scope.failure_mode,
        scope.as_of and f"as of {local_date(scope.as_of)}",
    ]
    return ", ".join(name for name in names if name)
