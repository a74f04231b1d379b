"""Every machine's usage meter as a function of time, from the records that carry both."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import Flags, Floats, Ints, ends_group, greatest, group_cumsum, least, ratio
from app.methods.history.records import MeterReadings
from app.methods.instants import DAY

RECENT = 90 * DAY
# An order dated at midnight may carry the evening's meter, so a small step back is no fault.
TOLERATED_STEP_BACK = 2 * DAY
# A meter that must have run this much faster before its first record did not start at zero.
IMPLAUSIBLE_SPEED_UP = 10
# A mistyped value makes a step this many times as fast and as long as any other of that meter.
_LEAP_SPEED, _LEAP_LENGTH, _FEWEST_OTHER_STEPS = 4, 3, 3
_EXTRA_DIGIT = 5  # times the value before


@dataclass(frozen=True)
class Meters:
    """Points by machine and time. Where a meter ran backwards or leapt, `usage` carries on."""

    machine: Ints
    at: Floats
    usage: Floats
    correction: Floats  # `usage` less the recorded value
    falls: Flags  # the meter ran backwards, or leapt, on the way to this point
    mean_rate: Floats  # per machine, usage a second

    def usage_at(self, machine: Ints, at: Floats) -> Floats:
        """Interpolated between records, and carried on at the mean rate outside them."""
        return _interpolate(self.machine, self.at, self.usage, self.mean_rate, machine, at)

    def correction_at(self, machine: Ints, at: Floats) -> Floats:
        if not self.falls.any():
            return np.zeros(len(machine))
        level = np.zeros_like(self.mean_rate)
        found = _interpolate(self.machine, self.at, self.correction, level, machine, at)
        return np.nan_to_num(found)

    def date_of(self, machine: Ints, usage: Floats) -> Floats:
        rising = np.maximum.accumulate(_pairs(self.machine, self.usage)).imag
        pace = ratio(np.ones_like(self.mean_rate), self.mean_rate)
        return _interpolate(self.machine, rising, self.at, pace, machine, usage)

    def first_at(self) -> Floats:
        return least(self.machine, self.at, len(self.mean_rate))

    def last_at(self) -> Floats:
        return greatest(self.machine, self.at, len(self.mean_rate))

    def recent_rate(self) -> Floats:
        """Each machine's usage a day over the last 90 days of its meter's records."""
        everyone = np.arange(len(self.mean_rate))
        last = self.last_at()
        since = np.maximum(last - RECENT, self.first_at())
        used = self.usage_at(everyone, last) - self.usage_at(everyone, since)
        return ratio(np.maximum(used, 0.0), (last - since) / DAY)

    def falls_between(self, machine: Ints, start: Floats, end: Floats) -> Flags:
        """Whether a span touches either record of a step back: either may be the wrong one.

        Of a leap, only the span that holds it.
        """
        step = np.flatnonzero(self.falls)
        if not len(step):
            return np.zeros(len(machine), dtype=bool)
        recorded = self.usage - self.correction
        margin = 0.5 * (recorded[step] > recorded[step - 1])  # seconds
        opened = _pairs(self.machine[step], self.at[step - 1] + margin)
        closed = _pairs(self.machine[step], self.at[step] - margin)
        begun = np.searchsorted(opened, _pairs(machine, np.nan_to_num(end, nan=-np.inf)), "right")
        over = np.searchsorted(closed, _pairs(machine, np.nan_to_num(start, nan=-np.inf)), "left")
        return begun > over


def build_meters(records: MeterReadings, commissioned_at: Floats) -> Meters:
    """Join the dated meter values. A meter is taken to read 0 at commissioning."""
    size = len(commissioned_at)
    points = records.take(~np.isnan(records.at) & ~np.isnan(records.usage))
    meters = _join(points, size)
    first_at = meters.first_at()
    first_usage = meters.usage_at(np.arange(size), first_at)
    early_rate = ratio(first_usage, first_at - commissioned_at)
    too_fast = (meters.mean_rate > 0) & (early_rate > IMPLAUSIBLE_SPEED_UP * meters.mean_rate)
    from_zero = np.flatnonzero((early_rate >= 0) & ~too_fast)
    if not len(from_zero):
        return meters
    anchored = MeterReadings(
        np.concatenate([from_zero, meters.machine]),
        np.concatenate([commissioned_at[from_zero], meters.at]),
        np.concatenate([np.zeros(len(from_zero)), meters.usage - meters.correction]),
    )
    return _join(anchored, size)


def false_zeros(records: MeterReadings, is_failure: Flags, commissioned_at: Floats) -> Flags:
    """The dated zeros that mean "not read". A true one starts a meter, or a new machine's."""
    false = (records.usage == 0) & ~np.isnan(records.at)
    read = records.take((records.usage > 0) & ~np.isnan(records.at))
    if not false.any() or not len(read.at):
        return np.zeros(len(false), dtype=bool)
    read = read.take(np.argsort(_pairs(read.machine, read.at)))
    zeros = records.take(false)
    following = np.searchsorted(_pairs(read.machine, read.at), _pairs(zeros.machine, zeros.at))
    first, end = (np.searchsorted(read.machine, zeros.machine, side) for side in ("left", "right"))
    before, after, last = (
        np.clip(row, 0, len(read.at) - 1) for row in (following - 1, following, end - 1)
    )
    restarts = (following < end) & (read.usage[after] < read.usage[before])
    early_rate = ratio(read.usage[after], read.at[after] - zeros.at)
    later_rate = ratio(read.usage[last] - read.usage[after], read.at[last] - read.at[after])
    too_fast = (later_rate > 0) & (early_rate > IMPLAUSIBLE_SPEED_UP * later_rate)
    new = (zeros.at <= commissioned_at[zeros.machine] + DAY) | ~(is_failure[false] | too_fast)
    false[false] = (end > first) & ~np.where(following > first, restarts, new)
    return false


