"""The families of lifetime model. Scales and thresholds are in the data's time unit."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.errors import InvalidInput
from app.methods.lifetime.data import LONGEST_TIME, SHORTEST_TIME, Floats
from app.methods.lifetime.model import LifeModel, at_limits

ModelName = Literal[
    "exponential",
    "weibull",
    "weibull_3p",
    "lognormal",
    "gamma",
    "competing_weibulls",
    "weibull_mixture",
    "defective_weibull",
]


@dataclass(frozen=True)
class Weibull(LifeModel):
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
class Exponential(LifeModel):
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
class ThreeParameterWeibull(LifeModel):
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
        return Weibull(self.shape, self.scale)

    def _past_threshold(self, age: ArrayLike) -> Floats:
        return np.maximum(np.subtract(age, self.threshold), 0.0)


@dataclass(frozen=True)
class Lognormal(LifeModel):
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
class Gamma(LifeModel):
    """The time to collect `shape` shocks that come `scale` apart on average."""

    name = "gamma"
    shape: float
    scale: float

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        x = np.asarray(np.divide(age, self.scale))
        failed = special.gammainc(self.shape, x)
        spent = np.asarray(-np.log1p(-failed))
        old = (failed > 0.999) & np.isfinite(x)
        spent[old] = -np.log(special.gammaincc(self.shape, x[old]))
        lost = old & (spent > 600)
        spent[lost] = np.log(self._tail_hazard(x[lost])) - self._log_density(x[lost])
        return spent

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


@dataclass(frozen=True)
class CompetingWeibulls(LifeModel):
    """Every part has two failure modes and fails by whichever comes first: hazards add."""

    name = "competing_weibulls"
    shape_1: float
    scale_1: float
    shape_2: float
    scale_2: float

    @property
    def modes(self) -> tuple[Weibull, Weibull]:
        return Weibull(self.shape_1, self.scale_1), Weibull(self.shape_2, self.scale_2)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        first, second = self.modes
        return first.cumulative_hazard(age) + second.cumulative_hazard(age)

    def hazard(self, age: ArrayLike) -> Floats:
        first, second = self.modes
        return first.hazard(age) + second.hazard(age)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        # Panels follow both modes, so that survival is smooth within each however steep one is.
        knots = np.concatenate([mode.age_at(_PANEL_HAZARDS) for mode in self.modes])
        knots = np.unique(np.clip(knots, 1e-300, 1e300))
        whole_panels = np.cumsum(np.append(knots[0], self._area(knots[:-1], knots[1:])))
        inside = np.clip(age, knots[0], knots[-1])
        panel = np.searchsorted(knots, inside, side="right") - 1
        return np.minimum(age, whole_panels[panel] + self._area(knots[panel], inside))

    def _area(self, start: Floats, end: Floats) -> Floats:
        """Gauss-Legendre quadrature of survival, in log age."""
        half = (np.log(end) - np.log(start))[..., None] / 2
        ages = np.exp(np.log(start)[..., None] + half * (_NODES + 1))
        return (half * ages * self.survival(ages)) @ _WEIGHTS


_PANEL_HAZARDS = np.geomspace(1e-16, 750, 120)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


@dataclass(frozen=True)
class WeibullMixture(LifeModel):
    """Two populations: a share `weight` of parts has the first life, the rest the second."""

    name = "weibull_mixture"
    weight: float
    shape_1: float
    scale_1: float
    shape_2: float
    scale_2: float

    @property
    def populations(self) -> tuple[Weibull, Weibull]:
        return Weibull(self.shape_1, self.scale_1), Weibull(self.shape_2, self.scale_2)

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        first, second = (life.cumulative_hazard(age) for life in self.populations)
        failed = -self.weight * np.expm1(-first) - (1 - self.weight) * np.expm1(-second)
        log_survival = np.logaddexp(np.log(self.weight) - first, np.log1p(-self.weight) - second)
        # Each form is precise in its own tail.
        return np.where(failed < 0.5, -np.log1p(-failed), -log_survival)

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        first, second = self.populations
        lead = second.cumulative_hazard(age) - first.cumulative_hazard(age)
        log_odds = special.logit(self.weight) + np.where(np.isnan(lead), 0.0, lead)
        rates = [
            np.where(share > 0, share * life.hazard(age), 0.0)
            for share, life in (
                (special.expit(log_odds), first),
                (special.expit(-log_odds), second),
            )
        ]
        return rates[0] + rates[1]

    def restricted_mean(self, age: ArrayLike) -> Floats:
        first, second = (life.restricted_mean(age) for life in self.populations)
        return self.weight * first + (1 - self.weight) * second


@dataclass(frozen=True)
class DefectiveWeibull(LifeModel):
    """A share `fraction` of parts has a Weibull life and the rest never fail: no finite mean."""

    name = "defective_weibull"
    fraction: float
    shape: float
    scale: float

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return -np.log1p(-self.fraction * self._defective.cdf(age))

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        log_odds = special.logit(self.fraction) - self._defective.cumulative_hazard(age)
        share = special.expit(log_odds)
        return np.where(share > 0, share * self._defective.hazard(age), 0.0)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        sound = np.multiply(1 - self.fraction, age)
        return sound + self.fraction * self._defective.restricted_mean(age)

    @property
    def _defective(self) -> Weibull:
        return Weibull(self.shape, self.scale)


def _survivors_time(model: LifeModel, age: ArrayLike) -> Floats:
    """Age times survival, which is 0 at an infinite age."""
    survival = model.survival(age)
    return np.where(survival > 0, np.multiply(age, survival), 0.0)


MODELS: Mapping[str, type[LifeModel]] = {
    "exponential": Exponential,
    "weibull": Weibull,
    "weibull_3p": ThreeParameterWeibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "competing_weibulls": CompetingWeibulls,
    "weibull_mixture": WeibullMixture,
    "defective_weibull": DefectiveWeibull,
}

PARAMETER_RANGES = {
    "shape": (0.01, 1e6),
    "scale": (SHORTEST_TIME, LONGEST_TIME),
    "threshold": (0.0, LONGEST_TIME),
    "mu": (-230.0, 230.0),
    "sigma": (1e-6, 100.0),
    "weight": (1e-12, 1 - 1e-12),
    "fraction": (1e-12, 1 - 1e-12),
}


def build_model(name: str, parameters: Mapping[str, float]) -> LifeModel:
    """The model with the `name` and `parameters` that a comparison of distributions reports."""
    if name not in MODELS:
        raise InvalidInput("unknown_model", f"Name one of these models: {', '.join(MODELS)}.")
    expected = [field.name for field in fields(MODELS[name])]
    if set(parameters) != set(expected):
        raise InvalidInput(
            "invalid_parameters", f"Give `{name}` exactly these parameters: {', '.join(expected)}."
        )
    for parameter, value in parameters.items():
        low, high = PARAMETER_RANGES[parameter.partition("_")[0]]
        if not low <= value <= high:
            raise InvalidInput(
                "invalid_parameters", f"`{parameter}` must be from {low:.12g} to {high:.12g}."
            )
    return MODELS[name](**parameters)
