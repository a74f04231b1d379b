"""One group's task, from its lives, its strategy and its FMEA."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import NONE
from app.methods.history.diagnostics import late_failure_logging
from app.methods.history.spans import Lives
from app.methods.instants import DAY
from app.methods.lifetime import LifeModel
from app.methods.tasks import (
    Recommendation,
    Strategy,
    Task,
    cost_rate,
    recommend_for_lives,
)
from app.methods.tasks.evidence import FEWEST_FAILURES
from app.methods.tasks.replacement import run_to_failure_cost_rate
from app.methods.trends import renewal_warnings
from app.services.lives.scope_warnings import mixed_modes
from app.services.plan.answers import Basis, Policy
from app.services.plan.groups import Group
from app.services.plan.ratings import (
    consequence_doubts,
    rated_consequence,
    rated_failures_a_year,
    rated_task,
    ratings_in_words,
)
from app.services.plan.survey import Survey
from app.services.tasks import strategy_from_row
from app.warnings import AnswerWarning

YEAR_DAYS = 365.25


@dataclass(frozen=True)
class Advice:
    """A policy, and what it takes to apply it to a part. Rates are per unit of its clock."""

    policy: Policy
    strategy: Strategy
    model: LifeModel | None  # None when too few failures support one
    interval: float | None
    failure_rate: float  # failures over time observed
    rough_daily_rate: float  # to rank by when there is no model

    def saving_rate(self, task: Task) -> float:
        """The cost that a task saves over running to failure, or NaN."""
        costs, model = self.strategy.costs, self.model
        if costs is None or model is None:
            return math.nan
        unplanned = run_to_failure_cost_rate(model, costs)
        if task == "time_based" and self.interval:
            return unplanned - float(cost_rate(model, costs, self.interval))
        if task == "on_condition":
            return unplanned * (1 - costs.planned / costs.failure)
        return 0.0 if task == "run_to_failure" else math.nan


def advise(survey: Survey, number: int) -> Advice:
    group = survey.groups[number]
    lives = survey.lives.of_parts(group.rows.start, group.rows.stop)
    data, strategy = lives.spans.life_data(), _strategy(group)
    found = recommend_for_lives(data, strategy, group.timing.unit)
    model = found.model if data.failures >= FEWEST_FAILURES else None
    task, reasons, warnings = found.task, found.reasons, found.warnings
    if task == "collect_data" and group.fmea and not model and not strategy.hidden:
        task, reasons, warnings = rated_task(group.fmea, strategy, found)
    policy = Policy(
        type=group.type,
        component=group.component,
        clock=group.timing.clock,
        unit=group.timing.unit,
        task=task,
        basis=_basis(group, model, found),
        pattern=None if found.thin_evidence else found.pattern,
        consequence=strategy.consequence,
        costs=strategy.costs,
        suggested_costs=None if strategy.costs else survey.suggested_costs[number],
        failures=data.failures,
        suspensions=data.suspensions,
        fmea_worksheet_id=group.fmea.worksheet_id if group.fmea else None,
        reasons=reasons,
        notes=tuple(_sources(survey, group, strategy)),
        warnings=(*_doubts(survey, number, lives), *_strategy_doubts(group, strategy), *warnings),
    )
    exposure = float((data.time - data.entry).sum())
    return Advice(
        policy=policy,
        strategy=strategy,
        model=model,
        interval=found.interval,
        failure_rate=data.failures / exposure if exposure else math.nan,
        rough_daily_rate=0.0 if model else _rough_daily_rate(group, lives),
    )


def _strategy(group: Group) -> Strategy:
    """The FMEA may set the consequence, unless the component has a strategy of its own."""
    strategy = strategy_from_row(group.strategy) if group.strategy else Strategy()
    if group.timing.pf_clock != group.timing.clock:
        strategy = replace(strategy, pf_interval=None)
    if group.fmea is None or (group.strategy and not _is_inherited(group)):
        return strategy
    consequence = rated_consequence(group.fmea, strategy, stated=group.strategy is not None)
    return replace(strategy, consequence=consequence)


def _is_inherited(group: Group) -> bool:
    return bool(group.strategy and group.strategy.component is None and group.component)


def _basis(group: Group, model: LifeModel | None, found: Recommendation) -> Basis:
    if model or (found.task == "failure_finding" and found.interval):
        return "life_model"
    return "fmea" if group.fmea else "none"


def _sources(survey: Survey, group: Group, strategy: Strategy) -> Iterator[str]:
    renewed = survey.history.renewed_components[group.fleet]
    if group.component is None and NONE in renewed:
        yield (
            "This row covers the events that name no component."
            if len(renewed) > 1
            else "The events name no component, so each repair counts as renewing the machine."
        )
    if group.fmea:
        yield ratings_in_words(group.fmea)
    if group.strategy and _is_inherited(group):
        yield "The component has no strategy of its own, so the whole machine's was used."
    stated = group.strategy.consequence if group.strategy else Strategy().consequence
    if strategy.consequence != stated:
        consequence = strategy.consequence.replace("_", "-")
        yield f"The consequence is taken as {consequence} from the FMEA's severity."


def _doubts(survey: Survey, number: int, lives: Lives) -> Iterator[AnswerWarning]:
    group, history = survey.groups[number], survey.history
    yield from late_failure_logging(history, np.array([group.fleet]))
    yield from renewal_warnings(lives.histories)
    machines, on_usage = survey.parts.machine[group.rows], survey.parts.on_usage[group.rows]
    if len(lives.spans.time) and (history.silent[machines] & history.has_events[machines]).any():
        yield AnswerWarning(
            "silent_equipment",
            "Machines of this type that fell silent count as survivors, so lives look longer than "
            "they are. Set their `retired_at` or `observed_until`.",
        )
    if lives.states.unplaced.any() or lives.states.broken_by_meter.any():
        yield AnswerWarning(
            "lives_left_out",
            "Some renewals of this component have no sound place on its clock, and were left out. "
            "`/v1/lives` names the machines.",
        )
    if len(lives.spans.time) and (history.meter_behind[machines] & on_usage).any():
        yield AnswerWarning(
            "meter_behind",
            "Machines of this type lack a recent meter value, so lives look shorter than they are. "
            "Send a current `usage`.",
        )
    if len(modes := survey.failure_modes[number]) > 1:
        yield mixed_modes(modes)


def _strategy_doubts(group: Group, strategy: Strategy) -> Iterator[AnswerWarning]:
    if group.fmea:
        yield from consequence_doubts(group.fmea, strategy)
    if group.strategy and group.strategy.pf_interval and not strategy.pf_interval:
        yield AnswerWarning(
            "pf_interval_on_other_clock",
            f"The strategy's `pf_interval` is on the {group.timing.pf_clock} clock, so it was not "
            "used. Leave `clock` out of the request.",
        )
    if group.timing.pf_clock_in_doubt:
        yield AnswerWarning(
            "pf_interval_unit_assumed",
            "`pf_interval` was read in days, though this type has a meter. Set the strategy's "
            "`clock` to `usage` if it counts by the meter, or else to `calendar`.",
        )


def _rough_daily_rate(group: Group, lives: Lives) -> float:
    """The FMEA's occurrence as a rate, or else the few failures seen over at least a year."""
    if group.fmea:
        return rated_failures_a_year(group.fmea) / YEAR_DAYS
    days = np.nansum(lives.spans.ended_at - lives.spans.started_at) / DAY
    return len(lives.histories.age) / max(float(days), YEAR_DAYS)
