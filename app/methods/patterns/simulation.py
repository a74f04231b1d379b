"""Simulated life data with a known hazard, recorded in the ways that plants record lives."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.random import Generator

from app.methods.arrays import Floats
from app.methods.lifetime import LifeData
from app.methods.patterns.bands import Pattern
from app.methods.patterns.hazards import AGES, FAMILIES, log_uniform

# random: other causes remove parts at a constant rate. running: the fleet is of mixed ages today.
# fixed_age: a test ends, or parts are replaced on schedule. mixed: the last two together.
Censoring = Literal["random", "running", "fixed_age", "mixed"]
CENSORINGS: tuple[Censoring, ...] = get_args(Censoring)

MOST_LATE_SHARE = 0.5
COARSEST_RESOLUTION = 0.25
_LOG_AGES = np.log(AGES)
_EVEN_LEVELS = (np.arange(64) + 0.5) / 64


@dataclass(frozen=True)
class Recording:
    """How lives come to be recorded. Shares are expected values, not exact ones."""

    suspended_share: float = 0
    censoring: Censoring = "random"
    late_share: float = 0
    # Ages are recorded in steps of this share of the mean failure age; 0 is exact.
    resolution: float = 0
    # Below 1, the hazard keeps its course but is this much lower, so most parts never fail.
    thinning: float = 1


def draw_hazard(rng: Generator, pattern: Pattern) -> Floats:
    families, weights = zip(*FAMILIES[pattern], strict=True)
    return families[rng.choice(len(families), p=weights)](rng)


def draw_recording(rng: Generator) -> Recording:
    def sometimes(chance: float, value: float, otherwise: float = 0) -> float:
        return value if rng.random() < chance else otherwise

    return Recording(
        suspended_share=sometimes(0.65, rng.triangular(0.02, 0.15, 0.7)),
        censoring=CENSORINGS[rng.integers(len(CENSORINGS))],
        late_share=sometimes(0.2, rng.uniform(0, MOST_LATE_SHARE)),
        resolution=sometimes(0.3, log_uniform(rng, 0.002, COARSEST_RESOLUTION)),
        thinning=sometimes(0.15, log_uniform(rng, 0.01, 0.6), otherwise=1),
    )


def draw_lives(
    rng: Generator, cumulative_hazard: Floats, size: int, recording: Recording
) -> LifeData:
    log_hazard = np.log(np.maximum.accumulate(np.clip(cumulative_hazard, 1e-300, 1e300)))

    def age_at(hazard: Floats | float) -> Floats:
        return np.exp(np.interp(np.log(hazard + 1e-300), log_hazard, _LOG_AGES))

    limits = _censoring_ages(rng, age_at(-np.log(_EVEN_LEVELS)), size, recording)
    # Observation ends before the last of `AGES`, which stands for never.
    limits = np.minimum(limits, 0.99 * (age_at(3.0) if recording.thinning < 1 else AGES[-1]))
    late = rng.random(size) < recording.late_share
    entry_hazard = late * rng.exponential(rng.uniform(0.1, 1), size)
    late &= age_at(entry_hazard) < limits
    entry = late * age_at(entry_hazard)
    life = age_at(late * entry_hazard + rng.exponential(size=size) / recording.thinning)
    time, failed = np.minimum(life, limits), life <= limits

    if recording.resolution and failed.any():
        step = recording.resolution * time[failed].mean()
        # Plants round either up or to the nearest; neither can record a life of no length.
        time = step * np.maximum(np.floor(time / step + rng.choice([0.5, 1])), 1)
        entry = np.minimum(step * np.round(entry / step), time - step)
    return LifeData.of(time, failed, entry=np.where(entry < time, entry, 0))


def _censoring_ages(rng: Generator, typical: Floats, size: int, recording: Recording) -> Floats:
    """Ages at which observation ends, scaled to suspend the wanted share of `typical` lives."""
    if not recording.suspended_share:
        return np.full(size, np.inf)
    draws = 8 * len(typical)
    levels = 1 - rng.random(size + draws)
    ages = {
        "random": -np.log(levels),
        "running": levels,
        "fixed_age": np.ones_like(levels),
        "mixed": np.minimum(3 * levels, 1),
    }[recording.censoring] + 1e-9
    scale = np.quantile(np.tile(typical, 8) / ages[size:], 1 - recording.suspended_share)
    return scale * ages[:size]
