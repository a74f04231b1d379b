"""What a reader of a wear fit should know before relying on it."""

from collections.abc import Sequence

import numpy as np

from app.methods.degradation.fleet_curve import FEWEST_RUNS
from app.methods.degradation.likelihood import (
    MAX_POWER,
    MIN_POWER,
    MOST_REGULAR,
    Estimate,
    mean_step_shape,
)
from app.methods.degradation.model import WearModel
from app.methods.degradation.runs import WearRun
from app.methods.degradation.steps import Steps, count_not_rising
from app.methods.degradation.validation import Validation
from app.warnings import AnswerWarning
from app.wording import counted


def check_readings(runs: Sequence[WearRun], stride: int) -> list[AnswerWarning]:
    warnings = []
    if stalled := count_not_rising(runs):
        warnings.append(
            AnswerWarning(
                "readings_pooled",
                f"The wear dips or stands still at {counted(stalled, 'reading')}. True wear only "
                "rises, so each such spell counts as one reading, at its mean time and level.",
            )
        )
    if stride > 1:
        warnings.append(
            AnswerWarning(
                "readings_thinned",
                f"The readings are too close together for wear to outweigh noise and rounding, or "
                f"too many to fit, so steps span up to {stride:,} readings.",
            )
        )
    if outliers := sum(run.outliers for run in runs):
        message = (
            f"The fit sets aside {counted(outliers, 'reading')} far from those on either side."
        )
        warnings.append(AnswerWarning("outliers_ignored", message))
    if falls := sum(run.origin == "fall" for run in runs):
        warnings.append(
            AnswerWarning(
                "unrecorded_renewal",
                f"The wear shows {counted(falls, 'lasting fall')} with no renewal on record, and "
                "each fall is taken as a new part. Record the replacements as events.",
            )
        )
    return warnings


def is_extrapolated(model: WearModel, furthest_level: float) -> bool:
    # Wear that has begun to accelerate often outruns the curve fitted to its beginning.
    return furthest_level < (0.9 if model.process.power > 1 else 0.5)


def check_evidence(model: WearModel, runs: Sequence[WearRun], steps: Steps) -> list[AnswerWarning]:
    warnings = []
    if len(steps.rise) < 15 or steps.runs < 3:
        warnings.append(
            AnswerWarning(
                "little_data",
                f"The fit rests on {counted(len(steps.rise), 'step')} of wear in "
                f"{counted(steps.runs, 'part')}. Its scatter is uncertain, and other parts may "
                "wear at another pace.",
            )
        )
    furthest = max(run.wear.max(initial=-np.inf) for run in runs)
    seen = model.curve.level.furthest if model.curve else (furthest - model.new_wear) / model.span
    if is_extrapolated(model, seen):
        message = (
            f"No part has been read past {max(seen, 0):.0%} of the way to the limit. The lives "
            "assume that wear goes on as it began"
        )
        allowance = ", and their intervals allow for it to speed up" if model.curve else ""
        warnings.append(AnswerWarning("extrapolated", f"{message}{allowance}."))
    elif model.curve and (finished := model.curve.finished or 0) < FEWEST_RUNS:
        shown = f"only {counted(finished, 'part')}" if finished else "no part yet"
        message = (
            f"The wear follows a curve, whose end has been seen in {shown}. Others may "
            "end more steeply, so plan by the start of each interval."
        )
        warnings.append(AnswerWarning("curve_unproven", message))
    return warnings


def check_model(
    model: WearModel, found: Estimate, best: Estimate, steps: Steps
) -> list[AnswerWarning]:
    warnings = []
    if best is not found:
        rates = "a rate for each part" if best.unit_rates else "one rate for all parts"
        pace = "changes with age" if best.free_power else "is steady"
        warnings.append(
            AnswerWarning(
                "better_model",
                f"The readings favour {rates}, at a pace that {pace}. Fit again and let the "
                "readings choose the model.",
                {"model": best.model, "time_scale": best.time_scale},
            )
        )
    if mean_step_shape(found.process, steps) > MOST_REGULAR / 100:
        message = (
            "The readings lie on a line with next to no scatter, as computed values do. The "
            "intervals are as narrow, and say nothing of real variation."
        )
        warnings.append(AnswerWarning("no_scatter", message))
    if model.curve is None and not 1.01 * MIN_POWER < found.process.power < 0.99 * MAX_POWER:
        message = "The wear bends more sharply than a power of time can follow."
        warnings.append(AnswerWarning("power_at_bound", message))
    return warnings


def check_validation(validation: Validation | None) -> list[AnswerWarning]:
    if validation is None:
        message = "There are too few machines or readings to test the fit on one left out."
        return [AnswerWarning("not_validated", message)]
    warnings = []
    by_chance = 3.5 * validation.life_median_error / np.sqrt(validation.runs)
    if validation.life_bias > max(0.1, by_chance):
        warnings.append(
            AnswerWarning(
                "optimistic",
                f"For machines left out of the fit, remaining life was typically overestimated by "
                f"{validation.life_bias:.0%}. Plan by the start of each interval.",
            )
        )
    if validation.coverage < 0.9 - max(0.1, 0.6 / np.sqrt(validation.runs)):
        warnings.append(
            AnswerWarning(
                "poor_coverage",
                f"For machines left out of the fit, the 90% interval held the truth only "
                f"{validation.coverage:.0%} of the time. Take the intervals as too narrow.",
            )
        )
    return warnings
