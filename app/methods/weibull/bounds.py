"""Confidence bounds on anything that follows from a Weibull's parameters."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.model import at_limits
from app.methods.weibull.likelihood import (
    SMALLEST_SHAPE,
    Likelihood,
    Point,
    Slice,
    falling_root,
)

BoundsMethod = Literal["fisher", "likelihood_ratio"]
Interval = tuple[float, float]

# Takes columns of levels and shapes, and gives a row of values for each pair.
Quantity = Callable[[Floats, Floats], Floats]


class Bounds(ABC):
    """Lower and upper bounds. A side that the data leave open is 0 or infinite."""

    def __init__(self, likelihood: Likelihood, confidence: float) -> None:
        self._likelihood = likelihood
        self.confidence = confidence

    @abstractmethod
    def _range(self, quantity: Quantity) -> tuple[Floats, Floats]:
        """Bounds on a quantity that can take any real value, such as the log of a life."""

    @property
    @abstractmethod
    def shape(self) -> Interval: ...

    @property
    def scale(self) -> Interval:
        return self.b_life(-math.expm1(-1))

    def b_life(self, probability: float) -> Interval:
        low, high = self.quantile([probability])
        return float(low[0]), float(high[0])

    @at_limits
    def quantile(self, probabilities: ArrayLike) -> tuple[Floats, Floats]:
        log_hazard = np.log(-np.log1p(np.negative(probabilities)))
        low, high = self._range(lambda level, shape: (log_hazard - level) / shape)
        return self._age(low), self._age(high)

    @at_limits
    def cumulative_hazard(self, ages: Floats) -> tuple[Floats, Floats]:
        x = self._likelihood.log_age(ages)
        low, high = self._range(lambda level, shape: level + shape * x)
        return np.where(np.isinf(x), 0.0, np.exp(low)), np.where(np.isinf(x), 0.0, np.exp(high))

    @at_limits
    def hazard(self, ages: Floats) -> tuple[Floats, Floats]:
        """Bounds at ages above zero."""
        x = self._likelihood.log_age(ages)
        low, high = self._range(lambda level, shape: level + shape * x + np.log(shape))
        return np.exp(low - np.log(ages)), np.exp(high - np.log(ages))

    @at_limits
    def median_remaining_life(self, age: float) -> Interval:
        if age == 0:
            return self.b_life(0.5)
        x = self._likelihood.log_age(age)

        def log_remaining(level: Floats, shape: Floats) -> Floats:
            growth = np.logaddexp(0, math.log(math.log(2)) - level - shape * x) / shape
            growth = np.maximum(growth, 1e-300)
            return x + growth + np.log(-np.expm1(-growth))

        low, high = self._range(log_remaining)
        return float(self._age(low)[0]), float(self._age(high)[0])

    def _age(self, log_age: Floats) -> Floats:
        return np.exp(log_age + math.log(self._likelihood.longest))


class FisherBounds(Bounds):
    """Normal bounds from the observed information, on log shape, log life and log hazard."""

    _STEP = 1e-4

    def __init__(
        self, likelihood: Likelihood, best: Point, confidence: float, shape_is_fixed: bool
    ) -> None:
        super().__init__(likelihood, confidence)
        self._best = best
        self._z = _normal_quantile(confidence)
        self._shape_error = 0.0 if shape_is_fixed else (-best.profile_curvature) ** -0.5

    @property
    def shape(self) -> Interval:
        shape = self._best.shape
        factor = math.exp(min(self._z * self._shape_error / shape, 600.0))
        return shape / factor, shape * factor

    def _range(self, quantity: Quantity) -> tuple[Floats, Floats]:
        centre, level_up, level_down, shape_up, shape_down = quantity(*self._probes)
        error = np.hypot(level_up - level_down, shape_up - shape_down) / (2 * self._step)
        return centre - self._z * error, centre + self._z * error

    @property
    def _step(self) -> float:
        return self._STEP / max(1.0, self._shape_error / self._best.shape)

    @cached_property
    def _probes(self) -> tuple[Floats, Floats]:
        """The estimate, and small steps along two directions whose errors are independent."""
        best = self._best
        alone = self._step * (-best.d_level_level) ** -0.5
        across = self._step * self._shape_error
        along = -across * best.d_level_shape / best.d_level_level
        levels = best.level + np.array([[0], [alone], [-alone], [along], [-along]])
        return levels, best.shape + np.array([[0], [0], [0], [across], [-across]])


class LikelihoodRatioBounds(Bounds):
    """The extremes of a quantity over all parameters that a likelihood-ratio test accepts.

    The edge of that region is traced once, and then serves every quantity.
    """

    def __init__(
        self, likelihood: Likelihood, best: Point, confidence: float, shape_is_fixed: bool
    ) -> None:
        super().__init__(likelihood, confidence)
        self._best = best
        self._z = _normal_quantile(confidence)
        self._floor = best.value - self._z**2 / 2
        self._shape_is_fixed = shape_is_fixed
        # A region that reaches this far is open: only rounding would ever close it.
        self._steepest = 1000 * max(best.shape, 1)

    @property
    def shape(self) -> Interval:
        if self._shape_is_fixed:
            return self._best.shape, self._best.shape
        low, high = self._shape_limits
        return (
            low if low > SMALLEST_SHAPE * 1.001 else 0.0,
            high if high < self._steepest / 1.001 else math.inf,
        )

    def _range(self, quantity: Quantity) -> tuple[Floats, Floats]:
        values = quantity(*self._edge)
        return values.min(axis=0), values.max(axis=0)

    @cached_property
    def _shape_limits(self) -> Interval:
        centre = math.log(self._best.shape)
        guess = self._z * (-self._best.profile_curvature) ** -0.5 / self._best.shape

        def limit(end: float) -> float:
            room = abs(math.log(end) - centre)
            side = math.copysign(1, math.log(end) - centre)

            def excess(distance: float) -> tuple[float, float]:
                point = self._likelihood.slice(math.exp(centre + side * distance)).best()
                return point.value - self._floor, side * point.shape * point.d_shape

            return math.exp(centre + side * falling_root(excess, min(guess, room / 2), 0, room))

        return limit(SMALLEST_SHAPE), limit(self._steepest)

    @cached_property
    def _edge(self) -> tuple[Floats, Floats]:
        if self._shape_is_fixed:
            levels = self._level_limits(self._likelihood.slice(self._best.shape))
            return np.array(levels)[:, None], np.full((2, 1), self._best.shape)
        low, high = np.log(self._shape_limits)

        def shape_at(position: Floats) -> Floats:
            # The sine undoes the square-root turn at each end, so a polynomial fits the edge.
            return np.exp((high + low) / 2 + (high - low) / 2 * np.sin(np.pi / 2 * position))

        nodes = np.polynomial.chebyshev.chebpts1(int(min(20 + 8 * (high - low), 160)))
        shapes = shape_at(nodes)
        limits = np.array([self._level_limits(self._likelihood.slice(s)) for s in shapes])
        # A level can grow in proportion to the shape; dividing that out keeps the fit even.
        series = np.polynomial.chebyshev.chebfit(
            nodes, limits / (1 + shapes / self._best.shape)[:, None], len(nodes) - 1
        )
        positions = np.linspace(-1, 1, 2001)
        shapes = shape_at(positions)
        edges = np.polynomial.chebyshev.chebval(positions, series) * (1 + shapes / self._best.shape)
        return edges.reshape(-1, 1), np.tile(shapes, 2)[:, None]

    def _level_limits(self, at_shape: Slice) -> Interval:
        peak = at_shape.best()
        room = peak.value - self._floor
        if room <= 0:
            return peak.level, peak.level
        guess = min(math.sqrt(2 * room / max(-peak.d_level_level, 1e-300)), 10.0)

        def limit(side: float) -> float:
            def excess(distance: float) -> tuple[float, float]:
                point = at_shape.at(peak.level + side * distance)
                return point.value - self._floor, side * point.d_level

            return peak.level + side * falling_root(excess, guess, 0, 1e16)

        return limit(-1), limit(1)


class NoFailureBounds(Bounds):
    """With a known shape and no failures: how short lives could be and still show none.

    The bound is one-sided (Nelson's, also called Weibayes), as the data set no upper limit.
    """

    def __init__(self, likelihood: Likelihood, shape: float, confidence: float) -> None:
        super().__init__(likelihood, confidence)
        self._shape = shape
        self._level = math.log(-math.log1p(-confidence)) - likelihood.slice(shape).exposure[0]

    @property
    def shape(self) -> Interval:
        return self._shape, self._shape

    def _range(self, quantity: Quantity) -> tuple[Floats, Floats]:
        values = quantity(np.array([[self._level], [-np.inf]]), np.full((2, 1), self._shape))
        return values.min(axis=0), values.max(axis=0)


def _normal_quantile(confidence: float) -> float:
    return float(special.ndtri((1 + confidence) / 2))
