"""From the readings of a fleet to its wear model, with the choice of model and the warnings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.errors import InvalidInput
from app.methods.degradation import diagnostics
from app.methods.degradation.choice import Trial, choose_curve
from app.methods.degradation.likelihood import (
    Estimate,
    ModelName,
    TimeScale,
    estimate,
)
from app.methods.degradation.model import WearModel
from app.methods.degradation.prediction import make_predictor
from app.methods.degradation.runs import (
    Gauge,
    WearHistory,
    WearRun,
    make_gauge,
    no_wear_seen,
    wear_runs,
)
from app.methods.degradation.steps import (
    Steps,
    choose_stride,
    gauge_noise,
    rising_steps,
)
from app.methods.degradation.validation import GammaRefits, Validation, halved_cases, summarise
from app.warnings import AnswerWarning

# The gain in log-likelihood that each refinement must bring: by chance, 2.5% and 1% of the time.
_UNIT_RATES_PRICE, _POWER_PRICE = 1.92, 3.32
_NEGLIGIBLE_BEND = 0.05
_ERRATIC_RUN_SHAPE = 10


@dataclass(frozen=True)
class WearFit:
    model: WearModel
    chosen: Estimate
    candidates: tuple[Estimate, ...]
    runs: int
    steps: int
    validation: Validation | None
    warnings: tuple[AnswerWarning, ...]
    trials: tuple[Trial, ...] = ()


def fit_wear(
    tracks: Sequence[WearHistory],
    wear_limit: float,
    model: ModelName | None = None,
    time_scale: TimeScale | None = None,
) -> WearFit:
    """What is None is chosen by likelihood. If both are, a curve may take the process's place."""
    gauge = make_gauge(tracks, wear_limit)
    runs = [
        run for number, history in enumerate(tracks) for run in wear_runs(number, history, gauge)
    ]
    noise = gauge_noise(runs)
    stride = choose_stride(runs, noise)
    steps = rising_steps(runs, stride, noise)
    _check_wear(runs, steps, model)

    estimates = _estimate_all(steps, model, time_scale)
    allowed = [
        found
        for found in estimates
        if model in (None, found.model) and time_scale in (None, found.time_scale)
    ]
    found = max(allowed, key=_merit)
    widest = _for_prediction(found, allowed, steps)
    new_wear = _new_wear(runs, found, gauge)
    fitted = WearModel(found.process, make_predictor(widest, steps, noise), gauge, new_wear)
    refits, halves = GammaRefits(steps, widest, noise), halved_cases(runs, gauge.limit)
    choice = choose_curve(fitted, runs, refits) if model is None and time_scale is None else None
    if choice and choice.curve:
        fitted = replace(fitted, curve=choice.curve)
        validation = summarise(choice.forecast(halves))
    else:
        validation = summarise(refits.forecast(halves), refits.folds)
    warnings = (
        *diagnostics.check_readings(runs, stride),
        *diagnostics.check_evidence(fitted, runs, steps),
        *diagnostics.check_model(fitted, found, max(estimates, key=_merit), steps),
        *diagnostics.check_validation(validation),
    )
    trials = choice.trials if choice else ()
    return WearFit(
        fitted, found, tuple(estimates), steps.runs, len(steps.rise), validation, warnings, trials
    )


def _check_wear(runs: Sequence[WearRun], steps: Steps, model: ModelName | None) -> None:
    net = sum(run.wear[-1] - run.wear[0] for run in runs if len(run.wear))
    if len(steps.rise) < 2 or net <= 0 or steps.rise.sum() < 1e-30 or steps.end.max() < 1e-30:
        raise no_wear_seen()
    if model == "gamma_unit_rates" and steps.runs < 2:
        raise InvalidInput(
            "too_few_units",
            "A rate per unit needs at least two parts with wear to compare, and there is one. "
            "Use the model gamma.",
        )


def _estimate_all(
    steps: Steps, model: ModelName | None, time_scale: TimeScale | None
) -> list[Estimate]:
    """Every model that was asked for, or that the data are enough to judge; simplest first."""
    count = len(steps.rise)
    rates = model == "gamma_unit_rates" or 3 <= steps.runs <= count - 3
    power = time_scale == "power" or count >= 8
    return [
        estimate(steps, unit_rates, free_power)
        for unit_rates in sorted({False, rates})
        for free_power in sorted({False, power})
    ]


def _merit(found: Estimate) -> float:
    if found.free_power and abs(found.process.power - 1) < _NEGLIGIBLE_BEND:
        return found.log_likelihood - 1e9
    price = _UNIT_RATES_PRICE * found.unit_rates + _POWER_PRICE * found.free_power
    return found.log_likelihood - price


def _for_prediction(found: Estimate, allowed: Sequence[Estimate], steps: Steps) -> Estimate:
    """Differences between units that are too faint to prove are still allowed for in lives.

    Not so in erratic wear, whose own scatter dwarfs them: a lucky unit would pass for a good one.
    """
    run_shape = found.process.shape_between(steps.start, steps.end).sum() / steps.runs
    if run_shape < _ERRATIC_RUN_SHAPE:
        return found
    return [one for one in allowed if one.free_power == found.free_power][-1]


def _new_wear(runs: Sequence[WearRun], found: Estimate, gauge: Gauge) -> float:
    """First readings traced back to age 0. What is close to 0 is taken to be 0."""
    process = found.process
    read = [run for run in runs if len(run.ages)]
    firsts = np.array([(run.ages[0], run.wear[0]) for run in read])
    levels = firsts[:, 1] - process.shape_between(np.zeros(1), firsts[:, 0]) / process.rate
    renewed = np.array([run.origin == "renewal" for run in read])
    # Parts with no renewal on record may have been worn when first read.
    level = float(np.median(levels[renewed]) if renewed.any() else np.quantile(levels, 0.1))
    level = min(level, float(np.median(firsts[:, 1])), gauge.limit - gauge.jump)
    return 0.0 if abs(level) < 0.1 * (gauge.limit - level) else level
