"""How well the fit predicts machines that it has not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import Floats
from app.methods.degradation.likelihood import Estimate, estimate
from app.methods.degradation.prediction import (
    condition_of,
    make_predictor,
    own_rates,
    time_to_reach,
)
from app.methods.degradation.runs import WearRun
from app.methods.degradation.steps import Steps, pooled

_MOST_FOLDS = 25
_MOST_STEPS_REFITTED = 40_000
_MOST_RUNS_A_FOLD = 100


@dataclass(frozen=True)
class Validation:
    """Each run is predicted from the first half of its readings, by a fit to other machines.

    It is asked when the run reaches the limit, or its last level if it never did.
    """

    runs: int
    folds: int
    life_rmse: float
    life_median_error: float  # a share of the true time
    life_bias: float  # the same with its sign: above 0, lives are overestimated
    wear_rmse: float
    coverage: float


def leave_one_out(
    runs: Sequence[WearRun], steps: Steps, found: Estimate, limit: float, noise: float
) -> Validation | None:
    """Large fleets are left out in groups of machines. None where too little would be left."""
    machines = np.unique(steps.machine)
    folds = min(len(machines), _MOST_FOLDS, max(_MOST_STEPS_REFITTED // len(steps.rise), 3))
    cases = [case for run in runs if (case := _halved(run, limit))]
    results = []
    for fold in range(folds):
        left_out = set(machines[fold::folds].tolist())
        held = [case for case in cases if case[0].machine in left_out][:_MOST_RUNS_A_FOLD]
        others = steps.where(~np.isin(steps.machine, machines[fold::folds]))
        if held and len(others.rise) >= 3 and others.runs >= 1 + found.unit_rates:
            refit = estimate(others, found.unit_rates, found.free_power, precision=1e-2)
            results.append(_predict(held, refit, others, noise))
    if not results:
        return None
    truth, low, median, high, wear_error = np.hstack(results)
    # A life out of sight counts as a miss of ten times the truth, not of infinity.
    error = np.where(np.isfinite(median), median - truth, 10 * truth)
    return Validation(
        runs=len(truth),
        folds=folds,
        life_rmse=float(np.sqrt(np.mean(error**2))),
        life_median_error=float(np.median(np.abs(error) / truth)),
        life_bias=float(np.median(error / truth)),
        wear_rmse=float(np.sqrt(np.mean(wear_error**2))),
        coverage=float(np.mean((low <= truth) & (truth <= high))),
    )


def _halved(run: WearRun, limit: float) -> tuple[WearRun, float, float] | None:
    """The first half of a run, the level that it went on to reach, and how long that took."""
    ages, wear = pooled(run.ages, run.wear)
    if len(wear) < 3:
        return None
    level = min(wear[-1], limit)
    reached = float(np.interp(level, wear, ages))
    known = (int(np.searchsorted(run.ages, reached)) + 1) // 2
    if known == 0 or run.wear[:known].max() >= level:
        return None
    first_half = replace(run, times=run.times[:known], wear=run.wear[:known])
    return first_half, level, reached - run.ages[known - 1]


def _predict(
    held: Sequence[tuple[WearRun, float, float]], refit: Estimate, others: Steps, noise: float
) -> Floats:
    condition = condition_of([case[0] for case in held], new_wear=0)
    levels, truth = np.array([case[1:] for case in held]).T
    lives = time_to_reach(make_predictor(refit, others, noise), condition, levels)
    rate_shape, rate_rate = own_rates(refit.process, condition)
    gain = (
        refit.process.shape_between(condition.age, condition.age + truth) * rate_rate / rate_shape
    )
    return np.vstack([truth, lives, condition.wear + gain - levels])
