"""The checks of one prediction, and of a whole model."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.methods.arrays import Flags
from app.methods.rul.model import Model
from app.methods.rul.runs import Run, carry_forward
from app.methods.rul.sensor_checks import sensor_faults
from app.methods.rul.smoothing import Trace
from app.methods.sensors import sensor_warnings
from app.warnings import AnswerWarning

# A new machine may pass the extremes of a few training runs by chance, but not by this much.
RANGE_MARGIN = 0.15
FEW_FAILED_RUNS = 10


def figure(value: float) -> str:
    """For a sentence: 12,346 or 12.3, and never an exponent."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def stale_channels(model: Model, trace: Trace) -> Flags:
    return trace.ages[:, None] - trace.read_at > model.experience.stale_after


def diagnose_run(model: Model, run: Run, now: Trace) -> list[AnswerWarning]:
    """`now` is the run's trace at its last reading."""
    warnings = [*_check_channels(model, run, now)] if model.uses_readings else []
    if run.ages[-1] > model.experience.oldest:
        warnings.append(
            AnswerWarning(
                "outside_training_range",
                f"Its age of {figure(run.ages[-1])} is past that of every training run (at most "
                f"{figure(model.experience.oldest)}). If it was renewed, record that event.",
            )
        )
    return warnings


def adds_little_to_age(rmse: float, age_rmse: float) -> bool:
    return rmse > 0.95 * age_rmse


def diagnose_model(
    failed_runs: int, unfailed_runs: int, rmse: float, age_rmse: float
) -> Iterator[AnswerWarning]:
    if failed_runs < FEW_FAILED_RUNS:
        yield AnswerWarning(
            "few_failed_runs",
            f"The model rests on {failed_runs} failed runs, so its intervals and validation "
            "figures are themselves rough. Train it again as failures are recorded.",
        )
    if unfailed_runs > 2 * failed_runs:
        yield AnswerWarning(
            "mostly_unfailed_runs",
            f"{unfailed_runs} runs have not failed, against {failed_runs} that have. The end of "
            "life is learnt from the failed ones, which were likely the shorter, so predictions "
            "may be pessimistic.",
        )
    if adds_little_to_age(rmse, age_rmse):
        yield AnswerWarning(
            "no_better_than_age",
            f"On held-out machines the error is {figure(rmse)}, against {figure(age_rmse)} from "
            "age alone, so the readings add little or nothing. If they swing with load or speed, "
            "train again with those as regime channels.",
        )


def _check_channels(model: Model, run: Run, now: Trace) -> Iterator[AnswerWarning]:
    seen = model.experience
    if missing := _named(model.channels, np.isnan(now.latest[0])):
        yield AnswerWarning(
            "missing_channels",
            f"This run has no reading of {missing}. The other channels stand in, and the "
            "interval is wider.",
        )
    if names := _named(model.channels, stale_channels(model, now)[0]):
        yield AnswerWarning(
            "stale_channels",
            f"The readings of {names} stopped well before the others. Their last values are "
            "used, which may hide recent wear.",
        )
    yield from sensor_warnings(
        sensor_faults(model, run), lambda row: f"age {figure(run.ages[row])}"
    )
    yield from _check_range(model, run, now)
    first_read = np.fmin.reduce(np.where(np.isnan(run.values), np.nan, run.ages[:, None]))
    begun_late = first_read > np.maximum(seen.late_after, run.ages[0] + seen.stale_after)
    if run.ages[0] > seen.late_after:
        yield AnswerWarning(
            "monitoring_began_mid_life",
            f"Monitoring began at age {figure(run.ages[0])}, so the healthy readings were never "
            "seen. The model was trained for this too, and the interval allows for it.",
        )
    elif model.regression is not None and (names := _named(model.channels, begun_late)):
        yield AnswerWarning(
            "monitoring_began_mid_life",
            f"The readings of {names} began well after the others, so wear before then is "
            "unseen and the answer may be optimistic.",
        )


def _check_range(model: Model, run: Run, now: Trace) -> Iterator[AnswerWarning]:
    seen, scaler = model.experience, model.scaler
    settings = carry_forward(run.settings)[-1:]
    raw = carry_forward(run.values)[-1]
    latest = np.concatenate([now.latest[0], settings[0]])
    lowest = np.concatenate([seen.lowest, seen.lowest_settings])
    highest = np.concatenate([seen.highest, seen.highest_settings])
    margin = RANGE_MARGIN * (highest - lowest)
    outside = (latest < lowest - margin) | (latest > highest + margin)
    outside[: len(raw)] |= (raw < scaler.floor) | (raw > scaler.ceiling)
    if names := _named(model.channels + model.regime_channels, outside):
        yield AnswerWarning(
            "outside_training_range",
            f"The last reading of {names} lies outside what the model was trained on. Check the "
            "sensor and its unit: the interval does not allow for this.",
        )
    elif np.linalg.norm(scaler.locate(settings)[1]) > 1.5 * seen.regime_radius + 0.1:
        yield AnswerWarning(
            "outside_training_range",
            "The machine is running in a regime that no training run was in. The interval does "
            "not allow for this.",
        )


def _named(channels: Sequence[str], chosen: Flags) -> str:
    return ", ".join(name for name, wanted in zip(channels, chosen, strict=True) if wanted)
