"""A life model and its lives as series to draw."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeModel
from app.methods.lifetime.model import at_limits
from app.methods.lifetime.nonparametric import Steps, estimate_survival, evenly
from app.methods.weibull.fit import WeibullFit
from app.methods.weibull.regression import rank_failures
from app.warnings import AnswerWarning

MOST_POINTS = 1000
_LINE_POINTS = 50
_LAST_PROBABILITY = 0.999
_DRAWABLE = (1e-200, 1e200)


@dataclass(frozen=True)
class Curve:
    """A value against time. A bound that does not exist is NaN."""

    time: Floats
    value: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class PlottedFailures:
    """`rank` is NaN when inspection data or late entry leave no ranks."""

    time: Floats
    probability: Floats
    rank: Floats


@dataclass(frozen=True)
class Curves:
    """`line` is the share failed, for Weibull paper. Without lives there are no points."""

    line: Curve
    reliability: Curve
    hazard: Curve
    points: PlottedFailures | None = None
    kaplan_meier: Curve | None = None
    warnings: tuple[AnswerWarning, ...] = ()


@at_limits
def paper_height(probability: Floats) -> Floats:
    """The height of a share failed on Weibull paper, where a Weibull is straight in log time."""
    return np.log(-np.log1p(-probability))


def model_curves(model: LifeModel, times: Floats | None = None) -> Curves:
    # A share of the probability that is ever reached, since some models never reach 1.
    reached = float(model.cdf(np.inf))
    first, last = np.clip(
        model.quantile(np.array([0.001, _LAST_PROBABILITY]) * reached), *_DRAWABLE
    )
    ages = _ages(model, last) if times is None else times
    line_ages, running = np.geomspace(first, last, _LINE_POINTS), ages[ages > 0]
    return Curves(
        line=_without_bounds(line_ages, model.cdf(line_ages)),
        reliability=_without_bounds(ages, model.survival(ages)),
        hazard=_without_bounds(running, model.hazard(running)),
    )


@at_limits
def fitted_curves(fit: WeibullFit, times: Floats | None = None) -> Curves:
    model, bounds, data = fit.model, fit.bounds, fit.data
    longest = float(data.time.max())
    last = float(np.clip(model.quantile(_LAST_PROBABILITY), longest, 1.5 * longest))
    ages = _ages(model, last) if times is None else times
    running = ages[ages > 0]
    least_spent, most_spent = bounds.cumulative_hazard(ages)

    steps = estimate_survival(data, bounds.confidence)
    points = _plotted_failures(fit, steps)
    line_ages = _line_ages(fit, points)
    least_failed, most_failed = (-np.expm1(-side) for side in bounds.cumulative_hazard(line_ages))
    shown = evenly(len(steps.time), MOST_POINTS)
    return Curves(
        line=Curve(line_ages, model.cdf(line_ages), least_failed, most_failed),
        reliability=Curve(ages, model.survival(ages), np.exp(-most_spent), np.exp(-least_spent)),
        hazard=Curve(running, model.hazard(running), *bounds.hazard(running)),
        points=points,
        kaplan_meier=Curve(
            np.append(data.entry.min(), steps.time[shown]),
            *(np.append(1.0, side[shown]) for side in (steps.survival, steps.lower, steps.upper)),
        ),
        warnings=_diagnose_steps(fit, steps),
    )


def _without_bounds(time: Floats, value: Floats) -> Curve:
    missing = np.full(len(time), np.nan)
    return Curve(time, value, missing, missing)


def _ages(model: LifeModel, last: float) -> Floats:
    """Even steps in age and in probability, so that a steep fall is drawn as well as a slow one."""
    shares = np.linspace(0, 1, _LINE_POINTS + 1)
    by_probability = model.quantile(shares[1:-1] * model.cdf(last))
    return np.unique(np.append(shares * last, np.clip(by_probability, last * 1e-6, last)))


def _plotted_failures(fit: WeibullFit, steps: Steps) -> PlottedFailures:
    data = fit.data
    if not (data.has_intervals or data.has_late_entry):
        ranked = rank_failures(data, MOST_POINTS)
        return PlottedFailures(ranked.time, ranked.probability, ranked.rank)
    before = np.append(1.0, steps.survival[:-1])
    # An exact failure stands at the middle of its step; an inspection saw the whole step.
    survival = steps.survival if data.has_intervals else (before + steps.survival) / 2
    # Only the model can say how many parts failed before any was watched.
    probability = 1 - survival * fit.model.survival(data.entry.min())
    falls = steps.survival < before - 1e-4 * (1 - steps.survival[-1]) * data.has_intervals
    rows = np.flatnonzero(falls & (probability > 0) & (probability < 1))
    rows = rows[evenly(len(rows), MOST_POINTS)]
    return PlottedFailures(steps.time[rows], probability[rows], np.full(len(rows), np.nan))


def _line_ages(fit: WeibullFit, points: PlottedFailures) -> Floats:
    """From a little before the first failure, or B10, to a little past the longest life."""
    model, data = fit.model, fit.data
    first, longest = data.time[data.failed].min(), data.time.max()
    margin = np.exp(0.5 / max(model.shape, 1))
    start = np.clip(model.quantile(min(points.probability.min(initial=1), 0.1)), first / 10, first)
    lowest, highest = model.quantile(np.array([1e-12, 1 - 1e-6]))
    ends = np.clip([start / margin, longest * margin], lowest, highest)
    start, end = np.clip(ends, *_DRAWABLE)
    return np.geomspace(start, end, _LINE_POINTS)


def _diagnose_steps(fit: WeibullFit, steps: Steps) -> tuple[AnswerWarning, ...]:
    data, warnings = fit.data, []
    if data.has_intervals:
        warnings.append(
            AnswerWarning(
                "turnbull_estimate",
                "Some failures were found at inspections, so the observed survival curve is "
                "Turnbull's estimate. It has no bounds, and each fall happened at or before the "
                "age shown.",
            )
        )
    if data.entry.min() > 0:
        warnings.append(
            AnswerWarning(
                "conditional_on_entry",
                f"No part was watched before age {data.entry.min():.4g}, so the Kaplan-Meier curve "
                "is the survival of parts that reached it. The probability plot adds the fitted "
                "share that failed earlier.",
            )
        )
    if data.has_late_entry and (steps.survival[:-1] == 0).any():
        warnings.append(
            AnswerWarning(
                "empty_risk_set",
                f"Every part being watched at age {steps.time[steps.survival.argmin()]:.4g} "
                "failed, so the Kaplan-Meier curve falls to zero although parts that entered "
                "later lived longer. Disregard it and the plotted points; the fit is not affected.",
            )
        )
    return tuple(warnings)
