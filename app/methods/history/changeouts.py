"""The one decision of whether an order made its part new.

What a file, a person or a setting states rules. Otherwise an order counts as it was booked, unless
the evidence shows a small job on a major component, or a planned changeout under another name.
A small job becomes a service of its part, and stays a failure of its machine.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import (
    NONE,
    Columns,
    Flags,
    Floats,
    Ints,
    greatest,
    order_within_groups,
    pair_keys,
    ratio,
    total,
)
from app.methods.history.gaps import gaps_in_days
from app.methods.history.history import History
from app.methods.history.names import codes_by_key, name_key
from app.methods.history.positions import with_positions_placed
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE, Job, Log, Records, Wording
from app.methods.history.weighing import (
    FEWEST_SMALL_JOBS,
    HUMPS_APART,
    MINOR_SHARE,
    Orders,
    changeout_chances,
)
from app.methods.instants import DAY

# A second order for one changeout comes within this share of a long life, or else these days.
_SAME_JOB_SHARE, _SAME_JOB_DAYS, _LONGEST_JOB_DAYS = 0.15, 60, 180
_FEWEST_LIVES, _FEWEST_ORDINARY = 3, 20
SECOND_ORDER_CHANCE = 0.375  # exact in floating point, so that it marks them
_TRIFLING = math.log(100)  # a service this much cheaper than its part's renewals renewed nothing
_WIDE_SPREAD = 1.2  # of log costs, which two humps of like size exceed


@dataclass(frozen=True)
class _Said(Columns):
    """Each event's `Wording`, with its texts as numbers."""

    job: Ints
    phrase: Ints
    activity: Ints
    planned: Flags
    kind_is_set: Flags
    of_system: Flags
    of_major: Flags
    names_more: Flags


def as_stated(log: Log) -> Log:
    """The log with `renews` in effect."""
    if (log.renews == NONE).all():
        return log
    return _counted(log, np.where(log.renews == NONE, log.kind != SERVICE, log.renews == 1))


def with_changeouts(history: History, records: Records) -> History:
    """The history with the evidence in effect, as far as that was known by its date."""
    timeline = history.timeline
    log, positions = _weighed(timeline.log, records)
    log, sources = with_positions_placed(log, records)
    if log is timeline.log:
        return history
    timeline = replace(timeline, log=log, recorded=timeline.recorded[sources])
    return replace(history, timeline=timeline, positions=positions)


def _weighed(log: Log, records: Records) -> tuple[Log, Sequence[str]]:
    """With the names of its positions."""
    if not records.wordings and not (
        (log.cost > 0).any() or (log.downtime_hours > 0).any() or (log.renews != NONE).any()
    ):
        return log, records.positions
    said, positions = _said(log, records.wordings), list(records.positions)
    fleet = records.register.machines.fleet[log.machine]
    population = fleet * (len(records.components) + 1) + log.component - NONE
    if population.max(initial=0) > len(population):
        population = np.unique(population, return_inverse=True)[1]
    cost, downtime = _logarithm(log.cost), _logarithm(log.downtime_hours)
    ordinary = _ordinary_costs(fleet, cost, said.of_major)
    booked = np.where(log.demoted, np.where(log.minor_failure, FAILURE, REPLACEMENT), log.kind)
    chance, position = log.chance.copy(), log.position.copy()
    for rows in _worth_weighing(log, population, booked != SERVICE, said, (cost, downtime)):
        own, part = said.take(rows), pair_keys(log.machine[rows], position[rows] - NONE)
        orders = Orders(
            *(part, log.at[rows], booked[rows], log.renews[rows], cost[rows], downtime[rows]),
            *(own.job, own.phrase, own.activity, own.of_major, own.names_more),
        )
        subject = int(fleet[rows[0]]), int(log.component[rows[0]])
        price = math.log(records.prices.get(subject, np.nan))
        found = changeout_chances(orders, price, ordinary.get(subject[0], np.nan))
        if found is not None:
            found = np.where(orders.renews == NONE, found, orders.renews)
            position[rows] = _sides_in_texts(log.take(rows), found > 0.5, records, positions)
            chance[rows] = _one_order_a_job(replace(log.take(rows), position=position[rows]), found)

    weighed, replaced = ~np.isnan(chance), (said.job == Job.REPLACED) & ~said.of_system
    if not weighed.any() and not replaced.any():
        return log, records.positions
    renewed = log.kind != SERVICE
    trifling = cost < _means(population, np.where(renewed, cost, np.nan))[population] - _TRIFLING
    may_change = ~said.kind_is_set & (log.renews == NONE)
    renews = np.where(weighed, chance > 0.5, renewed | (replaced & ~trifling))
    renews &= renewed | may_change
    planned = renews & said.planned & (weighed | replaced) & ~said.kind_is_set
    if not weighed.any() and (renews == renewed).all() and not (planned & log.is_failure).any():
        return log, records.positions
    counted = _counted(log, renews)
    kind = np.where(planned, REPLACEMENT, counted.kind)
    changed = np.where(kind == log.kind, log.booked, log.kind)
    return replace(counted, kind=kind, booked=changed, chance=chance, position=position), positions


