"""Wear whose pace depends on its level, learned from every run, finished or not.

The way to the limit is cut into cells. A part's slowness in a cell is the logarithm of the time
that a unit of wear takes there. It is the fleet's slowness, plus the part's own departure from
it. Both are Gaussian, so a part's readings so far give its slowness in the cells ahead.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from app.methods.arrays import Floats, Ints
from app.methods.degradation.log_life import LogLife
from app.methods.degradation.paths import WearPath

# Cells are even in the root of the level, since curved wear spends most of its life low down.
_ROOTS = np.linspace(0, 1, 31)
_EDGES, _MIDDLES = _ROOTS**2, (_ROOTS[1:] + _ROOTS[:-1]) / 2
_CELLS = len(_MIDDLES)
_STRETCHES_A_RUN = 10
# The fleet's pace is a power of the level plus one of these offsets, and bends away from that.
_OFFSETS, _POWER_SD, _BENDS = (0.01, 0.05, 0.25, 1.25), 1.5, (1.5, 6.0, 24.0)
# A part's passing departure fades over this distance in the root of the level.
_FADING = np.exp(-np.abs(_MIDDLES[:, None] - _MIDDLES) / 0.3)
# What `Departures` are taken to be where the readings say little, and the spread of their logs.
_USUAL_DEPARTURES, _DEPARTURE_SDS = np.log([0.2, 0.15, 0.03]), np.array([1, 1, 1.5])
_LEAST_RISE = 1e-4


@dataclass(frozen=True)
class Departures:
    """Standard deviations of a part's slowness about the fleet's."""

    lasting: float
    passing: float
    erratic: float  # independent from one stretch to the next

    def covariance(self) -> Floats:
        return self.lasting**2 + self.passing**2 * _FADING


@dataclass(frozen=True)
class Stretches:
    """A run's slowness between some of its readings. Rows that are not needed hold no weight."""

    cells: Floats  # each cell's share of each stretch's time
    slowness: Floats
    rise: Floats
    length: Floats  # in the root of the level
    error: Floats  # the variance that the gauge adds

    def own_variance(self, departures: Departures) -> Floats:
        return departures.erratic**2 / self.length + self.error

    def scatter(self, departures: Departures) -> Floats:
        """The covariance of `slowness`, were the fleet's slowness known."""
        own = self.own_variance(departures)
        shared = self.cells @ departures.covariance() @ self.cells.swapaxes(-1, -2)
        return shared + own[..., None] * np.eye(_STRETCHES_A_RUN)


@dataclass(frozen=True)
class LevelCurve:
    slowness: Floats
    covariance: Floats
    departures: Departures
    runs: int
    furthest: float  # the highest level that any run has reached
    lag: float  # the logarithm of the time that stalls add

    @property
    def final_slowness(self) -> float:
        """The time that the whole way would take at the pace of its last quarter."""
        return float(np.exp(self.slowness[_MIDDLES**2 > 0.75]).mean())

    def course(self, path: WearPath, level: float = 1.0) -> tuple[Floats, Floats]:
        """Levels from the present one to `level`, and the time that each is expected to take."""
        levels, times, _ = self._ahead(path, level)
        return levels, np.append(0, times.cumsum())

    def life(self, path: WearPath, level: float = 1.0) -> LogLife:
        """The time to `level`, as a sum of lognormal times that is itself nearly lognormal."""
        levels, times, covariance = self._ahead(path, level)
        median, shares = float(times.sum()), times / times.sum()
        variance = shares @ covariance @ shares
        variance += self.departures.erratic**2 / _length(levels[0], level)
        # An error in the present level adds or saves the time that it takes to wear so much.
        near = np.interp(levels[0] + path.error, levels[1:], times.cumsum() / median, left=np.nan)
        if np.isnan(near):
            near = shares[0] * path.error / (levels[1] - levels[0])
        scale = float(np.sqrt(variance + near**2))
        life = LogLife(median, scale, scale, self.runs + 2)
        # Beyond the furthest reading lies any knee: the less is seen, the sharper it may be.
        seen = float(np.interp(self.furthest, levels, np.append(0, times.cumsum())))
        # Nor may wear that has slowed down be relied on to stay so.
        passed = _EDGES[:-1] <= max(self.furthest, 0)
        usual = np.exp(np.average(self.slowness[passed], weights=np.diff(_EDGES)[passed]))
        unseen = (median - seen) * min(usual / self.final_slowness, 1)
        return life.admitting(seen + unseen * max(self.furthest, 0.05) ** 1.5)

    def _ahead(self, path: WearPath, level: float) -> tuple[Floats, Floats, Floats]:
        """Levels ahead, the time from each to the next, and the covariance of those times' logs."""
        seen = _stretches(path, self.slowness)
        prior = self.covariance + self.departures.covariance()
        scatter = seen.scatter(self.departures) + seen.cells @ self.covariance @ seen.cells.T
        gain = np.linalg.solve(scatter, seen.cells @ prior).T
        slowness = self.slowness + gain @ (seen.slowness - seen.cells @ self.slowness)
        covariance = prior - gain @ seen.cells @ prior

        start = min(max(path.level, 0), level - _LEAST_RISE)
        levels = np.concatenate([[start], _EDGES[(start < _EDGES) & (level > _EDGES)], [level]])
        cells = np.clip(np.searchsorted(_EDGES, levels[1:]) - 1, 0, _CELLS - 1)
        times = np.diff(levels) * np.exp(np.clip(slowness[cells] + self.lag, -200, 200))
        return levels, times, covariance[np.ix_(cells, cells)]


