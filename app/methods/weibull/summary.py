"""What a Weibull fit says of life: B-lives, reliability and remaining life, with bounds.

A figure that does not exist is NaN, and one without a finite value is infinite.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.methods.lifetime import Weibull
from app.methods.weibull.bounds import Bounds, Interval
from app.methods.weibull.diagnostics import extrapolation
from app.methods.weibull.fit import LifeLowerBound, WeibullFit
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class BLife:
    percent: float
    life: float
    bounds: Interval


@dataclass(frozen=True)
class Reliability:
    time: float
    value: float
    bounds: Interval


@dataclass(frozen=True)
class RemainingLife:
    """`interval` is the scatter between parts; `median_bounds` the uncertainty of the fit."""

    age: float
    median: float
    median_bounds: Interval
    mean: float
    interval: Interval
    failure_probability: float


@dataclass(frozen=True)
class Summary:
    scale: float
    mean_life: float
    b10: BLife
    b_lives: tuple[BLife, ...]
    reliability: tuple[Reliability, ...]
    remaining_life: RemainingLife | None
    warnings: tuple[AnswerWarning, ...]

    @property
    def upper_limits(self) -> list[float]:
        """The largest figures, which are the ones that may be infinite."""
        limits = [self.mean_life, *(b_life.bounds[1] for b_life in (self.b10, *self.b_lives))]
        if remaining := self.remaining_life:
            limits += [remaining.mean, remaining.interval[1], remaining.median_bounds[1]]
        return limits


def summarise(
    fit: WeibullFit | LifeLowerBound,
    percents: Sequence[float] = (),
    times: Sequence[float] = (),
    age: float | None = None,
    window: float | None = None,
) -> Summary:
    bounds = fit.bounds
    model = (
        fit.model if isinstance(fit, WeibullFit) else Weibull.unchecked(bounds.shape[0], math.nan)
    )
    probabilities = np.array([10, *percents]) / 100
    columns = (model.quantile(probabilities), *bounds.quantile(probabilities))
    b10, *b_lives = (
        BLife(percent, life, (low, high))
        for percent, life, low, high in zip((10, *percents), *columns, strict=True)
    )
    remaining = None if age is None else _remaining_life(model, bounds, age, window)
    mean_life = model.mean()

    # Without an estimate, it is the lower bound that users act on.
    ages = {
        f"B{b.percent:g}": b.bounds[0] if math.isnan(b.life) else b.life for b in (b10, *b_lives)
    }
    ages["the mean life"] = mean_life
    if running := [time for time in times if time > 0]:
        ages |= {f"reliability at {time:g}": time for time in (min(running), max(running))}
    if remaining is not None:
        ages["the remaining life"] = remaining.age + remaining.median
    return Summary(
        model.scale,
        mean_life,
        b10,
        tuple(b_lives),
        _reliability(model, bounds, times) if times else (),
        remaining,
        extrapolation(fit.data, ages),
    )


def _reliability(model: Weibull, bounds: Bounds, times: Sequence[float]) -> tuple[Reliability, ...]:
    ages = np.array(times, dtype=float)
    highest, lowest = (np.exp(-spent) for spent in bounds.cumulative_hazard(ages))
    rows = zip(times, model.survival(ages), lowest, highest, strict=True)
    return tuple(Reliability(time, value, (low, high)) for time, value, low, high in rows)


def _remaining_life(
    model: Weibull, bounds: Bounds, age: float, window: float | None
) -> RemainingLife:
    median_bounds = bounds.median_remaining_life(age)
    if math.isnan(model.scale):
        return RemainingLife(age, math.nan, median_bounds, math.nan, (math.nan, math.nan), math.nan)
    tail = (1 - bounds.confidence) / 2
    soonest, median, latest = model.remaining_life(age, np.array([tail, 0.5, 1 - tail]))
    return RemainingLife(
        age,
        median,
        median_bounds,
        model.mean_remaining_life(age),
        (soonest, latest),
        math.nan if window is None else float(model.failure_probability(age, window)),
    )
