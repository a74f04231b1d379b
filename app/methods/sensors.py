"""Faults of one channel's sensor, and the zeros that it logs while its machine is off.

`positions` rise, on any clock, and `values` go with them. NaN is a moment without a reading.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.warnings import AnswerWarning
from app.wording import counted, listed

FEWEST_FROZEN = 5
# A sensor is frozen when its own habit of repeating itself would do this less often.
FROZEN_BY_CHANCE = 1e-4
# Readings on each side of a step: few find a sharp one early, and many find a small one in noise.
STEP_WINDOWS = np.array([6, 18, 54])
FEWEST_BESIDE_STEP = 4
STEP_MARGIN = 0.6  # standard errors beyond the largest jump that noise is expected to make
SMALLEST_STEP = 0.08  # of the channel's range
SILENT_GAPS = 5

# What loggers write when they have no value: nines, the ends of an integer or a float, and the
# answers of common temperature probes.
_NINES = (999, 999.25, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999)
_INTEGER_ENDS = [end / scale for end in (32767, 32768, 65535) for scale in (1, 10, 100)]
_HUGE = (2**31 - 1, 2**31, 2**32 - 1, 1e30, 9.9e37, 9.91e37, 3.4e38, 3.402823e38, 3.4028235e38)
NO_READING_CODES = np.append(np.outer((1, -1), (*_NINES, *_INTEGER_ENDS, *_HUGE)), (-127, -273.15))
# Other ends of a scale are round numbers, and show themselves by repeating exactly.
_FULL_SCALES = np.append(
    np.outer((10, 12, 15, 16, 20, 25, 30, 40, 50, 60, 80, 85), (1, 10, 100, 1000)),
    (99, 99.9, 99.99, 127, 255, 1023, 1370, 1372, 4095),
)
FEWEST_AT_FULL_SCALE = 3
# A jump is this many of the channel's usual steps. A climb has come this share of the way first.
_JUMP_STEPS, _CLIMB_STEPS, _CLIMB_SHARE = 20, 5, 0.1
_FAR, _ABSURD = 1.5, 20  # times the usual level
_EARLY_READINGS = 30


@dataclass(frozen=True)
class SensorFault:
    """`row` is the first reading that it touches, or the last before a silence."""

    kind: Literal["frozen", "stepped", "dropped_out", "no_reading"]
    row: int
    step: float = 0.0


def stop_zeros(values: Floats) -> Flags:
    """Marks zeros that the channel jumps to and from, as it does when its machine is off.

    Wear that starts from zero, a signal that falls to it and a count that is often zero all pass
    through small values on the way, and are not marked.
    """
    stopped = values == 0
    if not stopped.any():
        return stopped
    running = np.flatnonzero(~stopped & ~np.isnan(values))
    if len(running) < 3:
        return np.zeros(len(values), bool)
    sizes = np.abs(values[running])
    steps = np.abs(np.diff(values[running]))
    near_zero = max(6 * np.sort(steps)[(len(steps) - 1) // 4], 2.5 * _resolution(sizes))
    following = np.searchsorted(running, np.flatnonzero(stopped))
    before, after = np.append(np.inf, sizes)[following], np.append(sizes, np.inf)[following]
    resumes = after >= np.minimum(before, np.sort(sizes)[len(sizes) // 2]) / 2
    leap = np.where(resumes, np.minimum(before, after), 0.0)
    by_spell = leap[np.unique(following, return_index=True)[1]]
    if np.mean(by_spell > near_zero) < 0.5:
        near_zero *= 3  # noise often touches zero in this channel, and sometimes from afar
    stopped[stopped] = leap > near_zero
    return stopped


def may_be_scale_end(value: Floats, level: Floats) -> Flags:
    """Whether a value that repeats exactly could be the end of the scale of a positive channel."""
    is_round = np.isin(value, _FULL_SCALES) & (value - level > _FAR * level)
    return (level > 0) & (is_round | (value < 0) | (value > _ABSURD * level))


def no_readings(values: Floats, any_scale: bool = False) -> Flags:
    """Marks the no-reading codes that the channel jumps to. One that it climbs into is a reading.

    With `any_scale`, so is a full scale that is no known code, in an otherwise noisy channel.
    """
    suspect = np.isin(values, NO_READING_CODES)
    others = values[~suspect & ~np.isnan(values)]
    for end in (others.min(), others.max()) if any_scale and len(others) else ():
        rest = others[others != end]
        if len(others) - len(rest) >= FEWEST_AT_FULL_SCALE and len(rest) >= FEWEST_FROZEN:
            is_noisy = np.mean(np.diff(rest) != 0) > 0.5
            if is_noisy and may_be_scale_end(end, np.median(rest[:_EARLY_READINGS])):
                suspect |= values == end
    if not suspect.any():
        return suspect
    rows = np.flatnonzero(~suspect & ~np.isnan(values))
    if len(rows) < 2:
        return suspect
    real, codes = values[rows], values[suspect]
    level, step = np.median(real[:_EARLY_READINGS]), np.median(np.abs(np.diff(real)))
    before = real[np.maximum(np.searchsorted(rows, np.flatnonzero(suspect)) - 1, 0)]
    way, come = np.abs(codes - level), (before - level) * np.sign(codes - level)
    climbed = (come > _CLIMB_SHARE * way) & (come > _CLIMB_STEPS * step) & (codes > 0)
    outside = (codes > real.max()) | (codes < real.min())
    leaps = np.abs(codes - before) > np.where(codes > 0, _JUMP_STEPS, _CLIMB_STEPS) * step
    suspect[suspect] = outside & leaps & ~climbed
    return suspect


def idles_during(values: Floats, off: Flags) -> bool:
    """Whether the channel sinks when others read zero, as a temperature does in a stop.

    If it carries on as before, the machine ran and the other sensors were dead.
    """
    during, running = (values[rows & ~np.isnan(values)] for rows in (off, ~off))
    return bool(len(during) and len(running) and np.median(during) < np.quantile(running, 0.05))


def find_frozen(values: Floats) -> SensorFault | None:
    """The last value has repeated for far longer than the sensor's resolution explains."""
    rows = np.flatnonzero(~np.isnan(values))
    changes = np.flatnonzero(np.diff(values[rows])) + 1
    if len(changes) < 3 or (repeats := len(rows) - changes[-1]) < FEWEST_FROZEN:
        return None
    if len(np.unique(values[rows])) < 3:
        return None  # a flag, or a level that sits on the edge between two readings
    longest_before = np.diff(changes, prepend=0).max()
    chance_of_repeat = (changes[-1] - len(changes) + 0.5) / (changes[-1] + 1)
    if repeats > 2 * longest_before and chance_of_repeat ** (repeats - 1) < FROZEN_BY_CHANCE:
        return SensorFault("frozen", int(rows[changes[-1]]))
    return None


