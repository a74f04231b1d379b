"""The records that count at a given date, each placed on both clocks where it can be."""

from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import Flags, Floats, greatest, least, missing_column, total
from app.methods.history.meters import Meters, build_meters, false_zeros
from app.methods.history.periods import Periods, find_periods
from app.methods.history.records import FAILURE, Log, Machines, MeterReadings
from app.methods.instants import DAY

_FURTHEST_BACK = 50 * 365 * DAY


@dataclass(frozen=True)
class Timeline:
    """Arrays other than the log's and the meters' have one row a machine."""

    machines: Machines  # with an `observed_from` wherever a log begins with stray orders
    as_of: float
    log: Log
    recorded: Floats  # one row an event: its date or else its meter value, never an estimate
    meters: Meters
    log_start: Floats  # `observed_from`, else the type's first event
    end: Floats  # the earliest of `as_of`, `observed_until` and `retired_at`
    end_usage: Floats  # the last meter value known by then
    end_usage_at: Floats
    undated: Flags  # the history is known by the meter alone
    ignored: Floats  # events after `observed_until` or `retired_at`
    extrapolated_usage: Floats  # events whose meter value lies outside the meter's records
    inferred_dates: Floats
    zero_meters: Floats | None = None  # meter values of 0 that were taken as not recorded
    periods: Periods = missing_column()
    start_is_stated: Flags = missing_column()

    def __post_init__(self) -> None:
        """Released callers give neither of the last two."""
        if self.periods is None:
            machines, log = self.machines, self.log
            object.__setattr__(self, "periods", find_periods(machines.fleet, log.machine, log.at))
            object.__setattr__(self, "start_is_stated", ~np.isnan(machines.observed_from))


def build_timeline(
    machines: Machines, log: Log, readings: MeterReadings, as_of: float, now: float
) -> Timeline:
    """Nothing dated after `as_of` has any effect, except to date a record that has no date."""
    size = len(machines)
    closed = np.fmin(machines.observed_until, machines.retired_at)
    end = np.fmin(closed, as_of)
    latest = np.fmin(closed, now)
    records = MeterReadings(
        np.concatenate([log.machine, readings.machine]),
        np.concatenate([log.at, readings.at]),
        np.concatenate([log.usage, readings.usage]),
    )
    is_failure = np.append(log.kind == FAILURE, np.zeros(len(readings.at), dtype=bool))
    known = replace(records, at=np.where(records.at <= as_of, records.at, np.nan))
    unread = false_zeros(known, is_failure, machines.commissioned_at)
    zero_meters, blank = total(records.machine, unread, size), unread[: len(log.at)]
    records, log = records.take(~unread), replace(log, usage=np.where(blank, np.nan, log.usage))
    dateless = np.isnan(log.at)
    recorded = np.where(dateless, log.usage, log.at)
    if dateless.any():
        log = _with_dates(log, build_meters(records, machines.commissioned_at), latest)
    inferred = dateless & ~np.isnan(log.at)
    too_late = log.at > end[log.machine]
    ignored = total(log.machine, too_late & (log.at <= as_of), size)
    inferred_dates = total(log.machine, inferred & ~too_late, size)
    log = log.take(~too_late)

    meters = build_meters(records.take(records.at <= as_of), machines.commissioned_at)
    unmetered = np.isnan(log.usage)
    usage = log.usage + meters.correction_at(log.machine, log.at)
    usage[unmetered] = meters.usage_at(log.machine[unmetered], log.at[unmetered])
    first_read, last_read = meters.first_at(), meters.last_at()
    # Before the meter was first read, nothing but that 0 speaks of the event's usage.
    usage[blank[~too_late] & (log.at < first_read[log.machine])] = np.nan
    log = replace(log, usage=usage)
    outside = (log.at < first_read[log.machine]) | (log.at > last_read[log.machine])

    last_event = greatest(log.machine, log.at, size)
    undated = np.isnan(last_event) & np.isnan(last_read)
    read_at = np.minimum(last_read, end)
    dated_usage = np.fmax(
        meters.usage_at(np.arange(size), read_at), greatest(log.machine, log.usage, size)
    )
    # A reading without a date is the meter of today, which a past `as_of` cannot have seen.
    current = np.isnan(readings.at) & (undated | (as_of >= latest - DAY))[readings.machine]
    top_usage = greatest(readings.machine[current], readings.usage[current], size)
    first_event = least(machines.fleet[log.machine], log.at, size)[machines.fleet]
    periods, stated = find_periods(machines.fleet, log.machine, log.at), machines.observed_from
    start = np.where(np.isnan(stated), periods.start[machines.fleet], stated)
    return Timeline(
        machines=replace(machines, observed_from=start),
        as_of=as_of,
        log=log,
        recorded=recorded[~too_late],
        meters=meters,
        log_start=np.where(np.isnan(start), first_event, start),
        end=end,
        end_usage=np.fmax(dated_usage, top_usage),
        end_usage_at=np.where(top_usage > dated_usage, end, np.fmax(read_at, last_event)),
        undated=undated,
        ignored=ignored,
        extrapolated_usage=total(log.machine, unmetered & outside & ~np.isnan(usage), size),
        inferred_dates=inferred_dates,
        zero_meters=zero_meters,
        periods=periods,
        start_is_stated=~np.isnan(stated),
    )


def _with_dates(log: Log, meters: Meters, latest: Floats) -> Log:
    dateless = np.isnan(log.at)
    machine = log.machine[dateless]
    at = log.at.copy()
    inferred = np.minimum(meters.date_of(machine, log.usage[dateless]), latest[machine])
    # A meter that hardly moves would send an event centuries back.
    credible = inferred >= meters.first_at()[machine] - _FURTHEST_BACK
    at[dateless] = np.where(credible, inferred, np.nan)
    return replace(log, at=at)
