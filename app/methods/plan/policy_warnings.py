"""The warnings that hold for every part of a population."""

from collections.abc import Iterator

import numpy as np

from app.methods.history.diagnostics import late_failure_logging, mixed_modes
from app.methods.history.spans import Lives
from app.methods.plan.populations import Population
from app.methods.plan.ratings import consequence_warnings
from app.methods.plan.status import PartStatus
from app.methods.tasks import Strategy
from app.methods.tasks.wording import figure
from app.warnings import AnswerWarning
from app.wording import listed


def history_warnings(status: PartStatus, number: int, lives: Lives) -> Iterator[AnswerWarning]:
    population, history = status.populations[number], status.history
    yield from late_failure_logging(history, np.array([population.fleet]))
    machines, has_lives = status.parts.machine[population.rows], len(lives.spans.time) > 0
    if has_lives and (history.silent[machines] & history.has_events[machines]).any():
        yield AnswerWarning(
            "silent_equipment",
            "Machines of this type that fell silent count as survivors, so lives look longer than "
            "they are. Say when each was retired, or when its records end.",
        )
    if lives.states.unplaced.any() or lives.states.broken_by_meter.any():
        yield AnswerWarning(
            "lives_left_out",
            "Some renewals of this component lack a sound date or meter value, and were left out.",
        )
    if has_lives and population.timing.clock == "usage" and history.meter_behind[machines].any():
        yield AnswerWarning(
            "meter_behind",
            "Machines of this type lack a recent meter value, so lives look shorter than they are.",
        )
    if len(modes := status.failure_modes[number]) > 1:
        yield mixed_modes(modes)


def strategy_warnings(population: Population, strategy: Strategy) -> Iterator[AnswerWarning]:
    timing, stated = population.timing, population.stated
    subject = {"type": population.type, "component": population.component}
    if population.fmea:
        yield from consequence_warnings(population.fmea, strategy)
    if timing.mixed_units:
        yield AnswerWarning(
            "mixed_usage_units",
            f"Machines of this type count usage in different units ({listed(timing.mixed_units)}), "
            "so they are planned in days. Give them all one unit.",
            {"type": population.type},
        )
    if stated and stated.strategy.pf_interval and not strategy.pf_interval:
        counted_by = "by the meter" if timing.pf_clock == "usage" else "in days"
        yield AnswerWarning(
            "pf_interval_on_other_clock",
            f"The strategy's P-F interval is counted {counted_by} and this plan is not, so no "
            "checks are scheduled.",
        )
    if timing.pf_clock_assumed:
        yield AnswerWarning(
            "pf_interval_unit_assumed",
            "The P-F interval was read in days, though this type has a meter. Say in the strategy "
            "which of the two it counts.",
            subject,
        )
    if population.inherits_strategy and strategy.costs:
        yield AnswerWarning(
            "costs_inherited",
            f"The costs are the whole machine's ({figure(strategy.costs.planned)} planned, "
            f"{figure(strategy.costs.failure)} a failure), and may be far from this component's. "
            "Give it its own, or keep those costs to the whole machine.",
            subject,
        )
