"""A life with two failure modes: wear-out, over a floor of early or random failures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from app.errors import InvalidInput
from app.methods.arrays import NONE, Flags, Floats, Ints, total
from app.methods.distributions import DistributionFit, fit_distribution
from app.methods.lifetime import CompetingWeibulls, LifeData, LifeModel, Weibull
from app.methods.lifetime.model import at_limits
from app.methods.population.possible import PossibleLives
from app.methods.population.priors import LIFE_LEVELS, RATE_LEVELS, SHAPE_LEVELS
from app.methods.weibull import WeibullFit, fit_weibull
from app.warnings import AnswerWarning

# Twice the log-likelihood that a second mode must add: chi-square at 1%, with 2 degrees of freedom
# where the ages alone tell the modes apart, and 1 where the orders do.
_UNNAMED_GAIN, _NAMED_GAIN = 9.21, 6.63
_FEWEST_WEARING, _FEWEST_OTHERS, _NAMED_SHARE = 5, 3, 0.6
_ROUNDS = 3
_DEVIATIONS = np.linspace(-3.5, 3.5, 57)
_SHAPE_ERROR = 0.8  # that of ln shape, times the root of the number of failures


@dataclass(frozen=True)
class TwoModes:
    model: LifeModel
    wearing: tuple[str, ...] = ()  # the recorded modes that wear out
    others: tuple[str, ...] = ()
    warnings: tuple[AnswerWarning, ...] = ()
    fits_poorly: bool = False


def by_recorded_modes(lives: LifeData, mode: Ints, names: Sequence[str]) -> TwoModes | None:
    """Where some of the modes that orders record wear out, and the others do so much less."""
    named = lives.failed & (mode != NONE)
    codes, counts = np.unique(mode[named], return_counts=True)
    if len(codes) < 2 or named.sum() < _NAMED_SHARE * lives.failures:
        return None
    own = {c: _fit(lives, named & (mode == c)) for c in codes[counts >= _FEWEST_WEARING].tolist()}
    rising = {code: fit for code, fit in own.items() if fit and fit.bounds.shape[0] > 1}
    if not rising:
        return None
    # A mode whose rate rises only gently belongs to the floor under a steep one.
    steepest = max(fit.bounds.shape[0] for fit in rising.values())
    wearing = [code for code, fit in rising.items() if fit.bounds.shape[1] > steepest]
    worn = named & np.isin(mode, wearing)
    share, rest = worn.sum() / named.sum(), named & ~worn
    wear, floor, single = (_fit(lives, failed) for failed in (worn, rest, named))
    if not (wear and floor and single) or wear.model.shape <= floor.model.shape:
        return None
    as_one = single.log_likelihood - named.sum() * special.entr([share, 1 - share]).sum()
    if 2 * (wear.log_likelihood + floor.log_likelihood - as_one) < _NAMED_GAIN:
        return None
    # Failures without a mode are taken to be like those with one.
    known = named.sum() / lives.failures
    first, second = ((m.shape, m.scale * known ** (1 / m.shape)) for m in (floor.model, wear.model))
    return TwoModes(
        CompetingWeibulls.unchecked(*first, *second),
        wearing=tuple(names[code] for code in wearing),
        others=tuple(names[code] for code in codes.tolist() if code not in wearing),
    )


def by_ages(lives: LifeData, weibull: Weibull, needs_proof: bool) -> TwoModes | None:
    try:
        two = fit_distribution("competing_weibulls", lives)
        if needs_proof and _gain(two, lives, weibull) < _UNNAMED_GAIN:
            return None
    except InvalidInput:
        return None
    return TwoModes(two.model, warnings=two.warnings, fits_poorly=two.fits_poorly)


@at_limits
def own_paces(
    model: LifeModel, lives: LifeData, part: Ints, usual: Floats, spread: float
) -> Floats:
    """Each part's mean pace given its lives, if ln pace scatters normally about ln `usual`.

    Wear-out times a part far more exactly than its count of failures does.
    """
    log_usual, failed = np.log(usual), lives.failed
    for _ in range(_ROUNDS):
        pace = np.exp(log_usual[part] + spread * _DEVIATIONS[:, None])
        ages = lives.time * pace
        own = model.cumulative_hazard(lives.entry * pace) - model.cumulative_hazard(ages)
        own[:, failed] += np.log(pace[:, failed] * model.hazard(ages[:, failed]))
        own = np.nan_to_num(own, nan=-1e9)
        log_likelihood = np.column_stack([total(part, row, len(usual)) for row in own])
        weights = special.softmax(np.fmax(log_likelihood, -1e300) - _DEVIATIONS**2 / 2, axis=1)
        paces = np.exp(log_usual + spread * weights @ _DEVIATIONS)
        spread *= math.sqrt((weights @ _DEVIATIONS**2).mean())
    return paces


def with_shape_belief(two: TwoModes, lives: LifeData, mean: float, spread: float) -> TwoModes:
    """A stated range of shapes is taken to be that of the wear-out, whose scale stays."""
    assert isinstance(two.model, CompetingWeibulls)
    life = PossibleLives.of(two.model)
    variance = _SHAPE_ERROR**2 / _failures(life, lives)[0]
    pull = variance / (variance + spread**2)
    shape = life.shape ** (1 - pull) * math.exp(mean * pull)
    return replace(two, model=replace(life, shape=shape).life(0))


def alternatives(model: CompetingWeibulls, lives: LifeData) -> PossibleLives:
    """Equally likely lives about the fit, each mode being known as well as its failures allow."""
    life = PossibleLives.of(model)
    worn, others = _failures(life, lives)
    shape = life.shape * np.exp(special.ndtri(SHAPE_LEVELS) * _SHAPE_ERROR / math.sqrt(worn))
    # Some failures might be of either mode, so each mode's count is only half as telling.
    wear_rate, floor_rate = (
        special.gammaincinv(count / 2, levels) / (count / 2)
        for count, levels in ((worn, LIFE_LEVELS), (others, RATE_LEVELS))
    )
    return PossibleLives(
        shape,
        life.scale / wear_rate ** (1 / shape),
        life.floor_shape + 0 * shape,
        life.floor_rate * floor_rate ** (1 / life.floor_shape),
    ).take((slice(None), None))


def _failures(life: PossibleLives, lives: LifeData) -> tuple[float, float]:
    """How many are put down to wear-out, and how many to the floor."""
    ages = lives.time[lives.failed]
    worn = float(
        lives.count[lives.failed] @ np.nan_to_num(life.wear.hazard(ages) / life.hazard(ages))
    )
    return max(worn, 2.0), max(lives.failures - worn, 2.0)


def _fit(lives: LifeData, failed: Flags) -> WeibullFit | None:
    """With the failures of other modes as suspensions."""
    try:
        return (
            fit_weibull(replace(lives, failed=failed)) if failed.sum() >= _FEWEST_OTHERS else None
        )
    except InvalidInput:
        return None


def _gain(two: DistributionFit, lives: LifeData, weibull: Weibull) -> float:
    return 2 * (two.log_likelihood - fit_weibull(lives, near_shape=weibull.shape).log_likelihood)
