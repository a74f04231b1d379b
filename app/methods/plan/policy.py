"""One population's task, from its lives, its strategy and its FMEA."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import NONE
from app.methods.history.clocks import unit_in_words
from app.methods.history.spans import Lives
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.plan.part_models import PartModels
from app.methods.plan.policy_warnings import history_warnings, strategy_warnings
from app.methods.plan.populations import Population
from app.methods.plan.ratings import (
    rated_consequence,
    rated_failures_a_year,
    rated_task,
    ratings_in_words,
)
from app.methods.plan.results import Basis, Policy
from app.methods.plan.status import PartStatus
from app.methods.tasks import Recommendation, Strategy, recommend_for_lives
from app.methods.tasks.evidence import FEWEST_FAILURES
from app.methods.trends import renewal_warnings


@dataclass(frozen=True)
class Advice:
    """A policy, and what it takes to apply it to a part. Rates are per unit of its clock."""

    policy: Policy
    strategy: Strategy
    models: PartModels | None  # None when too few failures support one
    interval: float | None
    failure_rate: float  # as recorded: over the time observed
    replacement_rate: float
    rough_daily_rate: float  # to rank by when there is no model


def advise(status: PartStatus, number: int) -> Advice:
    population = status.populations[number]
    lives = status.lives.of_parts(population.rows.start, population.rows.stop)
    data, strategy = lives.spans.life_data(), _strategy(population)
    recorded, unit = int(lives.states.failures.sum()), population.timing.unit
    found = recommend_for_lives(data, strategy, unit_in_words(unit), failures_recorded=recorded)
    models = None
    if found.model is not None and data.failures >= FEWEST_FAILURES:
        models = PartModels(found.model, np.ones(len(lives.states.origin)))
    task, reasons, warnings = found.task, found.reasons, found.warnings
    if task == "collect_data" and population.fmea and not models and not strategy.hidden:
        task, reasons, warnings = rated_task(population.fmea, strategy, found)
    trend = renewal_warnings(lives.histories)
    policy = Policy(
        type=population.type,
        component=population.component,
        clock=population.timing.clock,
        unit=unit,
        task=task,
        basis=_basis(population, models, found),
        pattern=None if found.thin_evidence else found.pattern,
        consequence=strategy.consequence,
        costs=strategy.costs,
        costs_inherited=population.inherits_strategy and strategy.costs is not None,
        suggested_costs=None if strategy.costs else status.suggested_costs[number],
        failures=data.failures,
        failures_recorded=recorded,
        suspensions=data.suspensions,
        setup_cost=population.stated.setup_cost if population.stated else None,
        fmea_worksheet_id=population.fmea.worksheet_id if population.fmea else None,
        tests_shorten_with_age=task == "failure_finding" and found.wears_out,
        has_trend=bool(trend),
        reasons=reasons,
        warnings=(*history_warnings(status, number, lives), *trend, *warnings),
        lasting_reasons=tuple(_sources(status, population, strategy)),
        lasting_warnings=tuple(strategy_warnings(population, strategy)),
    )
    exposure = float((data.time - data.entry).sum()) or math.nan
    return Advice(
        policy=policy,
        strategy=strategy,
        models=models,
        interval=found.interval,
        failure_rate=data.failures / exposure,
        replacement_rate=int((~lives.spans.failed & ~lives.spans.running).sum()) / exposure,
        rough_daily_rate=0.0 if models else _rough_daily_rate(population, lives),
    )


def _strategy(population: Population) -> Strategy:
    """The FMEA may set the consequence, unless the component has a strategy of its own."""
    stated, timing = population.stated, population.timing
    strategy = stated.strategy if stated else Strategy()
    if timing.pf_clock != timing.clock:
        strategy = replace(strategy, pf_interval=None)
    if population.fmea is None or (stated and not population.inherits_strategy):
        return strategy
    consequence = rated_consequence(population.fmea, strategy, stated=stated is not None)
    return replace(strategy, consequence=consequence)


def _basis(population: Population, models: PartModels | None, found: Recommendation) -> Basis:
    if models or (found.task == "failure_finding" and found.interval):
        return "life_model"
    return "fmea" if population.fmea else "none"


def _sources(status: PartStatus, population: Population, strategy: Strategy) -> Iterator[str]:
    renewed = status.history.renewed_components[population.fleet]
    if population.component is None and NONE in renewed:
        yield (
            "This row covers the events that name no component."
            if len(renewed) > 1
            else "The events name no component, so each repair counts as renewing the machine."
        )
    if population.fmea:
        yield ratings_in_words(population.fmea)
    if population.inherits_strategy:
        yield "The component has no strategy of its own, so the whole machine's was used."
    stated = population.stated.strategy if population.stated else Strategy()
    if strategy.consequence != stated.consequence:
        consequence = strategy.consequence.replace("_", "-")
        yield f"The consequence is taken as {consequence} from the FMEA's severity."


def _rough_daily_rate(population: Population, lives: Lives) -> float:
    """The FMEA's occurrence as a rate, or else the few failures seen over at least a year."""
    if population.fmea:
        return rated_failures_a_year(population.fmea) / YEAR_DAYS
    days = np.nansum(lives.spans.ended_at - lives.spans.started_at) / DAY
    return len(lives.histories.age) / max(float(days), YEAR_DAYS)
