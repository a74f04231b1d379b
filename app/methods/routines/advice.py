"""The interval of least expected cost, among those that the records can vouch for."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.routines.effect import Effect
from app.methods.routines.spells import LAPSE
from app.methods.tasks.costs import STEP, Cycle

# Few plants would change a schedule for less.
_LEAST_SAVING = 0.05
_DEARER, _ACCEPTED_CHANCE = 1.1, 0.1
_SHORTEST = 0.25
_SHORTER, _LONGER = np.geomspace(_SHORTEST, 0.85, 16), np.linspace(1.2, STEP, 4)
_QUANTILES = (np.arange(40) + 0.5) / 40


@dataclass(frozen=True)
class Prices:
    """Of a visit and of a failure. A failure may cost up to `dearest_failure`, for all we know."""

    visit: float
    failure: float
    dearest_failure: float


@dataclass(frozen=True)
class Change:
    """`saving` is for one machine and day, and counts the failures too."""

    interval: float
    saving: float


@dataclass(frozen=True)
class Outlook:
    """Plausible numbers of failures that a visit's gap lets through now, each with its power."""

    failures: Floats
    power: Floats
    weight: Floats
    following: float
    interval: float
    mean_gap: float

    def cost_rates(self, factors: Floats, visit: float, failure: float) -> Floats:
        """A row for each factor by which all gaps are stretched, and a column for each case."""
        factor = factors[:, None]
        failures = self.failures * factor**self.power + self.following
        return Cycle(1.0, failures, self.mean_gap * factor).cost_rate(visit, failure)

    def break_even(self, visit: float) -> float:
        """The cost of a failure up to which a step longer is safe to try."""
        added = self.failures * (STEP ** (self.power - 1) - 1)
        order = np.argsort(added)
        high = added[order][np.searchsorted(np.cumsum(self.weight[order]), 1 - _ACCEPTED_CHANCE)]
        return float(visit * (1 - 1 / STEP) / max(high, 1e-12))


def outlook_of(effect: Effect, gaps: Floats, interval: float, mean_gap: float) -> Outlook:
    """Before the records, no rise is as likely as some, and any share of the failures as any other.

    Late and skipped visits are taken to go on as they are.
    """
    ages = np.minimum(gaps / interval, LAPSE)
    failures, power, weight = [], [], []
    for rise in effect.rises:
        score = max(rise.share / rise.error, -30.0)
        above_zero = special.ndtr(score)
        shares = rise.error * (score - special.ndtri(above_zero * _QUANTILES))
        some = rise.error * above_zero
        none = np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)
        chances = np.append(np.full(len(shares), some / len(shares)), none) / (some + none)
        failures.append(np.append(shares, 0.0) * rise.scale * np.mean(ages**rise.power))
        power.append(np.full(len(chances), rise.power))
        weight.append(rise.weight * chances)
    cases = (np.concatenate(failures), np.concatenate(power), np.concatenate(weight))
    return Outlook(*cases, effect.following_a_visit, interval, mean_gap)


def best_change(
    outlook: Outlook, prices: Prices, may_shorten: bool, may_extend: bool
) -> Change | None:
    """None to keep the interval. A change must be unlikely to prove a tenth dearer than now."""
    factors = np.array([1.0, *(_SHORTER if may_shorten else ()), *(_LONGER if may_extend else ())])
    # Whole days, rounded down, so that no extension passes the step.
    days = np.maximum(np.floor(factors * outlook.interval + 1e-9), 1)
    factors[1:] = days[1:] / outlook.interval
    rates = outlook.cost_rates(factors, prices.visit, prices.failure)
    at_worst = outlook.cost_rates(factors, prices.visit, prices.dearest_failure)
    judged = np.where(factors[:, None] > 1, at_worst / at_worst[0], rates / rates[0])
    is_safe = (judged > _DEARER) @ outlook.weight <= _ACCEPTED_CHANCE
    expected = rates @ outlook.weight
    best = int(np.where(is_safe, expected, np.inf).argmin())
    saving = float(expected[0] - expected[best])
    return Change(float(days[best]), saving) if saving >= _LEAST_SAVING * expected[0] else None
