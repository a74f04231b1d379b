"""What is believed of each population before its failures are counted, and the equally likely
lives that remain after."""

from dataclasses import replace

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, ratio
from app.methods.lifetime.model import at_limits
from app.methods.population.exposure import Plant, Populations
from app.methods.population.possible import PossibleLives
from app.methods.population.priors import (
    LIFE_LEVELS,
    SCHEDULED,
    SHAPE_LEVELS,
    UNSCHEDULED,
    WEAK_LIFE_DAYS,
    WEAK_SHAPE,
    Beliefs,
    PlantBelief,
    draw_lives,
    learn_belief,
    likelihood_grid,
    weight_of_belief,
)
from app.methods.population.selection import Choice, frailties
from app.methods.regression.fit import NormalPrior
from app.methods.regression.likelihood import Likelihood
from app.methods.regression.sample import Sample

# A plant with fewer populations that have failed has nothing to lend.
_FEWEST_LENDERS = 5
# In the fits that choose a model, a prior that nobody stated only keeps the estimates finite.
_LOOSENING = 2.5
_WELL_KNOWN = 0.15  # an error of ln shape
_NINETY_PER_CENT = 2 * 1.645  # standard deviations
_NARROWEST = 0.01
_RATED_SPREAD, _UNKNOWN_SPREAD = 1.2, 2.0


@at_limits
def own_beliefs(populations: Populations, sample: Sample) -> Beliefs:
    """An engineer's ranges, else the FMEA's occurrence, else a loose one about the rate seen."""
    log_day = np.log(populations.day)
    failures, watched = sample.by_group(sample.failures), sample.by_group(sample.time_watched)
    seen = np.log(watched / (failures + 0.5))
    guessed = np.fmax(WEAK_LIFE_DAYS.mean + np.where(np.isfinite(log_day), log_day, 0.0), seen)
    (shape, shape_spread), (life, life_spread) = map(
        _fitting, (populations.stated_shape, populations.stated_life)
    )
    shape_firm, life_firm, rated = np.isfinite([shape, life, np.log(populations.rated_life)])
    sources = [life_firm, failures > 0, rated]
    return Beliefs(
        shape_mean=np.where(shape_firm, shape, WEAK_SHAPE.mean),
        shape_spread=np.where(shape_firm, shape_spread, WEAK_SHAPE.spread),
        shape_firm=shape_firm,
        life_mean=np.select(sources, [life, seen, np.log(populations.rated_life)], guessed),
        life_spread=np.select(
            sources, [life_spread, _UNKNOWN_SPREAD, _RATED_SPREAD], _UNKNOWN_SPREAD
        ),
        life_firm=life_firm,
        shares=np.tile(UNSCHEDULED.shares, (sample.size, 1)),
    )


def with_plant_belief(beliefs: Beliefs, plant: PlantBelief, life: Floats, rows: Flags) -> Beliefs:
    """In those rows, the plant's belief takes the place of any that is neither stated nor rated.

    `life` is the ln mean life that it expects of each population, where it expects any.
    """
    shaped = rows & ~beliefs.shape_firm
    lived = rows & ~beliefs.life_firm & (beliefs.life_spread >= _UNKNOWN_SPREAD) & np.isfinite(life)
    return replace(
        beliefs,
        shape_mean=np.where(shaped, plant.shape.mean, beliefs.shape_mean),
        shape_spread=np.where(shaped, plant.shape.spread, beliefs.shape_spread),
        life_mean=np.where(lived, life, beliefs.life_mean),
        life_spread=np.where(lived, plant.life.spread, beliefs.life_spread),
        shares=np.where(shaped[:, None], plant.shares, beliefs.shares),
    )


def _fitting(ends: Floats) -> tuple[Floats, Floats]:
    """The mean and spread of the logarithms that have these 90% ranges."""
    low, high = np.log(ends).T
    return (low + high) / 2, np.maximum((high - low) / _NINETY_PER_CENT, _NARROWEST)


def as_prior(beliefs: Beliefs) -> NormalPrior:
    log_scale = beliefs.life_mean - special.gammaln(1 + np.exp(-beliefs.shape_mean))
    spread = np.column_stack([beliefs.shape_spread, beliefs.life_spread])
    firm = np.column_stack([beliefs.shape_firm, beliefs.life_firm])
    precision = np.where(firm, spread, _LOOSENING * spread) ** -2.0
    return NormalPrior(np.column_stack([beliefs.shape_mean, log_scale]), precision)


