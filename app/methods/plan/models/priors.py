"""What a population with few failures may borrow, and what is then believed of its life.

A belief is about ln shape and ln mean life. The plant's is learnt from its populations by
empirical Bayes, starting from a weak one that a few populations cannot move far.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.methods.arrays import Columns, Flags, Floats, total
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.regression.sample import Sample

DRAWS = 40
_LENDING_MACHINES = 3000
_SHAPES, _LIVES = np.linspace(-1, 1, 32), np.linspace(0, 1, 32)
_LOG_SHAPE_RANGE = (np.log(0.25), np.log(12.0))
# The weak belief counts as this many populations; its mean life, being a mere guess, as fewer.
_WEAK_WEIGHT, _GUESS_WEIGHT = 4.0, 0.25
# A population may be unlike all the others.
_ODD_SHARE, _ODD_SHAPE_SPREAD, _ODD_LIFE_SPREAD = 0.02, 0.8, 2.5
_NEGLIGIBLE_LOG_DENSITY = 8.0
_ROUNDS = 25


@dataclass(frozen=True)
class Normal:
    mean: float
    spread: float


WEAK_SHAPE = Normal(0.2, 0.6)
WEAK_LIFE_DAYS = Normal(float(np.log(5 * YEAR_DAYS)), 1.5)


@dataclass(frozen=True)
class Beliefs(Columns):
    """One row a population, with lives on its own clock. What an engineer stated is `firm`."""

    shape_mean: Floats
    shape_spread: Floats
    shape_firm: Flags
    life_mean: Floats
    life_spread: Floats
    life_firm: Flags


@dataclass(frozen=True)
class Grid(Columns):
    """The likelihood of each population, on shapes and, for each, on mean lives."""

    log_shape: Floats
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
def likelihood_grid(sample: Sample, beliefs: Beliefs) -> Grid:
    """The grid covers all that a firm belief, or else any plausible one, leaves open."""
    low, high = _LOG_SHAPE_RANGE
    centre = np.where(beliefs.shape_firm, beliefs.shape_mean, (low + high) / 2)
    reach = np.where(beliefs.shape_firm, 5 * beliefs.shape_spread, (high - low) / 2)
    log_shape = centre[:, None] + np.minimum(reach, 2.5)[:, None] * _SHAPES
    shape, lives, group = np.exp(log_shape), sample.lives, sample.group_of_lives
    entry, exit = (age / sample.longest[group] for age in (lives.entry, lives.exit))
    powers = [total(group, exit ** s[group] - entry ** s[group], sample.size) for s in shape.T]

    def column(values: Floats) -> Floats:
        return values[:, None, None]

    shape, log_power = shape[..., None], np.log(np.column_stack(powers))[..., None]
    to_scale = column(np.log(sample.longest)) + special.gammaln(1 + 1 / shape)
    aged = column(sample.by_group(sample.aged_failures))
    log_ages = column(total(group, lives.failed * np.log(exit), sample.size))
    unaged = column(sample.by_group(sample.units.unaged_failures))
    log_unaged_time = column(np.log(sample.by_group(sample.units.unaged_time)))
    mean = column(beliefs.life_mean)
    spread = column(np.where(beliefs.life_firm, beliefs.life_spread, _ODD_LIFE_SPREAD))

    def log_likelihood(log_life: Floats) -> Floats:
        log_scale = log_life - to_scale
        failing = aged * np.log(shape) + shape * (log_ages - aged * log_scale) - unaged * log_life
        return failing - np.exp(log_power - shape * log_scale) - np.exp(log_unaged_time - log_life)

    def log_density(log_life: Floats) -> Floats:
        return log_likelihood(log_life) - ((log_life - mean) / spread) ** 2 / 2

    start = mean + np.zeros_like(shape)
    mode = _bisect(lambda x: log_density(x + 1e-4) < log_density(x), start - 40, start + 40)
    floor = log_density(mode) - _NEGLIGIBLE_LOG_DENSITY
    first = _bisect(lambda x: log_density(x) > floor, mode - 5 * spread, mode)
    last = _bisect(lambda x: log_density(x) < floor, mode, mode + 5 * spread)
    log_life = first + (last - first) * _LIVES
    log_weight = np.nan_to_num(log_likelihood(log_life) + np.log(last - first), nan=-1e300)
    return Grid(log_shape, log_life, log_weight)


def learn_beliefs(
    thin: Grid, log_day: Floats, estimates: Floats, variances: Floats
) -> tuple[Normal, Normal]:
    """The plant's belief about ln shape, and about ln mean life in days.

    `log_day` is ln of a day on each thin population's clock. The others come as rows of estimates
    of those two, with their variances.
    """
    shape, life = WEAK_SHAPE, WEAK_LIFE_DAYS
    log_shape, log_days = thin.log_shape[..., None], thin.log_life - log_day[:, None, None]
    for _ in range(_ROUNDS):
        weights = _normalised(
            thin.log_weight
            - ((log_shape - shape.mean) / shape.spread) ** 2 / 2
            - ((log_days - life.mean) / life.spread) ** 2 / 2
        )
        by_shape = weights.sum(axis=2, keepdims=True)
        shapes = _moments(by_shape, log_shape, shape, estimates[:, 0], variances[:, 0])
        lives = _moments(weights, log_days, life, estimates[:, 1], variances[:, 1])
        shape = _pooled(*shapes, WEAK_SHAPE, _WEAK_WEIGHT)
        life = _pooled(*lives, WEAK_LIFE_DAYS, _GUESS_WEIGHT)
    return shape, life


def draw_lives(grid: Grid, beliefs: Beliefs) -> tuple[Floats, Floats]:
    """Equally likely shapes and scales of each population, given its failures and its belief."""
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
    weights = _normalised(grid.log_weight + shapes + lives)
    rows = np.arange(len(weights))[:, None]
    column = (weights.sum(axis=2).cumsum(axis=1)[:, None, :-1] < SHAPE_LEVELS[:, None]).sum(axis=2)
    given_shape, nodes = weights[rows, column], grid.log_life[rows, column]
    given_shape /= given_shape.sum(axis=2, keepdims=True)
    # Each node's weight is spread over its cell, so the level is reached part of the way in.
    before = given_shape.cumsum(axis=2) - given_shape
    cells = np.clip((LIFE_LEVELS[:, None] - before) / np.maximum(given_shape, 1e-300), 0, 1)
    log_life = nodes[..., 0] + (cells.sum(axis=2) - 0.5) * (nodes[..., 1] - nodes[..., 0])
    shape = np.exp(grid.log_shape[rows, column])
    return shape, np.exp(log_life - special.gammaln(1 + 1 / shape))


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
) -> tuple[Floats, Floats]:
    """Each population's mean and variance of one quantity, under the present belief."""
    means = (weights * values).sum(axis=(1, 2))
    spreads = (weights * (values - means[:, None, None]) ** 2).sum(axis=(1, 2))
    own_share = belief.spread**2 / (belief.spread**2 + variances)
    shrunk = belief.mean + own_share * (estimates - belief.mean)
    return np.append(means, shrunk), np.append(spreads, own_share * variances)


def _pooled(means: Floats, variances: Floats, weak: Normal, weight_of_mean: float) -> Normal:
    mean = (means.sum() + weight_of_mean * weak.mean) / (len(means) + weight_of_mean)
    scatter = (variances + (means - mean) ** 2).sum() + weight_of_mean * (weak.mean - mean) ** 2
    variance = (scatter + _WEAK_WEIGHT * weak.spread**2) / (len(means) + _WEAK_WEIGHT)
    return Normal(float(mean), float(np.sqrt(variance)))


def _bisect(is_past: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    for _ in range(16):
        middle = (low + high) / 2
        past = is_past(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return (low + high) / 2
