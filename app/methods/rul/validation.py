"""A method's figures on held-out runs."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats
from app.methods.rul.intervals import calibrate
from app.methods.rul.samples import Outcomes


@dataclass(frozen=True)
class Validation:
    """Errors of remaining life capped at the horizon. A positive `bias` is optimistic."""

    rmse: float
    mae: float
    bias: float
    coverage: float
    late_start_rmse: float
    folds: int


def validate(predicted: Floats, outcomes: Outcomes, horizon: float) -> Validation:
    """Each fold's intervals come from the other folds' errors, so coverage is held out too.

    It is counted where failure was within the horizon.
    """
    covered = np.zeros(len(predicted), dtype=bool)
    for others in outcomes.training_rows:
        calibration = calibrate(predicted[others], outcomes.take(others), horizon)
        covered[~others] = calibration.covers(predicted[~others], outcomes.take(~others), horizon)
    errors = predicted - outcomes.remaining
    return Validation(
        rmse=rmse(errors[outcomes.scored]),
        mae=float(np.abs(errors[outcomes.scored]).mean()),
        bias=float(errors[outcomes.scored].mean()),
        coverage=float(covered[outcomes.scored & (outcomes.remaining < horizon)].mean()),
        late_start_rmse=rmse(errors[outcomes.known & outcomes.copied]),
        folds=len(outcomes.training_rows),
    )


def rmse(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))
