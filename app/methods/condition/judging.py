"""Every feed's present level, against its baseline and its limits."""

from dataclasses import astuple, dataclass

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.methods.condition.baseline import (
    REGIME_BASELINE,
    Baselines,
    alarm_levels,
    baseline_counts,
    fit_baselines,
)
from app.methods.condition.channels import Limits
from app.methods.condition.feeds import Feeds, quantiles
from app.methods.condition.operation import in_present_regime, unread, while_running
from app.methods.condition.results import ALARM, NORMAL, UNKNOWN, WATCH
from app.methods.instants import DAY

RECENT = 5
# Readings this far apart are taken on a round, and the next is too long to wait for.
ROUND_SECONDS = 3 * DAY


@dataclass(frozen=True)
class Judgement:
    """Arrays have one row a feed, and states are places in `CONDITION_STATES`.

    `running` is `whole` without its stops and what is `unread`, and
    `comparable` is that in the present regime.
    `level` is what the baseline judged, and `limit_level` what the limits did.
    """

    whole: Feeds
    running: Feeds
    comparable: Feeds
    baselines: Baselines
    alarm_level: Floats
    level: Floats
    limit_level: Floats
    by_baseline: Ints
    by_limits: Ints
    needs_more: Flags
    unread: Flags  # one row a reading of `whole`


def judge(whole: Feeds) -> Judgement:
    codes = unread(whole)
    running = while_running(whole.keep(~codes))
    comparable = in_present_regime(running)
    baselines = fit_baselines(comparable, baseline_counts(whole, comparable))
    has_baseline = np.array([channel.role == "condition" for channel in whole.channels], bool)
    judged = has_baseline & (baselines.count > 0) & ~baselines.accumulates

    previous, last = running.last(running.positions, 2).T
    on_rounds = whole.dated & (last - previous >= ROUND_SECONDS)
    recent = comparable.last(comparable.values, RECENT)
    recent[on_rounds | (comparable.sizes - baselines.count < RECENT), :2] = np.nan
    # A burst of spikes is no alarm: four of five readings must be past it, or two of three.
    held, level = quantiles(recent, [0.25, 0.5])
    held = np.where(np.isnan(recent[:, 0]), level, held)
    alarm_level = alarm_levels(whole, baselines, held, judged)
    moved = (level > baselines.high) | (level < baselines.low)
    unconfirmed = on_rounds & (recent[:, -1] >= alarm_level)
    by_baseline = np.select(
        [~judged, held >= alarm_level, moved | unconfirmed], [UNKNOWN, ALARM, WATCH], NORMAL
    )
    by_limits, limit_level = _against_limits(running, on_rounds)

    before_gap = comparable.count_before(whole.resumes)
    too_few = np.minimum(before_gap, comparable.sizes - before_gap) < 1.5 * REGIME_BASELINE
    return Judgement(
        whole=whole,
        running=running,
        comparable=comparable,
        baselines=baselines,
        alarm_level=alarm_level,
        level=level,
        limit_level=limit_level,
        by_baseline=by_baseline,
        by_limits=by_limits,
        needs_more=(whole.skipped > 0) & too_few,
        unread=codes,
    )


def _against_limits(feeds: Feeds, on_rounds: Flags) -> tuple[Ints, Floats]:
    """The median of three readings decides, or on a round the last. A lone spike is a watch."""
    as_row = {limits: astuple(limits or Limits()) for limits in {c.limits for c in feeds.channels}}
    table = np.array([as_row[channel.limits] for channel in feeds.channels], float).reshape(-1, 4)
    alarm_below, watch_below, watch_above, alarm_above = table.T

    def state_at(level: Floats) -> Ints:
        unknown = np.isnan(table).all(axis=1) | np.isnan(level)
        alarm = (level <= alarm_below) | (level >= alarm_above)
        watch = (level <= watch_below) | (level >= watch_above)
        return np.select([unknown, alarm, watch], [UNKNOWN, ALARM, WATCH], NORMAL)

    recent = feeds.last(feeds.values, 3)
    last = recent[:, -1]
    level = np.where(on_rounds | (feeds.sizes < 3), last, *quantiles(recent, [0.5]))
    spike = (state_at(last) == ALARM) & (state_at(level) == NORMAL)
    return np.where(spike, WATCH, state_at(level)), np.where(spike, last, level)
