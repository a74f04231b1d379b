"""What is believed of each population before its failures are counted."""

from dataclasses import replace

import numpy as np

from app.methods.arrays import Flags, Floats
from app.methods.lifetime.model import at_limits
from app.methods.population.exposure import Populations
from app.methods.population.priors import (
    UNSCHEDULED,
    WEAK_LIFE_DAYS,
    WEAK_SHAPE,
    Beliefs,
    PlantBelief,
)
from app.methods.regression.sample import Sample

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
