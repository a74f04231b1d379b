"""Machines whose corrective work far exceeds that of their like, over the same dates.

A type's own rise or fall therefore counts against nobody. Only machines that are still at work are
named, and only while they remain worse than the rest. One that gets more planned work than
its like is taken to be used more.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.methods.arrays import Flags, Floats, group_by, ratio, total
from app.methods.findings.orders import (
    FALSE_ALARMS,
    WEEK,
    YEAR,
    Excess,
    Fleet,
    Orders,
    Watch,
    chance_of_so_many,
    fleets_of,
)

_SPANS = (YEAR, 3 * YEAR, np.inf)
_STEPS = 6  # of a span, within each of which the type's rate is taken as level
_FEWEST_OTHERS, _FEWEST_ORDERS = 2, 5
# Like machines differ somewhat in duty, so a bad actor is surely beyond the first ratio.
_ORDINARY_RATIO, _LEAST_RATIO = 1.25, 1.75
_SURELY_BUSIER = 0.1
_CAP_QUANTILE = 0.9  # one dear order makes no bad actor


class _Comparison(NamedTuple):
    """By machine."""

    own: Floats
    usual: Floats
    chance: Floats

    def exceeds(self, times: float) -> Flags:
        return (self.own > 0) & (self.own >= times * self.usual)


def find_bad_actors(orders: Orders, watch: Watch) -> list[Excess]:
    # One search a machine: the margin for ordinary differences pays for the spans and measures.
    level = FALSE_ALARMS / max(np.isfinite(watch.start).sum(), 1)
    return [found for fleet in fleets_of(orders, watch) for found in _search(fleet, level)]


def _search(fleet: Fleet, level: float) -> Iterator[Excess]:
    orders, planned, watch = fleet.orders, fleet.planned, fleet.watch
    length = fleet.end - fleet.start
    if len(watch.fleet) <= _FEWEST_OTHERS or not length:
        return
    weight, ones = np.maximum(orders.weight, 0.0), np.ones(len(orders.at))
    cap = np.quantile(weight[weight > 0], _CAP_QUANTILE) if weight.any() else 0.0
    is_open = watch.end >= fleet.end - min(YEAR, length) / 2
    for span in sorted({min(span, length) for span in _SPANS}):
        start = fleet.end - span
        use = _use(fleet, start)
        count, most, whole = (
            _compare(fleet, orders, start, own, use)
            for own in (ones, np.minimum(weight, cap), weight)
        )
        if span <= YEAR:
            is_open &= count.exceeds(1) | most.exceeds(1) | (count.usual < _FEWEST_ORDERS / 2)
        is_often = (count.chance < level) & count.exceeds(_LEAST_RATIO)
        is_dear = (most.chance < level) & most.exceeds(_LEAST_RATIO)
        # What its like spend beyond it on planned work may be the same jobs, booked otherwise.
        spent = _compare(fleet, planned, start, np.maximum(planned.weight, 0.0))
        beyond = whole.own - np.maximum(spent.usual - spent.own, 0.0)
        is_bad = (is_often | is_dear) & (count.own >= _FEWEST_ORDERS) & is_open
        is_bad &= (whole.own >= _LEAST_RATIO * whole.usual) & (beyond >= whole.usual)
        others = int(np.count_nonzero(watch.between(start, fleet.end))) - 1
        for machine in np.flatnonzero(is_bad & (others >= _FEWEST_OTHERS)):
            is_open[machine] = False
            rows = fleet.rows[(orders.machine == machine) & (orders.at >= start)]
            dates = max(start, float(watch.start[machine])), float(watch.end[machine])
            usual = float(whole.usual[machine])
            yield Excess(rows, *dates, usual, compared=others, is_busier=bool(use[machine] > 1))


def _use(fleet: Fleet, start: float) -> Floats:
    """How many times as busy as its like each machine is, where its planned work shows that."""
    planned = fleet.planned
    weeks = planned.take(group_by(planned.machine, planned.at // WEEK)[0])
    visits = _compare(fleet, weeks, start, np.ones(len(weeks.at)))
    is_busier = (visits.chance < _SURELY_BUSIER) & (visits.usual >= 1)
    return np.where(is_busier, ratio(visits.own, visits.usual), 1.0)


def _compare(
    fleet: Fleet, orders: Orders, start: float, weight: Floats, use: Floats | float = 1.0
) -> _Comparison:
    size, edges = len(fleet.watch.fleet), np.linspace(start, fleet.end, _STEPS + 1)
    watched = fleet.watch.between(edges[:-1, None], edges[1:, None])
    step = np.minimum(np.searchsorted(edges, orders.at, "right"), _STEPS) - 1
    rows = step >= 0
    sums = total(step[rows] * size + orders.machine[rows], weight[rows], _STEPS * size)
    sums = sums.reshape(_STEPS, size)
    others, others_watched = (one.sum(axis=1, keepdims=True) - one for one in (sums, watched))
    # Where it ran alone, it is its own like.
    usual = np.where(others_watched >= watched / 2, watched * ratio(others, others_watched), sums)
    own, usual = sums.sum(axis=0), np.nansum(usual, axis=0) * use
    elsewhere = (others * (watched > 0)).sum(axis=0)
    # With no orders elsewhere, only the time watched tells what share is fair.
    by_time = ratio(watched.sum(axis=0), (others_watched * (watched > 0)).sum(axis=0)) * use
    odds = _ORDINARY_RATIO * np.where(elsewhere > 0, ratio(usual, elsewhere), by_time)
    # Weight comes in lumps, so it tells as much as a count of lumps would.
    lumps = np.bincount(group_by(orders.machine, orders.at // WEEK)[1], weight)
    lump = ratio(np.sum(lumps**2), lumps.sum())
    chance = chance_of_so_many(own / lump, elsewhere / lump, odds / (1 + odds))
    return _Comparison(own, usual, chance)
