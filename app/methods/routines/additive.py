"""A failure rate that is a sum of weighted terms, fitted by comparing each machine with itself.

Given how many failures a machine had, each falls on a day in proportion to that day's rate. The
machine's own level cancels from this likelihood.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from app.methods.arrays import Floats, Ints, ratio

FLOOR = 0  # the term that every day has


class Fit(NamedTuple):
    weights: Floats
    log_likelihood: float


class Sample(NamedTuple):
    """Each term on the day of each failure, and summed over the days of each failing machine."""

    terms: Floats
    exposure: Floats
    owner: Ints
    counts: Ints


def _log_likelihood(sample: Sample, weights: Floats) -> float:
    rates, totals = sample.terms @ weights, sample.exposure @ weights
    return float(np.log(rates).sum() - sample.counts @ np.log(totals))


def _scores(sample: Sample, weights: Floats) -> Floats:
    """The slope of each failure's log likelihood in each weight."""
    expected = sample.exposure / (sample.exposure @ weights)[:, None]
    return sample.terms / (sample.terms @ weights)[:, None] - expected[sample.owner]


def fit_rate(sample: Sample, start: Floats | None = None) -> Fit:
    """The weights, none negative, by the steps of Berndt, Hall, Hall and Hausman."""
    size = np.maximum(sample.exposure.sum(axis=0), 1e-9)
    size /= size[FLOOR]
    least = np.eye(len(size))[FLOOR] * 1e-6  # so that no failure is impossible
    if start is None:
        rates = sample.terms.mean(axis=0)
        start = np.maximum(rates - size, 0) / np.maximum(size, rates) / 2 + least * 1e6
    weights = start / (start @ size) + least
    best = _log_likelihood(sample, weights)
    # Only the weights' proportions count, so the last row holds their scale.
    wanted = np.append(np.ones(len(sample.owner)), 30.0)
    for _ in range(50):
        design = np.vstack([_scores(sample, weights), 30 * size])
        step = optimize.nnls(design, wanted, maxiter=30 * len(size))[0] + least - weights
        for _ in range(8):
            gain = _log_likelihood(sample, weights + step) - best
            if gain > 0:
                weights, best = weights + step, best + gain
                break
            step /= 2
        if gain < 0.01:
            break
    return Fit(weights, best)


def gain_from(sample: Sample, fit: Fit, terms: Sequence[int] | Ints) -> float:
    """The log likelihood that is lost without these terms."""
    if not fit.weights[terms].any():
        return 0.0
    kept = np.delete(np.arange(len(fit.weights)), terms)
    without = sample._replace(terms=sample.terms[:, kept], exposure=sample.exposure[:, kept])
    start = fit.weights[kept] + 0.2 * (kept == FLOOR)
    return fit.log_likelihood - fit_rate(without, start).log_likelihood


def shares_of(sample: Sample, fit: Fit) -> Floats:
    """The share of the failures that each term accounts for."""
    parts = sample.exposure * fit.weights
    return sample.counts @ ratio(parts, parts.sum(axis=1, keepdims=True)) / len(sample.owner)


def share_with_error(sample: Sample, fit: Fit, term: int) -> tuple[float, float]:
    """One term's, with its standard error. It may be below zero, where the rate falls."""
    scores = _scores(sample, fit.weights)
    in_use = np.flatnonzero(fit.weights > 1e-5)
    # The largest term only sets the scale.
    largest = max(in_use[in_use != term], key=shares_of(sample, fit).__getitem__, default=term)
    others = scores[:, np.setdiff1d(in_use, [term, largest])]
    own = scores[:, term]
    if others.size:
        own = own - others @ np.linalg.lstsq(others, own, rcond=None)[0]
    information = max(float(own @ own), 1e-12)
    totals = sample.exposure @ fit.weights
    per_weight = float(sample.counts @ (sample.exposure[:, term] / totals)) / len(sample.owner)
    share = fit.weights[term] * per_weight
    # More of this term is less of the others, which the slope allows for.
    slope = per_weight * max(1 - share, 0.1)
    return share + slope * min(own.sum() / information, 0), slope / information**0.5
