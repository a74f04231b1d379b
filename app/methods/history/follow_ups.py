"""Several orders for one breakdown, found as an excess of very short gaps after a failure."""

from itertools import pairwise

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, Ints, ends_group, ratio, total
from app.methods.history.spans import Renewals
from app.methods.instants import DAY
from app.methods.lifetime.model import at_limits
from app.methods.regression.fit import NormalPrior, constant_rate_start, fit_groups
from app.methods.regression.sample import Exposures, Sample, Units

_DAYS = np.array([0.0, 1, 2, 3, 5, 7])
# Orders can be told from new breakdowns only where those are several times further apart.
_SHARE_OF_USUAL_GAP = 0.12
_SIGNIFICANCE, _FURTHER_SIGNIFICANCE = 0.001, 0.02
_MANY_TIMES = 2.0
_PRIOR_PRECISION = (3.0, 0.25)  # of ln shape and ln scale, so that a few gaps give a fit


@at_limits
def follow_up_days(
    renewals: Renewals, watched_until: Floats, population_of: Ints, fleet_of: Ints
) -> Floats:
    """For each population, the days within which a further order is a follow-up; 0 if none are.

    A Weibull is fitted to the longer gaps alone, so true early failures are expected and stay.
    `watched_until` has a row a part, and `fleet_of` a row a population.
    """
    size, last = len(fleet_of), ends_group(renewals.part)
    following = np.where(last, watched_until[renewals.part], np.roll(renewals.at, -1))
    gap = (following - renewals.at) / DAY
    rows = np.flatnonzero(renewals.failed & (gap > 0))
    population, gap, closed = population_of[renewals.part[rows]], gap[rows], ~last[rows]
    usual = ratio(total(population, gap, size), total(population, closed, size))
    longest = _DAYS[np.searchsorted(_DAYS, _SHARE_OF_USUAL_GAP * np.nan_to_num(usual), "right") - 1]
    if not (closed & (gap <= longest[population])).any():
        return np.zeros(size)

    planned = closed & ~np.roll(renewals.failed, -1)[rows]
    seen, expected, variance = _short_gaps(population, gap, closed, planned, longest)
    # The habit is a whole type's, so its components with few failures add up.
    fleets = int(fleet_of.max()) + 1
    pooled = (
        np.column_stack([total(fleet_of, ring, fleets) for ring in counts.T])
        for counts in (seen, expected, variance)
    )
    days = np.maximum(_reach(seen, expected, variance), _reach(*pooled)[fleet_of])
    return np.minimum(days, longest)


def _short_gaps(
    population: Ints, gap: Floats, closed: Flags, planned: Flags, longest: Floats
) -> tuple[Floats, Floats, Floats]:
    """The gaps seen and expected between each two of `_DAYS`, and the variance of the latter.

    Gaps that a `planned` job ends stay out of the Weibull, or a schedule would pass for wear-out.
    """
    size, long = len(longest), gap > longest[population]
    failed = closed & ~planned
    nothing, count = np.zeros(size), np.ones(int(long.sum()))
    sample = Sample(
        size,
        Units(np.arange(size), np.empty((size, 0)), nothing, nothing),
        Exposures(population[long], longest[population[long]], gap[long], failed[long], count),
    )
    long_time = total(population, np.fmax(gap - longest[population], 0), size)
    planned_rate = np.nan_to_num(ratio(total(population, planned & long, size), long_time))
    start = constant_rate_start(sample)
    prior = NormalPrior(start, np.tile(_PRIOR_PRECISION, (size, 1)))
    fit = fit_groups(sample, prior=prior, start=start, tolerance=0.01)
    shape, log_scale = fit.shape, fit.log_scale
    seen, expected, variance = [], [], []
    for low, high in pairwise(_DAYS):
        usable = (high <= longest) & fit.converged
        reached = np.flatnonzero((gap > low) & usable[population])
        own, ended = population[reached], np.minimum(gap[reached], high)
        spent = (ended ** shape[own] - low ** shape[own]) * np.exp(-shape * log_scale)[own]
        slope = np.column_stack([shape * (np.log((low + high) / 2) - log_scale), -shape])
        log_variance = np.einsum("pi,pij,pj->p", slope, fit.covariance, slope)
        seen.append(total(own, closed[reached] & (gap[reached] <= high), size))
        expected.append(total(own, spent + planned_rate[own] * (ended - low), size))
        variance.append(np.where(usable, expected[-1] ** 2 * log_variance, 0.0))
    return np.column_stack(seen), np.column_stack(expected), np.column_stack(variance)


def _reach(seen: Floats, expected: Floats, variance: Floats) -> Floats:
    """The end of the last span of days that has an excess, if the gaps up to there have one."""
    together = seen.cumsum(axis=1), expected.cumsum(axis=1), np.sqrt(variance).cumsum(axis=1) ** 2
    evident = _is_excess(*together, _SIGNIFICANCE)
    further = _is_excess(seen, expected, variance, _FURTHER_SIGNIFICANCE)
    return np.where(evident & further, _DAYS[1:], 0.0).max(axis=1)


def _is_excess(seen: Floats, expected: Floats, variance: Floats, significance: float) -> Flags:
    """By the negative binomial, as the number expected is itself unsure."""
    k = expected**2 / np.maximum(variance, 1e-9 * expected**2)
    chance = special.betainc(seen, k, expected / (expected + k))
    return (seen > 1) & (seen > _MANY_TIMES * expected) & (chance < significance)
