"""Like parts in several places on one machine, such as left and right, each with its own lives."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.methods.arrays import (
    NONE,
    Floats,
    Ints,
    greatest,
    group_by,
    order_within_groups,
    pair_keys,
    rows_in,
    starts_group,
)
from app.methods.history.gaps import EVEN, FEWEST_GAPS, gamma_shape, gaps_in_days
from app.methods.history.records import SERVICE, Log, Parts, Records, Wording
from app.methods.instants import DAY
from app.stopping import check_stop

# A position renewed less often than this share of the commonest is not taken to be everyone's.
_COMMON = 0.2
# With fewer, a side is mentioned in passing, and its own history would be mostly gaps.
LEAST_SHARE_NAMED = 0.3
_SAME_JOB = 2 * DAY
_MAJOR_SPACING = (3.0, 1000.0)  # the gamma shape and days of a major component with few lives


def split_by_position(parts: Parts, group: Ints, log: Log) -> tuple[Parts, Ints]:
    """A part for each position, and the row in `parts` that each came from.

    A position that is common in a `group` of parts is on every machine, even where it has never
    failed. Renewals that have none count as one more position.
    """
    rows = np.arange(len(parts))
    if (log.position == NONE).all():
        return parts, rows
    owner = parts.of_events(log)
    renews = (owner != NONE) & (log.kind != SERVICE) & ~(log.excluded & (log.position == NONE))
    owner, position = owner[renews], log.position[renews]
    one_of_each, which = group_by(group[owner], position)
    groups, counts = group[owner[one_of_each]], np.bincount(which, minlength=len(one_of_each))
    commonest = np.zeros(int(group.max(initial=0)) + 1, np.int64)
    np.maximum.at(commonest, groups, counts)
    common = counts >= _COMMON * commonest[groups]

    first, last = (np.searchsorted(group, groups[common], side) for side in ("left", "right"))
    everywhere = np.concatenate([rows[:0], *map(np.arange, first, last)])
    unrenewed = rows[commonest[group] == 0]
    source = np.concatenate([owner, everywhere, unrenewed])
    position = np.concatenate(
        [
            position,
            position[one_of_each][common].repeat(last - first),
            np.full(len(unrenewed), NONE),
        ]
    )
    distinct = np.unique(pair_keys(source, position), return_index=True)[1]
    return replace(parts.take(source[distinct]), position=position[distinct]), source[distinct]


def latest(parts: Parts, log: Log, part_of_events: Ints, values: Floats) -> Floats:
    """Each part's greatest value among its events. A service of no position serves them all."""
    own = part_of_events != NONE
    found = greatest(part_of_events[own], values[own], len(parts))
    if (parts.position == NONE).all():
        return found
    shared = own & (log.kind == SERVICE) & (log.position == NONE)
    keys = pair_keys(parts.machine, parts.component)
    of_component = greatest(part_of_events[shared], values[shared], len(parts))
    return np.fmax(found, of_component[rows_in(keys, keys)])


def with_positions_placed(log: Log, records: Records) -> tuple[Log, Ints]:
    """Every renewal of a component that has positions gets one. Also gives each row's source.

    An order for all positions is repeated for each at the log's end, without its cost.
    """
    renews = (log.kind != SERVICE) & (log.component != NONE)
    named, sources = log.position != NONE, np.arange(len(log.at))
    if not (renews & named).any() or named[renews].all():
        return log, sources
    population = pair_keys(records.register.machines.fleet[log.machine], log.component)
    mixed = np.intersect1d(population[renews & named], population[renews & ~named])
    if not len(mixed):
        return log, sources
    position, assumed, repeats = log.position.copy(), log.position_assumed.copy(), []
    rows = np.flatnonzero(np.isin(population, mixed))
    rows = rows[order_within_groups(population[rows], log.at[rows])]
    for own in np.split(rows, np.flatnonzero(np.diff(population[rows])) + 1):
        check_stop()
        orders, renewals = log.take(own), own[renews[own]]
        if named[renewals].mean() < LEAST_SHARE_NAMED:
            position[own], assumed[renewals] = NONE, named[renewals]
            continue
        for row, places, is_assumed in _placings(orders, records.wordings):
            position[own[row]], assumed[own[row]] = places[0], is_assumed
            repeats += [(own[row], place) for place in places[1:]]
    log = replace(log, position=position, position_assumed=assumed)
    if not repeats:
        return log, sources
    repeated, others = np.array(repeats).T
    nothing = np.full(len(repeated), np.nan)
    copies = replace(log.take(repeated), position=others, cost=nothing, downtime_hours=nothing)
    return Log.joined([log, copies]), np.append(sources, repeated)


def _placings(log: Log, wordings: Sequence[Wording]) -> Iterator[tuple[int, list[int], bool]]:
    """For one component's orders, in time: each unplaced renewal's positions, and if assumed."""
    renews, position = log.kind != SERVICE, log.position.copy()
    codes, counts = np.unique(position[renews & (position != NONE)], return_counts=True)
    common = codes[counts >= _COMMON * counts.max()].tolist()
    shape, life = _spacing(log.take(renews))
    for machine in np.unique(log.machine[renews & (position == NONE)]):
        own = np.flatnonzero(log.machine == machine)
        dates = {
            code: log.at[own[renews[own] & (position[own] == code)]].tolist() for code in common
        }
        placed = own[position[own] != NONE]
        for row in own[renews[own] & (position[own] == NONE)].tolist():
            at, wording = log.at[row], log.wording[row]
            beside = set(position[placed[np.abs(log.at[placed] - at) <= _SAME_JOB]].tolist())
            is_said = wording != NONE and wordings[wording].every_position
            if is_said:
                places = common
            elif len(beside) == 1:
                places = list(beside)
            elif shape >= EVEN and not np.isnan(at):
                places = [max(common, key=lambda code: _fit(dates[code], at, shape, life))]
            else:
                # Always choosing the oldest part would make random failures look like wear.
                places = [common[zlib.crc32(f"{at} {log.usage[row]}".encode()) % len(common)]]
            for code in set(places) & set(common):
                dates[code].append(at)
            yield row, places, not is_said


def _spacing(renewals: Log) -> tuple[float, float]:
    """The gamma shape and mean days of the lives that no unplaced order can have cut."""
    log = renewals.take(order_within_groups(renewals.machine, renewals.at))
    unplaced = log.position == NONE
    stretch = np.cumsum(unplaced | starts_group(log.machine))
    gaps = gaps_in_days(pair_keys(stretch, log.position)[~unplaced], log.at[~unplaced])
    if len(gaps) >= FEWEST_GAPS:
        return gamma_shape(gaps), float(gaps.mean())
    return _MAJOR_SPACING if np.isfinite(log.chance).any() else (1.0, np.nan)


def _fit(dates: Sequence[float], at: float, shape: float, life: float) -> float:
    """The log-likelihood that a position's lives gain if one ended at this moment."""

    def likelihood(seconds: float) -> float:
        lives = max(seconds / DAY, 1.0) / life
        return (shape - 1) * math.log(lives) - shape * lives + at_mean

    at_mean = shape * math.log(shape) - math.lgamma(shape)
    since = min((at - date for date in dates if date <= at), default=None)
    until = min((date - at for date in dates if date > at), default=None)
    if since is not None and until is not None:
        return likelihood(since) + likelihood(until) - likelihood(since + until)
    nearest = until if since is None else since
    # With no renewal on one side, a long stretch on the other is no argument against.
    return likelihood(life * DAY if nearest is None else min(nearest, life * DAY))
