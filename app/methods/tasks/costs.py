"""What a policy costs in the long run, and the age at which that is least."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime import CompetingWeibulls, LifeModel, Weibull, WeibullMixture
from app.methods.lifetime.model import at_limits
from app.methods.population.life import Repairable, ageing
from app.methods.population.possible import PossibleLives
from app.methods.tasks.strategy import Costs
from app.methods.weibull.likelihood import falling_root

NEGLIGIBLE_SAVING = 0.01
# An interval is extended by at most this factor beyond the ages that were well observed.
STEP = 1.5
# No extension is advised that has more than this chance of costing noticeably more than now.
_RISK_ACCEPTED, _DEARER = 0.1, 1.05

# Past this cumulative hazard fewer than 1% of parts are left, and the saving is below that share.
_LAST_HAZARD = 5.0
_SCAN = np.linspace(0, 1, 96)
_ZOOM = np.linspace(0, 1, 41)
_ZOOMS = 4
_OF_SCALE, _OF_PRESENT = np.geomspace(0.02, 2.5, 60), STEP ** (np.r_[-56:-8:2, -8:15] / 8)

Life = LifeModel | Repairable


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
    """`saving` is a share of the cost of the present schedule, or else of running to failure."""

    age: float
    cost_rate: float
    saving: float
    failure_probability: float
    chance_to_pay: float = 1.0  # over the lives that may be true


@at_limits
def renewal_cycle(life: Life, age: ArrayLike) -> Cycle:
    """From new to a renewal that is planned for this age. An infinite age plans none."""
    if not isinstance(life, Repairable):
        failing = life.cdf(age)
        return Cycle(1 - failing, failing, life.restricted_mean(age))
    machine, until = ageing(life.shape, life.age_kept), np.asarray(age, dtype=float)
    # Left alone, such a machine has no long run, so the time about its present age stands for one.
    is_planned = np.isfinite(until)
    start, end = (
        np.where(is_planned, 0, life.usual_age),
        np.where(is_planned, until, 1.2 * life.usual_age),
    )
    failures = machine.failures_by(end / life.scale) - machine.failures_by(start / life.scale)
    return Cycle(is_planned * 1.0, failures, end - start)


@at_limits
def cost_rate(model: Life, costs: Costs, age: ArrayLike) -> Floats:
    """The long-run cost per unit of time of renewing at `age`, or at failure if that is sooner."""
    return renewal_cycle(model, age).cost_rate(renewal_cost(model, costs) or 0.0, costs.failure)


@at_limits
def checked_cost_rate(life: Life, costs: Costs, age: float, check_interval: float) -> Floats:
    """The same, where checks turn every failure into a planned job."""
    caught = replace(costs, failure=costs.planned)
    return cost_rate(life, caught, age) + (costs.check or 0.0) / check_interval


def renewal_cost(life: Life, costs: Costs) -> float | None:
    return costs.overhaul if isinstance(life, Repairable) else costs.planned


def run_to_failure_cost_rate(model: LifeModel, costs: Costs) -> float:
    return costs.failure / model.mean()


@at_limits
def optimal_replacement(
    model: Life,
    costs: Costs,
    present: float = math.inf,
    within: tuple[float, float] = (0.0, math.inf),
    first: float | None = None,
) -> Replacement | None:
    """The age of least expected cost, or None when none saves a share worth having.

    `model` may hold equally likely lives, a row each. An age beyond the `present` one is passed
    over if it might well be dearer than both that and the `first`, from which the plant set out.
    """
    before = np.atleast_2d(cost_rate(model, costs, np.array([present, first or present])))
    now, bearable = before[:, :1], _DEARER * before.max(axis=1, keepdims=True)
    if not now.mean() > 0:
        return None
    ages = np.unique(np.clip(_ages_to_scan(model, costs, present), *within))
    # A cost can have several dips, and a kink at a threshold, so the lowest point is magnified.
    for _ in range(1 if len(now) > 1 or len(ages) < 3 else 1 + _ZOOMS):
        tried, rates = ages, np.atleast_2d(cost_rate(model, costs, ages))
        risky = (ages > present) & ((rates > bearable).mean(axis=0) > _RISK_ACCEPTED)
        expected = np.where(risky, np.inf, rates.mean(axis=0))
        best = int(np.where(np.isnan(expected), np.inf, expected).argmin())
        low, high = ages[max(best - 1, 0)], ages[min(best + 1, len(ages) - 1)]
        ages = low * (high / low) ** _ZOOM
    age, rate = float(tried[best]), float(expected[best])
    saving = 1 - rate / float(now.mean())
    # An ageing machine costs ever more if it is left alone, so its best overhaul always pays.
    always_pays = isinstance(model, Repairable) and math.isinf(present)
    if math.isinf(age) or not (always_pays or saving >= NEGLIGIBLE_SAVING):
        return None
    failing = np.nan if isinstance(model, Repairable) else float(np.mean(model.cdf(age)))
    chance = 1.0 if always_pays else float((rates[:, best] < now[:, 0]).mean())
    return Replacement(age, rate, saving, failing, chance)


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


def _ages_to_scan(model: Life, costs: Costs, present: float) -> Floats:
    """One age, where a formula gives the cheapest."""
    if isinstance(model, Repairable):
        if model.trend != "worsening" or not costs.overhaul:
            return np.array([math.inf])
        machine = ageing(model.shape, model.age_kept)
        return np.array([model.scale * machine.cheapest_age(costs.overhaul / costs.failure)])
    if costs.failure <= costs.planned:
        return np.array([math.inf])
    if isinstance(model, Weibull):
        return np.array([_weibull_optimum(model, costs)])
    if isinstance(model, PossibleLives):
        middle = float(np.median(model.scale))
        return middle * _OF_SCALE if math.isinf(present) else present * _OF_PRESENT
    # A Weibull's optimum is near a cumulative hazard of the cost ratio over (shape - 1).
    first = 1e-7 * costs.planned / costs.failure
    hazards = np.append(first * (0.02 / first) ** _SCAN, 0.02 * (_LAST_HAZARD / 0.02) ** _SCAN)
    ages = np.concatenate([part.age_at(hazards) for part in parts_of(model)])
    return np.clip(ages, 1e-300, 1e300)
