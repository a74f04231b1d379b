"""What the networks see: numbers that no unit of time or order of rows can change.

Those of lives rest on total time on test: the share of all exposure spent by each failure's
age. Under a constant hazard those shares are uniform, whatever the suspensions and late entries.
Measuring exposure in age^shape does the same for the fitted Weibull, so the first set shows the
hazard's course and the second how it departs from any Weibull.
"""

import math

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime import LifeData

# The largest sample in training. More failures than this read as this many.
MOST_FAILURES = 3000
# Likewise for the shapes that the perceptron is trained on.
SHAPE_RANGE = (0.2, 12.0)

_LEVELS = np.array([0, 0.03, 0.08, 0.15, 0.25, 0.37, 0.5, 0.63, 0.75, 0.85, 0.92, 0.97, 1])
_WIDTHS = np.diff(_LEVELS)
_ORDERS = np.arange(1, 7)


def lives_features(lives: LifeData, shape: float) -> Floats:
    """`lives` hold exact failure times, and `shape` is their maximum-likelihood Weibull shape."""
    ages, spans_at_risk, failures_at = _risk_table(lives)
    failing = failures_at > 0
    failures, total = failures_at.sum(), lives.count.sum()
    weights = failures_at[failing] / failures
    middles = weights.cumsum() - weights / 2
    levels = np.concatenate([[0], middles, [1]])
    size = min(failures, MOST_FAILURES)

    # A plan calls this for thousands of small samples, where np.diff and np.hstack cost most.
    steps = np.array([ages, ages**shape])
    steps[:, 1:] = steps[:, 1:] - steps[:, :-1]
    exposures = (spans_at_risk * steps).cumsum(axis=1)
    shares = exposures[:, failing] / exposures[:, -1:]
    curves = np.array([np.interp(_LEVELS, levels, np.concatenate([[0], s, [1]])) for s in shares])
    log_hazards = -np.log((curves[:, 1:] - curves[:, :-1]) / _WIDTHS + 0.01)
    departures = _departures_from_uniform(shares, weights, size)

    log_ages = np.log(np.maximum(ages[failing], 1e-300))
    age_quantiles = np.interp(_LEVELS[::2], middles, log_ages)
    log_shape, root = min(max(math.log(shape), -2), 3), math.sqrt(size)
    summary = [
        log_shape,
        math.tanh(3 * log_shape),
        math.asinh(log_shape * root),
        math.log(size),
        1 / root,
        failures / total,
        lives.count[lives.entry > 0].sum() / total,
        # Rounded ages hide the first failures' true ages, and that would read as a quiet start.
        min(len(weights) / size, 1),
        math.log(weights[0] * size),
    ]
    return np.concatenate(
        [
            summary,
            log_hazards.ravel(),
            np.arcsinh(departures).ravel(),
            np.arcsinh(departures * root).ravel(),
            np.arcsinh(np.maximum(shape * age_quantiles, -30)),
        ]
    )


def _risk_table(lives: LifeData) -> tuple[Floats, Floats, Floats]:
    """Distinct ages as shares of the greatest, the lives at risk up to each, and its failures."""
    ages, place = np.unique(np.concatenate([lives.time, lives.entry]), return_inverse=True)
    leaves, enters = place[: len(lives.time)], place[len(lives.time) :]
    change = np.bincount(enters, lives.count, len(ages)) - np.bincount(leaves, lives.count)
    failures = np.bincount(leaves, lives.count * lives.failed).astype(float)
    return ages / ages[-1], np.cumsum(change) - change, failures


def _departures_from_uniform(shares: Floats, weights: Floats, size: float) -> Floats:
    """Means that are 0 for uniform shares: cosines for the body, logarithms for the two ends."""
    waves = np.sqrt(2) * np.cos(np.pi * _ORDERS[:, None] * shares[:, None, :]) @ weights
    ends = np.log([shares + 0.01 / size, 1 - shares + 0.5 / size]) @ weights + 1
    return np.concatenate([waves, ends.T], axis=1)


def shape_features(shapes: Floats) -> Floats:
    """The perceptron's two inputs. Scale is in mean lives, so the time unit cannot matter."""
    shapes = np.clip(shapes, *SHAPE_RANGE)
    return np.stack([np.log(shapes), special.rgamma(1 + 1 / shapes)], axis=-1)
