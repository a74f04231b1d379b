"""The times at which a task was done, and how regularly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, Ints

# Orders closer than this share of a long gap are one visit: parts are often booked apart.
_SAME_VISIT, _SAME_SHIFT = 0.15, 0.25
_ALIKE = 1.5
# At random times, fewer than this share of successive gaps are alike.
_ALIKE_BY_CHANCE = 0.3
_SIGNIFICANCE = 0.01
_MACHINE_STRIDE = 2.0**20  # more days than any log has


def moments(machine: Ints, day: Floats | Ints) -> Floats:
    """One number that sorts by machine and then by day."""
    return machine * _MACHINE_STRIDE + day


def quantile(values: Floats, share: float) -> float:
    """The nearest of the values. np.quantile takes ten times as long on a short array."""
    rank = min(int(share * len(values)), len(values) - 1)
    return float(np.partition(values, rank)[rank])


@dataclass(frozen=True)
class Visits:
    """By machine and then by time. `orders` are rows of the planned orders, in that order too."""

    machine: Ints
    day: Floats
    orders: Ints
    visit_of_orders: Ints

    def __len__(self) -> int:
        return len(self.day)

    @cached_property
    def is_followed(self) -> Flags:
        """The machine has a later visit."""
        return np.append(self.machine[1:] == self.machine[:-1], False)

    @cached_property
    def to_next(self) -> Floats:
        """NaN for each machine's last visit."""
        return np.where(self.is_followed, np.append(self.day[1:], np.nan) - self.day, np.nan)

    @cached_property
    def gaps(self) -> Floats:
        return self.to_next[self.is_followed]

    @cached_property
    def usual_gap(self) -> float:
        return quantile(self.gaps, 0.5) if len(self.gaps) else np.nan

    @property
    def pairs(self) -> int:
        return max(len(self.gaps) - 1, 0)

    @cached_property
    def alike_pairs(self) -> int:
        """Successive gaps of about one length. Unlike machines and a changed interval cost few."""
        step = self.gaps[1:] / self.gaps[:-1]
        return int(np.count_nonzero((step < _ALIKE) & (step > 1 / _ALIKE)))

    @property
    def steadiness(self) -> float:
        return self.alike_pairs / max(self.pairs, 1)

    @property
    def is_regular(self) -> bool:
        """Steadier than jobs that come at random would be."""
        chance = special.bdtrc(self.alike_pairs - 1, self.pairs, _ALIKE_BY_CHANCE)
        return bool(chance < _SIGNIFICANCE)


def visits_of(orders: Ints, machine: Ints, day: Floats) -> Visits:
    """`machine` and `day` are the columns of all planned orders, sorted by machine and day."""
    orders = np.sort(orders)
    machine, day = machine[orders], day[orders]
    gap = np.where(machine[1:] == machine[:-1], day[1:] - day[:-1], np.inf)
    apart = gap[(gap > _SAME_SHIFT) & (gap < np.inf)]
    window = max(_SAME_VISIT * quantile(apart, 0.75), _SAME_SHIFT) if len(apart) else _SAME_SHIFT
    starts = np.append(True, gap > window)
    return Visits(machine[starts], day[starts], orders, np.cumsum(starts) - 1)


def median_gap(gaps: Floats, still_open: Floats) -> float:
    """By Kaplan and Meier, since only short gaps can end within a short log. NaN if most go on."""
    order = np.argsort(np.append(gaps, still_open), kind="stable")
    ended = order < len(gaps)
    going_on = np.cumprod(1 - ended / np.arange(len(order), 0, -1))
    half = np.flatnonzero(going_on <= 0.5 + 1e-9)
    return float(gaps[order[half[0]]]) if len(half) else np.nan
