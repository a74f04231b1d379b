"""What the networks see: numbers that no unit of time or order of rows can change.

Those of lives rest on total time on test: the share of all exposure spent by each failure's
age. Under a constant hazard those shares are uniform, whatever the suspensions and late entries.
Measuring exposure in age^shape does the same for the fitted Weibull, so the first set shows the
hazard's course and the second how it departs from any Weibull.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from app.methods.arrays import (
    Flags,
    Floats,
    Ints,
    ends_group,
    group_by,
    group_cumsum,
    starts_group,
    total,
)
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
    return features_of_samples([lives], np.array([shape]))[0]


def features_of_samples(samples: Sequence[LifeData], shapes: Floats) -> Floats:
    """A row for each. A plan has thousands of small samples, so all are worked at once."""
    size = len(samples)
    owner = np.arange(size).repeat([len(lives) for lives in samples])
    time, entry, failed, count = (
        np.concatenate([getattr(lives, name) for lives in samples])
        for name in ("time", "entry", "failed", "count")
    )
    of_age, ages, at_risk, failures_at = _risk_table(owner, time, entry, failed, count)
    failing = failures_at > 0
    sample, failures, lives = (
        of_age[failing],
        total(of_age, failures_at, size),
        total(owner, count, size),
    )
    weights = failures_at[failing] / failures[sample]
    middles = group_cumsum(sample, weights) - weights / 2
    counted, first = np.minimum(failures, MOST_FAILURES), starts_group(sample)

    log_hazards, departures = [], []
    for clock in (ages, ages ** shapes[of_age]):
        steps = np.where(starts_group(of_age), clock, np.diff(clock, prepend=0.0))
        exposures = group_cumsum(of_age, at_risk * steps)
        shares = exposures[failing] / exposures[ends_group(of_age)][sample]
        curves = _at_levels(_LEVELS, sample, middles, shares, np.zeros(size), np.ones(size))
        log_hazards.append(-np.log(np.diff(curves) / _WIDTHS + 0.01))
        departures.append(_departures_from_uniform(sample, shares, weights, counted))

    log_ages = np.log(np.maximum(ages[failing], 1e-300))
    ends = log_ages[first], log_ages[ends_group(sample)]
    age_quantiles = _at_levels(_LEVELS[::2], sample, middles, log_ages, *ends)
    log_shape, root = np.clip(np.log(shapes), -2, 3), np.sqrt(counted)
    return np.column_stack(
        [
            log_shape,
            np.tanh(3 * log_shape),
            np.arcsinh(log_shape * root),
            np.log(counted),
            1 / root,
            failures / lives,
            total(owner, count * (entry > 0), size) / lives,
            # Rounded ages hide the first failures' true ages, and that would read as a quiet start.
            np.minimum(np.bincount(sample) / counted, 1),
            np.log(weights[first] * counted),
            *log_hazards,
            np.arcsinh(np.hstack(departures)),
            np.arcsinh(np.hstack(departures) * root[:, None]),
            np.arcsinh(np.maximum(shapes[:, None] * age_quantiles, -30)),
        ]
    )


def _risk_table(
    owner: Ints, time: Floats, entry: Floats, failed: Flags, count: Floats
) -> tuple[Ints, Floats, Floats, Floats]:
    """Each sample's distinct ages as shares of its greatest, the lives at risk up to each, and its
    failures."""
    owners, ages = np.append(owner, owner), np.append(time, entry)
    rows, place = group_by(owners, ages)
    owners, ages = owners[rows], ages[rows]
    change = total(place, np.append(-count, count), len(rows))
    failures = total(place[: len(time)], count * failed, len(rows))
    return owners, ages / ages[ends_group(owners)][owners], np.cumsum(change) - change, failures


def _at_levels(
    levels: Floats, sample: Ints, middles: Floats, values: Floats, low: Floats, high: Floats
) -> Floats:
    """Each sample's values interpolated, with `low` and `high` at the levels 0 and 1."""
    starts = 2.0 * np.arange(len(low))
    points = np.concatenate([starts, starts[sample] + middles, starts + 1])
    order = np.argsort(points, kind="stable")
    heights = np.concatenate([low, values, high])[order]
    return np.interp(starts[:, None] + levels, points[order], heights)


def _departures_from_uniform(sample: Ints, shares: Floats, weights: Floats, size: Floats) -> Floats:
    """Means that are 0 for uniform shares: cosines for the body, logarithms for the two ends."""
    waves = np.sqrt(2) * np.cos(np.pi * _ORDERS[:, None] * shares)
    ends = np.log([shares + 0.01 / size[sample], 1 - shares + 0.5 / size[sample]]) + 1
    starts = np.flatnonzero(starts_group(sample))
    return np.add.reduceat(np.vstack([waves, ends]) * weights, starts, axis=1).T


def shape_features(shapes: Floats) -> Floats:
    """The perceptron's two inputs. Scale is in mean lives, so the time unit cannot matter."""
    shapes = np.clip(shapes, *SHAPE_RANGE)
    return np.stack([np.log(shapes), special.rgamma(1 + 1 / shapes)], axis=-1)
