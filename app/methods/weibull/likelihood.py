"""The Weibull likelihood of censored and late-entry lives, and its maximum.

The model is written ln H(t) = level + shape * x, with H the cumulative hazard and
x = ln(t / longest time). No power of a time is ever formed, so nothing overflows and the time
unit drops out. For a given shape the likelihood is concave in the level, which leaves a search
in one dimension.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.lifetime import LifeData, Weibull

SMALLEST_SHAPE = 1e-4
LARGEST_SHAPE = 1e12
_LOG_SHAPE_RANGE = (math.log(SMALLEST_SHAPE), math.log(LARGEST_SHAPE))
_LARGEST_LOG_SCALE = 460.0


class Point(NamedTuple):
    """The log-likelihood at a level and shape, with its first and second derivatives."""

    level: float
    shape: float
    value: float
    d_level: float
    d_shape: float
    d_level_level: float
    d_level_shape: float
    d_shape_shape: float

    @property
    def profile_curvature(self) -> float:
        """The second derivative in shape when the level follows its own maximum."""
        if self.d_level_level == 0:
            return self.d_shape_shape
        return self.d_shape_shape - self.d_level_shape**2 / self.d_level_level


@dataclass(frozen=True)
class Slice:
    """The likelihood at one shape, as a function of the level.

    `exposure` is the log of the hazard that all parts survived, at level 0, and `intervals` the
    log of the hazard within each failure interval; each comes with two derivatives in shape.
    """

    shape: float
    exact_failures: float
    exact_terms: tuple[float, float]
    exposure: tuple[float, float, float]
    interval_counts: Floats
    intervals: tuple[Floats, Floats, Floats] | None

    def at(self, level: float) -> Point:
        failures, shape = self.exact_failures, self.shape
        log_exposure, slope, bend = self.exposure
        survived = math.exp(min(level + log_exposure, 500.0))
        terms = [
            failures * level + self.exact_terms[0] - survived,
            failures - survived,
            self.exact_terms[1] - survived * slope,
            -survived,
            -survived * slope,
            -failures / shape**2 - survived * (slope**2 + bend),
        ]
        if self.intervals is not None:
            log_within, slopes, bends = self.intervals
            value, first, second = _log_failure_chance(level + log_within)
            parts = (value, first, first * slopes, second, second * slopes)
            for index, part in enumerate((*parts, second * slopes**2 + first * bends)):
                terms[index] += float(self.interval_counts @ part)
        return Point(level, shape, *terms)

    def best(self) -> Point:
        """The maximum over the level."""
        if self.intervals is None:
            return self.at(math.log(self.exact_failures) - self.exposure[0])
        # The hazard survived equals the failures' pull, of which each has at most 1.
        highest = math.log(self.exact_failures + self.interval_counts.sum()) - self.exposure[0]

        def slope(level: float) -> tuple[float, float]:
            point = self.at(level)
            return point.d_level, point.d_level_level

        lowest = min(highest, -float(self.intervals[0].max())) - 50
        return self.at(falling_root(slope, highest, lowest, highest))


class Likelihood:
    """The likelihood of lives that have no zero times. Refuses lives that were never watched."""

    def __init__(self, data: LifeData) -> None:
        self._data = data
        self.longest = float(data.time.max())
        exact = np.flatnonzero(data.exact)
        self.exact_failures = float(data.count[exact].sum())
        self._exact_x = float(data.count[exact] @ self.log_age(data.time[exact]))

        watched = data.after > data.entry
        seen = data if watched.all() else data.select(watched)
        self._last_seen = float(seen.after.max(initial=0))
        if not self._last_seen:
            raise InvalidInput(
                "no_finite_estimate",
                "No part was seen working for any length of time, so every life could be "
                "arbitrarily short. Add suspensions, exact failure times, or `after`.",
            )
        self._seen_count = seen.count
        self._seen_x = np.log(seen.after / self._last_seen)
        self._late = np.flatnonzero(seen.entry > 0)
        self._late_span = _log_ratio(seen.after[self._late], seen.entry[self._late])

        self._interval_count = data.count[data.interval]
        self._interval_x = self.log_age(data.time[data.interval])
        self._interval_span = _log_ratio(data.time[data.interval], data.after[data.interval])

    def log_age(self, age: Floats | float) -> Floats:
        return np.log(np.divide(age, self.longest))

    def model(self, level: float, shape: float) -> Weibull:
        log_scale = math.log(self.longest) - level / shape
        if abs(log_scale) > _LARGEST_LOG_SCALE:
            raise no_estimate("the scale that fits best is astronomically far from these times")
        return Weibull.unchecked(shape, math.exp(log_scale))

    def slice(self, shape: float) -> Slice:
        failures = self.exact_failures
        exact_terms = (
            failures * math.log(shape / self.longest) + (shape - 1) * self._exact_x,
            failures / shape + self._exact_x,
        )
        intervals = None
        if len(self._interval_x):
            log_share, slope, bend = _log_share(shape, self._interval_span)
            intervals = (shape * self._interval_x + log_share, self._interval_x + slope, bend)
        return Slice(
            shape, failures, exact_terms, self._exposure(shape), self._interval_count, intervals
        )

    def maximum(self, near: float | None = None) -> Point:
        """The maximum over level and shape, or a refusal that says why there is none.

        `near` is a shape known to be close to it, which spares the look for other peaks.
        """
        data = self._data
        # Two ages that differ only by rounding are one age.
        outlived = data.failed & (data.time < self._last_seen * (1 - 1e-12))
        if not data.has_late_entry and not outlived.any():
            raise no_estimate(_TOO_STEEP)
        low, high = _LOG_SHAPE_RANGE
        start = self._first_guess() if near is None else math.log(near)
        if near is None and data.has_late_entry and data.has_intervals:
            low, start, high = self._bracket_highest_peak()
        best = self.slice(math.exp(falling_root(self._profile_slope, start, low, high))).best()
        if best.shape < SMALLEST_SHAPE * 1.001:
            raise no_estimate(_TOO_FLAT)
        if best.shape > LARGEST_SHAPE / 1.001 or best.profile_curvature >= 0:
            raise no_estimate(_TOO_STEEP)
        return best

    def _first_guess(self) -> float:
        """The log of the shape that the spread of all log times suggests."""
        x = self._seen_x
        variance = float(x @ x) / len(x) - float(x.mean()) ** 2
        return math.log(1.4 / math.sqrt(variance)) if variance > 1e-12 else 0.0

    def _profile_slope(self, log_shape: float) -> tuple[float, float]:
        point = self.slice(math.exp(log_shape)).best()
        # Scaled by shape, the slope is nearly linear in log shape, which suits Newton's method.
        slope = point.shape * point.d_shape
        return slope, slope + point.shape**2 * point.profile_curvature

    def _bracket_highest_peak(self) -> tuple[float, float, float]:
        """Only intervals with late entry can make the profile other than concave, so scan it."""
        low = _LOG_SHAPE_RANGE[0]
        grid = np.concatenate([[low, -6.0], np.arange(-4, 5.1, 0.5), [6.0, 8, 10, 13, 16]])
        values = np.array([self.slice(math.exp(point)).best().value for point in grid])
        peak = int(values.argmax())
        level_with_peak = values >= values[peak] - 1e-9 * (1 + abs(values[peak]))
        if level_with_peak[-1]:
            raise no_estimate(_TOO_STEEP)
        if level_with_peak[0]:
            raise no_estimate(_TOO_FLAT)
        return grid[peak - 1], grid[peak], grid[peak + 1]

    def _exposure(self, shape: float) -> tuple[float, float, float]:
        x = self._seen_x
        # In place: with many lives, fresh arrays cost more than the arithmetic.
        weights = shape * x
        np.exp(weights, out=weights)
        weights *= self._seen_count
        late_bend = 0.0
        if len(self._late):
            log_share, slope, bend = _log_share(shape, self._late_span)
            weights[self._late] *= np.exp(log_share)
            late_bend = float(weights[self._late] @ bend)
            x = x.copy()
            x[self._late] += slope
        total = float(weights.sum())
        weights *= x
        mean = float(weights.sum()) / total
        variance = (float(weights @ x) + late_bend) / total - mean**2
        offset = math.log(self._last_seen / self.longest)
        return math.log(total) + shape * offset, mean + offset, variance


_TOO_STEEP = (
    "no part is known to have outlived the earliest failure by enough to show the spread of "
    "lives, so no shape fits better than a steeper one"
)
_TOO_FLAT = (
    "older parts failed so much less than young ones that the likelihood keeps rising as the "
    "shape falls to zero"
)


def no_estimate(cause: str) -> InvalidInput:
    return InvalidInput(
        "no_finite_estimate",
        f"These lives have no finite Weibull estimate: {cause}. Add more lives, or give "
        "`fixed_shape` from experience with similar parts.",
    )


def falling_root(
    function: Callable[[float], tuple[float, float]], start: float, low: float, high: float
) -> float:
    """Where `function`, which gives a value and its slope, falls through zero.

    Newton's method, kept inside a shrinking bracket. Without a root the answer is the nearer end.
    """
    x, reach, last_step = start, 1.0, math.inf
    for _ in range(300):
        value, slope = function(x)
        if value == 0:
            return x
        low, high = (x, high) if value > 0 else (low, x)
        step = -value / slope if slope < 0 else math.copysign(math.inf, value)
        if abs(step) < 1e-7:
            return x + step
        stays_in_bracket = low < x + step < high
        if abs(step) > min(reach, 0.7 * last_step) or not stays_in_bracket:
            step = math.copysign(min(reach, (high - low) / 2), value)
            reach *= 2
        if high - low < 1e-13 * (1 + abs(x)):
            break
        x, last_step = x + step, abs(step)
    return x


def _log_ratio(end: Floats, start: Floats) -> Floats:
    """ln(end / start): precise for a short span, and infinite for one from age 0."""
    with np.errstate(divide="ignore"):
        return np.log1p((end - start) / start)


def _log_share(shape: float, span: Floats) -> tuple[Floats, Floats, Floats]:
    """The log of the share of H(end) gained over a span of log age, with derivatives in shape."""
    share = -np.expm1(-shape * span)
    finite_span = np.where(np.isinf(span), 0.0, span)
    slope = finite_span * np.exp(-shape * span) / share
    return np.log(share), slope, -slope * finite_span / share


def _log_failure_chance(log_hazard: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(1 - exp(-H)) and its two derivatives in ln H."""
    clipped = np.clip(log_hazard, -40, 6.5)
    hazard = np.exp(clipped)
    chance = -np.expm1(-hazard)
    first = hazard * np.exp(-hazard) / chance
    return np.log(chance) + np.minimum(log_hazard + 40, 0), first, first * (1 - hazard / chance)
