"""Whether replacing on a schedule would do any good, and at what age."""

import math
from dataclasses import dataclass

from app.methods.lifetime import LifeModel
from app.methods.tasks.evidence import Evidence, wear_out_part
from app.methods.tasks.replacement import Replacement, optimal_replacement
from app.methods.tasks.strategy import Strategy

# Without costs to weigh, a schedule must at least prevent this share of failures.
_FEWEST_PREVENTED = 0.1


@dataclass(frozen=True)
class Schedule:
    """`age` is when to replace, or None if no age is both effective and worth its cost.

    `max_age` is where wear-out reaches the accepted chance of failure. `early_risk` is the chance
    of failing sooner from other causes, which no replacement lowers.
    """

    age: float | None = None
    max_age: float | None = None
    replacement: Replacement | None = None
    early_risk: float = 0.0


def find_schedule(evidence: Evidence, strategy: Strategy) -> Schedule:
    model, classification = evidence.model, evidence.classification
    if model is None or classification is None:
        return Schedule()
    replacement = None
    if strategy.costs and (evidence.wears_out or evidence.data is None):
        replacement = optimal_replacement(model, strategy.costs)
    # D's rise is too slight to act on unless the costs show that it pays.
    if not evidence.wears_out or (classification.pattern == "D" and replacement is None):
        return Schedule(replacement=replacement)

    wear_out = wear_out_part(model)
    max_age = float(wear_out.quantile(strategy.max_failure_probability))
    if not 0 < max_age < math.inf:
        return Schedule(replacement=replacement)
    early_risk = 0.0
    if wear_out is not model:
        early_risk = max(float(1 - model.survival(max_age) / wear_out.survival(max_age)), 0.0)
    age = _scheduled_age(model, strategy, max_age, replacement)
    return Schedule(age, max_age, replacement, early_risk)


def share_prevented(model: LifeModel, age: float) -> float:
    """The fall in failures per unit of time from replacing at `age`; negative if they rise."""
    return 1 - float(model.cdf(age)) / float(model.restricted_mean(age)) * model.mean()


def _scheduled_age(
    model: LifeModel, strategy: Strategy, max_age: float, replacement: Replacement | None
) -> float | None:
    if replacement and (replacement.age <= max_age or not strategy.is_critical):
        return replacement.age
    costs_say_no = strategy.costs is not None and not strategy.is_critical
    if costs_say_no or strategy.consequence == "non_operational":
        return None
    return max_age if share_prevented(model, max_age) >= _FEWEST_PREVENTED else None
