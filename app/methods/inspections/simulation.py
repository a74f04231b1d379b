"""The long-run cost of inspection policies, by simulating many copies of a system side by side.

An inspection replaces every part found failed or at its threshold. Parts go on wearing while
the system is down, as they do in the cost rate of a single interval.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from app.methods.arrays import Floats
from app.methods.inspections.system import System
from app.stopping import check_stop


@dataclass(frozen=True)
class Totals:
    """Cost and elapsed time of each simulated path."""

    cost: Floats
    time: Floats

    @property
    def rate(self) -> float:
        return float(self.cost.sum() / self.time.sum())

    @property
    def standard_error(self) -> float:
        residuals = (self.cost - self.rate * self.time) / self.time.mean()
        return float(residuals.std(ddof=1) / np.sqrt(len(residuals)))

    def rates(self, candidates: int) -> Floats:
        """One rate for each of so many equal, consecutive groups of paths."""
        cost, time = (
            values.reshape(candidates, -1).sum(axis=1) for values in (self.cost, self.time)
        )
        return cost / time


class Simulator:
    """Arrays have one row a component and one column a path."""

    def __init__(self, system: System, steps: int, rng: np.random.Generator) -> None:
        self.system, self.steps, self.rng = system, steps, rng
        columns = np.array(
            [
                (p.gamma_shape, p.gamma_rate, p.damage_mean, p.damage_sd, p.log_withstands)
                for p in system.components
            ]
        ).T[:, :, None]
        self.shape, self.rate, self.damage_mean, self.damage_sd, self.log_withstands = columns
        self.limits = system.wear_limits[:, None]

    def run(self, shares: Floats, intervals: Callable[[Floats], Floats]) -> Totals:
        """`shares` are thresholds as shares of the limits; `intervals` maps wear to intervals."""
        thresholds = shares * self.limits
        wear = self._settled_wear(thresholds)
        cost, time = np.zeros((2, shares.shape[1]))
        for step in range(-max(self.steps // 4, 6), self.steps):
            check_stop()
            interval = intervals(wear)
            if step >= 0:
                cost += self.system.downtime_cost * self._downtime(wear, interval)
            wear, broken = self._advance(wear, interval)
            replaced = broken | (wear >= thresholds)
            wear[replaced] = 0
            if step >= 0:
                cost += self.system.inspection_cost + self.system.replacement_costs @ replaced
                time += interval
        return Totals(cost, time)

    def _settled_wear(self, thresholds: Floats) -> Floats:
        """Wear at a random moment of each part's life, as in a plant that has long been running.

        A path may be shorter than a slow part's life; from new, that part would seem to be free.
        """
        shock_variance = self.system.shock_rate * (self.damage_mean**2 + self.damage_sd**2)
        rate = self.system.wear_speeds[:, None] / (self.shape / self.rate**2 + shock_variance)
        reach = (thresholds * rate).ravel()
        share = self.rng.random(len(reach))
        waiting = np.arange(len(reach))
        for _ in range(12):
            check_stop()
            longest = reach[waiting] + 3 * np.sqrt(reach[waiting]) + 2
            drawn = self.rng.standard_gamma(longest * self.rng.random(len(waiting)))
            in_service = drawn < reach[waiting]
            share[waiting[in_service]] = drawn[in_service] / reach[waiting[in_service]]
            waiting = waiting[~in_service]
        return thresholds * share.reshape(thresholds.shape)

    def _advance(self, wear: Floats, interval: Floats) -> tuple[Floats, np.ndarray]:
        wear = wear + self.rng.standard_gamma(self.shape * interval) / self.rate
        shocks = self.rng.poisson(self.system.shock_rate * interval)
        hit = np.flatnonzero(shocks)
        wear[:, hit] = np.maximum(wear[:, hit] + self._damage(shocks[hit]), 0)
        broken = np.zeros(wear.shape, dtype=bool)
        unbroken = np.exp(self.log_withstands * shocks[hit])
        broken[:, hit] = self.rng.random(unbroken.shape) > unbroken
        return wear, broken

    def _downtime(self, wear: Floats, interval: Floats) -> Floats:
        """An unbiased estimate: the chance of being down at one random moment of the interval.

        Waiting for failures to happen would miss the rare ones that dear downtime makes count.
        Late moments, where that chance is highest, are drawn more often and weighted less.
        """
        share = np.sqrt(1 - self.rng.random(len(interval)))
        moment = share * interval
        shocks = self.rng.poisson(self.system.shock_rate * moment)
        hit = np.flatnonzero(shocks)
        room = self.limits - wear
        room[:, hit] -= self._damage(shocks[hit])
        working = gammainc(self.shape * moment, self.rate * np.maximum(room, 0))
        working[:, hit] *= np.exp(self.log_withstands * shocks[hit])
        return self.system.chance_down(1 - working) * interval / (2 * share)

    def _damage(self, shocks: np.ndarray) -> Floats:
        scatter = self.rng.standard_normal((len(self.limits), len(shocks)))
        return shocks * self.damage_mean + np.sqrt(shocks) * self.damage_sd * scatter
