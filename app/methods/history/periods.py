"""When a log really runs, judged from the rate of its orders.

Exports hold orders that were closed with a mistyped or a planned date, a few relics from before
the system was in use, and sometimes a missing year. None of that time was watched. The import
asks here where a file ends, and every analysis where each type's log starts and has gaps.
"""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, total
from app.methods.instants import DAY, YEAR_DAYS

SHORTEST_THIN_END, SHORTEST_GAP = 30, 60  # days
# A stretch is unrecorded only if, at the rate beside it, this many days would have had orders.
_MISSING_DAYS = 25
# Strays are at most these shares of all orders, and of those that their stretch should have had.
_SHARE_OF_LOG, _SHARE_OF_USUAL = 0.05, 0.15
_STRAY_RATE = 0.02  # the share of the usual rate that the search for strays expects
_NEIGHBOURS = 20  # the days with orders that set the rate beside a stretch
# With fewer orders a machine, the rows may be one batch's first failures, which do thin out.
_ORDERS_A_MACHINE = 3
_CARRIES_ON_ORDERS, _CARRIES_ON_SHARE = 5, 1 / 3
_EXPORT_CHANCE, _MOST_AFTER_EXPORT = 0.01, 0.1


@dataclass(frozen=True)
class Period:
    """Each instant is that of an order. A gap lies between two orders."""

    start: float
    end: float
    gaps: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Gaps(Columns):
    """One row a gap, by type and then in time."""

    fleet: Ints
    start: Floats
    end: Floats


@dataclass(frozen=True)
class Periods:
    """Of each type's log, by fleet number. NaN where it has no stray orders on that side."""

    start: Floats
    end: Floats
    gaps: Gaps


def find_period(machine: Ints, at: Floats, exported_at: float = np.nan) -> Period | None:
    """Of one log, in any order. None if it has no date."""
    known = ~np.isnan(at) & ~(at > exported_at)
    return _period(machine[known], at[known]) if known.any() else None


def find_periods(fleet_of: Ints, machine: Ints, at: Floats) -> Periods:
    """`fleet_of` has a row a machine."""
    size, dated = len(fleet_of), np.flatnonzero(~np.isnan(at))
    fleet = fleet_of[machine[dated]]
    rows = dated[
        np.argsort(fleet.astype(np.min_scalar_type(fleet_of.max(initial=0))), kind="stable")
    ]
    counts = np.bincount(fleet, minlength=size)
    stops = np.cumsum(counts)
    start, end, gaps = np.full(size, np.nan), np.full(size, np.nan), []
    for number in np.flatnonzero(counts > _NEIGHBOURS).tolist():
        own = rows[stops[number] - counts[number] : stops[number]]
        period = _period(machine[own], at[own])
        if period.start > at[own].min():
            start[number] = period.start
        if period.end < at[own].max():
            end[number] = period.end
        gaps += [(number, *gap) for gap in period.gaps]
    owner, gap_start, gap_end = np.array(gaps).reshape(-1, 3).T
    return Periods(start, end, Gaps(owner.astype(np.int64), gap_start, gap_end))


def export_date(raised_days: Floats, at: Floats) -> float:
    """The end of the day on which the last order was raised, if later dates cannot be true.

    `raised_days` are the midnights that began the days of raising, and `at` the orders' own dates.
    NaN where the export could well have been taken later, as when orders are raised seldom.
    """
    days = np.unique(raised_days)
    period = find_period(np.zeros(len(days), np.int64), days)
    if period is None or period.start == period.end:
        return np.nan
    days, taken = days[(days >= period.start) & (days <= period.end)], period.end + DAY - 1
    later = at[at > taken]
    if not 0 < len(later) <= max(_MOST_AFTER_EXPORT * len(at), 1):
        return np.nan
    chance = silence_chance(later.max() - taken, np.ptp(days), len(days) - 1)
    return taken if chance < _EXPORT_CHANCE else np.nan


def silence_chance(silence: Floats | float, extent: Floats | float, gaps: Floats | int) -> Floats:
    """After n random gaps that total T, the next exceeds s with chance (1 + s/T)^-n."""
    with np.errstate(over="ignore"):
        share = np.maximum(silence, 0.0) / np.where(extent > 0, extent, np.nan)
    return np.exp(-gaps * np.log1p(share))


