"""Scores for forecasts of failure, once the outcome is known."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import Columns, Flags, Floats

Winner = Literal["life_model", "constant_rate", "neither"]

TOP_SHARE = 0.2
_BINS = 5
_STANDARD_ERRORS = 1.96
_NEGLIGIBLE_GAIN = 0.01  # of the baseline's score
# With fewer of either outcome, a standard error is itself too uncertain to name a winner.
FEWEST_OUTCOMES = 10


@dataclass(frozen=True)
class Forecasts(Columns):
    """One row a part and window."""

    chance: Floats  # of at least one failure
    expected: Floats  # failures


@dataclass(frozen=True)
class CalibrationBin:
    forecasts: int
    predicted: float
    observed: float


@dataclass(frozen=True)
class Scores:
    """The two ranking scores are None unless some parts failed and some did not."""

    predicted_failures: float
    predicted_failing_parts: float
    brier_score: float
    auc: float | None
    caught_in_top_fifth: float | None
    calibration: list[CalibrationBin]


@dataclass(frozen=True)
class Comparison:
    brier_gain: float
    standard_error: float | None
    better: Winner


def score(forecasts: Forecasts, failed: Flags) -> Scores:
    """Parts with equal chances share their place, so a forecast gains nothing from row order."""
    chance = forecasts.chance
    _, level, size = np.unique(chance, return_inverse=True, return_counts=True)
    hits = np.bincount(level, failed)
    misses, below = size - hits, np.cumsum(size) - size
    auc = caught = None
    if hits.sum() and misses.sum():
        auc = float(hits @ (np.cumsum(misses) - misses / 2) / (hits.sum() * misses.sum()))
        in_top = np.clip(below + size - (1 - TOP_SHARE) * len(chance), 0, size) / size
        caught = float(hits @ in_top / hits.sum())
    bins = ((below + size / 2) * _BINS // len(chance))[level]
    return Scores(
        predicted_failures=float(forecasts.expected.sum()),
        predicted_failing_parts=float(chance.sum()),
        brier_score=float(np.mean((chance - failed) ** 2)),
        auc=auc,
        caught_in_top_fifth=caught,
        calibration=[
            CalibrationBin(int(rows.sum()), float(chance[rows].mean()), float(failed[rows].mean()))
            for rows in (bins == number for number in np.unique(bins))
        ],
    )


def compare(life_model: Forecasts, constant_rate: Forecasts, failed: Flags) -> Comparison:
    """A paired test of the two Brier scores, which takes the forecasts as independent."""
    gains = (constant_rate.chance - failed) ** 2 - (life_model.chance - failed) ** 2
    gain = float(gains.mean())
    if min(failed.sum(), (~failed).sum()) < FEWEST_OUTCOMES:
        return Comparison(gain, None, "neither")
    error = float(gains.std(ddof=1) / np.sqrt(len(gains)))
    negligible = _NEGLIGIBLE_GAIN * float(np.mean((constant_rate.chance - failed) ** 2))
    if abs(gain) <= max(_STANDARD_ERRORS * error, negligible):
        return Comparison(gain, error, "neither")
    return Comparison(gain, error, "life_model" if gain > 0 else "constant_rate")
