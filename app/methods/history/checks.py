"""Signs that a log does not cover the time it is taken to cover."""

import numpy as np

from app.methods.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    greatest,
    group_by,
    least,
    order_within_groups,
    ratio,
    starts_group,
)
from app.methods.history.periods import silence_chance
from app.methods.history.records import SERVICE
from app.methods.history.timeline import Timeline
from app.methods.instants import DAY

SHORTEST_SILENCE = 180 * DAY
SILENCE_CHANCE = 1e-4
# A machine with few records borrows this many gaps from its type.
BORROWED_GAPS = 5

SHORTEST_DELAY = 30 * DAY
SMALLEST_DELAY_SHARE = 0.05
MISSING_FAILURES = 4


def silent_machines(timeline: Timeline, last_heard_at: Floats) -> Flags:
    """Machines whose records, or whose whole type's, stop implausibly long before their end.

    `last_heard_at` is each machine's newest sign of life, which may be a reading. A type's
    silence counts only where no `observed_until` says that its records are complete.
    """
    log, fleet, size = timeline.log, timeline.machines.fleet, len(timeline.machines)
    dated = ~np.isnan(log.at)
    machine, at = log.machine[dated], log.at[dated]
    last = greatest(machine, at, size)
    extent = np.nan_to_num(last - least(machine, at, size))
    gaps = np.maximum(_days_with_records(machine, at, size) - 1, 0)
    usual_gap = ratio(np.bincount(fleet, extent, size), np.bincount(fleet, gaps, size))[fleet]
    alone = _too_long(
        timeline.end - last_heard_at, extent + BORROWED_GAPS * usual_gap, gaps + BORROWED_GAPS
    )

    type_last = greatest(fleet, last, size)
    type_extent = type_last - least(fleet[machine], at, size)
    type_gaps = _days_with_records(fleet[machine], at, size) - 1
    together = _too_long(
        timeline.end - np.fmax(last_heard_at, type_last[fleet]),
        type_extent[fleet],
        type_gaps[fleet],
    )
    dateless = np.isnan(last) & (np.bincount(log.machine, minlength=size) > 0)
    unstated = np.isnan(timeline.machines.observed_until) & ~dateless
    return (alone & ~np.isnan(last)) | (together & unstated)


def ends_of_logs(timeline: Timeline, silent: Flags, last_heard_at: Floats) -> Floats:
    """Each machine's end, moved back to its type's last event where that log stopped long ago.

    Only for silent machines that have no `observed_until`.
    """
    log, fleet = timeline.log, timeline.machines.fleet
    last = np.fmax(greatest(fleet[log.machine], log.at, len(fleet))[fleet], last_heard_at)
    unstated = silent & np.isnan(timeline.machines.observed_until)
    return np.where(unstated & (timeline.end - last > SHORTEST_SILENCE), last, timeline.end)


def _days_with_records(group: Ints, at: Floats, size: int) -> Floats:
    days, _ = group_by(group, at // DAY)
    return np.bincount(group[days], minlength=size).astype(np.float64)


def _too_long(silence: Floats, extent: Floats, gaps: Floats) -> Flags:
    return (silence > SHORTEST_SILENCE) & (silence_chance(silence, extent, gaps) < SILENCE_CHANCE)


def failures_logged_late(timeline: Timeline) -> Floats:
    """For each type whose failures start suspiciously late, the first one's date; else NaN.

    Counts the failures missing before the first one, at the rate seen after it. Each machine is
    excused the age at which early failures come, because new parts that wear out are quiet.
    """
    log, machines, size = timeline.log, timeline.machines, len(timeline.machines)
    fleet = machines.fleet
    failure = log.is_failure & ~np.isnan(log.at)
    failing_fleet = fleet[log.machine[failure]]
    first_failure = least(failing_fleet, log.at[failure], size)
    first_record = np.maximum(least(log.machine, log.at, size), timeline.log_start)
    watched = np.fmax(timeline.end - np.maximum(first_record, first_failure[fleet]), 0.0)
    rate = ratio(np.bincount(failing_fleet, minlength=size), np.bincount(fleet, watched, size))

    unstated = np.where(timeline.start_is_stated, np.nan, first_record)
    quiet = np.minimum(first_failure[fleet], timeline.end) - unstated
    unexcused = np.fmax(quiet - _early_failure_age(timeline, first_record)[fleet], 0.0)
    missing = rate * np.bincount(fleet, unexcused, size)
    start = least(fleet, unstated, size)
    extent = greatest(fleet[log.machine], log.at, size) - start
    long_after = first_failure - start > np.maximum(SHORTEST_DELAY, SMALLEST_DELAY_SHARE * extent)
    return np.where(long_after & (missing >= MISSING_FAILURES), first_failure, np.nan)


def _early_failure_age(timeline: Timeline, first_record: Floats) -> Floats:
    """For each type, the lower quartile of the time from a renewal or first record to a failure."""
    log, fleet = timeline.log, timeline.machines.fleet
    rows = np.flatnonzero((log.is_failure | (log.kind != SERVICE)) & ~np.isnan(log.at))
    part = log.machine[rows] * (log.component.max(initial=0) + 2) + log.component[rows] - NONE
    order = order_within_groups(part, log.at[rows])
    rows, first = rows[order], starts_group(part[order])
    machine, at = log.machine[rows], log.at[rows]
    age = at - np.where(first, first_record[machine], np.roll(at, 1))
    counts = log.is_failure[rows] & (age > 0)
    owner, age = fleet[machine[counts]], age[counts]
    failures = np.bincount(owner, minlength=len(fleet))
    quartile = np.cumsum(failures) - failures + failures // 4
    ages = np.append(age[order_within_groups(owner, age)], 0.0)
    return np.where(failures > 0, ages[quartile], 0.0)
