"""The cheapest interval for thousands of wear states at once, from tables made once a system.

It only chooses intervals for the policy simulation. What an interval costs is never read from it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainc, ndtr

from app.methods.arrays import Floats
from app.methods.inspections.reliability import failure_curves, shock_counts, system_life_bound
from app.methods.inspections.system import Component, System

Singles = NDArray[np.float32]

_LEVELS = 512
_TIMES = 128
# Components are taken as independent within a band of shock counts: none, then these quantiles.
_BAND_EDGES = np.array([0.6, 0.93])
_STATES_AT_ONCE = 64


@dataclass(frozen=True)
class IntervalLookup:
    system: System
    times: Floats
    band_chances: Singles  # band, time
    failed: Singles  # component, wear level, band, time
    replacement: Singles  # component, wear level, time
    integrator: Singles  # turns chances of being down at `times` into downtime costs up to them

    def intervals(self, wear: Floats) -> Floats:
        """`wear` has one row a component and one column a state."""
        levels = np.ceil(wear / self.system.wear_limits[:, None] * _LEVELS)
        levels = np.clip(levels, 0, _LEVELS - 1).astype(np.intp)
        # Small batches keep the arrays in the processor's cache.
        starts = range(0, levels.shape[1], _STATES_AT_ONCE)
        return np.concatenate([self._best(levels[:, i : i + _STATES_AT_ONCE]) for i in starts])

    def _best(self, levels: np.ndarray) -> Floats:
        parts = np.arange(len(levels))[:, None]
        by_band = self.system.chance_down(self.failed[parts, levels])
        down = np.einsum("sbt,bt->st", by_band, self.band_chances)
        spent = 1 + self.replacement[parts, levels].sum(axis=0) + down @ self.integrator
        return self.times[(spent / self.times).argmin(axis=1)]


def build_lookup(system: System) -> IntervalLookup:
    """Costs are counted in inspections, so that single precision holds any currency."""
    times = _longest_useful_interval(system) * np.linspace(0, 1, _TIMES + 1)[1:] ** 2
    counts = _banded_counts(system.shock_rate * times)
    band_chances = counts.sum(axis=2)
    counts /= np.maximum(band_chances, 1e-300)[:, :, None]
    failed = np.array([_failure_table(part, times, counts) for part in system.components])
    costs = system.replacement_costs / system.inspection_cost
    replacement = (failed * band_chances).sum(axis=2) * costs[:, None, None]
    steps = np.diff(times, prepend=0)
    trapezoids = np.triu(np.tile(steps[:, None], _TIMES))
    trapezoids[:-1] += trapezoids[1:].copy()
    integrator = trapezoids / 2 * system.downtime_cost / system.inspection_cost
    tables = (band_chances, failed, replacement, integrator)
    return IntervalLookup(system, times, *(np.ascontiguousarray(t, np.float32) for t in tables))


def _longest_useful_interval(system: System) -> float:
    """When even a new system has probably failed."""
    times = system_life_bound(system, system.new_wear, 1e-3) * np.geomspace(0.02, 1, 64)
    return float(times[(failure_curves(system, system.new_wear, times).system > 0.9).argmax()])


def _banded_counts(expected: Floats) -> Floats:
    """The chance of each count of shocks, by band, time and count."""
    index, shocks, chances = shock_counts(expected)
    table = np.zeros((len(expected), int(shocks.max()) + 1))
    table[index, shocks.astype(np.intp)] = chances
    struck = table[:, 1:]
    rank = (struck.cumsum(axis=1) - struck / 2) / np.maximum(struck.sum(axis=1), 1e-300)[:, None]
    band = np.pad(1 + np.searchsorted(_BAND_EDGES, rank), ((0, 0), (1, 0)))
    banded = np.array([table * (band == number) for number in range(band.max() + 1)])
    return banded[banded.sum(axis=2).max(axis=1) > 1e-5]


def _failure_table(part: Component, times: Floats, counts: Floats) -> Floats:
    """Failure chances by wear level, band and time: damage and wear are convolved on the grid."""
    cell = part.wear_limit / _LEVELS
    shocks = np.arange(counts.shape[2])[:, None]
    above_mean = cell * (np.arange(_LEVELS + 1) + 0.5) - shocks * part.damage_mean
    damage_below = ndtr(above_mean / np.maximum(np.sqrt(shocks) * part.damage_sd, 1e-9 * cell))
    unbroken_damage = np.diff(damage_below, prepend=0) * np.exp(shocks * part.log_withstands)
    headroom = cell * np.arange(_LEVELS + 1)
    wear_below = gammainc(part.gamma_shape * times[:, None], part.gamma_rate * headroom)
    size = 2 * _LEVELS + 56  # long enough not to wrap round, and quick to transform
    spectrum = np.fft.rfft(counts @ unbroken_damage, size) * np.fft.rfft(wear_below, size)
    failed = 1 - np.fft.irfft(spectrum, size)[:, :, _LEVELS:0:-1]
    return np.where(failed < 1e-9, 0, np.minimum(failed, 1)).transpose(2, 0, 1)
