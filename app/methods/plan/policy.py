"""Each population's task, from its life, its strategy and its FMEA."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import NONE, Floats
from app.methods.history.clocks import unit_in_words
from app.methods.lifetime import LifeModel, Weibull
from app.methods.plan.expected_cost import PossibleLives, likely_replacement
from app.methods.plan.findings import findings_in_words, merging_warning, provisional_warning
from app.methods.plan.life_evidence import life_evidence
from app.methods.plan.models.plant import PlantFit, fit_plant
from app.methods.plan.part_models import PartModels, PopulationModels
from app.methods.plan.policy_warnings import (
    RENEWAL_CONTRADICTED,
    history_warnings,
    strategy_warnings,
)
from app.methods.plan.populations import Population
from app.methods.plan.ratings import rated_consequence, rated_task, ratings_in_words
from app.methods.plan.repairable import Repairable, decide_overhaul, repair_in_words, trend_warning
from app.methods.plan.results import Basis, Policy
from app.methods.plan.status import PartStatus
from app.methods.tasks import Recommendation, Strategy
from app.methods.tasks.evidence import FEWEST_FAILURES, LifeEvidence
from app.methods.tasks.recommend import recommend_for_evidence
from app.stopping import check_stop

_UNSTATED = Strategy()


@dataclass(frozen=True)
class Advice:
    """A policy, and what it takes to apply it to a part."""

    policy: Policy
    strategy: Strategy
    recommendation: Recommendation  # for a typical part
    rows: slice
    of_every_part: PartModels

    @property
    def interval(self) -> float | None:
        return self.recommendation.interval

    @cached_property
    def models(self) -> PartModels:
        return self.of_every_part.take(self.rows)


@dataclass(frozen=True)
class Counsel:
    """The advice for the populations asked about, by number, and the fit behind it."""

    advice: dict[int, Advice]
    fit: PlantFit
    models: PartModels


def advise_populations(status: PartStatus, numbers: Sequence[int]) -> Counsel:
    fit = fit_plant(status)
    pace = fit.relative_rate ** (1 / fit.shape[status.population_of])
    strategies = {number: _strategy(status.populations[number]) for number in numbers}
    decided = {n: _decide(status, fit, pace, n, strategy) for n, strategy in strategies.items()}
    models = _part_models(status, fit, pace, {n: found.model for n, (found, _) in decided.items()})
    advice = {
        number: Advice(policy, strategies[number], found, status.populations[number].rows, models)
        for number, (found, policy) in decided.items()
    }
    return Counsel(advice, fit, models)


def recommend_population(
    status: PartStatus, fit: PlantFit, pace: Floats, number: int, strategy: Strategy
) -> tuple[Recommendation, bool]:
    """The task for a typical part, and whether it is provisional."""
    population = status.populations[number]
    stated, (data, parts) = population.stated, status.life_data(number)
    unit, recorded = (
        unit_in_words(population.timing.unit),
        int(status.tally.failures_recorded[number]),
    )
    if machine := _repairable(status, fit, number):
        return _for_repairable(machine, strategy, unit), data.failures < FEWEST_FAILURES
    paced = data if fit.is_plain[number] else data.stretched(pace[parts])
    evidence = life_evidence(fit, number, data, paced, recorded)
    found = recommend_for_evidence(evidence, strategy, unit)
    provisional = bool(fit.borrows[number]) and (
        data.failures < FEWEST_FAILURES or fit.prior_share[number] > 0.5
    )
    if provisional:
        found = replace(found, pattern=None, reasons=found.task_reasons)
    is_open = not (evidence.wears_out or evidence.fits_poorly or strategy.calls_for_checks)
    # The cautious end of a belief that no failure or engineer has informed is absurdly early.
    unfounded = strategy.is_critical and not (recorded or (stated and stated.prior))
    if is_open and not unfounded and (fit.borrows[number] or found.task != "redesign"):
        lives = PossibleLives(fit.drawn_shapes[number], fit.drawn_scales[number])
        if likely := likely_replacement(lives, strategy, unit):
            proven = found.pattern in ("B", "C", "D") and bool(fit.borrows[number])
            found = found if proven else replace(found, pattern=None)
            return found.deciding(likely), not proven
    if found.task == "collect_data" and population.fmea and not strategy.hidden:
        rated = rated_task(population.fmea, strategy) if data.failures < FEWEST_FAILURES else None
        found = found.deciding(rated) if rated else found
    return found, bool(provisional)


def _decide(
    status: PartStatus, fit: PlantFit, pace: Floats, number: int, strategy: Strategy
) -> tuple[Recommendation, Policy]:
    check_stop()
    population, tally = status.populations[number], status.tally
    found, provisional = recommend_population(status, fit, pace, number, strategy)
    recorded, machine = (
        int(status.tally.failures_recorded[number]),
        _repairable(status, fit, number),
    )
    stated, whole = population.stated, population.whole_machine
    warnings = [*history_warnings(status, number), *merging_warning(status, number)]
    said_to_renew = bool(stated and stated.repair == "renews")
    if fit.renewal_contradicted[number] and (said_to_renew or not fit.drifts[number]):
        warnings.append(RENEWAL_CONTRADICTED)
    if provisional:
        warnings.append(provisional_warning(status, fit, number, recorded))
    return found, Policy(
        type=population.type,
        component=population.component,
        positions=status.positions[number],
        clock=population.timing.clock,
        unit=population.timing.unit,
        task=found.task,
        basis=_basis(population, found, recorded),
        pattern=None if found.thin_evidence and found.task != "time_based" else found.pattern,
        process="repairable" if machine else "renewal",
        trend=machine.trend if machine else None,
        provisional=provisional,
        is_guess=not recorded and not (stated and stated.prior and stated.prior.mean_life),
        consequence=strategy.consequence,
        costs=strategy.costs,
        costs_inherited=population.inherits_strategy and strategy.costs is not None,
        suggested_costs=None if strategy.costs else status.suggested_costs[number],
        failures=int(tally.failures[number]),
        failures_recorded=recorded,
        failures_inferred=int(status.tally.failures_inferred[number]),
        orders_merged=int(status.tally.orders_merged[number]),
        suspensions=int(tally.suspensions[number]),
        setup_cost=stated.setup_cost if stated else None,
        fmea_worksheet_id=population.fmea.worksheet_id if population.fmea else None,
        tests_shorten_with_age=found.task == "failure_finding" and found.wears_out,
        whole_machine_is_checked=bool(whole and whole.strategy.calls_for_checks),
        reasons=(*findings_in_words(status, fit, number), *found.reasons),
        warnings=(*warnings, *found.warnings),
        lasting_reasons=tuple(_sources(status, population, strategy, machine is not None)),
        lasting_warnings=tuple(strategy_warnings(population, strategy)),
    )


def _repairable(status: PartStatus, fit: PlantFit, number: int) -> Repairable | None:
    if not fit.age_kept[number]:
        return None
    stated = status.populations[number].stated
    return Repairable(
        shape=float(fit.shape[number]),
        scale=float(fit.scale[number]),
        shape_bounds=tuple(fit.shape_bounds[number].tolist()),
        age_kept=float(fit.age_kept[number]),
        stated=bool(stated and stated.repair == "minimal"),
    )


def _for_repairable(machine: Repairable, strategy: Strategy, unit: str) -> Recommendation:
    model = Weibull.unchecked(machine.shape, machine.scale)
    if strategy.calls_for_checks:
        evidence = LifeEvidence(model, wears_out=machine.trend == "worsening")
        found = recommend_for_evidence(evidence, strategy, unit)
    else:
        found = Recommendation.of(decide_overhaul(machine, strategy, unit), model, strategy)
    reasons = (*repair_in_words(machine), *found.reasons)
    return replace(found, reasons=reasons, warnings=(*trend_warning(machine), *found.warnings))


def _part_models(
    status: PartStatus, fit: PlantFit, pace: Floats, lives: dict[int, LifeModel | None]
) -> PartModels:
    """Where a population's lives stand alone, its model is the one that a fit of them gives."""
    shape, scale, two_modes = fit.shape.copy(), fit.scale.copy(), {}
    borrows = fit.borrows.copy()
    for number, life in lives.items():
        if isinstance(life, Weibull):
            shape[number], scale[number] = life.shape, life.scale
        elif life is None:
            borrows[number] = True
        else:
            two_modes[number] = life
    populations = PopulationModels(
        shape, scale, fit.age_kept, fit.drawn_shapes, fit.drawn_scales, borrows, two_modes
    )
    kept = fit.age_kept[status.population_of]
    restored = np.where(kept > 0, (1 - kept) * status.real_age_at_renewal, 0.0)
    return PartModels(populations, status.population_of, pace, fit.certainty, restored)


