"""The six failure patterns, and the Weibull shapes that this project counts as each."""

import math
from typing import Literal

Pattern = Literal["A", "B", "C", "D", "E", "F"]
PATTERNS: tuple[Pattern, ...] = ("A", "B", "C", "D", "E", "F")

DESCRIPTIONS: dict[Pattern, str] = {
    "A": "a bathtub: early failures, a quiet spell, then wear-out",
    "B": "a low, flat failure rate, then sharp wear-out",
    "C": "a failure rate that rises steadily with age",
    "D": "a failure rate that is low when new and soon levels off",
    "E": "a constant failure rate, whatever the age",
    "F": "infant mortality: a failure rate that is highest when new",
}

# A single Weibull cannot show a bathtub, so A has no band.
SHAPE_BANDS: dict[Pattern, tuple[float, float]] = {
    "B": (3.0, math.inf),
    "C": (1.65, 3.0),
    "D": (1.15, 1.65),
    "E": (0.9, 1.15),
    "F": (0.0, 0.9),
}


def band_of(shape: float) -> Pattern:
    """An edge belongs to the band below it, except that F stops short of 0.9."""
    if shape == SHAPE_BANDS["F"][1]:
        return "E"
    return next(name for name, (low, _) in SHAPE_BANDS.items() if shape > low)
