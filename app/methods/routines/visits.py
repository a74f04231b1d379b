"""The times at which a task was done, and how regularly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, Ints

# Orders closer than this share of a long gap are one visit: parts are often booked apart.
_SAME_VISIT, _SAME_SHIFT = 0.15, 0.25
# The factor within which two gaps are alike, and the most that random times would have so.
_ALIKE, _ALIKE_BY_CHANCE = 1.5, 0.31
_EQUAL = 1.12
_SPREAD_MARGINS = {True: 1.2, False: 1.8}
# The share of the mean gap that is short, and the fewest that random times would have so.
_SHORT, _SHORT_BY_CHANCE, _FEWEST_GAPS_A_MACHINE = 0.25, 0.2, 4
STEADY = 0.5
_SIGNIFICANCE = 0.004  # a log has thousands of wordings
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
    window: float  # within which orders are one visit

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
    def _steps(self) -> Floats:
        return abs(np.diff(np.log(self.gaps)))

    @cached_property
    def alike_pairs(self) -> int:
        """Successive gaps of about one length. Unlike machines and a changed interval cost few."""
        return int(np.count_nonzero(self._steps < np.log(_ALIKE)))

    @property
    def steadiness(self) -> float:
        return self.alike_pairs / max(self.pairs, 1)

    @property
    def is_steady(self) -> bool:
        """Most visits keep one beat, so the interval is a schedule and the record is whole."""
        return self.steadiness >= STEADY and (self.is_regular or self.is_clockwork)

    @property
    def is_clockwork(self) -> bool:
        return self.pairs > 1 and bool((self._steps < np.log(_EQUAL)).all())

    @cached_property
    def is_regular(self) -> bool:
        """Less random than jobs that come as needed: gaps are alike, even, or seldom short."""
        if not self.pairs:
            return False
        count, beyond = len(self.gaps), self.gaps - self.window
        # With few gaps a machine, the log's ends hide the long ones, and the rest look more even.
        is_long = count >= _FEWEST_GAPS_A_MACHINE * (len(self) - count)
        spread = (np.log(beyond.mean()) - np.log(beyond).mean()) * _SPREAD_MARGINS[is_long]
        bartlett = 2 * count * max(spread, 0) / (1 + (count + 1) / (6 * count))
        short = np.count_nonzero(beyond < _SHORT * beyond.mean())
        chances = (
            special.bdtrc(self.alike_pairs - 1, self.pairs, _ALIKE_BY_CHANCE),
            special.chdtr(count - 1, bartlett),
            special.bdtr(short, count, _SHORT_BY_CHANCE) if is_long else 1.0,
        )
        return bool(min(chances) < _SIGNIFICANCE)


def visits_of(orders: Ints, machine: Ints, day: Floats) -> Visits:
    """`machine` and `day` are the columns of all planned orders, sorted by machine and day."""
    orders = np.sort(orders)
    machine, day = machine[orders], day[orders]
    gap = np.where(machine[1:] == machine[:-1], day[1:] - day[:-1], np.inf)
    apart = gap[(gap > _SAME_SHIFT) & (gap < np.inf)]
    window = max(_SAME_VISIT * quantile(apart, 0.75), _SAME_SHIFT) if len(apart) else _SAME_SHIFT
    starts = np.append(True, gap > window)
    return Visits(machine[starts], day[starts], orders, np.cumsum(starts) - 1, window)


def median_gap(gaps: Floats, still_open: Floats) -> float:
    """By Kaplan and Meier, since only short gaps can end within a short log. NaN if most go on."""
    order = np.argsort(np.append(gaps, still_open), kind="stable")
    ended = order < len(gaps)
    going_on = np.cumprod(1 - ended / np.arange(len(order), 0, -1))
    half = np.flatnonzero(going_on <= 0.5 + 1e-9)
    return float(gaps[order[half[0]]]) if len(half) else np.nan
