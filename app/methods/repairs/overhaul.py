"""How failures pile up on a machine that repairs do not renew, and when an overhaul pays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime.model import at_limits

_MACHINES, _FAILURES = 1000, 200
_COUNTS = np.geomspace(1e-4, 1e7, 1200)


@dataclass(frozen=True)
class Ageing:
    """A machine from new, with ages in units of its Weibull scale."""

    shape: float
    age_kept: float

    @at_limits
    def failures_by(self, age: Floats) -> Floats:
        if self.age_kept == 1:
            return age**self.shape
        ages, counts = self._curve
        return np.exp(np.interp(np.log(age), np.log(ages), np.log(counts), left=-np.inf))

    def cheapest_age(self, overhaul_over_failure: float) -> float:
        """Where an overhaul and the failures before it cost least per unit of time."""
        if self.age_kept == 1:
            return (overhaul_over_failure / (self.shape - 1)) ** (1 / self.shape)
        ages, counts = self._curve
        return float(ages[np.argmin((overhaul_over_failure + counts) / ages)])

    @at_limits
    def overhaul_worth(self, age: Floats) -> Floats:
        """The cost, counted in failures, below which an overhaul is due by this age."""
        earlier, counts, later = (self.failures_by(age * step) for step in (1 / 1.15, 1, 1.15))
        power = np.log(later / earlier) / np.log(1.15**2)
        return np.maximum(np.nan_to_num(power - 1), 0.0) * counts

    @cached_property
    @at_limits
    def _curve(self) -> tuple[Floats, Floats]:
        """Ages, and the failures expected by each. There is no formula, so machines are run."""
        levels = np.tile((np.arange(_MACHINES) + 0.5) / _MACHINES, (_FAILURES, 1))
        hazards = -np.log1p(-np.random.default_rng(0).permuted(levels, axis=1))
        age, failure_ages = np.zeros(_MACHINES), []
        for hazard in hazards:
            kept = self.age_kept * age
            age = age + (kept**self.shape + hazard) ** (1 / self.shape) - kept
            failure_ages.append(age)
        ages = np.sort(np.ravel(failure_ages))
        ages = ages[ages <= age.min()]
        counts = (np.arange(len(ages)) + 0.5) / _MACHINES
        # Long before the first failure and long after the last, the count is a power of age.
        inside = np.clip(_COUNTS, 0.1, counts[-1])
        return np.interp(inside, counts, ages) * (_COUNTS / inside) ** (1 / self.shape), _COUNTS
