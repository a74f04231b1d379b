"""How often the pattern is right, and whether its probabilities can be believed.

Run with `python -m benchmarks.studies.patterns`. No seed here is used in training.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import special

from app.errors import InvalidInput
from app.methods.lifetime import Floats
from app.methods.patterns import PATTERNS, Pattern, classify_lives
from app.methods.patterns.bands import SHAPE_BANDS, band_of
from app.methods.patterns.hazards import AGES, anywhere_in_band, integrated, log_uniform
from app.methods.patterns.simulation import (
    CENSORINGS,
    Recording,
    draw_hazard,
    draw_lives,
    draw_recording,
)
from app.methods.weibull import fit_weibull

SEED = 2026
TRIALS_PER_PATTERN = 500

HazardSource = Callable[[Generator, Pattern], Floats]
RecordingSource = Callable[[Generator], Recording]


def _steps(edges: list[float], rates: list[float]) -> Floats:
    return integrated(np.array(rates)[np.searchsorted(edges, AGES)])


def _growth(exponent: Floats) -> Floats:
    return np.expm1(np.minimum(exponent, 600))


# Forms of hazard that training never draws.
UNSEEN_FAMILIES = {
    "A": [
        # Chen's bathtub, Lai's modified Weibull, and three flat steps.
        lambda rng: log_uniform(rng, 0.05, 0.25) * _growth(AGES ** rng.uniform(0.4, 0.6)),
        lambda rng: 0.5 * AGES ** rng.uniform(0.2, 0.45) * (1 + _growth(AGES * rng.uniform(1, 2))),
        lambda rng: _steps([0.08, 1], [rng.uniform(2.5, 5), 0.3, rng.uniform(3, 8)]),
    ],
    "B": [
        # Gompertz's exponential rise, and a smooth step.
        lambda rng: log_uniform(rng, 1e-3, 0.02) * _growth(5 * AGES),
        lambda rng: integrated(rng.uniform(0.05, 0.3) + 8 * special.expit((AGES - 1) / 0.07)),
    ],
    "C": [
        # A staircase, and a rise that starts slowly.
        lambda rng: integrated(np.floor(AGES * rng.uniform(4, 8)) + 0.5),
        lambda rng: integrated(AGES**2 / (AGES + rng.uniform(0.05, 0.5))),
    ],
    "D": [
        lambda rng: integrated(AGES / (AGES + log_uniform(rng, 0.2, 0.8))),
        lambda rng: integrated(np.tanh(AGES / log_uniform(rng, 0.25, 0.8))),
    ],
    # A constant has one form, so this adds a seasonal ripple.
    "E": [lambda rng: integrated(1 + 0.3 * np.sin(AGES * rng.uniform(20, 60)) * (AGES < 3))],
    "F": [
        # Lomax, and the log-logistic with a falling hazard.
        lambda rng: rng.uniform(1, 2) * np.log1p(AGES),
        lambda rng: np.log1p((20 * AGES) ** rng.uniform(0.7, 1)),
    ],
}


def unseen_hazard(rng: Generator, pattern: Pattern) -> Floats:
    families = UNSEEN_FAMILIES[pattern]
    return families[rng.integers(len(families))](rng)


def _weibull_in_band(rng: Generator, pattern: Pattern) -> Floats:
    return anywhere_in_band(pattern)(rng)


def complete(rng: Generator) -> Recording:
    return Recording()


def _suspended(rng: Generator) -> Recording:
    return Recording(0.3, CENSORINGS[rng.integers(len(CENSORINGS))])


def _suspended_at_random(rng: Generator) -> Recording:
    return Recording(0.3, "random")


def _late_and_rounded(rng: Generator) -> Recording:
    return Recording(late_share=0.3, resolution=0.02)


def trial(
    hazards: HazardSource,
    recordings: RecordingSource,
    size: int,
    patterns: tuple[Pattern, ...] = PATTERNS,
    trials: int = TRIALS_PER_PATTERN,
) -> tuple[Floats, Floats, Floats]:
    """For each sample: was the network right, its probability, and was the shape alone right."""
    rng = np.random.default_rng([SEED, size])
    outcomes = []
    for pattern in patterns * trials:
        try:
            fit = fit_weibull(draw_lives(rng, hazards(rng, pattern), size, recordings(rng)))
        except InvalidInput:
            continue
        found = classify_lives(fit)
        by_shape = band_of(fit.model.shape)
        outcomes.append(
            (found.pattern == pattern, found.probabilities[found.pattern], by_shape == pattern)
        )
    right, stated, right_by_shape = np.array(outcomes).T
    return right, stated, right_by_shape


def calibration_error(right: Floats, stated: Floats) -> float:
    """The mean gap between stated probability and share right, over ten bins of probability."""
    bins = np.minimum(stated * 10, 9).astype(int)
    return float(np.abs(np.bincount(bins, stated - right)).sum() / len(right))


def main() -> None:
    cases = [
        ("Training families, complete lives", draw_hazard, complete, PATTERNS),
        ("The same, 30% suspended at random", draw_hazard, _suspended_at_random, PATTERNS),
        ("The same, 30% suspended in any way", draw_hazard, _suspended, PATTERNS),
        ("The same, 30% late entry, rounded", draw_hazard, _late_and_rounded, PATTERNS),
        ("The same, every kind of recording", draw_hazard, draw_recording, PATTERNS),
        ("Unseen families, complete lives", unseen_hazard, complete, PATTERNS),
        ("Unseen families, 30% suspended at random", unseen_hazard, _suspended_at_random, PATTERNS),
        ("Weibulls anywhere in their band", _weibull_in_band, complete, tuple(SHAPE_BANDS)),
    ]
    print(f"{'':42} lives  right  by shape  calibration error")
    for name, hazards, recordings, patterns in cases:
        for size in (30, 200):
            right, stated, by_shape = trial(hazards, recordings, size, patterns)
            print(
                f"{name:42} {size:5} {right.mean():6.1%} {by_shape.mean():9.1%} "
                f"{calibration_error(right, stated):8.1%}"
            )


if __name__ == "__main__":
    main()
