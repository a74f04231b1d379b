"""A plant's records as columns. Instants are Unix seconds, and NaN is a missing value."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAY = 86_400.0
KINDS = ("failure", "replacement", "service")
FAILURE, REPLACEMENT, SERVICE = range(3)
NONE = -1  # the code of a missing component or failure mode


@dataclass(frozen=True)
class Columns:
    """Arrays of one length."""

    def take(self, rows: NDArray[Any] | slice) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Machines(Columns):
    """One row a machine; other columns refer to a machine by its row."""

    fleet: Ints  # machines of one type share a number, counted from 0
    commissioned_at: Floats
    observed_from: Floats
    observed_until: Floats
    retired_at: Floats
    original_parts: Flags

    def __len__(self) -> int:
        return len(self.fleet)


@dataclass(frozen=True)
class Log(Columns):
    """One row an event, in any order."""

    machine: Ints
    at: Floats
    usage: Floats
    kind: Ints
    component: Ints
    mode: Ints
    cost: Floats
    downtime_hours: Floats


@dataclass(frozen=True)
class MeterReadings(Columns):
    """Meter values that came with readings."""

    machine: Ints
    at: Floats
    usage: Floats


@dataclass(frozen=True)
class Parts(Columns):
    """The histories to cut into lives: one row a machine's component."""

    machine: Ints
    component: Ints
    on_usage: Flags

    def __len__(self) -> int:
        return len(self.machine)

    def of_events(self, log: Log) -> Ints:
        """Each event's row here, or NONE."""
        if not len(self):
            return np.full(len(log.machine), NONE)
        keys = _key(self.machine, self.component)
        wanted = _key(log.machine, log.component)
        order = np.argsort(keys)
        found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        return np.where(keys[found] == wanted, found, NONE)


def _key(machine: Ints, component: Ints) -> Ints:
    return (machine << 32) + component


def total(group: Ints, values: NDArray[Any], size: int) -> Floats:
    """Each group's sum, or its count of true values."""
    return np.bincount(group, values, size).astype(np.float64)


def least(group: Ints, values: Floats, size: int) -> Floats:
    """Each group's smallest known value, or NaN."""
    result = np.full(size, np.nan)
    np.fmin.at(result, group, values)
    return result


def greatest(group: Ints, values: Floats, size: int) -> Floats:
    result = np.full(size, np.nan)
    np.fmax.at(result, group, values)
    return result


def ratio(above: NDArray[Any], below: NDArray[Any]) -> Floats:
    """A quotient that is NaN where the divisor is not positive."""
    with np.errstate(over="ignore"):
        quotient = above / np.where(below > 0, below, np.nan)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def order_within_groups(group: Ints, values: Floats) -> Ints:
    """The order by group and then value. np.lexsort takes several times as long on a large log."""
    by_value = np.argsort(values, kind="stable")
    count = max(len(values), 1)
    return by_value[np.sort(group[by_value] * count + np.arange(len(values))) % count]


def starts_group(group: Ints) -> Flags:
    """Marks the first row of each run of equal numbers."""
    return np.diff(group, prepend=-1) != 0


def ends_group(group: Ints) -> Flags:
    return np.diff(group, append=-1) != 0


def group_cumsum(group: Ints, values: Floats) -> Floats:
    """Running totals that restart with each run of equal numbers.

    Summed by doubling, since one total over all rows would let a machine with a huge meter
    round away the next machine's values.
    """
    totals = values.astype(np.float64)
    reach = 1
    while reach < len(totals) and (same := group[reach:] == group[:-reach]).any():
        totals[reach:] += np.where(same, totals[:-reach], 0.0)
        reach *= 2
    return totals
