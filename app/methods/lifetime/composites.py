"""Lifetime models made of Weibull parts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.families import Weibull
from app.methods.lifetime.model import at_limits
from app.methods.lifetime.parametric import ParametricModel


@dataclass(frozen=True)
class CompetingWeibulls(ParametricModel):
    """Every part has two failure modes and fails by whichever comes first: hazards add."""

    name = "competing_weibulls"
    shape_1: float
    scale_1: float
    shape_2: float
    scale_2: float

    @property
    def modes(self) -> tuple[Weibull, Weibull]:
        return Weibull.unchecked(self.shape_1, self.scale_1), Weibull.unchecked(
            self.shape_2, self.scale_2
        )

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        first, second = self.modes
        return first.cumulative_hazard(age) + second.cumulative_hazard(age)

    def hazard(self, age: ArrayLike) -> Floats:
        first, second = self.modes
        return first.hazard(age) + second.hazard(age)

    @at_limits
    def first_share(self, age: ArrayLike) -> Floats:
        """The chance that a failure at this age is of the first mode."""
        return self.modes[0].hazard(age) / self.hazard(age)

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
class WeibullMixture(ParametricModel):
    """Two populations: a share `weight` of parts has the first life, the rest the second."""

    name = "weibull_mixture"
    weight: float
    shape_1: float
    scale_1: float
    shape_2: float
    scale_2: float

    @property
    def populations(self) -> tuple[Weibull, Weibull]:
        return Weibull.unchecked(self.shape_1, self.scale_1), Weibull.unchecked(
            self.shape_2, self.scale_2
        )

    @at_limits
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        first, second = (life.cumulative_hazard(age) for life in self.populations)
        failed = -self.weight * np.expm1(-first) - (1 - self.weight) * np.expm1(-second)
        log_survival = np.logaddexp(np.log(self.weight) - first, np.log1p(-self.weight) - second)
        # Each form is precise in its own tail.
        return np.where(failed < 0.5, -np.log1p(-failed), -log_survival)

    @at_limits
    def hazard(self, age: ArrayLike) -> Floats:
        first, second = self._hazard_parts(age)
        return first + second

    @at_limits
    def first_share(self, age: ArrayLike) -> Floats:
        """The chance that a part failing at this age is of the first population."""
        first, second = self._hazard_parts(age)
        return first / (first + second)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        first, second = (life.restricted_mean(age) for life in self.populations)
        return self.weight * first + (1 - self.weight) * second

    def _hazard_parts(self, age: ArrayLike) -> tuple[Floats, Floats]:
        first, second = self.populations
        lead = second.cumulative_hazard(age) - first.cumulative_hazard(age)
        log_odds = special.logit(self.weight) + np.where(np.isnan(lead), 0.0, lead)
        return _survivors_hazard(first, log_odds, age), _survivors_hazard(second, -log_odds, age)


@dataclass(frozen=True)
class DefectiveWeibull(ParametricModel):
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
        return _survivors_hazard(self._defective, log_odds, age)

    def restricted_mean(self, age: ArrayLike) -> Floats:
        sound = np.multiply(1 - self.fraction, age)
        return sound + self.fraction * self._defective.restricted_mean(age)

    @property
    def _defective(self) -> Weibull:
        return Weibull.unchecked(self.shape, self.scale)


def _survivors_hazard(life: Weibull, log_odds: Floats, age: ArrayLike) -> Floats:
    """The hazard due to one population, given the odds that a survivor belongs to it."""
    share = special.expit(log_odds)
    return np.where(share > 0, share * life.hazard(age), 0.0)
