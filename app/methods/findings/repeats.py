"""One item that keeps needing work on one machine, in a burst or for years.

A scan: each run of a machine's occasions for an item is set against that item's rate over the type,
raised where the item was in season, or where the machine was busy with other faults too.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from app.methods.arrays import NONE, Floats, Ints, order_within_groups, ratio, starts_group
from app.methods.findings.orders import (
    FALSE_ALARMS,
    WEEK,
    Excess,
    Fleet,
    Orders,
    Watch,
    chance_of_so_many,
    fleets_of,
)
from app.methods.instants import DAY

_ONE_OCCASION = 2 * DAY
_RUN_LENGTHS = (3, 4, 5, 6, 8, 10, 13, 17, 22, 30, 40, 55, 75, 100, 150, 250)
_SURROUNDINGS = 45 * DAY
_BORROWED = 3  # occasions, which keep a ratio of small counts near 1
_LEAST_RATIO = 2.5


@dataclass(frozen=True)
class _Occasions:
    """By machine, item and time. A cell is one machine's item."""

    cell: Ints
    machine: Ints
    item: Ints  # 0 is unclassified
    at: Floats
    first_order: Ints  # each one's place in `rows`, and then the end of those
    rows: Ints


def find_repeats(orders: Orders, watch: Watch) -> list[Excess]:
    # Runs of several lengths start at each order, but they overlap.
    searches = 3 * int(np.count_nonzero(orders.corrective & (orders.item != NONE)))
    level = FALSE_ALARMS / max(searches, 1)
    return [found for fleet in fleets_of(orders, watch) for found in _scan(fleet, level)]


def _occasions(fleet: Fleet) -> _Occasions:
    orders = fleet.orders
    item = np.unique(np.append(orders.item, NONE), return_inverse=True)[1][:-1]
    cell = np.unique(orders.machine * (item.max() + 1) + item, return_inverse=True)[1]
    order = order_within_groups(cell, orders.at)
    at = orders.at[order]
    # A chain of daily orders is not one occasion for ever.
    opens = starts_group(cell[order]) | (np.diff(at, prepend=0) >= _ONE_OCCASION)
    since_opening = (at - at[opens][np.cumsum(opens) - 1]) // _ONE_OCCASION
    places = np.flatnonzero(opens | (np.diff(since_opening, prepend=0) > 0))
    first = order[places]
    return _Occasions(
        cell[first],
        orders.machine[first],
        item[first],
        orders.at[first],
        np.append(places, len(order)),
        fleet.rows[order],
    )


def _scan(fleet: Fleet, level: float) -> Iterator[Excess]:
    seen = _occasions(fleet)
    runs = [
        (np.flatnonzero((seen.cell[n - 1 :] == seen.cell[: 1 - n]) & (seen.item[n - 1 :] > 0)), n)
        for n in _RUN_LENGTHS
    ]
    first = np.concatenate([starts for starts, _ in runs])
    count = np.concatenate([np.full(len(starts), length) for starts, length in runs])
    watched = fleet.watch.between(-np.inf, np.inf)
    if not len(first) or not watched.sum():
        return
    last = first + count - 1
    # A day is added, as orders are often dated to the day.
    own = (seen.at[last] - seen.at[first] + DAY) * _pace(fleet, seen, first, last)
    share = own / (own + np.maximum(watched.sum() - (seen.at[last] - seen.at[first]), 0.0))
    elsewhere = np.bincount(seen.item)[seen.item[first]] - count
    usual = ratio(elsewhere * share, 1 - share)
    chance = chance_of_so_many(count - 1.0, elsewhere, share)

    found = np.flatnonzero((chance < level) & (count >= _LEAST_RATIO * usual))
    is_close = ~starts_group(seen.cell) & (np.diff(seen.at, prepend=0) <= WEEK) & (seen.item > 0)
    close = np.cumsum(is_close)
    habit = _follow_up_share(seen, is_close, watched.sum())
    for run in found:
        follow_ups = np.arange(close[last[run]] - close[first[run]] + 1)
        tails = chance_of_so_many(count[run] - 1.0 - follow_ups, elsewhere[run], share[run])
        at_least = bdtrc(follow_ups - 1, count[run] - 1, habit[seen.cell[first[run]]])
        chance[run] = -np.diff(at_least, append=0) @ tails

    found = found[chance[found] < level]
    found = found[order_within_groups(seen.cell[first[found]], chance[found])]
    orders_of = np.diff(seen.first_order)
    orders_each = ratio(np.bincount(seen.item, orders_of), np.bincount(seen.item))
    for run in found[starts_group(seen.cell[first[found]])]:
        start, end = first[run], last[run]
        rows = seen.rows[seen.first_order[start] : seen.first_order[end + 1]]
        expected = float(usual[run] * orders_each[seen.item[start]])
        yield Excess(rows, float(seen.at[start]), float(seen.at[end]), expected)


def _pace(fleet: Fleet, seen: _Occasions, first: Ints, last: Ints) -> Floats:
    """How many times its usual rate the item might have had in each run, for other reasons."""
    watch, machine, item = fleet.watch, seen.machine[first], seen.item[first]
    start, end = seen.at[first] - _SURROUNDINGS, seen.at[last] + _SURROUNDINGS

    def around(group: Ints) -> Ints:
        reach = fleet.end - fleet.start + 4 * _SURROUNDINGS
        keys, offset = np.sort(group * reach + seen.at), group[first] * reach
        return np.searchsorted(keys, offset + end, "right") - np.searchsorted(keys, offset + start)

    def relative(count: Ints, expected: Floats) -> Floats:
        return np.maximum((count - np.sqrt(expected) + _BORROWED) / (expected + _BORROWED), 1.0)

    watched = watch.between(-np.inf, np.inf)
    of_item, of_cell = np.bincount(seen.item)[item], np.bincount(seen.cell)[seen.cell[first]]
    item_rate, other_rate = of_item / watched.sum(), (len(seen.at) - of_item) / watched.sum()
    own_time, in_cell = watch.take(machine).between(start, end), around(seen.cell)
    others_time = watch.total_until(end) - watch.total_until(start) - own_time
    in_season = relative(around(seen.item) - in_cell, item_rate * others_time)
    always = relative(np.bincount(seen.machine)[machine] - of_cell, other_rate * watched[machine])
    then = relative(around(seen.machine) - in_cell, other_rate * own_time)
    return np.maximum(in_season * always, then)


def _follow_up_share(seen: _Occasions, is_close: np.ndarray, watched: float) -> Floats:
    """For each cell, how often the type's other cells have a second order within a week, beyond
    chance. Where planners raise several orders for a breakdown, a burst says less."""
    named = seen.item > 0
    by_chance = -np.expm1(-np.bincount(seen.item)[seen.item] / watched * (WEEK - _ONE_OCCASION))
    excess = np.bincount(seen.cell, (is_close - by_chance) * named)
    occasions = np.bincount(seen.cell, named)
    return np.clip(np.nan_to_num(ratio(excess.sum() - excess, named.sum() - occasions)), 0.0, 1.0)
