"""Plots of a part's life: Weibull paper, the hazard, and a fleet's failures as it ages."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeModel, Weibull
from app.methods.patterns import DESCRIPTIONS, Classification
from app.methods.patterns.observed import observed_hazard
from app.methods.tasks.wording import figure
from app.methods.trends import Fleet, TrendAnalysis
from app.methods.weibull import WeibullFit
from app.methods.weibull.curves import Curves, paper_height
from app.plots.chart import BLUE, GREY, INK, ORANGE, Chart, tick_label
from app.plots.marks import draw_band, mark_present_age, per_unit, unit_label
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PAPER_PER_CENTS = np.array([1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 3, 10, 30, 63.2, 90, 99.9])
# Ticks within a decade, and the least gap between them in decades.
_LOG_STEPS = (([1, 1.5, 2, 3, 5, 7], 0.12), ([1, 2, 3, 5], 0.17), ([1, 2, 5], 0.3), ([1, 3], 0.47))
_TRENDS = {
    "none": "No trend in the rate of failure",
    "worsening": "Failures are coming faster",
    "improving": "Failures are coming more slowly",
}


def probability_chart(
    subject: str, unit: str, fit: WeibullFit, curves: Curves, warnings: Sequence[AnswerWarning]
) -> Chart:
    line, points = curves.line, curves.points
    assert points is not None

    def height(probability: Floats) -> Floats:
        return paper_height(np.clip(probability, 1e-15, 1 - 1e-15))

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        x, heights = np.log10(line.time), height(points.probability)
        axes.plot(np.log10(points.time), heights, "o", ms=3.5, color=INK, label="Failures")
        axes.plot(x, height(line.value), color=BLUE, label="Weibull fit")
        draw_band(axes, x, height(line.lower), height(line.upper), "95% bounds")
        axes.set_yticks(height(_PAPER_PER_CENTS / 100), [f"{p:g}%" for p in _PAPER_PER_CENTS])
        axes.set_ylim(heights.min(initial=-2.3) - 0.7, heights.max(initial=-2.3) + 0.7)
        _label_log_axis(axes, *np.log10([line.time[0], line.time[-1]]))
        axes.set(xlabel=f"Age ({unit_label(unit)}, log scale)", ylabel="Share failed")

    low, high = fit.bounds.shape
    summary = (
        f"Shape {figure(fit.model.shape)} (95% bounds {figure(low)} to {figure(high)}), scale "
        f"{figure(fit.model.scale)} {unit}. Failures: {fit.data.failures:,}; suspensions: "
        f"{fit.data.suspensions:,}."
    )
    return Chart(f"Weibull probability plot: {subject}", summary, draw, warnings)


def hazard_chart(
    subject: str,
    unit: str,
    fit: WeibullFit,
    model: LifeModel,
    classification: Classification | None,
    age: float | None,
    warnings: Sequence[AnswerWarning],
) -> Chart:
    """`model` is the fit's own, or the two Weibulls that the pattern called for."""
    edges, rates = observed_hazard(fit.data)
    last = 1.03 * max(float(fit.data.time.max()), age or 0)
    ages = np.linspace(last / 1000, last, 400)
    hazard = np.minimum(model.hazard(ages), 1e300)

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        axes.stairs(rates, edges, baseline=None, color=GREY, lw=1.2, label="Observed", zorder=2)
        single = model == fit.model
        axes.plot(ages, hazard, color=BLUE, label="Weibull fit" if single else "Two-mode fit")
        if single:
            lower, upper = np.minimum(fit.bounds.hazard(ages), 1e300)
            draw_band(axes, ages, lower, upper, "95% bounds")
        mark_present_age(axes, age)
        # A hazard can be unbounded at either end, which would flatten all the rest.
        widths = np.where(np.isnan(rates), 0, np.diff(edges))
        highest = rates[widths >= widths.max() / 50].max()
        top = 1.15 * np.clip(hazard[ages > last / 20].max(), highest, 1.5 * highest)
        top = max(top, 1.3 * float(np.median(hazard)))  # but most of the line must show
        axes.set(xlim=(0, last), ylim=(0, top), xlabel=f"Age ({unit_label(unit)})")
        axes.set_ylabel(f"Failure rate ({per_unit(unit)})")

    summary = "There is too little evidence to name a pattern."
    if classification is not None:
        pattern = classification.pattern
        chance = min(classification.probabilities[pattern], 0.99)
        summary = f"Pattern {pattern}, {DESCRIPTIONS[pattern]} (probability {chance:.0%})."
    summary += f" Failures: {fit.data.failures:,}."
    return Chart(f"Failure rate by age: {subject}", summary, draw, warnings)


def cumulative_failures_chart(
    subject: str,
    unit: str,
    fleet: Fleet,
    analysis: TrendAnalysis,
    warnings: Sequence[AnswerWarning],
) -> Chart:
    curve, law = analysis.mean_cumulative, analysis.power_law
    first, last = float(fleet.start.min()), float(fleet.end.max())
    machines = len(fleet.start)

    def held_to_the_end(values: Floats, start: float) -> Floats:
        values = np.append(start, values)
        return np.append(values, values[-1])

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        ages = np.concatenate([[first], curve.time, [last]])
        axes.step(ages, held_to_the_end(curve.value, 0), where="post", color=BLUE, label="Observed")
        lower, upper = (held_to_the_end(side, np.nan) for side in (curve.lower, curve.upper))
        draw_band(axes, ages, lower, upper, "95% bounds", steps=True)
        axes.set_ylim(0, np.nanmax([1, *curve.value, *upper]) * 1.08)
        if law is not None:
            smooth = np.linspace(first, last, 200)
            expected = Weibull(law.shape, law.scale).cumulative_hazard(smooth)
            label = f"Power law, shape {figure(law.shape)}"
            axes.plot(smooth, expected - expected[0], "--", color=ORANGE, label=label)
        axes.margins(x=0)
        axes.set_xlabel(f"Age of the machine ({unit_label(unit)})")
        axes.set_ylabel("Failures" if machines == 1 else "Failures per machine")

    summary = f"Failures: {len(fleet.age):,}; machines: {machines:,}."
    if analysis.laplace is not None:
        p_value = analysis.laplace.p_value
        chance = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
        summary = f"{_TRENDS[analysis.laplace.trend]} (Laplace test, {chance}). {summary}"
    return Chart(f"Cumulative failures: {subject}", summary, draw, warnings)


def _label_log_axis(axes: "Axes", low: float, high: float) -> None:
    """The axis holds log10 of age. Its ticks are round ages, as close as its width allows."""
    even = np.asarray(axes.xaxis.get_major_locator().tick_values(10**low, 10**high))
    ticks = even[even > 0]
    if high - low > np.log10(3):
        decades = 10.0 ** np.arange(np.floor(low), high + 1)
        gap = (high - low) / (len(even) + 2)
        steps = next((steps for steps, least in _LOG_STEPS if least >= gap), [1])
        ticks = np.outer(decades[:: int(np.ceil(gap))], steps).ravel()
    axes.set_xticks(np.log10(ticks), [tick_label(tick) for tick in ticks])
    axes.set_xlim(low, high)
