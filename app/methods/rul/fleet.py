"""Remaining life from age alone: the baseline that readings have to beat."""

from collections.abc import Sequence

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.lifetime import LifeData, Weibull
from app.methods.rul.runs import Run
from app.methods.weibull import fit_weibull

# A few lives of nearly one length would otherwise claim to know the day of failure.
STEEPEST_SHAPE = 20.0
_MIDPOINTS = (np.arange(40) + 0.5) / 40


def fit_fleet_life(runs: Sequence[Run]) -> Weibull:
    """Unfailed runs are suspensions, and each run counts from its first reading."""
    watched = [run for run in runs if run.end > run.ages[0]]
    lives = LifeData.of(
        time=[run.end for run in watched],
        failed=[run.failed for run in watched],
        entry=[run.ages[0] for run in watched],
    )
    try:
        life = fit_weibull(lives).model
    except InvalidInput:
        # No maximum: the likelihood rises for ever with the shape, or as the shape falls.
        fits = [fit_weibull(lives, fixed_shape=shape) for shape in (1.0, STEEPEST_SHAPE)]
        return max(fits, key=lambda fit: fit.log_likelihood).model
    if life.shape > STEEPEST_SHAPE:
        return fit_weibull(lives, fixed_shape=STEEPEST_SHAPE).model
    return life


def expected_remaining(life: Weibull, ages: Floats, horizon: float = np.inf) -> Floats:
    """The mean of remaining life capped at `horizon`, for parts working at `ages`."""
    return np.minimum(life.remaining_life(ages[:, None], _MIDPOINTS), horizon).mean(axis=1)
