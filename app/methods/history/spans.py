"""Cut each part's history at its renewals."""

from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import (
    NONE,
    Columns,
    Flags,
    Floats,
    Ints,
    ends_group,
    greatest,
    missing_column,
    order_within_groups,
    starts_group,
    total,
)
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE, Parts
from app.methods.history.timeline import Timeline
from app.methods.instants import DAY
from app.methods.lifetime import LifeData
from app.methods.trends import Fleet

# An undated first span this many times the longest later life betrays a meter that began above 0.
IMPLAUSIBLE_FIRST_SPAN = 5


@dataclass(frozen=True)
class Spans(Columns):
    """One row a life, by part and then in time. Lengths are in days or in usage."""

    part: Ints
    time: Floats
    entry: Floats
    failed: Flags
    running: Flags
    started_at: Floats
    ended_at: Floats
    start: Floats = missing_column()  # on the part's clock, in days or usage
    overhauled: Floats = missing_column()  # the same for the last planned renewal before it
    mode: Ints = missing_column(NONE)  # of its failure
    replaced: Flags = missing_column(False)  # it ended in a planned replacement

    def life_data(self) -> LifeData:
        return LifeData.of(self.time, self.failed, entry=self.entry)


@dataclass(frozen=True)
class PartStates(Columns):
    """One row a part: where its running life began, and what of its history was left out."""

    renewed_at: Floats  # NaN when no date is known
    origin: Floats  # the same on the part's clock, in seconds or usage; NaN when unknown
    first_span_dropped: Flags
    before_observation: Floats  # lives that ended by `observed_from`
    unplaced: Floats  # renewals that have no place on the clock
    broken_by_meter: Floats  # lives during which the meter ran backwards
    failures: Floats = missing_column()  # breakdowns on record, at a known age or not
    overhauled: Floats = missing_column()  # as for a span, of the running life
    overhauled_at: Floats = missing_column()


@dataclass(frozen=True)
class Lives:
    spans: Spans
    states: PartStates
    histories: Fleet  # the same failures as ages of the machine, for trends; a row a part

    def of_parts(self, start: int, stop: int) -> "Lives":
        """The lives of a range of parts. `spans.part` keeps its numbers."""
        parts, whole = slice(start, stop), self.histories
        spans = slice(*np.searchsorted(self.spans.part, (start, stop)))
        failures = slice(*np.searchsorted(whole.machine, (start, stop)))
        histories = Fleet(
            whole.age[failures],
            whole.machine[failures] - start,
            whole.start[parts],
            whole.end[parts],
        )
        return Lives(self.spans.take(spans), self.states.take(parts), histories)


@dataclass(frozen=True)
class Renewals(Columns):
    """One row a breakdown or planned replacement, by part and then in time."""

    part: Ints
    position: Floats  # on the part's clock
    at: Floats
    failed: Flags
    replaced: Flags = missing_column(False)  # one of its orders is a planned replacement
    mode: Ints = missing_column(NONE)


