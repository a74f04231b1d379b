"""A machine's readings of one channel, cut into runs: one for each part that was fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Flags, Floats, Ints
from app.methods.sensors import no_readings, stop_zeros

Origin = Literal["renewal", "commissioning", "fall", "first_reading"]

# A fall of this share of the way from new to the limit is a new part or a bad reading, not noise.
_JUMP_SHARE = 0.15
# Readings that dip this often are noisy, and a fall in them must show in this many on each side.
_NOISY_SHARE_OF_DIPS, _READINGS_BESIDE_FALL = 0.36, 7
_SMALLEST, _LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class WearHistory:
    """One machine on one clock, in order of time. No two readings share a time.

    `possible_renewals` are events that may have been about another part of the machine. `failures`
    are the renewals that were failures. `last_heard` is when any of its channels was last read.
    """

    times: Floats
    values: Floats
    renewals: Floats = field(default_factory=lambda: np.empty(0))
    possible_renewals: Floats = field(default_factory=lambda: np.empty(0))
    commissioned: float = np.nan
    failures: Floats = field(default_factory=lambda: np.empty(0))
    last_heard: float | None = None


Track = WearHistory  # the released name


@dataclass(frozen=True)
class Gauge:
    """How to read the channel. Wear is `direction` times the value, so that it always rises."""

    direction: int
    limit: float
    jump: float
    longest_lead: float  # the longest gap from commissioning to a first reading that is believed
    new_reads_zero: bool = True  # or may do so


@dataclass(frozen=True)
class WearRun:
    """Ages count from `start`. A part that has not been read yet has no times."""

    machine: int
    origin: Origin
    start: float
    times: Floats
    wear: Floats
    outliers: int = 0
    last_reading_ignored: bool = False
    failed_at: float = np.nan

    @cached_property
    def ages(self) -> Floats:
        return self.times - self.start


def make_gauge(histories: Sequence[WearHistory], wear_limit: float) -> Gauge:
    histories = [_running(one, _may_start_at_zero(one, wear_limit)) for one in histories]
    values = np.concatenate([history.values for history in histories])
    times = np.concatenate([history.times for history in histories])
    if max(np.abs(values).max(), np.abs(times).max()) > _LARGEST:
        raise InvalidInput(
            "readings_out_of_range",
            f"A reading or its meter is beyond {_LARGEST:g}. Delete or correct that reading.",
        )
    direction = 1 if np.median([history.values[0] for history in histories]) < wear_limit else -1
    freshest = np.median([(direction * history.values).min() for history in histories])
    span = direction * wear_limit - freshest
    if span < _SMALLEST:
        raise no_wear_seen()
    bends = np.concatenate([np.abs(np.diff(history.values, 2)) for history in histories])
    # Noise gives second differences a median size of 1.65 standard deviations.
    noise = float(np.median(bends)) / 1.65 if len(bends) >= 10 else 0.0
    return Gauge(
        direction=direction,
        limit=direction * wear_limit,
        jump=float(np.clip(6 * noise, _JUMP_SHARE * span, 0.6 * span)),
        longest_lead=max(float(np.ptp(history.times)) for history in histories) / 2,
        new_reads_zero=bool(abs(freshest) < span / 10 or 0 < freshest < noise * 6),
    )


def scatter(values: Floats) -> float:
    """The standard deviation of the noise in these readings, taking the wear to be smooth."""
    if len(values) < 3:
        return 0.0
    bends = np.abs(np.diff(values, 2))
    # The largest are left out, as they may be renewals. The rest average 1.6 deviations.
    return float(bends[bends <= np.quantile(bends, 0.9)].mean()) / 1.6


def logged_while_off(history: WearHistory, new_reads_zero: bool) -> Flags:
    """Marks the zeros of stops, and no-reading codes. A part's first reading may be a true zero."""
    codes = no_readings(history.values)
    off = stop_zeros(np.where(codes, np.nan, history.values))
    if not (new_reads_zero and off.any()):
        return off | codes
    events = np.append(history.renewals, history.possible_renewals)
    firsts = [0, *np.searchsorted(history.times, events)]
    return off & ~np.isin(np.arange(len(off)), firsts) | codes


def _may_start_at_zero(history: WearHistory, wear_limit: float) -> bool:
    first_read = history.values[np.argmax(history.values != 0)]
    return bool(abs(first_read) < abs(wear_limit))


def _running(history: WearHistory, new_reads_zero: bool) -> WearHistory:
    on = ~logged_while_off(history, new_reads_zero)
    return replace(history, times=history.times[on], values=history.values[on])


def no_wear_seen() -> InvalidInput:
    return InvalidInput(
        "no_wear_seen",
        "The readings do not move towards wear_limit from one time to the next. Check the "
        "channel, and that wear_limit is the reading at which a part fails. A fit needs at least "
        "two steps of wear, such as three readings of one part.",
    )