@dataclass(frozen=True)
class LevelEvidence:
    """What each run says of the fleet's slowness, so that any can be left out."""

    machines: Ints
    furthest: Floats
    precisions: Floats
    pulls: Floats
    centre: float
    departures: Departures
    lag: float = 0.0

    def curve(self, without: int | None = None) -> LevelCurve:
        """The average over the shapes that the fleet's curve may have, weighted by their fit."""
        kept = self.machines != without
        means, covariances, fits = _posteriors(
            self.precisions[kept].sum(0), self.pulls[kept].sum(0)
        )
        weights = softmax(fits)
        mean = weights @ means
        between = (means - mean).T * weights @ (means - mean)
        covariance = np.tensordot(weights, covariances, 1) + between
        furthest = float(self.furthest[kept].max(initial=0))
        return LevelCurve(
            self.centre + mean, covariance, self.departures, int(kept.sum()), furthest, self.lag
        )


def weigh_levels(paths: Sequence[WearPath]) -> LevelEvidence:
    """Twice, because the cells' shares of a stretch depend on the curve."""
    first = _weigh(paths, np.zeros(_CELLS), Departures(*np.exp(_USUAL_DEPARTURES).tolist()))
    return _weigh(paths, first.curve().slowness, None)


def _weigh(paths: Sequence[WearPath], guess: Floats, known: Departures | None) -> LevelEvidence:
    each = [vars(_stretches(path, guess)).values() for path in paths]
    seen = Stretches(*(np.stack(column) for column in zip(*each, strict=True)))
    used = seen.cells.any(axis=-1)
    centre = float(seen.slowness[used].mean()) if used.any() else 0.0
    seen = replace(seen, slowness=seen.slowness - centre * used)
    departures = known or _fit_departures(seen)
    precisions, pulls, _ = _information(seen, departures)
    evidence = LevelEvidence(
        machines=np.array([path.machine for path in paths]),
        furthest=np.array([path.rising()[1][-1] for path in paths]),
        precisions=precisions,
        pulls=pulls,
        centre=centre,
        departures=departures,
    )
    return replace(evidence, lag=_lag(seen, departures, evidence.curve().slowness - centre))


def _lag(seen: Stretches, departures: Departures, slowness: Floats) -> float:
    """Wear in fits and starts takes longer than the mean of its slowness says: how much."""
    misses = np.linalg.solve(
        seen.scatter(departures), (seen.slowness - seen.cells @ slowness)[..., None]
    )
    stalls = np.exp(seen.own_variance(departures) * misses[..., 0])
    return float(np.log(np.average(stalls, weights=seen.rise))) if seen.rise.any() else 0.0


def _fit_departures(seen: Stretches) -> Departures:
    def cost(logs: Floats) -> float:
        precisions, pulls, fit = _information(seen, Departures(*np.exp(logs)))
        fit += np.logaddexp.reduce(_posteriors(precisions.sum(0), pulls.sum(0))[2])
        return float((((logs - _USUAL_DEPARTURES) / _DEPARTURE_SDS) ** 2).sum() / 2 - fit)

    simplex = _USUAL_DEPARTURES - np.vstack([np.zeros(3), np.eye(3)])
    options = {"initial_simplex": simplex, "xatol": 0.1, "fatol": np.inf, "maxfev": 80}
    found = minimize(cost, simplex[0], method="Nelder-Mead", bounds=[(-7, 1)] * 3, options=options)
    return Departures(*np.exp(found.x).tolist())


