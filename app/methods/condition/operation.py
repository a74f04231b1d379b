"""Which readings were taken while the machine ran, and which in the regime that it is in now."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from app.methods.arrays import Flags, Ints
from app.methods.condition.feeds import Feeds, quantiles
from app.methods.sensors import (
    FEWEST_AT_FULL_SCALE,
    NO_READING_CODES,
    idles_during,
    may_be_scale_end,
    no_readings,
    stop_zeros,
)

# A sensor at rest reads its own noise: under this share of what it reads in service.
AT_REST = 0.05
# Settings within this share of their usual size of one another are one regime.
SAME_REGIME = 0.1
_SAMPLE = 30


def unread(feeds: Feeds) -> Flags:
    """Marks where a sensor gave a code or its full scale. A setting may rest at any round value."""
    marks, filled = np.zeros(len(feeds.values), bool), np.flatnonzero(feeds.sizes)
    if not len(filled):
        return marks
    lowest, highest = np.full((2, len(feeds.sizes)), np.nan)
    lowest[filled] = np.minimum.reduceat(feeds.values, feeds.edges[filled])
    highest[filled] = np.maximum.reduceat(feeds.values, feeds.edges[filled])
    suspect = np.isin(lowest, NO_READING_CODES) | np.isin(highest, NO_READING_CODES)
    for end, other in ((lowest, highest), (highest, np.fmax(lowest, np.finfo(float).tiny))):
        if (possible := may_be_scale_end(end, other)).any():
            repeats = feeds.count(feeds.values == end.repeat(feeds.sizes))
            suspect |= possible & (repeats >= FEWEST_AT_FULL_SCALE)
    for feed in np.flatnonzero(suspect).tolist():
        rows = feeds.rows(feed)
        marks[rows] = no_readings(feeds.values[rows], feeds.channels[feed].role != "regime")
    return marks


def while_running(feeds: Feeds) -> Feeds:
    """Without stops, and without a lone channel's zeros unless a low limit is there to catch them.

    A machine is stopped when its speed or load is zero, or half its channels drop to zero.
    """
    # The early level alone, so that a fault's huge readings do not make running look like rest.
    early = np.abs(feeds.first(feeds.values, np.maximum(feeds.sizes // 3, 1), _SAMPLE))
    (rest_level,) = AT_REST * quantiles(early, [0.9])
    is_switch = np.array([channel.is_zero_when_off for channel in feeds.channels], bool)
    if is_switch.any():
        at_rest = np.abs(feeds.values) <= rest_level.repeat(feeds.sizes)
        # One that never leaves zero is more likely unwired than a machine that never ran.
        is_switch &= feeds.count(at_rest) < feeds.sizes
        feeds = feeds.keep(_votes(feeds, at_rest, is_switch) == 0)

    at_rest = np.abs(feeds.values) <= rest_level.repeat(feeds.sizes)
    zeros = np.zeros_like(at_rest)
    for feed in np.flatnonzero(feeds.count(at_rest)).tolist():
        rows = feeds.rows(feed)
        zeros[rows] = stop_zeros(np.where(at_rest[rows], 0.0, feeds.values[rows]))
    return feeds.keep(~_in_stops(feeds, zeros)) if zeros.any() else feeds


def in_present_regime(feeds: Feeds) -> Feeds:
    """The readings taken with every regime channel near its latest value."""
    is_regime = np.array([channel.role == "regime" for channel in feeds.channels], bool)
    if not is_regime.any():
        return feeds
    latest = feeds.last(feeds.values, 1)[:, 0]
    early = feeds.first(feeds.values, np.minimum(feeds.sizes, _SAMPLE), _SAMPLE)
    low, high = quantiles(early, [0.1, 0.9])
    tolerance = SAME_REGIME * np.fmax(np.abs(latest), high - low)
    unlike = np.abs(feeds.values - latest.repeat(feeds.sizes)) > tolerance.repeat(feeds.sizes)
    return feeds.keep(_votes(feeds, unlike, is_regime) == 0)


def _in_stops(feeds: Feeds, zeros: Flags) -> Flags:
    votes = _votes(feeds, zeros, np.ones(len(feeds.sizes), bool))
    channel_counts = np.concatenate([np.full(len(own), len(own)) for own in feeds.by_machine()])
    half = (channel_counts / 2).repeat(feeds.sizes)
    has_low_limit = np.array([channel.has_low_limit for channel in feeds.channels], bool)
    # Such a channel's own zero may be the very fault, so it takes others to show a stop.
    stopped = np.where(has_low_limit.repeat(feeds.sizes), votes > half, zeros)
    seems_off = votes >= half
    for feed in np.flatnonzero((feeds.count(seems_off & ~stopped) > 0) & ~has_low_limit).tolist():
        rows = feeds.rows(feed)
        if idles_during(feeds.values[rows], seems_off[rows]):
            stopped[rows] |= seems_off[rows]
    return stopped


def _votes(feeds: Feeds, flags: Flags, voters: Flags) -> Ints:
    """At each reading, how many of its machine's `voters` had their latest reading flagged."""
    votes = np.zeros(len(flags), np.int64)
    rows = [slice(*ends) for ends in pairwise(feeds.edges.tolist())]
    sharing_clock = defaultdict(list)
    clocks = list(zip(feeds.machine.tolist(), feeds.dated.tolist(), strict=True))
    for feed, clock in enumerate(clocks):
        sharing_clock[clock].append(rows[feed])
    for voter in np.flatnonzero(voters & (feeds.count(flags) > 0)).tolist():
        own = sharing_clock[clocks[voter]]
        changes = feeds.positions[rows[voter]][1:]
        for target in own:
            votes[target] += flags[rows[voter]][
                changes.searchsorted(feeds.positions[target], "right")
            ]
    return votes
