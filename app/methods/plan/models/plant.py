"""Every population's life, and every part's departure from it."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from app.methods.arrays import Flags, Floats, total
from app.methods.lifetime.model import at_limits
from app.methods.plan.models import attributes
from app.methods.plan.models.beliefs import own_beliefs, with_plant_belief
from app.methods.plan.models.drift import Baseline, find_drifts
from app.methods.plan.models.exposure import gather_exposure
from app.methods.plan.models.priors import (
    LIFE_LEVELS,
    SHAPE_LEVELS,
    Beliefs,
    Grid,
    draw_lives,
    learn_beliefs,
    lending_types,
    likelihood_grid,
    weight_of_belief,
)
from app.methods.plan.models.selection import Choice, frailties, select_models
from app.methods.plan.status import PartStatus
from app.methods.regression.design import Term
from app.methods.regression.fit import NormalPrior, fit_groups
from app.methods.regression.likelihood import Likelihood
from app.methods.regression.sample import Sample
from app.methods.tasks.evidence import FEWEST_FAILURES

# With this many failures at a known age, a population borrows nothing that was not stated.
ENOUGH_FAILURES = 20
# A plant with fewer populations that have failed has nothing to lend.
_FEWEST_LENDERS = 5
# In the fits that choose a model, a prior that nobody stated only keeps the estimates finite.
_LOOSENING = 2.5
_QUIET = 0.25
_BAD_ACTOR_FAILURES, _BAD_ACTOR_RATIO, _SURELY_MORE = 3, 1.6, 1.2


@dataclass(frozen=True)
class PlantFit:
    """Arrays have a row a population, down to `relative_rate`; from there, a row a part."""

    shape: Floats
    scale: Floats
    shape_bounds: Floats  # 95%
    age_kept: Floats
    drawn_shapes: Floats  # equally likely, a column each
    drawn_scales: Floats
    borrows: Flags  # the draws stand for the life, and rest partly on a prior
    plant_lends: bool
    prior_share: Floats  # of what is known of the shape
    is_plain: Flags  # the lives of known age are all that there is to fit
    machines_differ: Flags
    drifts: Flags
    renewal_contradicted: Flags
    effects: dict[int, attributes.AttributeEffects]
    failures_counted: Floats
    time_watched: Floats
    replacements: Floats

    relative_rate: Floats
    bad_actor: Flags
    fallen_quiet: Flags  # it has lately failed far less than its own record would have it
    certainty: Floats  # the gamma shape of its error; infinite where parts are alike
    own_time: Floats


@at_limits
def fit_plant(status: PartStatus) -> PlantFit:
    exposure, of_part = gather_exposure(status), status.population_of
    repair = np.array([one.stated.repair if one.stated else "auto" for one in status.populations])
    renewing = exposure.renewing
    beliefs = own_beliefs(status, renewing)
    prior = _as_prior(beliefs)
    commissioned_at = status.history.register.machines.commissioned_at[status.parts.machine]
    dated = status.mean_by_population(np.isfinite(commissioned_at) * 1.0) > 0.5
    choice, contradicted = select_models(
        exposure, prior, repair == "minimal", repair == "renews", dated
    )
    sample = exposure.sample(choice.age_kept) if choice.age_kept.any() else renewing
    effects = _attribute_effects(status, sample, choice, prior)
    log_life, log_life_variance = np.zeros(len(of_part)), np.zeros(len(of_part))
    for number, found in effects.items():
        rows = status.populations[number].rows
        choice = choice.with_rows(np.array([number]), found.choice)
        log_life[rows], log_life_variance[rows] = found.log_life, found.log_life_variance

    has_effects = np.isin(np.arange(sample.size), list(effects))
    simple = ~choice.has_frailty & (choice.age_kept == 0) & ~has_effects
    aged_failures = renewing.by_group(renewing.aged_failures)
    thin = simple & (aged_failures < ENOUGH_FAILURES) | ~np.isfinite(choice.log_likelihood)
    choice = replace(choice, age_kept=np.where(thin, 0.0, choice.age_kept))
    beliefs, plant_lends, grid = _borrow(status, renewing, choice, thin, beliefs)
    lent = plant_lends & ~beliefs.shape_firm & (choice.age_kept == 0)
    shapes, scales, frailty = _draws_from_fit(sample, choice, log_life, beliefs, lent)
    shapes[thin], scales[thin] = draw_lives(grid, beliefs.take(thin))
    shape = np.where(thin, np.exp(np.log(shapes).mean(axis=1)), choice.shape)
    mean_rate = (1 / _mean_life(shapes, scales)).mean(axis=1)
    scale = np.where(thin, 1 / _mean_life(shape, mean_rate), np.exp(choice.log_scale))
    shape_variance = np.where(thin, np.log(shapes).var(axis=1), choice.covariance[:, 0, 0])

    own_scale = scale[of_part] * np.exp(log_life)
    baseline = Baseline(
        fleet=status.history.register.machines.fleet[status.parts.machine],
        population=of_part,
        machine=status.parts.machine,
        shape=shape[of_part],
        scale=own_scale,
        mean_life=_mean_life(shape, 1.0)[of_part] * own_scale,
    )
    unexplained, certainty = frailty.copy(), choice.frailty_k[of_part] + sample.failures
    drifts, differ = np.zeros(sample.size, bool), choice.has_frailty
    # A population that only some evidence names comes and goes with the request's filters.
    on_record = np.array([one.is_on_record for one in status.populations], bool)[of_part]
    stretches = exposure.aged(choice.age_kept)
    for drift in find_drifts(stretches.take(on_record[stretches.part]), baseline, frailty):
        unexplained[drift.parts], differ[of_part[drift.parts]] = drift.relative_rate, True
        drifts[of_part[drift.parts]] = drift.forgets
        certainty[drift.parts] = np.minimum(certainty[drift.parts], drift.certainty)

    watched = renewing.by_group(renewing.time_watched)
    mostly_aged = 2 * renewing.by_group(renewing.units.unaged_time) <= watched
    unaided = simple & ~differ & ~beliefs.shape_firm & ~beliefs.life_firm & mostly_aged
    is_plain = unaided & (aged_failures >= (ENOUGH_FAILURES if plant_lends else FEWEST_FAILURES))
    shape[is_plain] = _plain_shapes(renewing.only(is_plain), choice.take(is_plain))
    bad_record = _bad_actors(sample, frailty, choice.frailty_k[of_part], shape[of_part])
    spans = status.lives.spans
    return PlantFit(
        shape=shape,
        scale=scale,
        shape_bounds=shape[:, None] * np.exp(np.sqrt(shape_variance)[:, None] * [-1.96, 1.96]),
        age_kept=choice.age_kept,
        drawn_shapes=shapes,
        drawn_scales=scales,
        borrows=thin & ~is_plain,
        plant_lends=plant_lends,
        prior_share=np.where(
            thin | beliefs.shape_firm, shape_variance / beliefs.shape_spread**2, 0
        ),
        is_plain=is_plain,
        machines_differ=differ,
        drifts=drifts,
        renewal_contradicted=contradicted,
        effects=effects,
        failures_counted=renewing.by_group(renewing.failures),
        time_watched=watched,
        replacements=total(of_part[spans.part], ~spans.failed & ~spans.running, sample.size),
        relative_rate=unexplained * np.exp(-shape[of_part] * log_life),
        fallen_quiet=(unexplained < _QUIET * frailty) & (renewing.failures >= ENOUGH_FAILURES),
        bad_actor=bad_record & (unexplained > _SURELY_MORE),
        certainty=1 / (1 / certainty + shape[of_part] ** 2 * log_life_variance),
        own_time=renewing.time_watched,
    )


def _mean_life(shape: Floats, scale: Floats | float) -> Floats:
    return scale * special.gamma(1 + 1 / shape)


def _plain_shapes(sample: Sample, near: Choice) -> Floats:
    """By maximum likelihood on the lives of known age alone, as a fit of them by itself gives."""
    nothing = np.zeros(len(sample.units.group))
    aged = replace(
        sample, units=replace(sample.units, unaged_time=nothing, unaged_failures=nothing)
    )
    fits = fit_groups(aged, start=near.parameters)
    return np.where(fits.converged & (fits.errors[:, 0] < 1), fits.shape, near.shape)


def _bad_actors(sample: Sample, frailty: Floats, k: Floats, shape: Floats) -> Flags:
    """Parts that fail much more often than is usual, and surely more often."""
    suspects = np.flatnonzero((frailty > 1) & (sample.failures >= _BAD_ACTOR_FAILURES))
    certainty, own = (k + sample.failures)[suspects], frailty[suspects]
    least = own * special.gammaincinv(certainty, 0.05) / certainty
    # A part that wears out gains fewer failures than its rate at a given age suggests.
    power = 1 / np.maximum(shape[suspects], 1)
    bad = np.zeros(len(frailty), bool)
    bad[suspects] = (own**power >= _BAD_ACTOR_RATIO) & (least**power > _SURELY_MORE)
    return bad


def _as_prior(beliefs: Beliefs) -> NormalPrior:
    log_scale = beliefs.life_mean - special.gammaln(1 + np.exp(-beliefs.shape_mean))
    spread = np.column_stack([beliefs.shape_spread, beliefs.life_spread])
    firm = np.column_stack([beliefs.shape_firm, beliefs.life_firm])
    precision = np.where(firm, spread, _LOOSENING * spread) ** -2.0
    return NormalPrior(np.column_stack([beliefs.shape_mean, log_scale]), precision)


def _attribute_effects(
    status: PartStatus, sample: Sample, choice: Choice, prior: NormalPrior
) -> dict[int, attributes.AttributeEffects]:
    of_machine = status.history.register.attributes
    effects: dict[int, attributes.AttributeEffects] = {}
    if not of_machine:
        return effects
    enough = sample.by_group(sample.failures) >= attributes.FEWEST_FAILURES
    by_machines: dict[bytes, list[list[Term]]] = {}
    for number in np.flatnonzero(enough & np.isfinite(choice.log_likelihood)).tolist():
        rows = status.populations[number].rows
        machines, own = status.parts.machine[rows], slice(number, number + 1)
        if (key := machines.tobytes()) not in by_machines:
            by_machines[key] = attributes.candidate_terms([of_machine[row] for row in machines])
        if by_machines[key] and (
            found := attributes.select_attributes(
                sample.of_units(rows), choice.take(own), prior.take(own), by_machines[key]
            )
        ):
            effects[number] = found
    return effects


def _draws_from_fit(
    sample: Sample, choice: Choice, log_life: Floats, beliefs: Beliefs, lent: Flags
) -> tuple[Floats, Floats, Floats]:
    """Shapes and scales drawn about each fit, and each part's frailty.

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
    return shapes, scales, np.where(np.isfinite(k), frailties(sample.failures, found.hazard, k), 1)


