"""Whether replacing on a schedule would do any good, and at what age."""

import math
from dataclasses import dataclass

from app.methods.lifetime import CompetingWeibulls, LifeModel, WeibullMixture
from app.methods.lifetime.model import at_limits
from app.methods.patterns import Pattern
from app.methods.tasks.costs import Replacement, optimal_replacement
from app.methods.tasks.evidence import LifeEvidence
from app.methods.tasks.strategy import Strategy

# Without costs to weigh, a schedule must at least prevent this share of failures.
_FEWEST_PREVENTED = 0.1


@dataclass(frozen=True)
class Schedule:
    """`age` is when to replace, or None if no age is both effective and worth its cost.

    `max_age` is where `wear_out`, the model or a part of it, reaches the accepted chance of
    failure. `early_risk` is the chance of failing sooner by its other part, which no replacement
    lowers.
    """

    age: float | None = None
    max_age: float | None = None
    replacement: Replacement | None = None
    wear_out: LifeModel | None = None
    early_risk: float = 0.0


def find_schedule(evidence: LifeEvidence, strategy: Strategy) -> Schedule:
    model, classification = evidence.model, evidence.classification
    if model is None or classification is None:
        return Schedule()
    replacement = None
    if strategy.costs and (evidence.wears_out or evidence.data is None):
        replacement = optimal_replacement(model, strategy.costs)
    # D's rise is too slight to act on unless the costs show that it pays.
    if not evidence.wears_out or (classification.pattern == "D" and replacement is None):
        return Schedule(replacement=replacement)

    wear_out, max_age = _limit(model, classification.pattern, strategy.max_failure_probability)
    if not 0 < max_age < math.inf:
        return Schedule(replacement=replacement)
    early_risk = 0.0
    if wear_out is not model:
        early_risk = max(float(1 - model.survival(max_age) / wear_out.survival(max_age)), 0.0)
    age = _scheduled_age(model, strategy, max_age, replacement)
    return Schedule(age, max_age, replacement, wear_out, early_risk)


@at_limits
def share_prevented(model: LifeModel, age: float) -> float:
    """The fall in failures per unit of time from replacing at `age`; negative if they rise."""
    return float(1 - model.cdf(age) / model.restricted_mean(age) * model.mean())


def _limit(model: LifeModel, pattern: Pattern, probability: float) -> tuple[LifeModel, float]:
    """Where early or random failures alone would use up the accepted chance, wear-out sets it."""
    part = _wear_out_part(model)
    if pattern != "A" or part is model:
        age = float(model.quantile(probability))
        if part is model or share_prevented(model, age) >= _FEWEST_PREVENTED:
            return model, age
    return part, float(part.quantile(probability))


def _wear_out_part(model: LifeModel) -> LifeModel:
    """The steeper mode or the longer-lived population, if the model has one that wears out."""
    if isinstance(model, CompetingWeibulls):
        part = max(model.modes, key=lambda mode: mode.shape)
    elif isinstance(model, WeibullMixture):
        part = max(model.populations, key=lambda population: population.scale)
    else:
        return model
    return part if part.shape > 1 else model


def _scheduled_age(
    model: LifeModel, strategy: Strategy, max_age: float, replacement: Replacement | None
) -> float | None:
    if replacement and (replacement.age <= max_age or not strategy.is_critical):
        return replacement.age
    costs_say_no = strategy.costs is not None and not strategy.is_critical
    if costs_say_no or strategy.consequence == "non_operational":
        return None
    return max_age if share_prevented(model, max_age) >= _FEWEST_PREVENTED else None
