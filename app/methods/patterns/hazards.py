"""Families of hazards for each pattern, from which the lives network's training data is drawn.

A family draws its parameters and returns the cumulative hazard at `AGES`, on a clock where
typical lives are of the order of 1.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import special

from app.methods.arrays import Floats
from app.methods.patterns.bands import SHAPE_BANDS, Pattern

Family = Callable[[Generator], Floats]

AGES = np.concatenate(
    [np.geomspace(1e-12, 0.01, 60), np.linspace(0.015, 3, 300), np.geomspace(3.05, 1e4, 90)]
)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def integrated(hazard: Floats) -> Floats:
    """The cumulative hazard of a hazard that is finite at age 0."""
    strips = np.diff(AGES) * (hazard[1:] + hazard[:-1]) / 2
    return np.cumsum(np.append(AGES[0] * hazard[0], strips))


def weibull(low: float, high: float) -> Family:
    return lambda rng: AGES ** log_uniform(rng, low, high)


def gamma(low: float, high: float) -> Family:
    def family(rng: Generator) -> Floats:
        shape = log_uniform(rng, low, high)
        return -np.log(np.maximum(special.gammaincc(shape, shape * AGES), 1e-300))

    return family


def lognormal(low: float, high: float) -> Family:
    return lambda rng: -special.log_ndtr(-np.log(AGES) / log_uniform(rng, low, high))


def _wear_out(rng: Generator) -> Floats:
    return AGES ** log_uniform(rng, 3, 14)


def _added_bathtub(rng: Generator) -> Floats:
    """Early, random and wear-out failures compete for every part."""
    early = rng.uniform(0.2, 1.2) * AGES ** rng.uniform(0.25, 0.75)
    return early + rng.choice([0, rng.uniform(0, 0.3)]) * AGES + _wear_out(rng)


def _mixed_bathtub(rng: Generator) -> Floats:
    """A weak share of the parts dies young, and the rest wear out."""
    weak_share = rng.uniform(0.1, 0.5)
    weak = np.exp(-((AGES / log_uniform(rng, 0.015, 0.2)) ** rng.uniform(0.45, 1.2)))
    strong = np.exp(-(AGES ** log_uniform(rng, 3, 10)))
    return -np.log(np.maximum(weak_share * weak + (1 - weak_share) * strong, 1e-300))


def _burn_in_bathtub(rng: Generator) -> Floats:
    early = rng.uniform(0.15, 0.6) * -np.expm1(-AGES / log_uniform(rng, 0.01, 0.12))
    return early + rng.uniform(0, 0.5) * AGES + _wear_out(rng)


def _shallow_bathtub(rng: Generator) -> Floats:
    """Random failures fill much of the tub, as they do in field records."""
    early = rng.uniform(0.12, 0.4) * -np.expm1(-AGES / log_uniform(rng, 0.03, 0.15))
    return early + rng.uniform(0.3, 0.9) * AGES + AGES ** log_uniform(rng, 5, 14)


def _flat_then_weibull(rng: Generator) -> Floats:
    return rng.uniform(0.02, 0.65) * AGES + AGES ** log_uniform(rng, 4.5, 14)


def _flat_then_ramp(rng: Generator) -> Floats:
    past_onset = np.maximum(AGES - 1, 0) / rng.uniform(0.1, 0.7)
    return rng.choice([0, rng.uniform(0, 0.5)]) * AGES + past_onset ** rng.uniform(1.5, 3.5)


def _straight_rise(rng: Generator) -> Floats:
    return rng.uniform(0, 0.45) * AGES + AGES**2


def _curved_rise(rng: Generator) -> Floats:
    return rng.uniform(0, 0.1) * AGES + AGES ** rng.uniform(2, 2.6)


def _levelling(rng: Generator) -> Floats:
    when_new = rng.choice([0, rng.uniform(0, 0.15)])
    return integrated(1 - (1 - when_new) * np.exp(-AGES / log_uniform(rng, 0.08, 0.7)))


def _ramp_then_level(rng: Generator) -> Floats:
    return integrated(np.minimum(AGES / log_uniform(rng, 0.17, 0.9), 1))


def _burn_in_then_level(rng: Generator) -> Floats:
    return rng.uniform(0.25, 1) * -np.expm1(-AGES / log_uniform(rng, 0.01, 0.15)) + AGES


def _falling_then_level(rng: Generator) -> Floats:
    return AGES ** rng.uniform(0.3, 0.6) + log_uniform(rng, 0.1, 1) * AGES


def _weak_and_strong(rng: Generator) -> Floats:
    weak_share = rng.uniform(0.25, 0.6)
    weak = np.log(weak_share) - AGES / log_uniform(rng, 0.02, 0.12)
    return -np.logaddexp(weak, np.log1p(-weak_share) - AGES)


def _some_defective(rng: Generator) -> Floats:
    """The rest never fail."""
    spent = (AGES / log_uniform(rng, 3, 3000)) ** rng.uniform(0.5, 1.3)
    return -np.log1p(rng.uniform(0.2, 0.7) * np.expm1(-spent))


def anywhere_in_band(pattern: Pattern) -> Family:
    low, high = SHAPE_BANDS[pattern]
    return weibull(max(low, 0.2), min(high, 12))


# Each family with its weight. Most are typical of their pattern, and a Weibull fitted to them
# lands in the pattern's band unless the hazard has a bend that no Weibull has. The Weibulls from
# anywhere in a band teach the network where the edges are, and how unsure to be near them.
FAMILIES: dict[Pattern, list[tuple[Family, float]]] = {
    "A": [
        (_added_bathtub, 0.36),
        (_mixed_bathtub, 0.2),
        (_burn_in_bathtub, 0.13),
        (_shallow_bathtub, 0.31),
    ],
    "B": [
        (weibull(3.6, 9), 0.33),
        (_flat_then_weibull, 0.28),
        (_flat_then_ramp, 0.16),
        (lognormal(0.06, 0.3), 0.08),
        (anywhere_in_band("B"), 0.15),
    ],
    "C": [
        (weibull(1.9, 2.6), 0.41),
        (_straight_rise, 0.22),
        (_curved_rise, 0.1),
        (gamma(3.8, 6), 0.06),
        (lognormal(0.37, 0.5), 0.06),
        (anywhere_in_band("C"), 0.15),
    ],
    "D": [
        (weibull(1.28, 1.5), 0.3),
        (_levelling, 0.27),
        (_ramp_then_level, 0.13),
        (gamma(1.6, 2.2), 0.1),
        (lognormal(0.7, 0.8), 0.05),
        (anywhere_in_band("D"), 0.15),
    ],
    "E": [(weibull(1, 1), 0.85), (anywhere_in_band("E"), 0.15)],
    "F": [
        (weibull(0.4, 0.78), 0.38),
        (_burn_in_then_level, 0.16),
        (_falling_then_level, 0.12),
        (_weak_and_strong, 0.09),
        (_some_defective, 0.05),
        (lognormal(1.5, 2.5), 0.05),
        (anywhere_in_band("F"), 0.15),
    ],
}