def _counted(log: Log, renews: Flags) -> Log:
    small = ~renews & (log.kind != SERVICE)
    return replace(
        log,
        kind=np.where(renews, np.where(log.kind == SERVICE, REPLACEMENT, log.kind), SERVICE),
        demoted=log.demoted | small,
        minor_failure=log.minor_failure | (small & (log.kind == FAILURE)),
    )


def _said(log: Log, wordings: Sequence[Wording]) -> _Said:
    every = [*wordings, Wording()]  # the last is that of NONE

    def numbered(texts: list[str]) -> Ints:
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(text, len(numbers)) for text in texts])

    return _Said(
        np.array([wording.job for wording in every], np.int64),
        numbered([wording.phrase for wording in every]),
        numbered([wording.activity for wording in every]),
        np.array([wording.planned for wording in every]),
        np.array([wording.kind_is_set for wording in every]),
        np.array([wording.of_system for wording in every]),
        np.array([wording.of_major for wording in every]),
        np.array([wording.names_more for wording in every]),
    ).take(log.wording)


def _worth_weighing(
    log: Log, population: Ints, booked: Flags, said: _Said, measures: Sequence[Floats]
) -> Iterator[Ints]:
    """The rows of each component that may have small jobs. A few sums rule out most."""
    size = int(population.max(initial=0)) + 1
    minor = total(population, booked & ((said.job == Job.MINOR) | (log.renews == 0)), size)
    possible = minor >= np.maximum(FEWEST_SMALL_JOBS, MINOR_SHARE * total(population, booked, size))
    for measure in measures:
        if not np.isnan(measure).all():
            own = np.where(booked, measure, np.nan)
            mean = _means(population, own)
            possible |= greatest(population, measure, size) - mean > 0.9 * HUMPS_APART
            possible |= _means(population, own**2) - mean**2 > _WIDE_SPREAD**2
    possible[population[said.of_major]] = True
    possible[population[said.of_system]] = False
    rows = np.flatnonzero(possible[population] & (log.component != NONE))
    rows = rows[order_within_groups(population[rows], log.at[rows])]
    if len(rows):
        yield from np.split(rows, np.flatnonzero(np.diff(population[rows])) + 1)


def _ordinary_costs(fleet: Ints, cost: Floats, of_major: Flags) -> dict[int, float]:
    """For each fleet with a component named as major, the median cost of its other orders."""
    rows = np.flatnonzero(np.isin(fleet, fleet[of_major]) & ~of_major & ~np.isnan(cost))
    rows = rows[order_within_groups(fleet[rows], cost[rows])]
    fleets, first, counts = np.unique(fleet[rows], return_index=True, return_counts=True)
    enough = counts >= _FEWEST_ORDINARY
    medians = cost[rows[first + counts // 2]]
    return dict(zip(fleets[enough].tolist(), medians[enough].tolist(), strict=True))


def _sides_in_texts(log: Log, changeouts: Flags, records: Records, positions: list[str]) -> Ints:
    """A major component's positions, where only its changeouts' texts name them.

    New names are added to `positions`.
    """
    named = [None if row == NONE else records.wordings[row].position for row in log.wording]
    sides = [name for name, changeout in zip(named, changeouts, strict=True) if changeout and name]
    if (log.position != NONE).any() or len(set(sides)) < 2 or 2 * len(sides) < changeouts.sum():
        return log.position
    positions += sorted({side for side in sides if name_key(side) not in codes_by_key(positions)})
    codes = codes_by_key(positions)
    return np.array([codes[name_key(name)] if name in sides else NONE for name in named])


def _one_order_a_job(log: Log, chance: Floats) -> Floats:
    """Of a part's changeouts that come close together, the dearest or else the last stands."""
    rows = np.flatnonzero(chance > 0.5)
    gaps = gaps_in_days(pair_keys(log.machine, log.position - NONE)[rows], log.at[rows])
    reach: float = _SAME_JOB_DAYS
    if len(gaps) >= _FEWEST_LIVES:
        reach = min(_LONGEST_JOB_DAYS, _SAME_JOB_SHARE * np.quantile(gaps, 0.75))
    chance, cost = chance.copy(), np.nan_to_num(log.cost)
    rows = rows[order_within_groups(log.machine[rows], log.at[rows])]
    near = (np.diff(log.machine[rows]) == 0) & (np.diff(log.at[rows]) <= reach * DAY)
    for first, second in zip(rows[:-1][near], rows[1:][near], strict=True):
        lesser, other = (second, first) if cost[second] < cost[first] else (first, second)
        same_part = log.position[lesser] in (log.position[other], NONE)
        # Two full prices bought two parts, and the orders of one instant are merged anyway.
        is_paperwork = 4 * cost[lesser] <= cost[other] and log.at[first] != log.at[second]
        if not cost[other]:
            is_paperwork &= log.at[second] - log.at[first] <= reach * DAY / 3
        if same_part and is_paperwork and log.renews[lesser] == NONE:
            chance[lesser] = SECOND_ORDER_CHANCE
    return chance


def _logarithm(amounts: Floats) -> Floats:
    """A job under warranty costs nothing, which says nothing of its size."""
    return np.log(np.where(amounts > 0, amounts, np.nan), dtype=np.float64)


def _means(group: Ints, values: Floats) -> Floats:
    known = ~np.isnan(values)
    return ratio(np.bincount(group, np.where(known, values, 0.0)), np.bincount(group, known))