def wear_runs(machine: int, history: WearHistory, gauge: Gauge) -> list[WearRun]:
    """The machine's runs in order. The last is the part that is in service."""
    running = _running(history, gauge.new_reads_zero)
    times, wear = running.times, gauge.direction * running.values
    if _is_noisy(wear):
        gauge = replace(gauge, jump=max(gauge.jump, 4 * scatter(wear)))
    renewals = np.union1d(
        history.renewals, _borne_out(history.possible_renewals, times, wear, gauge)
    )
    cuts = [_first_reading_after(renewal, times, wear) for renewal in renewals]
    origins: list[tuple[Origin, float]] = [("first_reading", times[0])]
    if 0 <= times[0] - history.commissioned <= gauge.longest_lead:
        origins = [("commissioning", history.commissioned)]
    origins += [("renewal", renewal) for renewal in renewals]

    runs = []
    for (origin, start), (first, end), ended in zip(
        origins, pairwise([0, *cuts, len(times)]), [*renewals, np.nan], strict=True
    ):
        if end > first:
            runs += _cut_at_falls(machine, origin, start, times[first:end], wear[first:end], gauge)
            if ended in history.failures:
                runs[-1] = replace(runs[-1], failed_at=float(ended))
    if cuts and cuts[-1] == len(times):
        runs.append(WearRun(machine, "renewal", renewals[-1], np.empty(0), np.empty(0)))
    elif np.count_nonzero(history.times > times[-1]) == 1 and gauge.new_reads_zero:
        # A single zero at the end may as well be a new part as a stop.
        runs[-1] = replace(runs[-1], last_reading_ignored=True)
    return runs


def _borne_out(events: Floats, times: Floats, wear: Floats, gauge: Gauge) -> Floats:
    """The events across which the wear fell."""
    before = np.maximum(np.searchsorted(times, events, "left") - 1, 0)
    after = np.minimum(np.searchsorted(times, events, "right"), len(times) - 1)
    return events[_falls_between(wear, before, after) > gauge.jump / 2]


def _is_noisy(wear: Floats) -> bool:
    moves = np.diff(wear)
    dips = np.count_nonzero(moves < 0)
    return bool(dips >= 4 and dips > _NOISY_SHARE_OF_DIPS * np.count_nonzero(moves))


def _falls_between(wear: Floats, before: Ints, after: Ints) -> Floats:
    """How far the wear fell between those readings. In noise, their neighbours must agree."""
    falls = wear[before] - wear[after]
    if not (len(falls) and _is_noisy(wear)):
        return falls
    beside = np.arange(_READINGS_BESIDE_FALL)
    padded = np.pad(wear, len(beside), constant_values=np.nan)
    earlier = np.nanmedian(padded[len(beside) + before[:, None] - beside], axis=1)
    later = np.nanmedian(padded[len(beside) + after[:, None] + beside], axis=1)
    return np.minimum(falls, earlier - later)


def _first_reading_after(renewal: float, times: Floats, wear: Floats) -> int:
    """A reading at the very time of a renewal is of the new part if it looks more like one."""
    index = int(np.searchsorted(times, renewal))
    if index == len(times) or times[index] > renewal:
        return index
    if index == 0:
        return int(len(wear) > 1 and wear[0] - wear[1] > (wear[0] - wear.min()) / 2 > 0)
    return index + int(wear[index] >= (wear[index - 1] + wear[:index].min()) / 2)


def _cut_at_falls(
    machine: int, origin: Origin, start: float, times: Floats, wear: Floats, gauge: Gauge
) -> list[WearRun]:
    """Drop lone wild readings; a fall that lasts is a renewal that nobody recorded."""
    rises = np.diff(wear)
    if not (rises < -gauge.jump).any():
        return [WearRun(machine, origin, start, times, wear)]
    wild = np.zeros(len(wear), dtype=bool)
    there_and_back = (rises[:-1] * rises[1:] < 0) & (wear[2:] - wear[:-2] > -gauge.jump)
    wild[1:-1] = there_and_back & (np.minimum(abs(rises[:-1]), abs(rises[1:])) > gauge.jump)
    # One low reading at the end may be a dead sensor, and must not pass a worn part as new.
    wild[-1] = wear[:-1][~wild[:-1]][-1] - wear[-1] > gauge.jump
    last_fell = bool(wild[-1]) and not _is_noisy(wear)
    times, wear = times[~wild], wear[~wild]

    falls = np.flatnonzero(np.diff(wear) < -gauge.jump) + 1
    falls = falls[_falls_between(wear, falls - 1, falls) > gauge.jump]
    runs = []
    for first, end in pairwise([0, *falls.tolist(), len(wear)]):
        if first:
            origin, start = "fall", times[first]
        is_last = end == len(wear)
        outliers, ignored = (int(wild.sum()), last_fell) if is_last else (0, False)
        kept = slice(first, end)
        runs.append(WearRun(machine, origin, start, times[kept], wear[kept], outliers, ignored))
    return runs


def renewals_contradicted(histories: Sequence[WearHistory], wear_limit: float) -> bool:
    """Whether the readings went on towards the limit across most of the renewals."""
    votes = 0
    for history in (_running(one, _may_start_at_zero(one, wear_limit)) for one in histories):
        before = np.searchsorted(history.times, history.renewals, "left") - 1
        after = np.searchsorted(history.times, history.renewals, "right")
        seen = (before >= 0) & (after < len(history.times))
        moved = history.values[after[seen]] - history.values[before[seen]]
        votes += int(np.sign(moved * (wear_limit - history.values[0])).sum())
    return votes > 0
