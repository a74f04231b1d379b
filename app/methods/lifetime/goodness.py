"""Does a model fit the lives? A test that holds under any censoring and late entry.

Age is cut into bands with about equal numbers of failures, and the model's hazard gets a free
multiplier in each. A likelihood-ratio test asks whether the multipliers differ from 1. For exact
failures each is simply the failures observed in the band over those expected.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.data import LifeData
from app.methods.lifetime.model import LifeModel, at_limits
from app.warnings import AnswerWarning

SIGNIFICANCE = 0.02
# With thousands of failures any model is rejected; a hazard within about 15% still serves.
NEGLIGIBLE_MISFIT = 0.15**2
_FEWEST_FAILURES = 10
_MOST_BANDS = 10


@dataclass(frozen=True)
class Goodness:
    """`p_value` is None when there are too few failures, or distinct ages, to test."""

    p_value: float | None = None
    is_poor: bool = False
    is_bathtub: bool = False

    def warning(self, subject: str) -> AnswerWarning:
        return AnswerWarning(
            "poor_fit",
            f"{subject} does not fit the lives, so its figures and bounds may mislead. Mixed "
            "failure modes or populations are the usual cause: look at the probability plot, or "
            "compare distributions.",
        )


@at_limits
def check_fit(data: LifeData, model: LifeModel, fitted_parameters: int) -> Goodness:
    """`model` must be the maximum-likelihood fit of `data`, which has no zero times."""
    if data.failures < _FEWEST_FAILURES:
        return Goodness()
    edges, observed = _bands(data, fitted_parameters)
    freedom = len(edges) + 1 - fitted_parameters
    if freedom < 1:
        return Goodness()
    multipliers, gain = _fit_multipliers(data, model, edges, observed)
    if not math.isfinite(gain):
        return Goodness()
    # The model was fitted to the ages themselves, not to the bands, so its parameters use up
    # less than a degree of freedom each.
    p_value = float(special.chdtrc(freedom + 0.3 * (fitted_parameters - 1), 2 * max(gain, 0)))
    return Goodness(
        p_value,
        is_poor=p_value < SIGNIFICANCE and 2 * gain / data.failures > NEGLIGIBLE_MISFIT,
        is_bathtub=bool(min(multipliers[0], multipliers[-1]) > 1),
    )


def _bands(data: LifeData, fitted_parameters: int) -> tuple[Floats, Floats]:
    """The ages that divide the bands, and the exact failures in each, counting its upper edge."""
    bands = min(max(round(math.sqrt(data.failures)), fitted_parameters + 2), _MOST_BANDS)
    rows = np.flatnonzero(data.failed)
    rows = rows[np.argsort(data.time[rows])]
    ages, counts = data.time[rows], data.count[rows]
    wanted = np.arange(1, bands) * (data.failures / bands)
    longest = float(data.time.max())
    edges = np.array(sorted(set(ages[counts.cumsum().searchsorted(wanted)].tolist()) - {longest}))
    exact = (counts * data.exact[rows]).cumsum()
    below = np.concatenate([[0.0], exact[ages.searchsorted(edges, side="right") - 1], exact[-1:]])
    return edges, below[1:] - below[:-1]


def _fit_multipliers(
    data: LifeData, model: LifeModel, edges: Floats, observed: Floats
) -> tuple[Floats, float]:
    """The multipliers, and the log-likelihood that they gain."""
    bands = len(observed)
    limits = np.concatenate([[0.0], model.cumulative_hazard(edges), [np.inf]])

    def spent_in_bands(spent: Floats) -> Floats:
        by_limit = np.minimum(spent, limits[:, None]) @ data.count
        return by_limit[1:] - by_limit[:-1]

    seen = model.cumulative_hazard(data.after)
    expected = spent_in_bands(seen)
    if data.has_late_entry:
        expected -= spent_in_bands(model.cumulative_hazard(data.entry))
    if not data.has_intervals:
        multipliers = observed / expected
        gain = special.xlogy(observed, multipliers).sum() - observed.sum() + expected.sum()
        return multipliers, float(gain)

    counts = data.count[data.interval]
    found = model.cumulative_hazard(data.time[data.interval])
    within = np.diff(
        np.minimum(found[:, None], limits) - np.minimum(seen[data.interval, None], limits)
    )

    def log_likelihood(multipliers: Floats) -> float:
        intervals = counts @ np.log(-np.expm1(-within @ multipliers))
        return float(
            special.xlogy(observed, multipliers).sum() - expected @ multipliers + intervals
        )

    # Expectation-maximisation, taking a failure as at least one event of a Poisson process.
    multipliers = np.ones(bands)
    exposure = expected + counts @ within
    for _ in range(100):
        events = multipliers * ((counts / -np.expm1(-within @ multipliers)) @ within)
        multipliers = (observed + events) / exposure
    return multipliers, log_likelihood(multipliers) - log_likelihood(np.ones(bands))
