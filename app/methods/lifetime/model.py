"""What every model of a lifetime can answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from app.errors import InvalidInput
from app.methods.arrays import Floats

# Ages of zero and infinity are ordinary arguments here, and IEEE arithmetic gives their limits.
at_limits = np.errstate(divide="ignore", over="ignore", invalid="ignore")

_LOG_AGE_LIMIT = 700.0
_BISECTIONS = 62
_ROUNDING = 1e-9


@dataclass(frozen=True)
class LifeModel(ABC):
    """A lifetime distribution. A family states its own mathematics and inherits the rest.

    Methods take a number or an array, and answer in the same form and the data's own time unit.
    An answer too large for a float, or one that does not exist, is infinite.
    `cumulative_hazard` and `hazard` must also broadcast over columns of parameters, which is how
    a search tries many models in one call.
    """

    name: ClassVar[str]

    @property
    def parameters(self) -> dict[str, float]:
        return dict(vars(self))

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        """Minus the logarithm of survival."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats:
        """The failure rate of a part that has reached this age."""

    @abstractmethod
    def restricted_mean(self, age: ArrayLike) -> Floats:
        """The mean life of a part that is removed at this age: the integral of survival."""

    def mean(self) -> float:
        return float(self.restricted_mean(np.inf))

    def survival(self, age: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(age))

    def cdf(self, age: ArrayLike) -> Floats:
        return -np.expm1(-self.cumulative_hazard(age))

    @at_limits
    def quantile(self, probability: ArrayLike) -> Floats:
        """The age by which this share of parts has failed."""
        return self.age_at(_hazard_for(probability))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        """The inverse of `cumulative_hazard`; by bisection, unless a family has a formula."""
        target = np.asarray(cumulative_hazard, dtype=float)
        low = np.full(target.shape, -_LOG_AGE_LIMIT)
        high = -low
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            reached = self.cumulative_hazard(np.exp(middle)) >= target
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return np.select([target == 0, high == _LOG_AGE_LIMIT], [0.0, np.inf], np.exp(high))

    @at_limits
    def failure_probability(self, age: ArrayLike, span: ArrayLike) -> Floats:
        """The chance that a part working at `age` fails within `span`."""
        added = self.cumulative_hazard(np.add(age, span)) - self.cumulative_hazard(age)
        # NaN is infinity less infinity: an age that the model says no part reaches.
        return np.where(np.isnan(added), 1.0, -np.expm1(-added))

    @at_limits
    def remaining_life(self, age: ArrayLike, probability: ArrayLike) -> Floats:
        """The further time within which a part working at `age` fails with this probability."""
        spent = self.cumulative_hazard(age)
        end = self.age_at(spent + _hazard_for(probability))
        return np.where(np.isinf(spent), 0.0, np.maximum(end - np.asarray(age), 0.0))


def _hazard_for(probability: ArrayLike) -> Floats:
    """The cumulative hazard at which this share has failed."""
    share = np.asarray(probability, dtype=float)
    if ((share < -_ROUNDING) | (share > 1 + _ROUNDING)).any():
        raise InvalidInput(
            "invalid_parameters", "`probability` must be from 0 to 1, such as 0.1 for 10%."
        )
    return -np.log1p(-share)