def find_step(
    positions: Floats, values: Floats, span: float, margin: float = STEP_MARGIN
) -> SensorFault | None:
    """A lasting jump that neither the trend, the noise nor the channel's other jumps explain.

    `span` is the channel's range over a whole life, such as from new to the wear limit.
    """
    return find_steps(positions, values[None], np.array([span]), margin)[0]


def find_steps(
    positions: Floats, channels: Floats, spans: Floats, margin: float = STEP_MARGIN
) -> list[SensorFault | None]:
    """The same for each row of `channels`, which must all have been read at the same moments."""
    found: list[SensorFault | None] = [None] * len(channels)
    rows = np.flatnonzero(~np.isnan(channels[0]))
    if len(rows) < 3 * FEWEST_BESIDE_STEP or not positions[rows[-1]] > positions[rows[0]]:
        return found
    own_spans = np.ptp(channels[:, rows], axis=1)
    moving = np.flatnonzero((own_spans > 0) & (own_spans < np.inf))
    x, y, own_spans = positions[rows], channels[moving][:, rows], own_spans[moving]
    splits = np.arange(FEWEST_BESIDE_STEP, len(x) - FEWEST_BESIDE_STEP + 1)
    scaled = (y - y[:, :1]) / own_spans[:, None]
    jumps, errors = _jumps((x - x[0]) / (x[-1] - x[0]), scaled, splits)
    least = np.maximum(SMALLEST_STEP * spans[moving], [1.5 * _resolution(own) for own in y])
    large = np.abs(jumps) * own_spans[:, None, None] >= least[:, None, None]
    # A true step shows in every window, as far as that window's error lets it.
    seen = jumps[:, :, None] * np.sign(jumps)[:, None] + errors[:, :, None]
    confirmed = (seen >= 0.6 * np.abs(jumps)[:, None]).all(axis=1)
    strength = np.where(large & confirmed, np.abs(jumps) / errors, 0.0)
    needed = np.sqrt(2 * np.log(len(x))) + margin
    # Student's allowance, as the noise itself is judged from these few readings.
    needed *= 1 + (needed**2 + 1) / (2 * len(x))
    for own in np.flatnonzero(strength.max(axis=(1, 2)) >= needed):
        window, place = np.unravel_index(strength[own].argmax(), strength[own].shape)
        jump, split = jumps[own, window, place], splits[place]
        if not _is_one_of_many(np.diff(y[own]) * np.sign(jump), int(split) - 1):
            step = float(jump * own_spans[own])
            found[moving[own]] = SensorFault("stepped", int(rows[split]), step)
    return found


def find_dropout(positions: Floats, values: Floats, now: float) -> SensorFault | None:
    """The channel is silent at `now`, when the machine's other channels were last read."""
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < 3 or now <= positions[rows[-1]]:
        return None
    long_gap = np.quantile(np.diff(positions[rows]), 0.9)
    silent = now - positions[rows[-1]] > SILENT_GAPS * long_gap
    return SensorFault("dropped_out", int(rows[-1])) if silent else None