def _join(points: MeterReadings, size: int) -> Meters:
    keys = _pairs(points.machine, points.at)
    order = np.argsort(keys, kind="stable")
    keys, points = keys[order], points.take(order)
    instants = np.flatnonzero(np.diff(keys, prepend=-1) != 0)
    machine, at = points.machine[instants], points.at[instants]
    recorded = np.maximum.reduceat(points.usage, instants)

    continues = np.roll(~ends_group(machine), 1)
    used = np.where(continues, np.diff(recorded, prepend=0.0), 0.0)
    elapsed = np.where(continues, np.diff(at, prepend=0.0), 0.0)

    def mean_rate(steps: Flags) -> Floats:
        return ratio(
            np.bincount(machine, used * steps, size), np.bincount(machine, elapsed * steps, size)
        )

    forward_rate = np.nan_to_num(mean_rate(used >= 0))[machine]
    falls = used < -forward_rate * TOLERATED_STEP_BACK
    falls |= _leaps(machine, recorded, used, elapsed, falls)
    rate = np.maximum(mean_rate(~falls), 0.0)
    correction = np.zeros(len(at))
    if falls.any():
        lost = np.nan_to_num(rate)[machine] * elapsed - used
        correction = group_cumsum(machine, np.where(falls, lost, 0.0))
    return Meters(machine, at, recorded + correction, correction, falls, rate)


def _leaps(machine: Ints, recorded: Floats, used: Floats, elapsed: Floats, falls: Flags) -> Flags:
    """Steps far beyond the meter's others, to or from a value that no other record bears out.

    That is the last value, one beside a fall, or a first one that lacks a digit.
    """
    before = recorded - used
    extra_digit = (before > 0) & (recorded > _EXTRA_DIGIT * before)
    from_first = np.roll(before * elapsed == 0, 1)
    doubted = (
        ends_group(machine) | np.roll(falls, -1) | np.roll(falls, 1) | from_first & extra_digit
    )
    rows, others = np.flatnonzero(doubted & (used > 0)), ~doubted & (used > 0)
    size, owner = int(machine.max(initial=0)) + 1, machine[rows]
    speed = used / (elapsed + TOLERATED_STEP_BACK)
    fastest, longest = (greatest(machine[others], own[others], size) for own in (speed, used))
    enough = np.bincount(machine[others], minlength=size)[owner] >= _FEWEST_OTHER_STEPS
    leaps = np.zeros(len(machine), bool)
    leaps[rows] = (
        (enough | extra_digit[rows])
        & (speed[rows] > _LEAP_SPEED * fastest[owner])
        & (used[rows] > _LEAP_LENGTH * longest[owner])
    )
    return leaps


def _pairs(machine: Ints, values: Floats) -> NDArray[np.complex128]:
    """numpy orders complex numbers by real part, then imaginary: one exact key from two."""
    pairs = machine.astype(np.complex128)
    pairs.imag = values
    return pairs


def _interpolate(
    owner: Ints, x: Floats, y: Floats, outer_slope: Floats, machine: Ints, wanted: Floats
) -> Floats:
    """`np.interp` on each machine's own points, with `outer_slope` beyond them."""
    if not len(owner):
        return np.full(len(machine), np.nan)
    after = np.searchsorted(_pairs(owner, x), _pairs(machine, wanted), "right")
    left, right = np.maximum(after - 1, 0), np.minimum(after, len(x) - 1)
    has_left = (after > 0) & (owner[left] == machine)
    has_right = (after < len(x)) & (owner[right] == machine)
    inner_slope = ratio(y[right] - y[left], x[right] - x[left])
    slope = np.where(has_left & has_right, inner_slope, outer_slope[machine])
    nearest = np.where(has_left, left, right)
    distance = wanted - x[nearest]
    with np.errstate(over="ignore", invalid="ignore"):
        value = y[nearest] + np.where(distance == 0, 0.0, slope * distance)
    return np.where((has_left | has_right) & np.isfinite(value), value, np.nan)
