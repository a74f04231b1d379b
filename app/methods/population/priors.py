"""What a population with few failures may borrow, and what is then believed of its life.

A belief is about ln shape and ln mean life. The plant's is learnt from its populations by
empirical Bayes, starting from a weak one that a few populations cannot move far.

A schedule hides the ages beyond it, so parts that have one get a belief of their own. It measures
life in present intervals, and learns the shares of two more kinds of life: one that does not wear
at all, and one whose wear-out lies in wait over a floor of random failures.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Columns, Flags, Floats, order_within_groups, ratio, total
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.population.possible import PossibleLives
from app.methods.regression.sample import Sample

DRAWS = 40
_LENDING_MACHINES = 3000
_SHAPES, _LIVES = np.linspace(-1, 1, 32), np.linspace(0, 1, 32)
_LOG_SHAPE_RANGE = (np.log(0.25), np.log(12.0))
_WEAK_WEIGHT = 4.0  # a weak belief counts as this many populations
# A population may be unlike all the others.
_ODD_SHARE, _ODD_SHAPE_SPREAD, _ODD_LIFE_SPREAD = 0.02, 0.8, 2.5
_SCHEDULED_LIFE_SPREAD = 1.0  # of the grid, which must be fine just beyond the present interval
_NEGLIGIBLE_LOG_DENSITY = 8.0
_ROUNDS = 25
# Shapes of wear-out, and floors in random failures for each Weibull scale of it.
_OVER_FLOOR = np.array([(b, floor) for b in (2.2, 3.2, 4.7, 7.0) for floor in (0.15, 0.4, 1, 2.5)])
_LEVEL = np.array([(b, 0.0) for b in (0.75, 0.85, 0.95, 1.05)])
# Of each form of life on the grid: any Weibull, a level one, or wear-out over a floor.
_KIND = np.repeat([0, 1, 2], [len(_SHAPES), len(_LEVEL), len(_OVER_FLOOR)])
_AGE_BANDS = 12
_SLOPE_PRECISION = 8.0


@dataclass(frozen=True)
class Normal:
    mean: float
    spread: float


@dataclass(frozen=True)
class PlantBelief:
    """`life` is measured from a yardstick, and rises by `slope` with a covariate."""

    shape: Normal
    life: Normal
    life_weight: float  # how many populations the mean of a weak belief counts as
    shares: tuple[float, ...] = (1.0, 0.0, 0.0)  # of the kinds of life
    slope: float = 0.0


WEAK_SHAPE = Normal(0.2, 0.6)
WEAK_LIFE_DAYS = Normal(float(np.log(5 * YEAR_DAYS)), 1.5)
UNSCHEDULED = PlantBelief(WEAK_SHAPE, WEAK_LIFE_DAYS, life_weight=0.25)
# A part is scheduled because it is thought to wear, at an age that about a tenth fail to reach.
SCHEDULED = PlantBelief(Normal(0.9, 0.5), Normal(float(np.log(2.5)), 0.6), 8.0, (0.5, 0.25, 0.25))


@dataclass(frozen=True)
class Beliefs(Columns):
    """One row a population, with lives on its own clock. What an engineer stated is `firm`."""

    shape_mean: Floats
    shape_spread: Floats
    shape_firm: Flags
    life_mean: Floats
    life_spread: Floats
    life_firm: Flags
    shares: Floats  # a column for each kind of life


@dataclass(frozen=True)
class Grid(Columns):
    """The likelihood of each population, on forms of life and, for each, on mean lives."""

    log_shape: Floats
    floor: Floats
    mean_in_scales: Floats
    log_life: Floats
    log_weight: Floats


def even_levels(step: float = 1 / DRAWS) -> Floats:
    """Probabilities spread evenly. Irrational steps give sets that are all but independent."""
    order = np.argsort(np.argsort(np.arange(DRAWS) * step % 1))
    return (order + 0.5) / DRAWS


SHAPE_LEVELS, LIFE_LEVELS = even_levels(), even_levels((5**0.5 - 1) / 2)
RATE_LEVELS = even_levels(2**0.5 - 1)


def lending_types(machines: Mapping[str | None, int]) -> set[str | None]:
    """The types that a plant's belief is learnt from: all, or a fixed sample of a large plant.

    The sample is the same among any types that include it, so no filter changes it.
    """
    chosen, count = set(), 0
    for type in sorted(machines, key=lambda type: (zlib.crc32(ascii(type).encode()), type or "")):
        if count >= _LENDING_MACHINES:
            break
        chosen.add(type)
        count += machines[type]
    return chosen


@at_limits
def likelihood_grid(sample: Sample, beliefs: Beliefs, floors: bool) -> Grid:
    """The grid covers all that a firm belief, or else any plausible one, leaves open."""
    low, high = _LOG_SHAPE_RANGE
    centre = np.where(beliefs.shape_firm, beliefs.shape_mean, (low + high) / 2)
    reach = np.where(beliefs.shape_firm, 5 * beliefs.shape_spread, (high - low) / 2)
    log_shape = centre[:, None] + np.minimum(reach, 2.5)[:, None] * _SHAPES
    floor = np.zeros_like(log_shape)
    if floors:
        more = np.tile(np.vstack([_LEVEL, _OVER_FLOOR]), (sample.size, 1, 1))
        log_shape, floor = (
            np.hstack([log_shape, np.log(more[..., 0])]),
            np.hstack([floor, more[..., 1]]),
        )
    shape, lives, group = np.exp(log_shape), sample.lives, sample.group_of_lives
    ones = np.ones_like(shape)
    mean_in_scales = PossibleLives(shape, ones, ones, floor).restricted_mean(np.inf)
    entry, exit = (age / sample.longest[group] for age in (lives.entry, lives.exit))
    powers = [total(group, exit ** s[group] - entry ** s[group], sample.size) for s in shape.T]

    def column(values: Floats) -> Floats:
        return values[:, None, None]

    shape, log_power = shape[..., None], np.log(np.column_stack(powers))[..., None]
    to_scale = column(np.log(sample.longest)) + np.log(mean_in_scales)[..., None]
    aged = column(sample.by_group(sample.aged_failures))
    log_ages = column(total(group, lives.failed * np.log(exit), sample.size))
    unaged = column(sample.by_group(sample.units.unaged_failures))
    log_unaged_time = column(np.log(sample.by_group(sample.units.unaged_time)))
    mean = column(beliefs.life_mean)
    loose = _SCHEDULED_LIFE_SPREAD if floors else _ODD_LIFE_SPREAD
    spread = column(np.where(beliefs.life_firm, beliefs.life_spread, loose))
    by_floor = _floor_likelihood(sample) if floors else None

    def log_likelihood(log_life: Floats) -> Floats:
        log_scale = log_life - to_scale
        failing = aged * np.log(shape) + shape * (log_ages - aged * log_scale) - unaged * log_life
        if by_floor:
            failing[:, _KIND == 2] += by_floor(log_scale[:, _KIND == 2])
        return failing - np.exp(log_power - shape * log_scale) - np.exp(log_unaged_time - log_life)

    def log_density(log_life: Floats) -> Floats:
        return log_likelihood(log_life) - ((log_life - mean) / spread) ** 2 / 2

    start = mean + np.zeros_like(shape)
    mode = _bisect(lambda x: log_density(x + 1e-4) < log_density(x), start - 40, start + 40)
    lowest = log_density(mode) - _NEGLIGIBLE_LOG_DENSITY
    first = _bisect(lambda x: log_density(x) > lowest, mode - 5 * spread, mode)
    last = _bisect(lambda x: log_density(x) < lowest, mode, mode + 5 * spread)
    log_life = first + (last - first) * _LIVES
    log_weight = np.nan_to_num(log_likelihood(log_life) + np.log(last - first), nan=-1e300)
    return Grid(log_shape, floor, mean_in_scales, log_life, log_weight)


def _floor_likelihood(sample: Sample) -> Callable[[Floats], Floats]:
    """What a floor adds to the log-likelihood of wear-out, by ln scale in longest lives.

    Failures are taken in bands of age, so that the work does not grow with their number.
    """
    lives, size = sample.lives, sample.size
    watched = total(sample.group_of_lives, lives.exit - lives.entry, size) / sample.longest
    group = sample.group_of_lives[lives.failed]
    log_age = np.log(lives.exit[lives.failed] / sample.longest[group])
    order = order_within_groups(group, log_age)
    group, log_age = group[order], log_age[order]
    rank, failures = np.arange(len(group)) - group.searchsorted(group), np.bincount(group)[group]
    band = group * _AGE_BANDS + np.minimum(rank, rank * _AGE_BANDS // failures)
    counts = total(band, np.ones(len(band)), size * _AGE_BANDS)
    ages = np.nan_to_num(ratio(total(band, log_age, len(counts)), counts))
    shape, floor = _OVER_FLOOR.T[..., None]

    def added(log_scale: Floats) -> Floats:
        gain = -floor * watched[:, None, None] * np.exp(-log_scale)
        for count, age in zip(
            *(a.reshape(size, _AGE_BANDS).T for a in (counts, ages)), strict=True
        ):
            rows = np.flatnonzero(count)
            over_wear = np.log(floor / shape) + (shape - 1) * (
                log_scale[rows] - age[rows, None, None]
            )
            gain[rows] += count[rows, None, None] * np.logaddexp(0, over_wear)
        return gain

    return added


def learn_belief(
    weak: PlantBelief,
    grid: Grid,
    yardstick: Floats,
    covariate: Floats,
    estimates: Floats,
    variances: Floats,
) -> PlantBelief:
    """From the populations on the grid, whose ln mean life is measured from `yardstick`.

    Others come as rows of estimates of ln shape and of that measure, with their variances.
    """
    belief, kind = weak, _KIND[: grid.floor.shape[1]]
    measured = grid.log_life - yardstick[:, None, None]
    for _ in range(_ROUNDS):
        log_life = measured - belief.slope * covariate[:, None, None]
        shape, life = belief.shape, belief.life
        by_shape = -(((grid.log_shape - shape.mean) / shape.spread) ** 2) / 2 - np.log(shape.spread)
        by_form = _log_forms(grid, by_shape, np.array([belief.shares]))
        by_life = -(((log_life - life.mean) / life.spread) ** 2) / 2
        weights = _normalised(grid.log_weight + by_form + by_life)
        forms = weights.sum(axis=2)
        weibulls = forms * (kind == 0)
        shapes = _moments(weibulls, grid.log_shape, shape, estimates[:, 0], variances[:, 0])
        lives = _moments(weights, log_life, life, estimates[:, 1], variances[:, 1])
        unexplained = (weights * measured).sum(axis=(1, 2)) - life.mean
        counts = total(kind, forms.sum(axis=0), 3) + _WEAK_WEIGHT * np.array(weak.shares)
        belief = PlantBelief(
            shape=_pooled(*shapes, weak.shape, _WEAK_WEIGHT),
            life=_pooled(*lives, weak.life, weak.life_weight),
            life_weight=weak.life_weight,
            shares=tuple(counts / counts.sum()),
            slope=float(covariate @ unexplained / (covariate @ covariate + _SLOPE_PRECISION)),
        )
    return belief


@at_limits
def draw_lives(grid: Grid, beliefs: Beliefs) -> PossibleLives:
    """Equally likely lives of each population, given its failures and its belief."""
    shapes = _log_belief(
        grid.log_shape[..., None],
        beliefs.shape_mean,
        beliefs.shape_spread,
        np.where(beliefs.shape_firm, beliefs.shape_spread, _ODD_SHAPE_SPREAD),
    )
    lives = _log_belief(
        grid.log_life,
        beliefs.life_mean,
        beliefs.life_spread,
        np.where(beliefs.life_firm, beliefs.life_spread, _ODD_LIFE_SPREAD),
    )
    forms = _log_forms(grid, shapes[..., 0], beliefs.shares)
    weights = _normalised(grid.log_weight + forms + lives)
    rows = np.arange(len(weights))[:, None]
    column = (weights.sum(axis=2).cumsum(axis=1)[:, None, :-1] < SHAPE_LEVELS[:, None]).sum(axis=2)
    given_form, nodes = weights[rows, column], grid.log_life[rows, column]
    given_form /= given_form.sum(axis=2, keepdims=True)
    # Each node's weight is spread over its cell, so the level is reached part of the way in.
    before = given_form.cumsum(axis=2) - given_form
    cells = np.clip((LIFE_LEVELS[:, None] - before) / np.maximum(given_form, 1e-300), 0, 1)
    log_life = nodes[..., 0] + (cells.sum(axis=2) - 0.5) * (nodes[..., 1] - nodes[..., 0])
    shape, scale = np.exp(grid.log_shape[rows, column]), np.exp(log_life)
    scale /= grid.mean_in_scales[rows, column]
    return PossibleLives(shape, scale, np.ones_like(shape), grid.floor[rows, column] / scale)


@at_limits
def _log_forms(grid: Grid, log_density: Floats, shares: Floats) -> Floats:
    """The prior chance of each form. `log_density` is that of ln shape, but for its constant."""
    kind = _KIND[: grid.floor.shape[1]]
    width = (grid.log_shape[:, 1:2] - grid.log_shape[:, :1]) / np.sqrt(2 * np.pi)
    within_kind = np.where(kind == 0, log_density + np.log(width), -np.log(np.bincount(kind)[kind]))
    return (np.log(shares[:, kind]) + within_kind)[..., None]


def weight_of_belief(log_shape: Floats, variance: Floats, beliefs: Beliefs) -> Floats:
    """How far an estimate moves towards the belief. One that is far from it is taken to be odd."""
    spreads = np.stack([beliefs.shape_spread, np.maximum(beliefs.shape_spread, _ODD_SHAPE_SPREAD)])
    scatter = spreads**2 + variance
    fit = -((log_shape - beliefs.shape_mean) ** 2 / scatter + np.log(scatter)) / 2
    shares = special.softmax(fit + np.log([[1 - _ODD_SHARE], [_ODD_SHARE]]), axis=0)
    return (shares * variance / scatter).sum(axis=0)


def _log_belief(values: Floats, mean: Floats, spread: Floats, odd_spread: Floats) -> Floats:
    def density(width: Floats) -> Floats:
        width = width[:, None, None]
        return -(((values - mean[:, None, None]) / width) ** 2) / 2 - np.log(width)

    usual, odd = density(spread), density(np.maximum(odd_spread, spread))
    return np.logaddexp(usual + np.log1p(-_ODD_SHARE), odd + np.log(_ODD_SHARE))


def _normalised(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max(axis=(1, 2), keepdims=True))
    return weights / weights.sum(axis=(1, 2), keepdims=True)


def _moments(
    weights: Floats, values: Floats, belief: Normal, estimates: Floats, variances: Floats
) -> tuple[float, float, float]:
    """The count, sum and sum of squares expected of one quantity, under the present belief."""
    own_share = belief.spread**2 / (belief.spread**2 + variances)
    shrunk = belief.mean + own_share * (estimates - belief.mean)
    weighted = weights * values
    squares = np.vdot(weighted, values) + (shrunk**2 + own_share * variances).sum()
    return weights.sum() + len(shrunk), weighted.sum() + shrunk.sum(), squares


def _pooled(count: float, summed: float, squares: float, weak: Normal, weight: float) -> Normal:
    """`weight` is that of the weak belief's mean."""
    mean = (summed + weight * weak.mean) / (count + weight)
    scatter = squares - 2 * mean * summed + count * mean**2 + weight * (weak.mean - mean) ** 2
    variance = (scatter + _WEAK_WEIGHT * weak.spread**2) / (count + _WEAK_WEIGHT)
    return Normal(float(mean), float(np.sqrt(variance)))


def _bisect(is_past: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    for _ in range(16):
        middle = (low + high) / 2
        past = is_past(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2
