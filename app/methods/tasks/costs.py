"""What a policy costs in the long run, and the age at which that is least."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime import CompetingWeibulls, LifeModel, Weibull, WeibullMixture
from app.methods.lifetime.model import at_limits
from app.methods.tasks.strategy import Costs
from app.methods.weibull.likelihood import falling_root

NEGLIGIBLE_SAVING = 0.01
# An interval is extended by at most this factor beyond the ages that were well observed.
STEP = 1.5

# Past this cumulative hazard fewer than 1% of parts are left, and the saving is below that share.
_LAST_HAZARD = 5.0
_SCAN = np.linspace(0, 1, 96)
_ZOOM = np.linspace(0, 1, 41)
_ZOOMS = 4


class Cycle(NamedTuple):
    """What is expected from one renewal or service to the next. Every policy is priced by this."""

    planned_jobs: Floats | float
    failures: Floats | float
    length: Floats | float

    def cost(self, planned: Floats | float, failure: Floats | float) -> Floats:
        return np.add(planned * self.planned_jobs, failure * self.failures)

    def cost_rate(self, planned: Floats | float, failure: Floats | float) -> Floats:
        return self.cost(planned, failure) / self.length


@dataclass(frozen=True)
class Replacement:
    """`saving` is a share of the cost of running to failure."""

    age: float
    cost_rate: float
    saving: float
    failure_probability: float


@at_limits
def cost_rate(model: LifeModel, costs: Costs, age: ArrayLike) -> Floats:
    """The long-run cost per unit of time of replacing at `age`, or at failure if that is sooner."""
    failing = model.cdf(age)
    cycle = Cycle(1 - failing, failing, model.restricted_mean(age))
    return cycle.cost_rate(costs.planned, costs.failure)


def run_to_failure_cost_rate(model: LifeModel, costs: Costs) -> float:
    return costs.failure / model.mean()


@at_limits
def optimal_replacement(model: LifeModel, costs: Costs) -> Replacement | None:
    """The global optimum, or None when no age saves a share worth having."""
    unplanned = run_to_failure_cost_rate(model, costs)
    if costs.failure <= costs.planned or unplanned == 0:
        return None
    age = (
        _weibull_optimum(model, costs)
        if isinstance(model, Weibull)
        else _scanned_optimum(model, costs)
    )
    rate = float(cost_rate(model, costs, age))
    saving = 1 - rate / unplanned
    if not saving >= NEGLIGIBLE_SAVING:
        return None
    return Replacement(age, rate, saving, float(model.cdf(age)))


def parts_of(model: LifeModel) -> tuple[LifeModel, ...]:
    """The failure modes or populations that a model is made of."""
    if isinstance(model, CompetingWeibulls):
        return model.modes
    if isinstance(model, WeibullMixture):
        return model.populations
    return (model,)


def _weibull_optimum(model: Weibull, costs: Costs) -> float:
    """Where the hazard times the mean life so far, less the chance of failure, meets the costs."""
    shape, power = model.shape, 1 / model.shape
    if shape <= 1 + 1e-6:
        return math.inf
    wanted = math.log(costs.planned) - math.log(costs.failure - costs.planned)

    def shortfall(log_hazard: float) -> tuple[float, float]:
        hazard = math.exp(log_hazard)
        lived = hazard ** (1 - power) * math.gamma(power) * float(special.gammainc(power, hazard))
        surplus = max(lived + math.expm1(-hazard), 1e-300)
        return wanted - math.log(surplus), -(1 - power) * lived / surplus

    last = math.log(_LAST_HAZARD)
    start = min(wanted - math.log(shape - 1), last)
    return float(model.age_at(math.exp(falling_root(shortfall, start, start - 10, last))))


def _scanned_optimum(model: LifeModel, costs: Costs) -> float:
    """The cost can have several dips, and a kink at a threshold, so it is scanned and the lowest
    point magnified, which needs no derivative and no starting guess."""
    ages = _ages_to_scan(model, costs)
    rates = cost_rate(model, costs, ages)
    for _ in range(_ZOOMS):
        best = int(rates.argmin())
        low, high = ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)]
        ages = low * (high / low) ** _ZOOM
        rates = cost_rate(model, costs, ages)
    return float(ages[rates.argmin()])


def _ages_to_scan(model: LifeModel, costs: Costs) -> Floats:
    # A Weibull's optimum is near a cumulative hazard of the cost ratio over (shape - 1).
    first = 1e-7 * costs.planned / costs.failure
    hazards = np.append(first * (0.02 / first) ** _SCAN, 0.02 * (_LAST_HAZARD / 0.02) ** _SCAN)
    ages = np.concatenate([part.age_at(hazards) for part in parts_of(model)])
    return np.unique(np.clip(ages, 1e-300, 1e300))
