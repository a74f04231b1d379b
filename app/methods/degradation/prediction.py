"""The time until a part's wear reaches a level, allowing for how little the fit may know."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, gammaincinv, ndtr

from app.methods.arrays import Columns, Floats
from app.methods.degradation.likelihood import (
    MAX_POWER,
    MIN_POWER,
    Estimate,
    Process,
    mean_step_shape,
    profile,
)
from app.methods.degradation.runs import WearRun
from app.methods.degradation.steps import Steps

QUANTILES = np.array([0.05, 0.5, 0.95])  # the interval's start, the median, the interval's end

# Three points that stand in for a normal distribution.
_POINTS, _WEIGHTS = np.sqrt(3) * np.array([-1, 0, 1]), np.array([1, 4, 1]) / 6
_LOG_RANGE = np.log(1e7)


@dataclass(frozen=True)
class Predictor:
    """Processes that the data allow, with their weights; `noise` is that of one reading."""

    processes: tuple[Process, ...]
    weights: tuple[float, ...]
    noise: float
    time_scale: float  # a typical run's length


@dataclass(frozen=True)
class Condition(Columns):
    """Parts as last read, one entry each; `gain` is the wear seen since `first_age`."""

    first_age: Floats
    age: Floats
    wear: Floats
    gain: Floats


def condition_of(runs: Sequence[WearRun], new_wear: float) -> Condition:
    """Present wear is the end of the best rising curve through the readings: a dip is averaged."""
    rows = []
    for run in runs:
        if len(run.ages):
            counts = np.arange(1, len(run.wear) + 1)
            wear = (run.wear[::-1].cumsum() / counts).max()
            first = (run.wear.cumsum() / counts).min()
            rows.append((run.ages[0], run.ages[-1], wear, max(wear - first, 0)))
        else:
            rows.append((0, 0, new_wear, 0))
    return Condition(*np.array(rows, dtype=float).reshape(-1, 4).T)


def make_predictor(found: Estimate, steps: Steps, noise: float) -> Predictor:
    """Spread the scatter as a variance estimate is spread, and the power by its curvature."""
    best, count = found.process, len(steps.rise)
    step_shape = mean_step_shape(best, steps)
    shapes = step_shape * _precision_ratios(count, 1 + found.free_power)
    powers = [(1.0, 1.0)]
    if found.free_power:
        spread = _log_power_sd(found, steps) * _POINTS
        plausible = np.clip(best.power * np.exp(spread), MIN_POWER, MAX_POWER)
        powers = list(zip(plausible, _WEIGHTS, strict=True))
    processes, weights = [], []
    for shape, rate_shape, weight in zip(shapes, _rate_shapes(best, steps), _WEIGHTS, strict=True):
        for power, power_weight in powers:
            process, _ = profile(steps, shape, rate_shape, power)
            processes.append(process)
            weights.append(float(weight * power_weight))
    return Predictor(tuple(processes), tuple(weights), noise, float(np.median(steps.end) * 2))


def _rate_shapes(best: Process, steps: Steps) -> list[float | None]:
    """From wide to narrow. Units look different by chance too, so few of them prove little."""
    if not best.unit_rates:
        return [None] * len(_POINTS)
    by_chance = steps.runs / best.shape_between(steps.start, steps.end).sum()
    seen = (1 / best.rate_shape + by_chance) / _precision_ratios(steps.runs, 1)
    # The last term is the uncertainty of the fleet's mean.
    return (1 / (np.maximum(seen - by_chance, 0) + seen / steps.runs)).tolist()


def _precision_ratios(count: int, fitted: int) -> Floats:
    return 2 * gammaincinv(max(count - fitted, 1) / 2, ndtr(_POINTS)) / count


def _log_power_sd(found: Estimate, steps: Steps) -> float:
    best, nudge = found.process, 0.01
    rate_shape = best.rate_shape if found.unit_rates else None
    beside = sum(
        profile(steps, mean_step_shape(best, steps), rate_shape, best.power * np.exp(side))[1]
        for side in (-nudge, nudge)
    )
    return float(max((2 * found.log_likelihood - beside) / nudge**2, 1) ** -0.5)


def own_rates(process: Process, condition: Condition) -> tuple[Floats, Floats]:
    """The shape and rate of each unit's rate: every reading of a unit sharpens its own."""
    seen = process.shape_between(condition.first_age, condition.age)
    own = process.unit_rates
    return process.rate_shape + own * seen, process.rate_rate + own * condition.gain


def chance_reached(
    predictor: Predictor, condition: Condition, level: Floats | float, span: Floats
) -> Floats:
    """The chance that wear reaches `level` within `span` of the last reading."""
    errors = zip(_POINTS * predictor.noise, _WEIGHTS, strict=True) if predictor.noise else [(0, 1)]
    chance = np.zeros(np.broadcast(condition.wear, span).shape)
    terms = [
        (
            weight,
            np.maximum(process.shape_between(condition.age, condition.age + span), 1e-300),
            *own_rates(process, condition),
        )
        for process, weight in zip(predictor.processes, predictor.weights, strict=True)
    ]
    for error, error_weight in errors:
        headroom = np.maximum(level - condition.wear + error, 0)
        for weight, shape, rate_shape, rate_rate in terms:
            below = betainc(shape, rate_shape, headroom / (headroom + rate_rate))
            chance += error_weight * weight * (1 - below)
    return np.where(condition.wear >= level, 1, np.clip(chance, 0, 1))


def time_to_reach(predictor: Predictor, condition: Condition, level: Floats | float) -> Floats:
    """Rows of the interval's start, the median and the interval's end; inf if out of sight."""
    chances = QUANTILES[:, None]
    log_span = np.zeros((3, len(condition.wear)))
    for step in _LOG_RANGE * 0.5 ** np.arange(1, 25):
        span = predictor.time_scale * np.exp(log_span)
        log_span += np.where(
            chance_reached(predictor, condition, level, span) < chances, step, -step
        )
    edge = _LOG_RANGE - 1e-3
    spans = predictor.time_scale * np.exp(log_span)
    return np.select([log_span < -edge, log_span > edge], [0, np.inf], spans)
