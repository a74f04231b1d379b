"""An age to replace at where the life is unsure, judged over all the lives that may be true."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.model import at_limits
from app.methods.tasks import Costs, Strategy
from app.methods.tasks.decision import Decision
from app.methods.tasks.wording import figure, per_cent

# A belief that has met no failure stays below this, so it orders no work by itself.
_LIKELY = 0.7
_WORTH_HAVING = 0.02
# Without costs to weigh, wear-out must be both marked and all but sure.
_MARKED_SHAPE, _SURE = 1.3, 0.9
_AGES = np.geomspace(0.02, 2.5, 60)  # in median scales


@dataclass(frozen=True)
class PossibleLives:
    """Equally likely Weibulls."""

    shapes: Floats
    scales: Floats

    def age_at(self, probability: float) -> Floats:
        return self.scales * (-np.log1p(-probability)) ** (1 / self.shapes)


def likely_replacement(lives: PossibleLives, strategy: Strategy, unit: str) -> Decision | None:
    """None where no replacement is likely to do good."""
    if np.mean(lives.shapes > 1) < _LIKELY:
        return None
    cheapest = _cheapest(lives, strategy.costs, unit) if strategy.costs else None
    accepted, ages = (
        strategy.max_failure_probability,
        lives.age_at(strategy.max_failure_probability),
    )
    if strategy.is_critical:
        age = float(np.quantile(ages, 0.05))
        if cheapest and cheapest.interval and cheapest.interval < age:
            return cheapest
        reason = (
            f"Replace at an age of {figure(age)} {unit}: the cautious end of the ages at which the "
            f"chance of failure may reach the accepted {per_cent(accepted)}, as the consequence "
            f"is {strategy.consequence}."
        )
        return Decision("time_based", age, (reason,))
    if strategy.costs or strategy.consequence == "non_operational":
        return cheapest
    if np.mean(lives.shapes > _MARKED_SHAPE) < _SURE:
        return None
    age = float(np.median(ages))
    reason = (
        f"Replace at an age of {figure(age)} {unit}, when the chance of having worn out reaches "
        f"the accepted {per_cent(accepted)}. Give the costs to learn whether it pays."
    )
    return Decision("time_based", age, (reason,))


@at_limits
def _cheapest(lives: PossibleLives, costs: Costs, unit: str) -> Decision | None:
    ages, power = _AGES * np.median(lives.scales), 1 / lives.shapes[:, None]
    spent = (ages / lives.scales[:, None]) ** lives.shapes[:, None]
    mean_life = lives.scales[:, None] * special.gamma(1 + power)
    per_life = costs.planned - (costs.failure - costs.planned) * np.expm1(-spent)
    planned = per_life / np.minimum(mean_life * special.gammainc(power, spent), ages)
    unplanned = costs.failure / mean_life[:, 0]
    best = int(np.nan_to_num(planned.mean(axis=0), nan=np.inf).argmin())
    saving, pays = (
        1 - planned[:, best].mean() / unplanned.mean(),
        np.mean(planned[:, best] < unplanned),
    )
    if not (saving >= _WORTH_HAVING and pays >= _LIKELY):
        return None
    odds = "almost surely" if pays == 1 else f"with a chance of {pays:.0%}"
    reason = (
        f"Replace at an age of {figure(ages[best])} {unit}: that has the least expected cost, "
        f"{per_cent(saving)} less than running to failure, and pays {odds}."
    )
    return Decision("time_based", float(ages[best]), (reason,))
