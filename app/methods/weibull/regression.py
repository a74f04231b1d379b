"""Weibull estimates from a straight line on probability paper."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.errors import InvalidInput
from app.methods.arrays import Floats
from app.methods.lifetime import LifeData
from app.methods.weibull.likelihood import no_estimate

RegressionMethod = Literal["rank_x", "rank_y", "ihs"]

MOST_RANKED_FAILURES = 1_000_000


@dataclass(frozen=True)
class RankedFailures:
    """Failures in order of age, with Johnson's adjusted ranks and Benard's positions."""

    time: Floats
    rank: Floats
    probability: Floats


def rank_failures(data: LifeData, most: int = MOST_RANKED_FAILURES) -> RankedFailures:
    """Rank exact failures, or an even selection of `most` of them. Failures come first at a tie."""
    data = data.select(np.lexsort((~data.failed, data.time)))
    total = data.count.sum()
    at_risk = (total - np.cumsum(data.count) + data.count)[data.failed]
    count = data.count[data.failed]
    # Each failure takes an equal part of the ranks that are left, shared with those at risk.
    log_left = np.cumsum(np.append(0, np.log1p(-count / (at_risk + 1))))[:-1]
    first_rank = -(total + 1) * np.expm1(log_left)
    increment = (total + 1 - first_rank) / (at_risk + 1)

    numbers = np.linspace(1, data.failures, min(data.failures, most)).round()
    row = np.searchsorted(np.cumsum(count), numbers)
    rank = first_rank[row] + increment[row] * (numbers - (np.cumsum(count) - count)[row])
    return RankedFailures(data.time[data.failed][row], rank, (rank - 0.3) / (total + 0.4))


def regress(
    data: LifeData, method: RegressionMethod, fixed_shape: float | None
) -> tuple[float, float]:
    """The shape and the log of the scale."""
    if data.has_intervals or data.has_late_entry:
        raise InvalidInput(
            "method_not_applicable",
            f"`{method}` ranks exact failure times of parts watched from new, but some of these "
            "lives entered late or were found failed at an inspection. Use `mle`.",
        )
    if data.failures > MOST_RANKED_FAILURES:
        raise InvalidInput(
            "method_not_applicable",
            f"`{method}` takes at most {MOST_RANKED_FAILURES:,} failures. Use `mle`.",
        )
    if fixed_shape is None and np.ptp(np.log(data.time[data.failed])) == 0:
        raise no_estimate("a line needs failures at two different ages")
    if method == "ihs":
        return _ihs(data, fixed_shape)
    ranked = rank_failures(data)
    x, y = np.log(ranked.time), np.log(-np.log1p(-ranked.probability))
    shape = fixed_shape or (_slope(x, y) if method == "rank_y" else 1 / _slope(y, x))
    return shape, float(x.mean() - y.mean() / shape)


def _ihs(data: LifeData, fixed_shape: float | None) -> tuple[float, float]:
    """Aguilar and Cerrada's estimator: y / x on 1 / x, with mean ranks of the failures alone."""
    x = np.log(rank_failures(data.select(data.failed)).time)
    if not x.all():
        raise InvalidInput(
            "method_not_applicable",
            "`ihs` divides by the logarithm of each time, which is zero for a time of 1. Use "
            "`mle`, or a smaller time unit.",
        )
    y = np.log(-np.log1p(-np.arange(1, len(x) + 1) / (len(x) + 1)))
    if fixed_shape is None:
        slope = _slope(1 / x, y / x)
        shape = float(np.mean(y / x) - slope * np.mean(1 / x))
    else:
        shape = fixed_shape
        slope = float(np.sum((y / x - shape) / x) / np.sum(x**-2.0))
    if not 0 < shape < math.inf:
        raise no_estimate("the `ihs` line gives no positive shape")
    return shape, -slope / shape


def _slope(x: Floats, y: Floats) -> float:
    x = x - x.mean()
    with np.errstate(invalid="ignore", divide="ignore"):
        return float(x @ (y - y.mean()) / (x @ x))
