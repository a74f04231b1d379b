"""A part's failure rate and cost by the plan's own model, where no plain fit gives that."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.methods.arrays import Floats
from app.methods.plan.part_models import PartModels
from app.methods.tasks import Costs, Recommendation, cost_rate
from app.plots.chart import BLUE, GREY, ORANGE, Chart
from app.plots.marks import draw_band, mark_present_age, per_unit, unit_label
from app.wording import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = np.linspace(0.005, 1, 200)


def planned_hazard_chart(
    subject: str,
    unit: str,
    part: PartModels,
    found: Recommendation,
    age: float | None,
    oldest: float,
) -> Chart:
    ages, along = _along_ages(part, found, age, oldest)
    rate = along.failure_rate_at(ages)
    step = np.full(len(ages), ages[0] / 10)
    chances = np.minimum(along.failure_probability_interval(ages, ages, step), 1 - 1e-12)
    low, high = np.nan_to_num(-np.log1p(-chances.T) / step)

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        axes.plot(ages, rate, color=BLUE, label="The plan's model")
        if part.age_kept[part.population[0]] in (0, 1):
            draw_band(axes, ages, low, high, "90% interval")
        mark_present_age(axes, age)
        axes.set(xlim=(0, ages[-1]), ylim=(0, _top(1.5 * rate[len(ages) // 20 :].max())))
        axes.set(xlabel=f"Age ({unit_label(unit)})", ylabel=f"Failure rate ({per_unit(unit)})")

    return Chart(f"Failure rate by age: {subject}", found.reasons[0], draw, found.warnings)


def planned_cost_chart(
    subject: str,
    unit: str,
    part: PartModels,
    found: Recommendation,
    costs: Costs,
    age: float | None,
    oldest: float,
) -> Chart:
    ages, along = _along_ages(part, found, age, oldest)
    rates, repairable = along.cost_rate(costs, ages), bool(part.is_repairable[0])
    if found.present_interval and not repairable:
        # The schedule hides the life beyond it, so the cost is a mean over the possible lives.
        rates = cost_rate(along.drawn_lives, costs, ages[:, None]).mean(axis=1)
    job = "overhaul" if repairable else "replacement"

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        axes.plot(ages, rates, color=BLUE, label=f"{job.capitalize()} at this age")
        top = 2.5 * rates.min()
        if found.present_interval:
            now = f"Now: {figure(found.present_interval)}"
            axes.axvline(found.present_interval, color=GREY, linestyle=":", label=now)
        elif not repairable:
            unplanned = costs.failure * float(part.failure_rate()[0])
            axes.axhline(unplanned, color=GREY, linestyle="--", label="Run to failure")
            top = 1.6 * max(unplanned, rates.min())
        if found.task == "time_based" and found.interval:
            axes.axvline(found.interval, color=ORANGE, label=f"Advised: {figure(found.interval)}")
        mark_present_age(axes, age)
        axes.set(xlim=(0, ages[-1]), ylim=(0, _top(top)), ylabel=f"Cost {per_unit(unit)}")
        axes.set_xlabel(f"Age at {job} ({unit_label(unit)})")

    price = costs.overhaul if repairable and costs.overhaul else costs.planned
    summary = f"One {job} costs {figure(price)}, and a failure {figure(costs.failure)}."
    title = f"Cost by age of {job}: {subject}"
    return Chart(title, summary, draw, found.warnings, notes=[" ".join(found.reasons)])


def _along_ages(
    part: PartModels, found: Recommendation, age: float | None, oldest: float
) -> tuple[Floats, PartModels]:
    """The ages to draw, and the part repeated for each."""
    usual = 2 / float(part.failure_rate()[0])
    advised = found.interval if found.task == "time_based" and found.interval else 0.0
    last = max(oldest if part.is_repairable[0] else usual, 1.1 * (age or 0), 1.6 * advised, 1e-9)
    return min(last, 1e100) * _STEPS, part.take(np.zeros(len(_STEPS), np.int64))


def _top(value: float) -> float:
    return float(np.clip(np.nan_to_num(value, nan=1.0), 1e-100, 1e100))