def build_lives(
    timeline: Timeline,
    parts: Parts,
    failure_mode: int | None = None,
    merge_days: float | Floats = 0.0,
) -> Lives:
    """With a `failure_mode`, failures of any other mode end a life as a suspension.

    `merge_days` may have a row a part.
    """
    size = len(parts)
    renewals, lost = _renewals(timeline, parts, failure_mode)
    unplaced = np.bincount(lost.part, minlength=size).astype(np.float64)
    ends, running = _with_running_lives(_merged(renewals, merge_days), timeline, parts)
    part, first = ends.part, starts_group(ends.part)

    new, new_at, watched_from = _beginnings(timeline, parts)
    new[(unplaced > 0) | _meter_began_earlier(timeline, parts, ends, first, running)] = np.nan
    start = np.where(first, new[part], np.roll(ends.position, 1))
    started_at = np.where(first, new_at[part], np.roll(ends.at, 1))
    length = ends.position - start
    watched_ends = _stopped_at_gaps(timeline, parts, ends, started_at)
    observed_from = _on_clock(timeline, parts, timeline.machines.observed_from)[part]
    entry = np.fmax(np.where(first, watched_from[part], observed_from) - start, 0.0)

    machine = parts.machine[part]
    unobserved = (length > 0) & (
        (entry >= length) | (ends.at <= timeline.machines.observed_from[machine])
    )
    broken = (length > 0) & ~unobserved & parts.on_usage[part]
    broken &= timeline.meters.falls_between(machine, started_at, ends.at)
    watched_length = watched_ends.position - start
    kept = (length > 0) & ~unobserved & ~broken & (watched_length > entry)
    unit = np.where(parts.on_usage, 1.0, DAY)[part]
    time, entry = (watched_length / unit)[kept], (entry / unit)[kept]
    after_replacement = np.roll(ends.replaced, 1) & ~first
    latest = np.maximum.accumulate(np.where(after_replacement | first, np.arange(len(part)), 0))
    overhauled = np.where(after_replacement, start / unit, np.nan)[latest]
    spans = Spans(
        part=part[kept],
        time=time,
        entry=entry,
        failed=watched_ends.failed[kept],
        running=running[kept],
        started_at=started_at[kept],
        ended_at=watched_ends.at[kept],
        start=(start / unit)[kept],
        overhauled=overhauled[kept],
        mode=ends.mode[kept],
        replaced=(watched_ends.replaced & ~ends.failed)[kept],
    )
    # A replacement on the day of commissioning leaves no span to drop.
    no_span = (length <= 0) & ~ends.failed
    states = PartStates(
        renewed_at=np.where(np.isnan(start), np.nan, started_at)[running],
        origin=start[running],
        first_span_dropped=(~(length > 0) & ~no_span)[first],
        before_observation=total(part, unobserved, size),
        unplaced=unplaced,
        broken_by_meter=total(part, broken, size),
        failures=total(part, ends.failed, size) + total(lost.part, lost.failed, size),
        overhauled=overhauled[running],
        overhauled_at=np.where(after_replacement, started_at, np.nan)[latest][running],
    )
    watched = np.where(np.isnan(new), observed_from[first], np.fmax(new, watched_from))
    return Lives(spans, states, _histories(timeline, parts, ends, watched, new))


def _stopped_at_gaps(
    timeline: Timeline, parts: Parts, ends: Renewals, started_at: Floats
) -> Renewals:
    """A gap in the log may hide renewals, so a life that meets one is suspended there."""
    gaps, machine = timeline.periods.gaps, parts.machine[ends.part]
    if not len(gaps.fleet):
        return ends
    fleet, at = timeline.machines.fleet[machine], ends.at.copy()
    for number, start, end in zip(gaps.fleet, gaps.start, gaps.end, strict=True):
        at[(fleet == number) & (started_at < end) & (at > start)] = start
    cut = at < ends.at
    place = np.where(parts.on_usage[ends.part], timeline.meters.usage_at(machine, at), at)
    position = np.where(cut, np.minimum(place, ends.position), ends.position)
    failed, replaced = ends.failed & ~cut, ends.replaced & ~cut
    return replace(ends, position=position, at=at, failed=failed, replaced=replaced)


def _histories(
    timeline: Timeline, parts: Parts, ends: Renewals, watched_from: Floats, new: Floats
) -> Fleet:
    """Where the start of observation is unknown, a part is watched from its first renewal.

    Ages count from commissioning, or else from the start of observation.
    """
    first, last = starts_group(ends.part), ends_group(ends.part)
    commissioned = np.fmin(new, _on_clock(timeline, parts, timeline.machines.commissioned_at))
    start = np.where(np.isnan(watched_from), ends.position[first], watched_from)
    start = np.minimum(np.fmax(start, commissioned), ends.position[last])
    origin, unit = np.fmin(commissioned, start), np.where(parts.on_usage, 1.0, DAY)
    seen = ends.take(ends.failed & (ends.position > start[ends.part]))
    return Fleet(
        age=(seen.position - origin[seen.part]) / unit[seen.part],
        machine=seen.part,
        start=np.nan_to_num((start - origin) / unit),
        end=np.nan_to_num((ends.position[last] - origin) / unit),
    )


def find_renewals(timeline: Timeline, parts: Parts, merge_days: float | Floats = 0.0) -> Renewals:
    """Every renewal on the parts' clocks, whether or not a known life ends at it."""
    return _merged(_renewals(timeline, parts, None)[0], merge_days)


def _renewals(
    timeline: Timeline, parts: Parts, failure_mode: int | None
) -> tuple[Renewals, Renewals]:
    """The renewals in order, and those that cannot be placed on their part's clock."""
    log = timeline.log
    part = parts.of_events(log)
    rows = np.flatnonzero((part != NONE) & (log.kind != SERVICE))
    part, at = part[rows], log.at[rows]
    position = np.where(parts.on_usage[part], log.usage[rows], at)
    failed = log.kind[rows] == FAILURE
    if failure_mode is not None:
        failed &= log.mode[rows] == failure_mode
    placed = ~np.isnan(position)
    every = Renewals(part, position, at, failed, log.kind[rows] == REPLACEMENT, log.mode[rows])
    renewals = every.take(placed)
    order = order_within_groups(renewals.part, renewals.position)
    return renewals.take(order), every.take(~placed)


