"""What is believed of each population before its failures are counted."""

from dataclasses import replace

import numpy as np

from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.models.priors import WEAK_LIFE_DAYS, WEAK_SHAPE, Beliefs, Normal
from app.methods.plan.ratings import rated_failures_a_year
from app.methods.plan.status import PartStatus
from app.methods.regression.sample import Sample

_NINETY_PER_CENT = 2 * 1.645  # standard deviations
_NARROWEST = 0.01
_RATED_SPREAD, _UNKNOWN_SPREAD = 1.2, 2.0


@at_limits
def own_beliefs(status: PartStatus, sample: Sample) -> Beliefs:
    """An engineer's ranges, else the FMEA's occurrence, else a loose one about the rate seen."""
    size, log_day = sample.size, np.log(status.usual_rate)
    failures, watched = sample.by_group(sample.failures), sample.by_group(sample.time_watched)
    seen = np.log(watched / (failures + 0.5))
    guessed = np.fmax(WEAK_LIFE_DAYS.mean + np.where(np.isfinite(log_day), log_day, 0.0), seen)
    beliefs = Beliefs(
        shape_mean=np.full(size, WEAK_SHAPE.mean),
        shape_spread=np.full(size, WEAK_SHAPE.spread),
        shape_firm=np.zeros(size, bool),
        life_mean=np.where(failures > 0, seen, guessed),
        life_spread=np.full(size, _UNKNOWN_SPREAD),
        life_firm=np.zeros(size, bool),
    )
    for number, population in enumerate(status.populations):
        stated = population.stated
        if population.fmea and np.isfinite(log_day[number]) and not failures[number]:
            days = YEAR_DAYS / rated_failures_a_year(population.fmea)
            beliefs.life_mean[number] = np.log(days) + log_day[number]
            beliefs.life_spread[number] = _RATED_SPREAD
        if stated is None or stated.prior is None:
            continue
        if stated.prior.shape:
            beliefs.shape_mean[number], beliefs.shape_spread[number] = _fitting(stated.prior.shape)
            beliefs.shape_firm[number] = True
        to_clock = _log_conversion(status, number, stated.clock or "calendar")
        if stated.prior.mean_life and np.isfinite(to_clock):
            mean, beliefs.life_spread[number] = _fitting(stated.prior.mean_life)
            beliefs.life_mean[number], beliefs.life_firm[number] = mean + to_clock, True
    return beliefs


@at_limits
def with_plant_belief(
    status: PartStatus, beliefs: Beliefs, shape: Normal, life: Normal | None
) -> Beliefs:
    """The plant's belief takes the place of any that is neither stated nor rated."""
    beliefs = replace(
        beliefs,
        shape_mean=np.where(beliefs.shape_firm, beliefs.shape_mean, shape.mean),
        shape_spread=np.where(beliefs.shape_firm, beliefs.shape_spread, shape.spread),
    )
    if life is None:
        return beliefs
    log_day = np.log(status.usual_rate)
    unknown = ~beliefs.life_firm & (beliefs.life_spread >= _UNKNOWN_SPREAD) & np.isfinite(log_day)
    return replace(
        beliefs,
        life_mean=np.where(unknown, life.mean + log_day, beliefs.life_mean),
        life_spread=np.where(unknown, life.spread, beliefs.life_spread),
    )


def _fitting(ends: tuple[float, float]) -> tuple[float, float]:
    """The mean and spread of the logarithm that has this 90% range."""
    low, high = np.log(ends)
    return (low + high) / 2, max((high - low) / _NINETY_PER_CENT, _NARROWEST)


def _log_conversion(status: PartStatus, number: int, stated_on: str) -> float:
    """From the clock that a life is stated on to the population's."""
    population = status.populations[number]
    if stated_on == population.timing.clock:
        return 0.0
    daily_use = np.log(status.usual_daily_use[number])
    return float(daily_use if stated_on == "calendar" else -daily_use)
