"""The warnings that hold for every part of a population."""

from collections.abc import Iterator

import numpy as np

from app.methods.history.diagnostics import (
    inferred_failures,
    late_failure_logging,
    mixed_modes,
)
from app.methods.plan.populations import Population
from app.methods.plan.ratings import consequence_warnings
from app.methods.plan.status import PartStatus
from app.methods.population.practice import Practice
from app.methods.tasks import Strategy
from app.warnings import AnswerWarning
from app.wording import figure, listed

RENEWAL_CONTRADICTED = AnswerWarning(
    "trend",
    "Repairs are taken to renew the part, but its lives have changed over time. The life model may "
    "misjudge the present.",
)


def history_warnings(
    status: PartStatus, number: int, modes_apart: bool = False
) -> Iterator[AnswerWarning]:
    population, history, tally = status.populations[number], status.history, status.tally
    if not np.isnan(history.first_late_failure[population.fleet]):
        yield from late_failure_logging(history, np.array([population.fleet]))
    has_lives = tally.failures[number] + tally.suspensions[number] > 0
    if has_lives and tally.silent[number]:
        yield AnswerWarning(
            "silent_equipment",
            "Machines of this type that fell silent count as survivors, so lives look longer than "
            "they are. Say when each was retired, or when its records end.",
        )
    if tally.left_out[number]:
        yield AnswerWarning(
            "lives_left_out",
            "Some renewals of this component lack a sound date or meter value, and were left out.",
        )
    if has_lives and population.timing.clock == "usage" and tally.meter_behind[number]:
        yield AnswerWarning(
            "meter_behind",
            "Machines of this type lack a recent meter value, so lives look shorter than they are.",
        )
    if len(modes := status.failure_modes[number]) > 1 and not modes_apart:
        yield mixed_modes(modes)
    yield from status.changeouts[number].warnings(population.type, population.component)
    if inferred := int(tally.failures_inferred[number]):
        yield inferred_failures(inferred, int(tally.failures_recorded[number]))


def strategy_warnings(
    population: Population, strategy: Strategy, practice: Practice
) -> Iterator[AnswerWarning]:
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
    if population.stated_interval and not practice.interval:
        yield AnswerWarning(
            "present_interval_missing",
            "The strategy's present interval is on the other clock, and no rate of use converts "
            "it, so this advice does not allow for it.",
        )
    if timing.pf_clock_assumed:
        interval = "P-F" if strategy.pf_interval else "present"
        yield AnswerWarning(
            "pf_interval_unit_assumed",
            f"The {interval} interval was read in days, though this type has a meter. Say in the "
            "strategy which of the two it counts.",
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
