"""Items, and whole types, that need corrective work more often than they did.

A rise must show against the time watched and against other corrective work alike, since a plant
that starts to record more makes everything rise together.
"""

from collections.abc import Iterator

import numpy as np

from app.methods.arrays import NONE, Floats, Ints, ratio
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

_SPANS, _SPANS_BEFORE = (YEAR, 2 * YEAR), 3
_SHORTEST_SPAN = 4 * WEEK
_FEWEST_OCCASIONS, _FEWEST_TO_COMPARE = 6, 20
_LEAST_RATIO = 1.5
_STEPS = 12  # of a span, to see how much its counts scatter


def find_rises(orders: Orders, watch: Watch) -> tuple[list[Excess], list[Excess]]:
    """Those of items, and those of whole types."""
    fleets = list(fleets_of(orders, watch))
    occasions = [fleet.occasions(np.arange(len(fleet.rows)), WEEK) for fleet in fleets]
    items = [_common_items(f.orders.item[own]) for f, own in zip(fleets, occasions, strict=True)]
    level = FALSE_ALARMS / max(len(_SPANS) * sum(len(own) + 1 for own in items), 1)
    dates = [fleet.orders.at[own] for fleet, own in zip(fleets, occasions, strict=True)]
    of_items: list[Excess] = []
    of_types: list[Excess] = []
    for number, (fleet, own) in enumerate(zip(fleets, occasions, strict=True)):
        item = fleet.orders.item[own]
        found: list[Excess] = []
        for one in items[number]:
            rest = dates[number][(item != one) & (item != NONE)]
            found += _rise(fleet, own[item == one], fleet.orders.item == one, rest, level)
        of_items += found
        rest = np.concatenate([np.empty(0), *dates[:number], *dates[number + 1 :]])
        if not found and len(rest) >= _FEWEST_TO_COMPARE:
            of_types += _rise(fleet, own, np.ones(len(fleet.rows), bool), rest, level)
    return of_items, of_types


def _common_items(item: Ints) -> Ints:
    items, counts = np.unique(item[item != NONE], return_counts=True)
    return items[counts >= _FEWEST_OCCASIONS]


def _rise(
    fleet: Fleet, occasions: Ints, orders: np.ndarray, rest: Floats, level: float
) -> Iterator[Excess]:
    """`orders` flags all that the occasions stand for, and `rest` dates the other work."""
    at, machine = fleet.orders.at[occasions], fleet.orders.machine[occasions]
    for span in sorted({min(span, (fleet.end - fleet.start) / 2) for span in _SPANS}):
        turn = fleet.end - span
        start = max(turn - _SPANS_BEFORE * span, fleet.start)
        lately, before = _counts(at, start, turn, fleet.end)
        watched = fleet.watch.between(turn, fleet.end).sum(), fleet.watch.between(start, turn).sum()
        if span < _SHORTEST_SPAN or lately < _FEWEST_OCCASIONS or not watched[1]:
            continue
        odds = by_time = watched[0] / watched[1]
        others = _counts(rest, start, turn, fleet.end)
        if sum(others) >= _FEWEST_TO_COMPARE:
            odds = max(odds, (others[0] + 1) / (others[1] + 1))
        # One machine's trouble is a repeat, and no rise across its type.
        on_worst = np.bincount(machine[at > turn]).max() * (len(fleet.watch.fleet) > 2)
        if lately - on_worst < odds * before or lately < _LEAST_RATIO * odds * before:
            continue
        if 2 * on_worst > lately + lately / len(fleet.watch.fleet):
            continue
        scatter = _scatter(at, start, fleet.end, span / _STEPS)
        if odds > by_time:  # the other work's counts are unsure too
            scatter *= 1 + (lately + before) / sum(others)
        if chance_of_so_many(lately / scatter, before / scatter, odds / (1 + odds)) < level:
            earlier = fleet.orders.weight[
                orders & (fleet.orders.at >= start) & (fleet.orders.at <= turn)
            ]
            rows = fleet.rows[orders & (fleet.orders.at > turn)]
            yield Excess(
                rows, turn, fleet.end, float(len(earlier) * by_time), float(earlier.sum() * by_time)
            )
            return


def _counts(at: Floats, start: float, turn: float, end: float) -> tuple[int, int]:
    return int(((at > turn) & (at <= end)).sum()), int(((at >= start) & (at <= turn)).sum())


def _scatter(at: Floats, start: float, end: float, step: float) -> float:
    """Variance over mean, from neighbouring counts so that a trend does not add to it."""
    counts = np.histogram(at, round((end - start) / step), (start, end))[0]
    return float(np.fmax(ratio(np.mean(np.diff(counts) ** 2) / 2, counts.mean()), 1.0))