def _strategy(population: Population) -> Strategy:
    """The FMEA may set the consequence, unless the component has a strategy of its own."""
    stated, timing = population.stated, population.timing
    strategy = stated.strategy if stated else _UNSTATED
    if timing.pf_clock != timing.clock:
        strategy = replace(strategy, pf_interval=None)
    if population.fmea is None or (stated and not population.inherits_strategy):
        return strategy
    consequence = rated_consequence(population.fmea, strategy, stated=stated is not None)
    return replace(strategy, consequence=consequence)


def _basis(population: Population, found: Recommendation, failures: int) -> Basis:
    by_lives = found.task == "time_based" or (found.task == "failure_finding" and found.interval)
    if by_lives or failures >= FEWEST_FAILURES:
        return "life_model"
    return "fmea" if population.fmea else "none"


def _sources(
    status: PartStatus, population: Population, strategy: Strategy, repairable: bool
) -> Iterator[str]:
    renewed = status.history.renewed_components[population.fleet]
    if population.component is None and NONE in renewed:
        if len(renewed) > 1:
            yield "This row covers the events that name no component."
        elif not repairable:
            yield "The events name no component, so each repair counts as renewing the machine."
    if population.fmea:
        yield ratings_in_words(population.fmea)
    if population.inherits_strategy:
        yield "The component has no strategy of its own, so the whole machine's was used."
    stated = population.stated.strategy if population.stated else _UNSTATED
    if strategy.consequence != stated.consequence:
        consequence = strategy.consequence.replace("_", "-")
        yield f"The consequence is taken as {consequence} from the FMEA's severity."
