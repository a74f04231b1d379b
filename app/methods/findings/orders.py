"""What the searches take and give. Instants are Unix seconds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc

from app.methods.arrays import NONE, Columns, Flags, Floats, Ints, greatest, group_by, least, ratio
from app.methods.instants import DAY, YEAR_DAYS
from app.stopping import check_stop

WEEK, YEAR = 7 * DAY, YEAR_DAYS * DAY
# The chance that one search finds anything in a log that has nothing to find.
FALSE_ALARMS = 0.025
_GAPS_OF_GRACE = 4


@dataclass(frozen=True)
class Orders(Columns):
    """One row a work order."""

    machine: Ints
    at: Floats
    item: Ints  # NONE is unclassified
    corrective: Flags  # or otherwise taken to mend a defect
    weight: Floats  # its cost, or whatever else the log is weighed by; never NaN


@dataclass(frozen=True)
class Watch(Columns):
    """One row a machine: its type's number, and when its orders were recorded."""

    fleet: Ints
    start: Floats
    end: Floats

    def as_shown_by(self, orders: Orders) -> "Watch":
        """Without spells at either end that are too quiet for the machine to have been at work.

        They would dilute its type's rate, and make the others look bad.
        """
        size, dated = len(self.fleet), orders.take(np.isfinite(orders.at))
        days = dated.machine[group_by(dated.machine, dated.at // DAY)[0]]
        count = np.bincount(days, minlength=size)
        first, last = least(dated.machine, dated.at, size), greatest(dated.machine, dated.at, size)
        extents, gaps = np.nan_to_num(last - first), np.maximum(count - 1, 0)
        usual = ratio(np.bincount(self.fleet, extents), np.bincount(self.fleet, gaps))[self.fleet]
        grace = _GAPS_OF_GRACE * np.maximum(usual, np.nan_to_num(ratio(extents, gaps)))
        start, end = np.fmax(self.start, first - grace), np.fmin(self.end, last + grace)
        is_absent = (count == 0) & (end - start > 2 * grace)
        is_watched = (start <= end) & ~is_absent
        return replace(
            self, start=np.where(is_watched, start, np.nan), end=np.where(is_watched, end, np.nan)
        )

    def between(self, start: Floats | float, end: Floats | float) -> Floats:
        """The seconds for which each machine was watched."""
        return np.fmax(np.minimum(self.end, end) - np.maximum(self.start, start), 0.0)

    def total_until(self, at: Floats) -> Floats:
        """The seconds for which all the machines together had been watched by each instant."""
        edges = np.concatenate([self.start, self.end])
        order = np.argsort(edges, kind="stable")
        watched = np.cumsum(np.repeat([1, -1], len(self.start))[order])
        totals = np.append(0.0, np.cumsum(watched[:-1] * np.diff(edges[order])))
        return np.interp(at, edges[order], totals)


@dataclass(frozen=True)
class Excess:
    """Corrective orders that are too many, or weigh too much, to be chance."""

    rows: Ints  # of the orders
    start: float
    end: float
    usual: float  # their weight for a bad actor, and else their number, had nothing been amiss
    usual_weight: float | None = None  # of a rise, whose orders may have become cheaper
    compared: int = 0  # the other machines that show what is usual
    is_busier: bool = False  # than they are, which `usual` allows for


@dataclass(frozen=True)
class Fleet:
    """One type's watched machines and their corrective orders, which refer to them by row."""

    watch: Watch
    orders: Orders
    rows: Ints  # of these orders among all
    planned: Orders

    @property
    def start(self) -> float:
        return float(self.watch.start.min())

    @property
    def end(self) -> float:
        return float(self.watch.end.max())

    def occasions(self, rows: Ints, seconds: float) -> Ints:
        """One of those orders for each machine, item and span of that length."""
        own = self.orders.take(rows)
        cell = own.machine * (own.item.max(initial=0) + 2) + own.item - NONE
        return rows[group_by(group_by(np.zeros_like(cell), cell)[1], own.at // seconds)[0]]


def fleets_of(orders: Orders, watch: Watch) -> Iterator[Fleet]:
    watched = (orders.at >= watch.start[orders.machine]) & (orders.at <= watch.end[orders.machine])
    counted = np.flatnonzero(watched)
    counted = counted[np.argsort(watch.fleet[orders.machine[counted]], kind="stable")]
    numbers, firsts = np.unique(watch.fleet[orders.machine[counted]], return_index=True)
    for number, rows in zip(numbers, np.split(counted, firsts[1:]), strict=False):
        check_stop()
        machines = np.flatnonzero((watch.fleet == number) & np.isfinite(watch.start))
        own = orders.take(rows)
        own = replace(own, machine=np.searchsorted(machines, own.machine))
        if (corrective := own.corrective).any():
            planned = own.take(~corrective)
            yield Fleet(watch.take(machines), own.take(corrective), rows[corrective], planned)


def chance_of_so_many(
    here: Floats | float, elsewhere: Floats | float, share: Floats | float
) -> Floats:
    """The binomial tail, where each falls here with the chance `share`. Counts may be fractions."""
    tail = betainc(np.maximum(here, 1e-9), elsewhere + 1, np.clip(share, 0.0, 1.0))
    return np.where((here > 0) & np.isfinite(tail), tail, 1.0)
