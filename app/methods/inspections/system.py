"""A system of components that wear, and the ways in which their failures combine."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from app.methods.arrays import Floats

# Finite, so that no shocks times this is still zero.
_LOG_NEVER = -700.0


@dataclass(frozen=True)
class Component:
    """Wear starts at 0 and grows over a time t by Gamma(`gamma_shape` * t, rate `gamma_rate`).

    Each shock adds normal damage to the wear, and breaks the part outright if its normal size
    is above `shock_limit`.
    """

    name: str
    wear_limit: float
    gamma_shape: float
    gamma_rate: float
    replacement_cost: float
    shock_limit: float = np.inf
    size_mean: float = 0.0
    size_sd: float = 0.0
    damage_mean: float = 0.0
    damage_sd: float = 0.0

    @property
    def log_withstands(self) -> float:
        """The log of the chance that one shock does not break the part."""
        margin = self.shock_limit - self.size_mean
        if self.size_sd == 0:
            return 0.0 if margin >= 0 else _LOG_NEVER
        return max(float(log_ndtr(margin / self.size_sd)), _LOG_NEVER)

    def wear_speed(self, shock_rate: float) -> float:
        """Mean wear per unit of time."""
        return self.gamma_shape / self.gamma_rate + shock_rate * self.damage_mean


@dataclass(frozen=True)
class System:
    """Works while `required` components do. Failures are found only at inspections."""

    components: tuple[Component, ...]
    required: int
    shock_rate: float
    inspection_cost: float
    downtime_cost: float

    @property
    def names(self) -> list[str]:
        return [part.name for part in self.components]

    @property
    def wear_limits(self) -> Floats:
        return np.array([part.wear_limit for part in self.components])

    @property
    def wear_speeds(self) -> Floats:
        return np.array([part.wear_speed(self.shock_rate) for part in self.components])

    @property
    def replacement_costs(self) -> Floats:
        return np.array([part.replacement_cost for part in self.components])

    @property
    def new_wear(self) -> Floats:
        return np.zeros(len(self.components))

    def named(self, chosen: NDArray[np.bool_]) -> tuple[str, ...]:
        return tuple(name for name, is_in in zip(self.names, chosen, strict=True) if is_in)

    def is_down(self, wear: Floats) -> bool:
        return int(np.sum(wear < self.wear_limits)) < self.required

    def chance_down(self, failed: NDArray[np.floating]) -> Floats:
        """The chance that too few work, from independent components' chances along axis 0.

        Only sums of products are formed, so a tiny chance keeps its digits.
        """
        fatal = len(failed) - self.required + 1
        if fatal == 1:
            return _any(failed)
        if self.required == 1:
            return failed.prod(axis=0)
        if fatal <= self.required:
            return _count(((chance, 1 - chance) for chance in failed), fatal, failed[0])[-1]
        working = _count(((1 - chance, chance) for chance in failed), self.required, failed[0])
        return working[:-1].sum(axis=0)


def _any(chances: NDArray[np.floating]) -> Floats:
    """The chance that at least one of independent events happens."""
    so_far = chances[0].copy()
    for chance in chances[1:]:
        so_far += (1 - so_far) * chance
    return so_far


def _count(events: Iterable[tuple[np.ndarray, np.ndarray]], most: int, like: Floats) -> Floats:
    """The chances that 0, 1, ... and `most` or more of the (happens, does not) events happen."""
    tally = np.zeros((most + 1, *like.shape), dtype=like.dtype)
    tally[0] = 1
    for seen, (happens, does_not) in enumerate(events):
        reached = min(seen + 1, most)
        moved = tally[:reached] * happens
        tally[:reached] *= does_not
        tally[1 : reached + 1] += moved
    return tally