def _merged(renewals: Renewals, merge_days: float | Floats) -> Renewals:
    """One renewal for each breakdown, at its first order. It is a failure if any order is."""
    same_part = ~starts_group(renewals.part)
    joins = same_part & (np.diff(renewals.position, prepend=np.nan) == 0)
    if np.any(merge_days):
        # Measured from a breakdown's first order, or daily orders would chain into one for ever.
        days = merge_days[renewals.part] if isinstance(merge_days, np.ndarray) else merge_days
        reach, at = np.broadcast_to(days * DAY, len(joins)), renewals.at
        leader = previous = -1
        near = joins | same_part & (reach > 0) & (np.diff(at, prepend=np.nan) <= reach)
        for row in np.flatnonzero(near).tolist():
            if row != previous + 1:
                leader = row - 1
            joins[row] |= reach[row] > 0 and at[row] - at[leader] <= reach[row]
            leader, previous = (leader if joins[row] else row), row
    leaders = np.flatnonzero(~joins)
    return replace(
        renewals.take(leaders),
        failed=np.logical_or.reduceat(renewals.failed, leaders),
        replaced=np.logical_or.reduceat(renewals.replaced, leaders),
    )


def _with_running_lives(
    renewals: Renewals, timeline: Timeline, parts: Parts
) -> tuple[Renewals, Flags]:
    """The end of every span: each part's renewals, then the end of its observation."""
    numbers = np.arange(len(parts))
    slots = np.searchsorted(renewals.part, numbers, "right")
    end, end_usage = timeline.end[parts.machine], timeline.end_usage[parts.machine]
    end_at = np.where(parts.on_usage, timeline.end_usage_at[parts.machine], end)
    ends = Renewals(
        np.insert(renewals.part, slots, numbers),
        np.insert(renewals.position, slots, np.where(parts.on_usage, end_usage, end)),
        np.insert(renewals.at, slots, end_at),
        np.insert(renewals.failed, slots, False),
        np.insert(renewals.replaced, slots, False),
        np.insert(renewals.mode, slots, NONE),
    )
    return ends, ends_group(ends.part)


def _beginnings(timeline: Timeline, parts: Parts) -> tuple[Floats, Floats, Floats]:
    """Where each first life began on its clock, at what date, and from where it was watched.

    The beginning is NaN where an unrecorded renewal could lie before the first recorded one.
    """
    machines = timeline.machines
    commissioned_at = machines.commissioned_at[parts.machine]
    new = _on_clock(timeline, parts, machines.commissioned_at)
    logged_from_new = commissioned_at >= timeline.log_start[parts.machine]
    original = machines.original_parts[parts.machine]
    undated = parts.on_usage & timeline.undated[parts.machine]
    new[undated | (parts.on_usage & original & np.isnan(new))] = 0.0
    watched_from = _on_clock(timeline, parts, timeline.log_start)
    return (
        np.where(logged_from_new | original | undated, new, np.nan),
        commissioned_at,
        watched_from,
    )


def _on_clock(timeline: Timeline, parts: Parts, at: Floats) -> Floats:
    """A date of each machine, on each part's clock."""
    usage = timeline.meters.usage_at(np.arange(len(at)), at)
    return np.where(parts.on_usage, usage[parts.machine], at[parts.machine])


def _meter_began_earlier(
    timeline: Timeline, parts: Parts, ends: Renewals, first: Flags, running: Flags
) -> Flags:
    """Undated histories whose first span dwarfs every complete life of that type's component."""
    undated = parts.on_usage & timeline.undated[parts.machine]
    if not undated.any():
        return undated
    kinds = np.stack([timeline.machines.fleet[parts.machine], parts.component])
    group = np.unique(kinds, axis=1, return_inverse=True)[1].ravel()
    size, complete = len(parts), ~first & ~running
    owner = group[ends.part[complete]]
    longest = greatest(owner, np.diff(ends.position, prepend=0.0)[complete], size)
    # A few repeated orders among many first lives say nothing of how long a life is.
    typical = np.bincount(owner, minlength=size) >= 2 * np.bincount(group, minlength=size)
    too_long = ends.position[first] > IMPLAUSIBLE_FIRST_SPAN * longest[group]
    return undated & typical[group] & too_long & ~timeline.machines.original_parts[parts.machine]
