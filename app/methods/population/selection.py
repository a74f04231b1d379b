"""Which of renewal, imperfect and minimal repair describes each population, and whether its
machines differ. Each richer model must win a likelihood-ratio test."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, ratio, total
from app.methods.lifetime.model import at_limits
from app.methods.population.exposure import Exposure, Populations
from app.methods.regression.fit import Fits, NormalPrior, constant_rate_start, fit_groups
from app.methods.regression.likelihood import Likelihood
from app.methods.regression.sample import Sample

# Gains in log-likelihood that chance alone gives about one population in forty, and in 200.
FRAILTY_GAIN, _REPAIR_GAIN = 2.0, 4.0
# Minimal repair has a parameter fewer than imperfect repair.
_IMPERFECT_GAIN = 2.0
# With fewer, a chance frailty also inflates the shape, so it must gain twice as much.
_MANY_FAILURES = 30
_AGES_KEPT = (0.03, 0.1, 0.25, 0.5, 1.0)
_FEWEST_FOR_FRAILTY, _FEWEST_FOR_TREND = 5, 8
# Score statistics below which the costlier fits could not win, and are spared.
_HINT_OF_FRAILTY, _HINT_OF_TREND = 1.0, 2.0
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Choice(Columns):
    """One row a population. The covariance is that of ln shape and ln scale."""

    log_shape: Floats
    log_scale: Floats
    covariance: Floats
    frailty_k: Floats  # infinite where machines are alike
    age_kept: Floats
    log_likelihood: Floats

    @property
    def shape(self) -> Floats:
        return np.exp(self.log_shape)

    @property
    def parameters(self) -> Floats:
        return np.column_stack([self.log_shape, self.log_scale])

    @property
    def has_frailty(self) -> Flags:
        return np.isfinite(self.frailty_k)

    @classmethod
    def of(cls, fits: Fits, frailty: bool, age_kept: Floats) -> "Choice":
        k = np.exp(fits.parameters[:, -1]) if frailty else np.full(len(age_kept), np.inf)
        value = np.where(fits.converged, fits.log_likelihood, -np.inf)
        return cls(
            fits.parameters[:, 0], fits.log_scale, fits.covariance[:, :2, :2], k, age_kept, value
        )


def select_models(
    exposure: Exposure,
    populations: Populations,
    prior: NormalPrior,
    rises_with_date: Callable[[Choice], Flags],
) -> tuple[Choice, Flags]:
    """Also gives the populations that are taken to be renewed although they show a trend."""
    minimal, renews = populations.repair_is_minimal, populations.repair_renews
    stated = np.where(minimal, 1.0, 0.0)
    sample = exposure.sample(stated) if minimal.any() else exposure.renewing
    choice = _fit_with_best_frailty(sample, prior, stated)
    suspects = ~minimal & (np.abs(_trend_score(exposure, choice)) > _HINT_OF_TREND)
    suspects &= sample.by_group(sample.failures) >= _FEWEST_FOR_TREND
    if not suspects.any():
        return choice, suspects

    narrowed, best = exposure.only(suspects), choice.take(suspects)
    to_beat = best.log_likelihood + _REPAIR_GAIN - FRAILTY_GAIN * best.has_frailty
    for share in _AGES_KEPT:
        age_kept = np.full(narrowed.size, share)
        found = _fit_with_best_frailty(narrowed.sample(age_kept), prior.take(suspects), age_kept)
        merit = found.log_likelihood - FRAILTY_GAIN * found.has_frailty
        merit -= _IMPERFECT_GAIN * (share < 1)
        wins = merit > to_beat
        best, to_beat = best.with_rows(wins, found.take(wins)), np.maximum(merit, to_beat)
    tested = choice.with_rows(suspects, best)
    # A falling rate is seldom the machine's doing: crews learn, and logs are kept less well.
    bedding_in = populations.dated & (tested.age_kept == 1)
    overruled = renews | ~minimal & ((tested.shape < 1) & ~bedding_in | rises_with_date(tested))
    return tested.with_rows(overruled, choice.take(overruled)), overruled & (tested.age_kept > 0)


@at_limits
def hazards(sample: Sample, choice: Choice) -> Floats:
    """Each unit's cumulative hazard, without frailty or covariates."""
    return Likelihood(sample, frailty=False).at(choice.parameters).hazard


def frailties(failures: Floats, hazard: Floats, k: Floats) -> Floats:
    """Each unit's mean frailty, given its record."""
    return (1 + failures / k) / (1 + hazard / k)


def overdispersion(group: Ints, failures: Floats, expected: Floats, size: int) -> Floats:
    """Standard normal in each group if its counts scatter no more than chance makes them."""
    excess = total(group, (failures - expected) ** 2 - failures, size)
    return np.nan_to_num(ratio(excess, np.sqrt(2 * total(group, expected**2, size))))


def _fit_with_best_frailty(sample: Sample, prior: NormalPrior, age_kept: Floats) -> Choice:
    start = constant_rate_start(sample)
    start = np.where(sample.by_group(sample.failures)[:, None] > 0, start, prior.mean)
    alike = Choice.of(fit_groups(sample, False, prior, start, TOLERANCE), False, age_kept)
    score = overdispersion(sample.units.group, sample.failures, hazards(sample, alike), sample.size)
    suspects = (score > _HINT_OF_FRAILTY) & (sample.by_group(sample.time_watched > 0) > 1)
    suspects &= sample.by_group(sample.failures) >= _FEWEST_FOR_FRAILTY
    if not suspects.any():
        return alike
    start = np.pad(alike.parameters[suspects], ((0, 0), (0, 1)), constant_values=1.0)
    own_prior = prior.take(suspects).widened(3, 0.0)
    fits = fit_groups(sample.only(suspects), True, own_prior, start, TOLERANCE)
    unlike, best = Choice.of(fits, True, age_kept[suspects]), alike.take(suspects)
    few = sample.by_group(sample.failures)[suspects] < _MANY_FAILURES
    wins = unlike.log_likelihood > best.log_likelihood + FRAILTY_GAIN * np.where(few, 2, 1)
    return alike.with_rows(suspects, best.with_rows(wins, unlike.take(wins)))


@at_limits
def _trend_score(exposure: Exposure, choice: Choice) -> Floats:
    """Standard normal if a life does not depend on how old the machine was when it began."""
    sample, own = exposure.renewing, exposure.stretches.take(exposure.stretches.age_known)
    group, size = sample.group_of_lives, sample.size
    frailty = frailties(
        sample.failures, hazards(sample, choice), choice.frailty_k[sample.units.group]
    )
    scale, shape = np.exp(choice.log_scale)[group], choice.shape[group]
    expected = frailty[own.part] * ((own.exit / scale) ** shape - (own.entry / scale) ** shape)
    age = np.log1p(own.real_age / scale)
    age -= ratio(total(group, expected * age, size), total(group, expected, size))[group]
    spread = np.sqrt(total(group, expected * age**2, size))
    return np.nan_to_num(ratio(total(group, (own.failed - expected) * age, size), spread))
