"""A run without its stops, and the faults of the sensors that a prediction leans on."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.methods.rul.model import Model
from app.methods.rul.runs import Run, carry_forward
from app.methods.sensors import (
    NO_READING_CODES,
    STEP_MARGIN,
    SensorFault,
    find_frozen,
    find_steps,
    idles_during,
    no_readings,
    stop_zeros,
)

# With this many channels, noise often fakes a step in one, and the rest can tell.
_MANY_CHANNELS = 4
_MARGIN_IF_CONFIRMED, _CONFIRMING_ERRORS = -0.6, 4.0
_FROZEN_THROUGHOUT = 20  # readings
_READINGS_AT_ONCE = 3000


def without_stops(run: Run) -> tuple[Run, Ints]:
    """Blanks what was logged while the machine or a sensor was off, and counts it by channel."""
    codes = np.isin(run.values, NO_READING_CODES)
    if codes.any():
        codes = np.column_stack([no_readings(column) for column in run.values.T])
        run = replace(run, values=np.where(codes, np.nan, run.values))
    zeros = np.column_stack([stop_zeros(column) for column in run.values.T])
    if not zeros.any():
        return run, codes.sum(axis=0)
    off = zeros.any(axis=1) & (2 * zeros.sum(axis=1) >= (~np.isnan(run.values)).sum(axis=1))
    idle = np.array([idles_during(column, off) for column in run.values.T])
    values = np.where(zeros | np.outer(off, idle), np.nan, run.values)
    return replace(run, values=values), (zeros | codes).sum(axis=0)


def sensor_faults(model: Model, run: Run) -> dict[str, list[SensorFault]]:
    """By channel. Steps are looked for once the regime's effect is taken out."""
    scores, seen = model.scaler.scores(run), model.experience
    many = len(model.channels) >= _MANY_CHANNELS
    margin = _MARGIN_IF_CONFIRMED if many else STEP_MARGIN
    faults: list[list[SensorFault]] = []
    alike = defaultdict(list)  # channels that were read at the same moments are searched together
    for column in range(len(model.channels)):
        frozen = find_frozen(run.values[:, column]) or _never_moved(model, run, scores, column)
        faults.append([frozen] if frozen else [])
        end = frozen.row + 1 if frozen else len(scores)
        alike[end, np.isnan(scores[:end, column]).tobytes()].append(column)
    spans, carried = seen.highest - seen.lowest, carry_forward(scores)
    at_once = max(_READINGS_AT_ONCE // max(len(scores), 1), 1)
    for (end, _), group in alike.items():
        ages = run.ages[:end]
        for columns in (group[start : start + at_once] for start in range(0, len(group), at_once)):
            steps = find_steps(ages, scores[:end, columns].T, spans[columns], margin)
            for column, step in zip(columns, steps, strict=True):
                own = scores[:end, column]
                if step and (not many or _stands_out(ages, own, carried[:end], column, step.row)):
                    size = step.step * model.scaler.spreads[0, column]
                    faults[column].append(replace(step, step=size))
    return dict(zip(model.channels, faults, strict=True))


def _never_moved(model: Model, run: Run, scores: Floats, column: int) -> SensorFault | None:
    """Frozen since before the run. A channel may well rest at either end of its range."""
    rows = np.flatnonzero(~np.isnan(scores[:, column]))
    if len(rows) < _FROZEN_THROUGHOUT or np.ptp(run.values[rows, column]) > 0:
        return None
    inside = (
        model.experience.lowest[column]
        < scores[rows[-1], column]
        < model.experience.highest[column]
    )
    long_enough = np.ptp(run.ages[rows]) > model.life / 4
    return SensorFault("frozen", int(rows[0])) if inside and long_enough else None


def _stands_out(ages: Floats, scores: Floats, carried: Floats, column: int, row: int) -> bool:
    """The step is still needed when the channel follows the trend that the others share.

    `scores` are its own, and `carried` those of all channels with their gaps filled.
    """
    others = np.delete(carried, column, axis=1)
    others = others[:, ~np.isnan(others[-1])]
    read: Flags = ~np.isnan(scores) & ~np.isnan(others).any(axis=1)
    after = (np.arange(len(ages)) >= row)[read]
    if not others.size or min(after.sum(), (~after).sum()) < 3:
        return True
    powers = np.vander((ages[read] - ages[0]) / (ages[-1] - ages[0]), 5)
    smooth = powers @ np.linalg.lstsq(powers, others[read])[0]
    shared = np.linalg.svd(smooth - smooth.mean(axis=0), full_matrices=False)[0][:, 0]
    trend = np.column_stack([np.ones(len(shared)), shared])
    both = np.column_stack([scores[read], after])
    own, step = (both - trend @ np.linalg.lstsq(trend, both)[0]).T
    explained = (own @ step) ** 2 / max(step @ step, 1e-12)
    return bool(explained * (len(own) - 3) > _CONFIRMING_ERRORS**2 * (own @ own - explained))