def _period(machine: Ints, at: Floats) -> Period:
    """The orders of one machine on one day count once."""
    every_day, machine = np.floor(at / DAY).astype(np.int64), machine - machine.min()
    machines = int(machine.max()) + 1
    day, machine = np.divmod(_distinct(np.sort(every_day * machines + machine)), machines)
    named = int(np.count_nonzero(np.bincount(machine)))
    if len(day) <= max(_NEIGHBOURS, _ORDERS_A_MACHINE * named):
        return Period(float(at.min()), float(at.max()))
    first, last = -_last_day(machine[::-1], -day[::-1]), _last_day(machine, day)

    def first_order(number: int) -> float:
        return float(at[every_day == number].min())

    def last_order(number: int) -> float:
        return float(at[every_day == number].max())

    gaps = _gaps(day[(day >= first) & (day <= last)])
    return Period(
        first_order(first),
        last_order(last),
        tuple((last_order(before), first_order(after)) for before, after in gaps),
    )


def _distinct(ordered: Ints) -> Ints:
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def _last_day(machine: Ints, day: Ints) -> int:
    """The day after which only strays follow. It is the likeliest change of a Poisson rate."""
    size, last = len(day), int(day[-1])
    margin = max(int(_SHARE_OF_LOG * size), 1)
    usual = (size - 2 * margin) / (day[-margin - 1] - day[margin] + 1)
    cuts = day[-margin - 1 :]
    strays = size - np.searchsorted(day, cuts, "right")
    fit = (1 - _STRAY_RATE) * usual * (last - cuts) + np.log(_STRAY_RATE) * strays
    cut, count = int(cuts[fit.argmax()]), int(strays[fit.argmax()])
    length, body = last - cut, day[: size - count]
    if length < SHORTEST_THIN_END or count > _SHARE_OF_USUAL * usual * length:
        return last
    expected_days = length * _daily_rate(_distinct(body)[-_NEIGHBOURS - 1 :])
    if expected_days < max(_MISSING_DAYS, 2 * len(_distinct(day[size - count :]))):
        return last
    if _is_habit(body[margin:], cut, last, count, times=2):
        return last
    going_on = _carries_on(machine, day, cut)[machine]
    if going_on.all() or (going_on.any() and going_on.sum() <= _NEIGHBOURS):
        return last
    return max(cut, _last_day(machine[going_on], day[going_on])) if going_on.any() else cut


def _carries_on(machine: Ints, day: Ints, cut: int) -> Flags:
    """Machines that keep their own rate after the rest have stopped, such as a fleet's last."""
    size, late = int(machine.max()) + 1, day > cut
    first, last = np.full(size, cut), np.full(size, cut)
    np.minimum.at(first, machine, day)
    np.maximum.at(last, machine, day)
    before, after = total(machine, ~late, size), total(machine, late, size)
    expected = before / (cut - first + 1) * (last - cut)
    return (after >= _CARRIES_ON_ORDERS) & (after >= _CARRIES_ON_SHARE * expected)


def _gaps(day: Ints) -> list[tuple[int, int]]:
    """The days on each side. Silences that only a stray order parts are one gap."""
    days = _distinct(day)
    gaps: list[tuple[int, int]] = []
    for place in np.flatnonzero(np.diff(days) >= SHORTEST_GAP).tolist():
        before, after = days[: place + 1][-_NEIGHBOURS - 1 :], days[place + 1 :][: _NEIGHBOURS + 1]
        start, end = int(before[-1]), int(after[0])
        if (end - start) * min(_daily_rate(before), _daily_rate(after)) >= _MISSING_DAYS:
            joins = bool(gaps) and gaps[-1][1] == start
            gaps.append((gaps.pop()[0] if joins else start, end))
    return [gap for gap in gaps if not _is_habit(day, *gap, orders=1, times=3)]


def _daily_rate(days: Ints) -> float:
    """Days with orders, for each day that passes. A few long silences do not lower it."""
    if len(days) <= _NEIGHBOURS // 2:
        return 0.0
    spacings = np.sort(np.diff(days))
    return float(1 / spacings[: -len(spacings) // 10].mean())


def _is_habit(day: Ints, start: int, end: int, orders: int, times: int) -> bool:
    """Whether the log falls as quiet so many times, or in the same season of another year."""
    few, length = 2 * orders + 1, 0.7 * (end - start)
    following = np.searchsorted(day, day + length) - np.searchsorted(day, day, "right")
    quiet = day[(following <= few) & (day + length <= day[-1])]
    if len(quiet) and 1 + (np.diff(quiet) > length).sum() >= times:
        return True
    years = np.array([-YEAR_DAYS, YEAR_DAYS])
    low = (start + end - length) / 2 + years
    seen = (low > day[0]) & (low + length < day[-1]) & (end - start < 0.75 * YEAR_DAYS)
    counts = np.searchsorted(day, low + length) - np.searchsorted(day, low)
    return bool((seen & (counts <= few)).any())
