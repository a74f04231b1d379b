"""Each population's task, from its life, its present practice, its strategy and its FMEA."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from app.methods.arrays import NONE
from app.methods.history.clocks import unit_in_words
from app.methods.lifetime import LifeData
from app.methods.plan.findings import findings_in_words, merging_warning, provisional_warning
from app.methods.plan.part_models import PartModels, part_models
from app.methods.plan.policy_warnings import (
    RENEWAL_CONTRADICTED,
    history_warnings,
    strategy_warnings,
)
from app.methods.plan.populations import Population
from app.methods.plan.ratings import rated_consequence, ratings_in_words
from app.methods.plan.results import Basis, Policy
from app.methods.plan.stated_costs import question_costs
from app.methods.plan.status import PartStatus
from app.methods.population.life import FEWEST_FAILURES, PopulationLife
from app.methods.population.plant import PlantFit
from app.methods.tasks import Strategy
from app.methods.tasks.decision import Case, Decision, decide
from app.methods.tasks.reasons import explain
from app.stopping import check_stop

_UNSTATED = Strategy()


@dataclass(frozen=True)
class Advice:
    """The decision for a population's typical part, and what it takes to apply it to each."""

    case: Case
    decision: Decision
    policy: Policy  # what rows show of it
    rows: slice
    of_every_part: PartModels

    @property
    def strategy(self) -> Strategy:
        return self.case.strategy

    @property
    def interval(self) -> float | None:
        return self.decision.interval

    @cached_property
    def models(self) -> PartModels:
        return self.of_every_part.take(self.rows)


def advise_populations(
    status: PartStatus, fit: PlantFit, numbers: Sequence[int]
) -> tuple[dict[int, Advice], PartModels]:
    lives, advice = fit.lives(numbers, status.tally.failures_recorded), {}
    models = part_models(status, fit, lives)
    for number, life in lives.items():
        check_stop()
        case = _case(status, fit, number, life)
        decision = decide(case)
        policy = _policy(status, fit, number, case, decision)
        advice[number] = Advice(case, decision, policy, status.populations[number].rows, models)
    return advice, models


def _case(status: PartStatus, fit: PlantFit, number: int, life: PopulationLife) -> Case:
    population = status.populations[number]
    if life.borrows and not life.wears_out and _leans_on_prior(fit, number, life.data):
        life = replace(life, pattern=None)
    practice, fmea = fit.practice(number, life), population.fmea
    strategy = _strategy(population)
    if population.inherits_strategy and not practice.interval:
        strategy = replace(strategy, mandatory=False)
    return Case(life, strategy, practice, fmea is not None, fmea.detection if fmea else None)


def _policy(
    status: PartStatus, fit: PlantFit, number: int, case: Case, decision: Decision
) -> Policy:
    population, tally, life = status.populations[number], status.tally, case.life
    stated, whole, strategy = population.stated, population.whole_machine, case.strategy
    recorded, schedule = int(tally.failures_recorded[number]), case.practice.schedule
    reasons, task_warnings = explain(case, decision, unit_in_words(population.timing.unit))
    modes_apart = bool(life.two_modes and life.two_modes.wearing)
    warnings = [*history_warnings(status, number, modes_apart), *merging_warning(status, number)]
    said_to_renew = bool(stated and stated.repair == "renews")
    if fit.renewal_contradicted[number] and (said_to_renew or not fit.drifts[number]):
        warnings.append(RENEWAL_CONTRADICTED)
    if provisional := _is_provisional(fit, number, case, decision):
        warnings.append(provisional_warning(status, fit, number, case))
    return Policy(
        type=population.type,
        component=population.component,
        positions=status.positions[number],
        clock=population.timing.clock,
        unit=population.timing.unit,
        task=decision.task,
        basis=_basis(population, decision, recorded),
        pattern=None if life.shortfall else life.pattern,
        process="repairable" if life.repairable else "renewal",
        trend=life.repairable.trend if life.repairable else None,
        provisional=provisional,
        is_guess=not recorded and not (stated and stated.prior and stated.prior.mean_life),
        present_interval=case.practice.interval,
        renewal_age=decision.renewal.age,
        by_calendar=bool(schedule and schedule.by_calendar),
        consequence=strategy.consequence,
        costs=strategy.costs,
        costs_inherited=population.inherits_strategy and strategy.costs is not None,
        suggested_costs=None if strategy.costs else status.suggested_costs[number],
        failures=int(tally.failures[number]),
        failures_recorded=recorded,
        failures_inferred=int(tally.failures_inferred[number]),
        orders_merged=int(tally.orders_merged[number]),
        small_jobs=status.changeouts[number].small_jobs,
        suspensions=int(tally.suspensions[number]),
        setup_cost=stated.setup_cost if stated else None,
        fmea_worksheet_id=population.fmea.worksheet_id if population.fmea else None,
        tests_shorten_with_age=decision.task == "failure_finding" and life.wears_out,
        whole_machine_is_checked=bool(whole and whole.strategy.calls_for_checks),
        reasons=(*findings_in_words(status, fit, number), *reasons),
        warnings=(*warnings, *task_warnings),
        lasting_reasons=tuple(_sources(status, population, strategy, bool(life.repairable))),
        lasting_warnings=(
            *strategy_warnings(population, strategy, case.practice),
            *question_costs(population, status.recorded_costs, number),
        ),
    )


def _leans_on_prior(fit: PlantFit, number: int, data: LifeData | None) -> bool:
    return data is None or data.failures < FEWEST_FAILURES or fit.prior_share[number] > 0.5


def _is_provisional(fit: PlantFit, number: int, case: Case, decision: Decision) -> bool:
    life, renewal = case.life, decision.renewal
    if life.repairable:
        return life.data is None or life.data.failures < FEWEST_FAILURES
    if decision.task == "time_based" and renewal.ground not in ("protected", "no_costs"):
        return not life.wears_out or (renewal.age or 0) > (case.practice.interval or inf)
    return life.borrows and bool(_leans_on_prior(fit, number, life.data))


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


def _basis(population: Population, decision: Decision, failures: int) -> Basis:
    by_lives = decision.task in ("time_based", "failure_finding") and decision.interval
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
