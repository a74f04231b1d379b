"""Each feed's early readings as its normal, and the levels at which it has left that normal."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, ratio, total
from app.methods.condition.feeds import Feeds, quantiles
from app.methods.instants import DAY

FEWEST_READINGS = 8
FEWEST_IN_BASELINE = 5
USUAL_BASELINE = 100
# A dense feed's baseline runs on for a week, to see the plant's daily round.
BASELINE_SECONDS, LONGEST_BASELINE = 7 * DAY, 1000
# A regime that the baseline hardly saw takes its own first readings, up to this many.
REGIME_BASELINE = 30

WATCH_DEVIATIONS, ALARM_DEVIATIONS = 4.0, 6.0
ALARM_RATIO = 2.5
# Among many channels one will wander by chance, so it must go further if no other confirms it.
LONE_ALARM_RATIO, MANY_CHANNELS = 4.0, 8
# A temperature's zero is arbitrary, so its ratio means nothing.
WATCH_DEGREES, ALARM_DEGREES = 3.0, 40.0
_MOST_WANDER = 2.0
_LASTING_RISE = 1.5
_DECILES_APART = 2.563  # standard deviations of a normal distribution
_FLAT_SPREAD = 0.02  # of the level, for a baseline too coarsely read to show any scatter


@dataclass(frozen=True)
class Baselines:
    """One row a feed, NaN where it has none. A feed that `accumulates` has no steady level."""

    count: Ints
    level: Floats
    spread: Floats
    low: Floats
    high: Floats
    has_true_zero: Flags
    accumulates: Flags


def baseline_counts(whole: Feeds, comparable: Feeds) -> Ints:
    """How many of the `comparable` readings fall in the opening stretch of the `whole` feed."""
    start = whole.pick(whole.positions, np.zeros((len(whole.sizes), 1), np.int64))[:, 0]
    in_week = np.where(whole.dated, whole.count_before(start + BASELINE_SECONDS), 0)
    opening = np.minimum.reduce(
        [
            np.clip(in_week, USUAL_BASELINE, LONGEST_BASELINE),
            (whole.sizes + whole.skipped) // 3,
            whole.count_before(whole.resumes) - 1,
        ]
    )
    seen = comparable.count_before(whole.pick(whole.positions, opening[:, None])[:, 0])
    least = np.clip(comparable.sizes // 3, FEWEST_IN_BASELINE, REGIME_BASELINE)
    counts = np.minimum(np.maximum(seen, least), comparable.sizes - 3)
    return _before_lasting_rise(
        comparable, np.where(comparable.sizes >= FEWEST_READINGS, counts, 0)
    )


def fit_baselines(feeds: Feeds, counts: Ints) -> Baselines:
    table = feeds.first(feeds.values, counts, USUAL_BASELINE)
    lowest, low, level, high, highest = quantiles(table, [0.02, 0.1, 0.5, 0.9, 0.98])
    # The deciles of a few readings lie too close together, and are unsure besides.
    spread = (high - low) / _DECILES_APART * (1 + 8 / np.maximum(counts, 1))
    spread = np.where(spread > 0, spread, _FLAT_SPREAD * np.abs(level))
    # Readings that wander slowly have shown only part of their range in so short a time.
    (step,) = quantiles(np.abs(np.diff(table, axis=1)), [0.75])
    wander = np.clip(np.nan_to_num(ratio(spread, step)), 1, _MOST_WANDER)
    margin = WATCH_DEVIATIONS * spread * wander
    margin = np.where(feeds.is_temperature, np.maximum(margin, WATCH_DEGREES), margin)
    return Baselines(
        count=counts,
        level=level,
        spread=spread,
        low=np.minimum(level - margin, lowest - spread),
        high=np.maximum(level + margin, highest + spread),
        has_true_zero=(lowest >= 0) & (level > 0),
        accumulates=_accumulates(feeds, counts, table),
    )


def alarm_levels(feeds: Feeds, baselines: Baselines, now: Floats, judged: Flags) -> Floats:
    """Only a rise alarms: a fall is as often a lighter duty. NaN where no rise can."""
    level = np.where(judged, baselines.level, np.nan)
    beyond_noise = np.maximum(level + ALARM_DEVIATIONS * baselines.spread, baselines.high)

    def at_ratio(times: float) -> Floats:
        multiple = np.where(baselines.has_true_zero, times * level, np.nan)
        return np.maximum(
            np.where(feeds.is_temperature, level + ALARM_DEGREES, multiple), beyond_noise
        )

    machine = np.unique(feeds.machine, return_inverse=True)[1]
    past = now >= at_ratio(ALARM_RATIO)
    others_past = total(machine, past, len(machine))[machine] - past
    lone = (total(machine, judged, len(machine))[machine] >= MANY_CHANNELS) & (others_past == 0)
    return np.where(lone, at_ratio(LONE_ALARM_RATIO), at_ratio(ALARM_RATIO))


def _before_lasting_rise(feeds: Feeds, counts: Ints) -> Ints:
    """Ends a baseline where a rise began that has lasted since, or it would grow to accept it."""
    (early,) = quantiles(
        feeds.first(feeds.values, np.minimum(counts, FEWEST_READINGS), FEWEST_READINGS), [0.5]
    )
    risen = np.where(feeds.is_temperature, early + ALARM_DEGREES / 4, _LASTING_RISE * early)
    ends = feeds.pick(feeds.values, np.column_stack([counts - 1, feeds.sizes - 1]))
    counts = counts.copy()
    for feed in np.flatnonzero((early > 0) & (ends.min(axis=1) > risen)).tolist():
        rows = feeds.rows(feed)
        low = feeds.values[rows] <= risen[feed]
        before = int(low[: counts[feed]].sum())
        seconds = feeds.positions[rows][before] - feeds.positions[rows][0]
        is_start_up = before < FEWEST_READINGS or (feeds.dated[feed] and seconds < DAY)
        if not is_start_up and low[before:].mean() < 0.05:
            counts[feed] = before
    return counts


def _accumulates(feeds: Feeds, counts: Ints, baseline: Floats) -> Flags:
    """Wear and counters move one way from the start: in the baseline, and on past its end.

    A level that starts well above zero and then climbs ever faster is a fault, however smooth.
    """

    def one_way(table: Floats) -> Flags:
        steps = np.diff(table, axis=1)
        rises, falls = np.count_nonzero(steps > 0, axis=1), np.count_nonzero(steps < 0, axis=1)
        return (rises + falls >= 3) & (np.abs(rises - falls) >= 0.8 * (rises + falls))

    # Thinning lets a steady climb show through its noise.
    goes_on = one_way(feeds.first(feeds.values, 2 * feeds.sizes // 3, 12))
    first, last = baseline[:, 0], feeds.last(feeds.values, 1)[:, 0]
    top = np.fmax.reduce(baseline, axis=1)
    from_nothing = np.abs(first) < 0.25 * top
    speeds_up = (last - first) * counts > ALARM_RATIO * (top - first) * feeds.sizes
    return goes_on & (from_nothing | (one_way(baseline) & ~speeds_up))