def _information(seen: Stretches, departures: Departures) -> tuple[Floats, Floats, float]:
    """Each run's precision and pull on the fleet's slowness; the log-likelihood were that 0."""
    scatter = seen.scatter(departures)
    inverse = np.linalg.inv(scatter)
    weighted = seen.cells.swapaxes(1, 2) @ inverse
    misfit = np.einsum("ri,rij,rj", seen.slowness, inverse, seen.slowness)
    fit = -(misfit + np.linalg.slogdet(scatter)[1].sum()) / 2
    return weighted @ seen.cells, np.einsum("rci,ri->rc", weighted, seen.slowness), float(fit)


def _posteriors(precision: Floats, pull: Floats) -> tuple[Floats, Floats, Floats]:
    """Under each prior: the mean and covariance of the slowness, and the gain in log-likelihood."""
    prior_precisions, prior_log_sizes = _priors()
    covariances = np.linalg.inv(prior_precisions + precision).astype(np.float64)
    means = covariances @ pull
    fits = (means @ pull + np.linalg.slogdet(covariances)[1] - prior_log_sizes) / 2
    return means, covariances, fits


@cache
def _priors() -> tuple[Floats, Floats]:
    """The precision of each prior of the fleet's slowness, and its covariance's log-determinant."""
    low, high = np.minimum.outer(_MIDDLES, _MIDDLES), np.maximum.outer(_MIDDLES, _MIDDLES)
    bending = low**2 * (3 * high - low) / 6  # a slope that wanders at random
    powers = [_POWER_SD * np.log(_MIDDLES**2 + offset) for offset in _OFFSETS]
    priors = np.array(
        [
            100 + np.outer(power, power) + bend**2 * bending + 1e-4 * np.eye(_CELLS)
            for power in powers
            for bend in _BENDS
        ]
    )
    return np.linalg.inv(priors), np.linalg.slogdet(priors)[1]


def _stretches(path: WearPath, guess: Floats) -> Stretches:
    ages, levels = _marks(path)
    low, high, count = levels[:-1, None], levels[1:, None], len(ages) - 1
    edges = np.concatenate([[-np.inf], _EDGES[1:-1], [np.inf]])
    crossed = np.maximum(np.minimum(high, edges[1:]) - np.maximum(low, edges[:-1]), 0)
    times = crossed * np.exp(np.maximum(guess - guess.max(), -200))
    cells = times / times.sum(axis=1, keepdims=True)
    slowness = np.log(np.diff(ages) / times.sum(axis=1)) - guess.max() + cells @ guess
    error = np.minimum(2 * (path.error / np.diff(levels)) ** 2, 1) + 1e-4
    spare = _STRETCHES_A_RUN - count
    return Stretches(
        np.vstack([cells, np.zeros((spare, _CELLS))]),
        np.append(slowness, np.zeros(spare)),
        np.append(np.diff(levels), np.zeros(spare)),
        np.append(_length(levels[:-1], levels[1:]), np.full(spare, np.inf)),
        np.append(error, np.ones(spare)),
    )


def _marks(path: WearPath) -> tuple[Floats, Floats]:
    """A few of the path's points, spread over both time and level, and further apart than noise."""
    ages, levels = path.rising()
    if len(ages) < 2 or levels[-1] <= levels[0]:
        return ages[:1], levels[:1]
    progress = (ages - ages[0]) / np.ptp(ages) + (levels - levels[0]) / np.ptp(levels)
    wanted = np.linspace(0, 2, _STRETCHES_A_RUN + 1) - 1e-9
    marks = [len(ages) - 1]
    for mark in np.searchsorted(progress, wanted[-2::-1]).tolist():
        rise = levels[marks[-1]] - levels[mark]
        if rise > max(3 * path.error, _LEAST_RISE) and ages[mark] < ages[marks[-1]]:
            marks.append(mark)
    # What is left at the start joins the first stretch: a flat phase is time spent too.
    marks = [*marks[: max(len(marks) - 1, 1)], 0]
    return ages[marks[::-1]], levels[marks[::-1]]


def _length(low: Floats | float, high: Floats | float) -> Floats:
    return np.maximum(np.sqrt(np.maximum(high, 0)) - np.sqrt(np.maximum(low, 0)), 1e-3)
