"""Survival from the lives alone: Kaplan-Meier, or Turnbull's extension for inspection data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.data import LifeData
from app.methods.lifetime.model import at_limits

_MOST_TURNBULL_STEPS = 200
_MOST_ITERATIONS = 5000


@dataclass(frozen=True)
class Steps:
    """Survival from each `time` until the next. A bound that does not exist is NaN."""

    time: Floats
    survival: Floats
    lower: Floats
    upper: Floats


def estimate_survival(data: LifeData, confidence: float) -> Steps:
    """With late entry, this is survival given survival to the earliest age observed."""
    return _turnbull(data) if data.has_intervals else _kaplan_meier(data, confidence)


@at_limits
def _kaplan_meier(data: LifeData, confidence: float) -> Steps:
    ages, position = np.unique(data.time[data.failed], return_inverse=True)
    failures = np.bincount(position, data.count[data.failed])
    at_risk = failures + _survivors(data, ages)[0]
    spent = -np.cumsum(np.log1p(-failures / at_risk))
    # Greenwood's variance, on the log-log scale so that the bounds stay between 0 and 1.
    error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / spent
    factor = np.exp(special.ndtri((1 + confidence) / 2) * error)
    return Steps(ages, np.exp(-spent), np.exp(-spent * factor), np.exp(-spent / factor))


@at_limits
def _turnbull(data: LifeData) -> Steps:
    """The most likely step in cumulative hazard at each age, by expectation-maximisation."""
    # Moving a step later never lowers the likelihood, until it passes a failure or an entry.
    ages = np.unique(np.append(data.time[data.failed], data.entry[data.entry > 0]))
    if len(ages) > _MOST_TURNBULL_STEPS:
        ages = ages[evenly(len(ages), _MOST_TURNBULL_STEPS)]
    survivors, first, last = _survivors(data, ages)
    size = len(ages) + 1
    spans, span = np.unique((first * size + last + 1)[data.failed], return_inverse=True)
    counts = np.bincount(span, data.count[data.failed]).astype(float)
    first, past = np.divmod(spans, size)
    # Where nobody is known to survive, the step is infinite and explains each failure over it.
    fatal = (survivors == 0) & (covering(first, past, counts, len(ages)) > 0)
    fatal_before = np.append(0, np.cumsum(fatal))
    unexplained = fatal_before[past] == fatal_before[first]
    first, past, counts = first[unexplained], past[unexplained], counts[unexplained]

    exposed = np.maximum(survivors + covering(first, past, counts, len(ages)), 1)
    steps = np.full(len(ages), 1 / len(ages))
    for _ in range(_MOST_ITERATIONS):
        spent = np.append(0, np.cumsum(steps))
        chance = -np.expm1(spent[first] - spent[past])
        previous, steps = (
            steps,
            steps * covering(first, past, counts / chance, len(ages)) / exposed,
        )
        if np.abs(steps - previous).max() < 1e-8 * steps.max(initial=1e-300):
            break
    survival = np.exp(-np.cumsum(np.where(fatal, np.inf, steps)))
    no_bounds = np.full(len(ages), np.nan)
    return Steps(ages, survival, no_bounds, no_bounds)


def evenly(size: int, most: int) -> NDArray[np.intp]:
    """At most `most` positions among `size`, evenly spread, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)


def _survivors(data: LifeData, ages: Floats) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
    """The lives known to pass each age; and for each row, the first and last age it may fail at."""
    last = np.searchsorted(ages, data.time)
    first = np.searchsorted(ages, data.after, side="right")
    first = np.where(data.failed, np.minimum(first, last), first)
    entered = np.minimum(np.searchsorted(ages, data.entry, side="right"), first)
    return covering(entered, first, data.count, len(ages)), first, last


def covering(first: NDArray[np.intp], past: NDArray[np.intp], weights: Floats, size: int) -> Floats:
    """For each position, the total weight of the ranges from `first` to before `past` over it."""
    change = np.bincount(first, weights, size + 1) - np.bincount(past, weights, size + 1)
    return np.maximum(np.cumsum(change)[:size], 0.0)