def draws_from_fit(
    sample: Sample, choice: Choice, log_life: Floats, beliefs: Beliefs, lent: Flags
) -> tuple[PossibleLives, Floats]:
    """Lives drawn about each fit, and each part's frailty.

    A part's own rate is known better than its population's mean is. So the scale varies only as
    much as it would if every frailty were known, and each part adds the error of its own. Where
    the plant's belief is `lent`, the shapes lean towards it.
    """
    offset = sample.with_covariates(log_life[:, None])
    log_k = np.log(np.minimum(choice.frailty_k, 1e9))
    parameters = np.column_stack([choice.parameters, np.ones(sample.size), log_k])
    found = Likelihood(offset, frailty=True).at(parameters, frailty_known=True)
    given_shape = -found.hessian[:, 1, 1]
    scale_variance = np.fmin(1 / given_shape, choice.covariance[:, 1, 1])
    slope = np.nan_to_num(found.hessian[:, 0, 1] * scale_variance)
    variance = choice.covariance[:, 0, 0]
    pull = lent * weight_of_belief(choice.log_shape, variance, beliefs)
    shape_errors = np.sqrt(variance * (1 - pull))[:, None] * special.ndtri(SHAPE_LEVELS)
    shape_errors += (pull * (beliefs.shape_mean - choice.log_shape))[:, None]
    scale_errors = np.sqrt(scale_variance[:, None]) * special.ndtri(LIFE_LEVELS)
    shapes = np.exp(choice.log_shape[:, None] + shape_errors)
    scales = np.exp(choice.log_scale[:, None] + slope[:, None] * shape_errors + scale_errors)
    k = choice.frailty_k[sample.units.group]
    frailty = np.where(np.isfinite(k), frailties(sample.failures, found.hazard, k), 1)
    return PossibleLives.weibulls(shapes, scales), frailty


def _may_lend(plant: Plant, beliefs: Beliefs) -> Flags:
    populations = plant.populations
    return populations.lends & (populations.day > 0) & ~beliefs.shape_firm & ~beliefs.life_firm


def borrow(
    plant: Plant, choice: Choice, thin: Flags, rich: Flags, beliefs: Beliefs
) -> tuple[Beliefs, bool, PossibleLives]:
    """The beliefs with the plant's among them, whether it has any to lend, and the thin draws."""
    sample, log_day = plant.exposure.renewing, np.log(plant.populations.day)
    lends = _may_lend(plant, beliefs) & (choice.age_kept == 0) & (thin | rich)
    plant_lends = int((lends & (sample.by_group(sample.failures) > 1)).sum()) >= _FEWEST_LENDERS
    grid = likelihood_grid(sample.only(thin), beliefs.take(thin), floors=False)
    log_days = np.log(mean_life(choice.shape, np.exp(choice.log_scale))) - log_day
    belief = learn_belief(
        UNSCHEDULED,
        grid.take(lends[thin]),
        yardstick=log_day[lends & thin],
        covariate=np.zeros((lends & thin).sum()),
        estimates=np.column_stack([choice.log_shape, log_days])[lends & rich],
        variances=np.diagonal(choice.covariance, axis1=1, axis2=2)[lends & rich],
    )
    life = log_day + (belief.life.mean if plant_lends else np.nan)
    beliefs = with_plant_belief(beliefs, belief, life, thin | rich)
    return beliefs, plant_lends, draw_lives(grid, beliefs.take(thin))


def beyond_schedules(
    plant: Plant,
    sample: Sample,
    choice: Choice,
    interval: Floats,
    scheduled: Flags,
    beliefs: Beliefs,
) -> tuple[Beliefs, PossibleLives]:
    """However many its failures, what a scheduled part would do at a greater age is unknown."""
    lends, none = _may_lend(plant, beliefs) & scheduled, np.empty((0, 2))
    log_days = np.log(interval / plant.populations.day)
    covariate = np.nan_to_num(log_days - ratio(log_days[lends].sum(), lends.sum()), posinf=0.0)
    weak = with_plant_belief(beliefs, SCHEDULED, np.log(interval) + SCHEDULED.life.mean, scheduled)
    # A shape that is well known needs a finer grid, about its estimate.
    error = 1.3 * np.sqrt(choice.covariance[:, 0, 0])
    known = (error < _WELL_KNOWN) & ~weak.shape_firm
    about_fit = replace(weak, shape_mean=choice.log_shape, shape_spread=error, shape_firm=known)
    weak = weak.with_rows(known, about_fit.take(known))
    grid = likelihood_grid(sample.only(scheduled), weak.take(scheduled), floors=True)
    belief = learn_belief(
        SCHEDULED,
        grid.take(lends[scheduled]),
        np.log(interval)[lends],
        covariate[lends],
        none,
        none,
    )
    life = np.log(interval) + belief.life.mean + belief.slope * covariate
    beliefs = with_plant_belief(beliefs, belief, life, scheduled)
    return beliefs, draw_lives(grid, beliefs.take(scheduled))


def middle_weibull(drawn: PossibleLives) -> tuple[Floats, Floats, Floats]:
    """The shape and scale of a Weibull that stands for the draws, and the variance of ln shape."""
    # A floor flattens a life about as much as the share of parts that it takes.
    log_shapes = np.log(drawn.shape) * np.exp(-drawn.floor_rate * drawn.scale)
    shape, rate = np.exp(log_shapes.mean(axis=1)), (1 / drawn.restricted_mean(np.inf)).mean(axis=1)
    return shape, 1 / mean_life(shape, rate), log_shapes.var(axis=1)


def mean_life(shape: Floats, scale: Floats | float) -> Floats:
    return scale * special.gamma(1 + 1 / shape)
