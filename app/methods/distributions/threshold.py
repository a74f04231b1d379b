"""The three-parameter Weibull: the highest local peak of the profile in its threshold.

The likelihood is always infinite as the threshold meets an exact first failure, with a shape
below 1; that end is no estimate.
"""

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.distributions.newton import Objective, Peak, newton_maximise
from app.methods.lifetime import LifeData, ThreeParameterWeibull, Weibull
from app.methods.weibull.likelihood import Likelihood

# The search takes some sixty fits. The youngest lives decide it, so a sample stands for the rest.
_YOUNGEST_KEPT = 2000
_OLDER_SAMPLED = 3000


def fit_with_threshold(
    data: LifeData, near_shape: float, flat: float
) -> ThreeParameterWeibull | None:
    """None if no peak lies before the first failure. `flat` is as for `newton_maximise`."""
    first_failure = data.time[data.failed].min()
    thinned = _thinned(data)

    def threshold(log_gap: float) -> float:
        return float(-first_failure * np.expm1(log_gap))

    def profile(log_gaps: Floats) -> Floats:
        fits = (_shifted_fit(thinned, threshold(gap), near_shape) for gap in log_gaps.flat)
        return np.array([log_likelihood for _, log_likelihood in fits])

    closest = 12 + np.log(max(near_shape, 1))
    peak = _highest_local_peak(profile, -np.append(0, np.geomspace(0.01, closest, 18)), flat)
    if peak is None or peak.point[0] >= 0:
        return None
    start = threshold(peak.point[0])
    weibull, _ = _shifted_fit(data, start, near_shape)
    if weibull is None:
        return None
    return ThreeParameterWeibull.unchecked(weibull.shape, weibull.scale, start)


def _shifted_fit(
    data: LifeData, threshold: float, near_shape: float
) -> tuple[Weibull | None, float]:
    data = data.select(data.time > threshold)
    entry, after = (np.maximum(ages - threshold, 0) for ages in (data.entry, data.after))
    shifted = LifeData(data.time - threshold, data.failed, data.count, entry, after)
    try:
        likelihood = Likelihood(shifted)
        best = likelihood.maximum(near=near_shape)
        return likelihood.model(best.level, best.shape), best.value
    except InvalidInput:
        return None, -np.inf


def _highest_local_peak(objective: Objective, grid: Floats, flat: float) -> Peak | None:
    values = objective(grid)
    inner = values[1:-1]
    peaks = (inner > values[:-2]) & (inner >= values[2:])
    if not peaks.any():
        return None
    return newton_maximise(objective, grid[1:-1][peaks][[inner[peaks].argmax()]], flat)


def _thinned(data: LifeData) -> LifeData:
    """Failures and suspensions, each with its older lives drawn at even steps and weighted up."""
    count = data.count.copy()
    for kind in (data.failed, ~data.failed):
        older = np.flatnonzero(kind)[np.argsort(data.time[kind])][_YOUNGEST_KEPT:]
        if len(older) > _OLDER_SAMPLED:
            step = count[older].sum() / _OLDER_SAMPLED
            count[older] = step * np.diff(np.round(np.cumsum(count[older]) / step), prepend=0)
    return LifeData(data.time, data.failed, count, data.entry, data.after).select(count > 0)
