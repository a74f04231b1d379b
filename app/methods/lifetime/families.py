"""Lifetime models with one failure mode. Scales and thresholds are in the data's time unit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.model import LifeModel, at_limits
from app.methods.lifetime.parametric import ParametricModel


@dataclass(frozen=True)
class Weibull(ParametricModel):
    """F(t) = 1 - exp(-(t / scale) ** shape).

    63.2% of parts have failed by `scale`. The hazard falls with age when `shape` is below 1,
    and rises when it is above.
    """

    name = "weibull"
    shape: float
    scale: float

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return np.divide(age, self.scale) ** self.shape

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        return self.shape / self.scale * np.divide(age, self.scale) ** (self.shape - 1)

    @at_limits
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return self.scale * np.power(cumulative_hazard, 1 / self.shape)

    @at_limits
    def mean(self) -> float:
        return float(self.scale * special.gamma(1 + 1 / self.shape))

    @at_limits
    def restricted_mean(self, age: ArrayLike) -> Floats:
        spent = self.cumulative_hazard(age)
        power = 1 / self.shape
        # The incomplete gamma function underflows at young ages, where Kummer's series does not.
        young = spent < power + 1
        series = special.hyp1f1(1, power + 1, np.where(young, spent, 0))
        return np.where(
            young,
            np.multiply(age, np.exp(-spent) * series),
            self.mean() * special.gammainc(power, spent),
        )

    @at_limits
    def mean_remaining_life(self, age: float) -> float:
        spent = self.cumulative_hazard(age)
        power = 1 / self.shape
        if spent < power + 1:
            return float((self.mean() - self.restricted_mean(age)) * np.exp(spent))
        if np.isinf(spent):
            return 0.0
        # That difference cancels in the tail; Tricomi's function is the same quantity.
        return float(age * power * special.hyperu(1, 1 + power, spent))


@dataclass(frozen=True)
class Exponential(ParametricModel):
    """A constant hazard; `scale` is the mean life."""

    name = "exponential"
    scale: float

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return np.divide(age, self.scale)

    def hazard(self, age: ArrayLike) -> Floats:
        return np.full(np.shape(age), 1 / self.scale)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return np.multiply(cumulative_hazard, self.scale)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        return self.scale * self.cdf(age)


@dataclass(frozen=True)
class ThreeParameterWeibull(ParametricModel):
    """A Weibull life that starts at `threshold`, before which nothing fails."""

    name = "weibull_3p"
    shape: float
    scale: float
    threshold: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return self._weibull.cumulative_hazard(self._past_threshold(age))

    def hazard(self, age: ArrayLike) -> Floats:
        started = np.greater_equal(age, self.threshold)
        return np.where(started, self._weibull.hazard(self._past_threshold(age)), 0.0)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return self.threshold + self._weibull.age_at(cumulative_hazard)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        beyond = self._weibull.restricted_mean(self._past_threshold(age))
        return np.minimum(age, self.threshold) + beyond

    @property
    def _weibull(self) -> Weibull:
        return Weibull.unchecked(self.shape, self.scale)

    def _past_threshold(self, age: ArrayLike) -> Floats:
        return np.maximum(np.subtract(age, self.threshold), 0.0)


@dataclass(frozen=True)
class Lognormal(ParametricModel):
    """The natural logarithm of life is normal, with mean `mu` and standard deviation `sigma`."""

    name = "lognormal"
    mu: float
    sigma: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return -special.log_ndtr(-self._standardised(age))

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        mills_ratio = np.sqrt(np.pi / 2) * special.erfcx(self._standardised(age) / np.sqrt(2))
        rate = 1 / (self.sigma * np.multiply(age, mills_ratio))
        return np.where(np.isnan(rate), 0.0, rate)

    @at_limits
    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(np.negative(cumulative_hazard)))

    @at_limits
    def restricted_mean(self, age: ArrayLike) -> Floats:
        log_share = special.log_ndtr(self._standardised(age) - self.sigma)
        return np.exp(self.mu + self.sigma**2 / 2 + log_share) + _survivors_time(self, age)

    @at_limits
    def _standardised(self, age: ArrayLike) -> Floats:
        return (np.log(age) - self.mu) / self.sigma


@dataclass(frozen=True)
class Gamma(ParametricModel):
    """The time to collect `shape` shocks that come `scale` apart on average."""

    name = "gamma"
    shape: float
    scale: float

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        x = np.divide(age, self.scale)
        failed = special.gammainc(self.shape, x)
        if not np.any(failed > 0.999):
            return -np.log1p(-failed)
        spent = np.where(
            failed > 0.999, -np.log(special.gammaincc(self.shape, x)), -np.log1p(-failed)
        )
        tail = np.log(self._tail_hazard(x)) - self._log_density(x)
        return np.where((spent > 600) & np.isfinite(x), tail, spent)

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        x = np.divide(age, self.scale)
        spent = self.cumulative_hazard(age)
        rate = np.where(spent > 600, self._tail_hazard(x), np.exp(self._log_density(x) + spent))
        return rate / self.scale

    @at_limits
    def restricted_mean(self, age: ArrayLike) -> Floats:
        share = special.gammainc(self.shape + 1, np.divide(age, self.scale))
        return self.shape * self.scale * share + _survivors_time(self, age)

    def _log_density(self, x: Floats) -> Floats:
        return special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)

    def _tail_hazard(self, x: Floats) -> Floats:
        """Two steps of Legendre's continued fraction, for where survival underflows."""
        excess = self.shape - 1
        return 1 - excess / x + excess / (x * (x + 2 - excess))


def _survivors_time(model: LifeModel, age: ArrayLike) -> Floats:
    """Age times survival, which is 0 at an infinite age."""
    survival = model.survival(age)
    return np.where(survival > 0, np.multiply(age, survival), 0.0)
