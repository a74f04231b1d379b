"""Where to look for each family's maximum, and in what coordinates.

A life is placed by the log of its shape and by its level: the log of its cumulative hazard at an
anchor age among its failures. The data fix those two almost independently, whatever the time
unit or the censoring, whereas shape and scale can lie along a long curved ridge.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime import (
    CompetingWeibulls,
    DefectiveWeibull,
    Gamma,
    LifeData,
    LifeModel,
    Lognormal,
    Weibull,
    WeibullMixture,
)

# A number, or a column of numbers when many models are tried at once.
Coordinate = Any

# The standard deviation of a Weibull's log life is this over its shape.
_LOG_SPREAD = np.pi / np.sqrt(6)
_LEVEL_AT_MEDIAN = np.log(np.log(2))


@dataclass(frozen=True)
class Search:
    build: Callable[..., LifeModel]
    start: Floats


@dataclass(frozen=True)
class Failures:
    """Failure ages in order, an interval standing at its middle, and the plain Weibull fit."""

    ages: Floats
    counts: Floats
    weibull: Weibull

    @classmethod
    def of(cls, data: LifeData, weibull: Weibull) -> "Failures":
        middles = (data.after + data.time)[data.failed] / 2
        ages, position = np.unique(middles, return_inverse=True)
        return cls(ages, np.bincount(position, data.count[data.failed]).astype(float), weibull)

    @property
    def anchor(self) -> float:
        return float(np.exp(np.average(np.log(self.ages), weights=self.counts)))

    @property
    def level(self) -> float:
        return self.weibull.shape * float(np.log(self.anchor / self.weibull.scale))

    @property
    def own_shape(self) -> float:
        """The shape that these failures would have as a complete sample."""
        variance = np.average(np.log(self.ages / self.anchor) ** 2, weights=self.counts)
        return float(_LOG_SPREAD / max(np.sqrt(variance), 0.02 / self.weibull.shape))

    @property
    def share_at_widest_gap(self) -> float:
        last = np.diff(np.log(self.ages[1:-1])).argmax() + 1
        return float((self.counts[: last + 1].sum() - 0.5) / self.counts.sum())

    def splits(self, *shares: float) -> Iterator[tuple["Failures", "Failures"]]:
        """Early and late failures, divided at these shares. Each side has two ages or more."""
        cuts = np.searchsorted(np.cumsum(self.counts), np.multiply(shares, self.counts.sum())) + 1
        for cut in np.unique(np.clip(cuts, 2, len(self.ages) - 2)):
            yield (
                Failures(self.ages[:cut], self.counts[:cut], self.weibull),
                Failures(self.ages[cut:], self.counts[cut:], self.weibull),
            )


def lognormal(failures: Failures) -> Iterator[Search]:
    log_anchor = np.log(failures.anchor)

    def build(log_sigma: Coordinate, level: Coordinate) -> LifeModel:
        sigma = np.exp(log_sigma)
        return Lognormal.unchecked(log_anchor + sigma * special.ndtri_exp(-np.exp(level)), sigma)

    yield Search(build, np.array([np.log(_LOG_SPREAD / failures.weibull.shape), failures.level]))


def gamma(failures: Failures) -> Iterator[Search]:
    anchor = failures.anchor

    def build(log_shape: Coordinate, level: Coordinate) -> LifeModel:
        shape, spent = np.exp(log_shape), np.exp(level)
        early = special.gammaincinv(shape, -np.expm1(-spent))
        late = special.gammainccinv(shape, np.exp(-spent))
        return Gamma.unchecked(shape, anchor / np.where(spent < 1, early, late))

    # The two shapes agree in the lower tail; over a whole narrow life, gamma's is near the square.
    log_shape = np.log(failures.weibull.shape)
    yield Search(build, np.array([max(log_shape, 1.7 * log_shape), failures.level]))


def defective_weibull(failures: Failures) -> Iterator[Search]:
    anchor = failures.anchor

    def build(log_odds: Coordinate, log_shape: Coordinate, level: Coordinate) -> LifeModel:
        return DefectiveWeibull.unchecked(
            special.expit(log_odds), *_weibull(anchor, log_shape, level)
        )

    failed = float(failures.weibull.cdf(failures.ages[-1]))
    for fraction in (min(1.2 * failed, 0.9), min(3 * failed, 0.97)):
        start = [special.logit(fraction), np.log(failures.own_shape), _LEVEL_AT_MEDIAN]
        yield Search(build, np.array(start))


def competing_weibulls(failures: Failures) -> Iterator[Search]:
    def build(anchors: tuple[float, float], *coordinates: Coordinate) -> LifeModel:
        return CompetingWeibulls.unchecked(*_two_weibulls(anchors, *coordinates))

    shape = failures.weibull.shape
    for early, late in failures.splits(0.5, 0.85):
        gained = np.log(-np.expm1(shape * np.log(early.ages[-1] / late.anchor)))
        start = [
            np.log(0.7 * shape),
            early.level,
            np.log(max(late.own_shape, 1.5 * shape)),
            late.level + gained - 0.5,
        ]
        yield Search(partial(build, (early.anchor, late.anchor)), np.array(start))


def weibull_mixture(failures: Failures) -> Iterator[Search]:
    def build(
        anchors: tuple[float, float], log_odds: Coordinate, *coordinates: Coordinate
    ) -> LifeModel:
        return WeibullMixture.unchecked(
            special.expit(log_odds), *_two_weibulls(anchors, *coordinates)
        )

    shape = failures.weibull.shape
    failed = float(failures.weibull.cdf(failures.ages[-1]))
    for early, late in failures.splits(0.1, 0.3, 0.5, 0.7, 0.9, failures.share_at_widest_gap):
        weight = failed * early.counts.sum() / failures.counts.sum()
        late_level = np.log(-np.log1p(-(failed - weight) / (1 - weight) / 2))
        for late_shape in (late.own_shape, shape):
            start = [special.logit(weight), np.log(early.own_shape), _LEVEL_AT_MEDIAN]
            start += [np.log(late_shape), late_level]
            yield Search(partial(build, (early.anchor, late.anchor)), np.array(start))
    # A narrow population amid a wide one, which no split by age finds.
    anchor = failures.anchor
    start = [special.logit(0.4 * failed), np.log(3 * failures.own_shape), _LEVEL_AT_MEDIAN]
    start += [np.log(0.7 * shape), failures.level]
    yield Search(partial(build, (anchor, anchor)), np.array(start))


def _weibull(anchor: float, log_shape: Coordinate, level: Coordinate) -> tuple[float, float]:
    shape = np.exp(log_shape)
    return shape, anchor * np.exp(-level / shape)


def _two_weibulls(
    anchors: tuple[float, float], *coordinates: Coordinate
) -> tuple[float, float, float, float]:
    return *_weibull(anchors[0], *coordinates[:2]), *_weibull(anchors[1], *coordinates[2:])


SEARCHES = {
    "lognormal": lognormal,
    "gamma": gamma,
    "defective_weibull": defective_weibull,
    "competing_weibulls": competing_weibulls,
    "weibull_mixture": weibull_mixture,
}