def find_faults(
    positions: Floats, values: Floats, span: float, now: float | None = None
) -> list[SensorFault]:
    """Every fault of one run of a channel, whose stop zeros and codes are passed over."""
    values = np.where(stop_zeros(values) | no_readings(values), np.nan, values)
    frozen = find_frozen(values)
    live = slice(frozen.row + 1 if frozen else None)
    step = find_step(positions[live], values[live], span)
    dropout = None if now is None else find_dropout(positions, values, now)
    return [fault for fault in (frozen, step, dropout) if fault]


def sensor_warnings(
    faults: Mapping[str, Sequence[SensorFault]], when: Callable[[int], str]
) -> list[AnswerWarning]:
    """One for each kind of fault. `when` words a row's moment: '2026-03-01', or 'age 120'."""

    def named(kind: str, detail: Callable[[SensorFault], str]) -> str:
        found = [(name, fault) for name in faults for fault in faults[name] if fault.kind == kind]
        return listed([f"{name} ({detail(fault)})" for name, fault in found], most=20)

    def since(fault: SensorFault) -> str:
        return f"since {when(fault.row)}"

    def jump(fault: SensorFault) -> str:
        size = np.format_float_positional(abs(fault.step), 2, fractional=False, trim="-")
        return f"{'up' if fault.step > 0 else 'down'} by about {size} at {when(fault.row)}"

    warnings = []
    if names := named("frozen", since):
        message = f"The same value keeps coming from {names}. A frozen sensor hides wear."
        warnings.append(AnswerWarning("sensor_frozen", message))
    if names := named("stepped", jump):
        message = (
            f"The readings jumped to a new level in {names}. They are used as they stand, so the "
            "answer is wrong if a sensor was swapped or reset."
        )
        warnings.append(AnswerWarning("sensor_stepped", message))
    if names := named("dropped_out", since):
        message = f"Nothing usable has come from {names}, though other channels are still read."
        warnings.append(AnswerWarning("sensor_dropped_out", message))
    if names := named("no_reading", since):
        message = (
            f"The readings jumped to full scale or to a no-reading code in {names}. That is taken "
            "as a fault of the sensor, which leaves the machine unwatched: check both."
        )
        warnings.append(AnswerWarning("sensor_no_reading", message))
    return warnings


def stop_warning(channels: Sequence[str], count: int, subject: str = "The answer") -> AnswerWarning:
    return AnswerWarning(
        "stop_zeros",
        f"{subject} leaves out {counted(count, 'reading')} of {listed(channels)} at zero or a "
        "no-reading code, taken to have been logged while the machine or the sensor was off.",
    )


def _resolution(sizes: Floats) -> float:
    """The least difference between two values. One value alone may be a flag's 1."""
    gaps = np.diff(np.unique(sizes))
    return float(gaps.min()) if len(gaps) else float(sizes[0] == 1)


def _jumps(x: Floats, y: Floats, splits: Ints) -> tuple[Floats, Floats]:
    """For each row of `y`, window and split: the gap between lines fitted to the split's sides,
    and its error."""
    windows = STEP_WINDOWS[:, None]
    middle = np.broadcast_to(splits, (len(windows), len(splits)))
    starts = np.stack([np.maximum(splits - windows, 0), middle])
    ends = np.stack([middle, np.minimum(splits + windows, len(x))])
    count, sides = ends - starts, -3

    def summed(values: Floats, first: Ints = starts) -> Floats:
        sums = np.cumulative_sum(values, axis=-1, include_initial=True)
        return sums.take(ends, axis=-1) - sums.take(first, axis=-1)

    mean_x, mean_y, xx, xy, yy = (summed(term) / count for term in (x, y, x * x, x * y, y * y))
    xx, xy, yy = np.maximum(xx - mean_x**2, 1e-15), xy - mean_x * mean_y, yy - mean_y**2
    reach = (x[splits - 1] + x[splits]) / 2 - mean_x
    left, right = np.moveaxis(mean_y + xy / xx * reach, sides, 0)
    freedom = count.sum(axis=sides) - 4
    scatter = (count * np.maximum(yy - xy**2 / xx, 0)).sum(axis=sides) / freedom
    # Scatter that the rises between readings do not show is a wander or a bend, which does not
    # average out.
    rises, climb = np.diff(y, prepend=y[:, :1]), y.take(ends - 1, axis=1) - y.take(starts, axis=1)
    rough = summed(rises**2, starts + 1) - climb**2 / (count - 1)
    roughness = np.maximum(rough.sum(axis=sides) / (freedom + 2), 1e-14)
    wander = np.clip(10 * scatter / roughness - 5, 1, 2 * windows)
    variance = np.maximum(scatter * wander, roughness[:, -1:] / 2)
    return right - left, np.sqrt(variance * ((1 + reach**2 / xx) / count).sum(axis=sides))


def _is_one_of_many(rises: Floats, place: int) -> bool:
    """Wear that only moves one way may do so in leaps, of which this is merely the largest."""
    others = np.delete(rises, place)
    return bool(np.mean(others >= 0) > 0.9 and rises[place] < 4 * others.max())
