"""Cost against the age of replacement, and against the time to the next inspection."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.methods.inspections.advice import Advice
from app.methods.tasks import Recommendation, cost_rate
from app.methods.tasks.wording import figure, per_cent
from app.plots.chart import BLUE, GREY, INK, ORANGE, Chart
from app.plots.marks import mark_optimum, mark_present_age, per_unit, unit_label
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = np.linspace(0.002, 1, 400)


def replacement_cost_chart(
    subject: str, unit: str, found: Recommendation, age: float | None, longest: float
) -> Chart:
    """`longest` is the greatest age observed."""
    model, best, unplanned = found.model, found.replacement, found.run_to_failure_cost_rate
    costs = found.strategy.costs
    assert model is not None and costs is not None and unplanned is not None
    advised = found.interval if found.task == "time_based" else None
    most_have_failed = min(float(model.quantile(0.99)), 2 * longest)
    last = max(min(most_have_failed, 5 * best.age), 1.3 * best.age) if best else most_have_failed
    last = max(last, 1.05 * (age or 0), 1.1 * (advised or 0))
    ages = last * _STEPS
    rates = np.minimum(cost_rate(model, costs, ages), 1e300)

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        axes.plot(ages, rates, color=BLUE, label="Replace at this age")
        axes.axhline(unplanned, color=GREY, linestyle="--", label="Run to failure")
        top = 1.6 * max(unplanned, rates.min())
        if best is not None:
            mark_optimum(axes, best.age, best.cost_rate, "Cheapest age")
        if advised is not None and (best is None or advised != best.age):
            axes.axvline(advised, color=ORANGE, label=f"Risk limit: {figure(advised)}")
        mark_present_age(axes, age)
        axes.set(xlim=(0, last), ylim=(0, top), ylabel=f"Cost {per_unit(unit)}")
        axes.set_xlabel(f"Age at replacement ({unit_label(unit)})")

    summary = (
        f"A planned replacement costs {figure(costs.planned)}, a failure {figure(costs.failure)}."
    )
    if best is None:
        summary += " The evidence supports no age as cheaper than running to failure."
    else:
        summary += (
            f" The cheapest age costs {figure(best.cost_rate)} {per_unit(unit)}, against "
            f"{figure(unplanned)} for running to failure."
        )
    title = f"Cost by age of replacement: {subject}"
    warnings = [warning for warning in found.warnings if warning.code != "pf_interval_missing"]
    return Chart(title, summary, draw, warnings, notes=[" ".join(found.reasons)])


def inspection_cost_chart(
    subject: str, unit: str, advice: Advice, notes: Sequence[str], warnings: Sequence[AnswerWarning]
) -> Chart:
    title, summary = f"Inspection cost: {subject}", _advice_in_words(advice, unit)
    curve, optimum = advice.curve, advice.optimum
    if curve is None:  # The system is down, so no interval has a cost.
        return Chart(title, summary, lambda panels: panels[0].remove(), warnings, notes, height=1)
    last = float(curve.edges[-1])
    if optimum is not None:
        last = min(last, 2.5 * optimum.interval)
    intervals = last * _STEPS
    parts = curve.parts(intervals)
    total = parts.sum(axis=0)

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        axes.plot(intervals, total, color=BLUE, linewidth=2.2, label="Total", zorder=3)
        styles = (("Inspection", GREY, "--"), ("Replacement", ORANGE, "-."), ("Downtime", INK, ":"))
        for part, (label, colour, style) in zip(parts, styles, strict=True):
            axes.plot(intervals, part, style, color=colour, linewidth=1.2, label=label)
        lowest = total.min()
        if optimum is not None:
            lowest = optimum.costs.total
            mark_optimum(axes, optimum.interval, lowest, "Inspect after")
        axes.set(xlim=(0, last), ylim=(0, 3 * lowest or 1), ylabel=f"Cost {per_unit(unit)}")
        axes.set_xlabel(f"Time to the next inspection ({unit_label(unit)})")

    return Chart(title, summary, draw, warnings, notes)


def _advice_in_words(advice: Advice, unit: str) -> str:
    if advice.optimum is not None and advice.survival is not None:
        return (
            f"Inspect after {figure(advice.optimum.interval)} {unit}, at a cost of "
            f"{figure(advice.optimum.costs.total)} {per_unit(unit)}. The chance of running until "
            f"then is {per_cent(advice.survival)}."
        )
    if advice.action == "replace_now":
        return f"Replace now: {', '.join(advice.replace)}."
    return "Run to failure: no interval costs less than the downtime it prevents."
