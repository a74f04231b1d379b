"""The age at which a part's chance of having worn out reaches what its strategy accepts."""

import math
from dataclasses import dataclass

import numpy as np

from app.methods.lifetime import CompetingWeibulls, LifeModel, WeibullMixture
from app.methods.lifetime.model import at_limits
from app.methods.patterns import Classification
from app.methods.population.life import Repairable
from app.methods.population.possible import PossibleLives
from app.methods.tasks.costs import Life, optimal_replacement, renewal_cycle
from app.methods.tasks.strategy import Strategy

# Without costs to weigh, a schedule must at least prevent this share of failures.
_FEWEST_PREVENTED = 0.1
# And an unproven wear-out must be both marked and all but sure.
_MARKED_SHAPE, _SURE = 1.3, 0.9
_CAUTIOUS_END = 0.05


@dataclass(frozen=True)
class RiskLimit:
    """`wear_out` is the model, or the part of it, that sets the age. `early_risk` is the chance of
    failing sooner by its other part, which no replacement lowers."""

    age: float
    wear_out: LifeModel
    accepted: float
    is_effective: bool
    early_risk: float = 0.0

    def is_passed_at(self, age: float) -> bool:
        worn = float(self.wear_out.cdf(age).mean())
        return self.is_effective and self.age < age and worn > self.accepted


def risk_limit(life: Life, found: Classification | None, strategy: Strategy) -> RiskLimit | None:
    accepted = strategy.max_failure_probability
    if isinstance(life, PossibleLives):
        return _over_possible_lives(life, strategy)
    if isinstance(life, Repairable) or found is None:
        return None
    # D's rise is too slight to act on unless the costs show that it pays.
    if found.pattern == "D" and not (strategy.costs and optimal_replacement(life, strategy.costs)):
        return None
    wear_out = _wear_out_part(life)
    # Where early or random failures alone would use up the accepted chance, wear-out sets the age.
    if (
        wear_out is not life
        and found.pattern != "A"
        and _prevents_enough(life, float(life.quantile(accepted)))
    ):
        wear_out = life
    age, early_risk = float(wear_out.quantile(accepted)), 0.0
    if not 0 < age < math.inf:
        return None
    if wear_out is not life:
        early_risk = max(float(1 - life.survival(age) / wear_out.survival(age)), 0.0)
    return RiskLimit(age, wear_out, accepted, _prevents_enough(life, age), early_risk)


@at_limits
def share_prevented(model: LifeModel, age: float) -> float:
    """The fall in failures per unit of time from replacing at `age`; negative if they rise."""
    return float(1 - renewal_cycle(model, age).cost_rate(0, 1) * model.mean())


def _prevents_enough(model: LifeModel, age: float) -> bool:
    return share_prevented(model, age) >= _FEWEST_PREVENTED


def _over_possible_lives(lives: PossibleLives, strategy: Strategy) -> RiskLimit:
    accepted, ages = (
        strategy.max_failure_probability,
        lives.wear.quantile(strategy.max_failure_probability),
    )
    age = float(np.quantile(ages, _CAUTIOUS_END if strategy.is_critical else 0.5))
    is_marked = bool(np.mean(lives.shape > _MARKED_SHAPE) >= _SURE)
    return RiskLimit(age, lives.wear, accepted, strategy.is_critical or is_marked)


def _wear_out_part(model: LifeModel) -> LifeModel:
    """The steeper mode or the longer-lived population, if the model has one that wears out."""
    if isinstance(model, CompetingWeibulls):
        part = max(model.modes, key=lambda mode: mode.shape)
    elif isinstance(model, WeibullMixture):
        part = max(model.populations, key=lambda population: population.scale)
    else:
        return model
    return part if part.shape > 1 else model
