"""Since when a channel has been in watch or alarm, and why, in words."""

import numpy as np

from app.methods.arrays import Flags, Floats
from app.methods.condition.channels import Limits
from app.methods.condition.feeds import Feeds
from app.methods.condition.judging import Judgement
from app.methods.condition.results import ALARM, WATCH, ChannelCondition
from app.methods.instants import day, to_date

# A movement has lasted for as long as no run of this many readings was back inside.
_BACK_INSIDE = 3


def with_movement(found: ChannelCondition, judged: Judgement, feed: int) -> ChannelCondition:
    """For a channel in watch or alarm. A limit speaks before a baseline that says the same."""
    if found.limits and judged.by_limits[feed] >= judged.by_baseline[feed]:
        return _past_limit(found, found.limits, judged, feed)
    return _off_baseline(found, judged, feed)


def moment_in_words(position: float, dated: bool) -> str:
    return day(position) if dated else f"usage {_figure(position, 7)}"


def _past_limit(
    found: ChannelCondition, limits: Limits, judged: Judgement, feed: int
) -> ChannelCondition:
    level = float(judged.limit_level[feed])
    bounds = [
        ("alarm", limits.alarm_above, 1),
        ("alarm", limits.alarm_below, -1),
        ("watch", limits.watch_above, 1),
        ("watch", limits.watch_below, -1),
    ]
    reached = [
        (kind, at, way) for kind, at, way in bounds if at is not None and way * level >= way * at
    ]
    (kind, limit, way), first_limit = reached[0], reached[-1][1]
    values = way * _values(judged.running, feed)
    found = found._replace(cause="limit", level=level)
    found, since = _dated(
        found, judged.running, feed, values >= way * limit, values >= way * first_limit
    )
    reason = (
        f"{found.channel} reads {_figure(level, 5, found.unit)}, and has been at or "
        f"{'above' if way > 0 else 'below'} its {kind} limit of {_figure(limit, 7, found.unit)} "
        f"since {since}."
    )
    return found._replace(reason=reason)


def _off_baseline(found: ChannelCondition, judged: Judgement, feed: int) -> ChannelCondition:
    values, baselines = _values(judged.comparable, feed), judged.baselines
    level, baseline = judged.level[feed], baselines.level[feed]
    low, high = baselines.low[feed], baselines.high[feed]
    if judged.by_baseline[feed] == WATCH and low <= level <= high:
        level = values[-1]  # the last reading of a round, not yet confirmed
    moved = values > high if level > baseline else values < low
    in_state = values >= judged.alarm_level[feed] if judged.by_baseline[feed] == ALARM else moved
    found, since = _dated(
        found._replace(cause="baseline"), judged.comparable, feed, in_state, moved
    )
    change = abs(level - baseline)
    size = f"{_figure(change, 2, found.unit)} {'above' if level > baseline else 'below'}"
    if found.ratio is not None and level >= 1.5 * baseline:
        size = f"{_figure(level / baseline, 2)} times"
    # Enough digits to show the change, where that is small beside the level.
    digits = 3 + int(np.clip(np.log10(max(abs(level), change) / change), 0, 6)) if change else 3
    reason = (
        f"{found.channel} reads {_figure(level, digits, found.unit)}, which is {size} its "
        f"baseline of {_figure(baseline, digits, found.unit)}, and has been in {found.state} "
        f"since {since}."
    )
    return found._replace(reason=reason)


def _dated(
    found: ChannelCondition, feeds: Feeds, feed: int, in_state: Flags, moved: Flags
) -> tuple[ChannelCondition, str]:
    positions, dated, resumes = (
        feeds.positions[feeds.rows(feed)],
        feeds.dated[feed],
        feeds.resumes[feed],
    )
    first = int(np.searchsorted(positions, resumes)) if feeds.skipped[feed] else 0
    began, left_normal = (_start_of_spell(flags[first:]) for flags in (in_state, moved | in_state))
    since = float(positions[min(first + began, len(positions) - 1)])
    moved_at = float(positions[min(first + left_normal, len(positions) - 1)])
    found = found._replace(
        since=to_date(since) if dated else None,
        since_usage=None if dated else since,
        moved_at=to_date(moved_at) if dated else None,
        since_is_bound=bool(first and left_normal < _BACK_INSIDE),
    )
    earlier = " or earlier" if first and began < _BACK_INSIDE else ""
    return found, moment_in_words(since, dated) + earlier


def _start_of_spell(beyond: Flags) -> int:
    rows = np.flatnonzero(beyond)
    if not len(rows):
        return len(beyond)
    breaks = np.flatnonzero(np.diff(rows) > _BACK_INSIDE)
    return int(rows[breaks[-1] + 1 if len(breaks) else 0])


def _values(feeds: Feeds, feed: int) -> Floats:
    return feeds.values[feeds.rows(feed)]


def _figure(value: float, digits: int, unit: str | None = None) -> str:
    digits = max(digits, len(f"{abs(value):.0f}"))
    return f"{float(f'{value:.{digits}g}'):,.12g} {unit or ''}".rstrip()