def _borrow(
    status: PartStatus, sample: Sample, choice: Choice, thin: Flags, beliefs: Beliefs
) -> tuple[Beliefs, bool, Grid]:
    """The beliefs with the plant's among them, whether it has any to lend, and the thin grid."""
    register = status.history.register
    types = lending_types(Counter(register.types[n] for n in register.machines.fleet.tolist()))
    log_day, failures = np.log(status.usual_rate), sample.by_group(sample.failures)
    lends = np.array([one.type in types and one.is_on_record for one in status.populations], bool)
    lends &= (
        np.isfinite(log_day) & (choice.age_kept == 0) & ~beliefs.shape_firm & ~beliefs.life_firm
    )
    plant_lends = int((lends & (failures > 1)).sum()) >= _FEWEST_LENDERS
    grid, rich = likelihood_grid(sample.only(thin), beliefs.take(thin)), lends & ~thin
    log_days = np.log(_mean_life(choice.shape, np.exp(choice.log_scale))) - log_day
    shape, life = learn_beliefs(
        grid.take(lends[thin]),
        log_day[lends & thin],
        np.column_stack([choice.log_shape, log_days])[rich],
        np.diagonal(choice.covariance, axis1=1, axis2=2)[rich],
    )
    beliefs = with_plant_belief(status, beliefs, shape, life if plant_lends else None)
    return beliefs, plant_lends, grid
