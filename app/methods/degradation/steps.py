"""Readings as the rising steps that a gamma process can explain.

Real readings dip and repeat. Where many do, only every n-th is used: a gamma process read less
often is the same process, and over a longer step its wear outweighs the gauge's noise and
rounding. The few that still do not rise are pooled with their neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from app.methods.arrays import Floats, Ints
from app.methods.degradation.runs import WearRun

_TOLERATED_SHARE_NOT_RISING = 0.08
_FEWEST_STEPS_A_RUN = 3
_MOST_STEPS = 20_000
# Rises below this share of a run's range are rounding in the last digits.
_NO_RISE = 1e-10


@dataclass(frozen=True)
class Steps:
    """One entry a step. `run` numbers the runs that have any, from 0."""

    run: Ints
    machine: Ints
    start: Floats
    end: Floats
    rise: Floats

    @property
    def runs(self) -> int:
        return int(self.run.max(initial=-1)) + 1

    def where(self, kept: np.ndarray) -> "Steps":
        run = np.unique(self.run[kept], return_inverse=True)[1]
        return Steps(run, self.machine[kept], self.start[kept], self.end[kept], self.rise[kept])


def rising_steps(runs: Sequence[WearRun], stride: int, noise: float) -> Steps:
    columns = []
    for number, run in enumerate(runs):
        ages, wear = pooled(*_thinned(run, stride, smooth=noise > 0))
        count = max(len(ages) - 1, 0)
        columns.append(
            (
                np.full(count, number),
                np.full(count, run.machine),
                ages[:-1],
                ages[1:],
                np.diff(wear),
            )
        )
    steps = Steps(*(np.concatenate(column) for column in zip(*columns, strict=True)))
    return steps.where((steps.rise > 0) & (steps.end > steps.start))


def pooled(ages: Floats, wear: Floats) -> tuple[Floats, Floats]:
    """Each stretch that does not rise becomes one reading, at its mean age and wear."""
    if len(wear) < 2 or _rising(wear).all():
        return ages, wear
    tilted = wear - _NO_RISE * np.ptp(wear) * np.arange(len(wear))
    edges = isotonic_regression(tilted).blocks
    sizes = np.diff(edges)
    return np.add.reduceat(ages, edges[:-1]) / sizes, np.add.reduceat(wear, edges[:-1]) / sizes


def count_not_rising(runs: Sequence[WearRun]) -> int:
    return sum(int((~_rising(run.wear)).sum()) for run in runs if len(run.wear) > 1)


def gauge_noise(runs: Sequence[WearRun]) -> float:
    """The standard deviation of a reading's error; 0 unless some reading dips.

    Steps of real wear are independent, while an error lengthens one step and shortens the next.
    """
    if not any((np.diff(run.wear) < 0).any() for run in runs):
        return 0.0
    covariance, _, _ = _neighbouring_steps([(run.ages, run.wear) for run in runs])
    return float(np.sqrt(max(-covariance, 0)))


def choose_stride(runs: Sequence[WearRun], noise: float) -> int:
    longest = max(len(run.ages) for run in runs)
    stride = 1
    while 2 * stride * _FEWEST_STEPS_A_RUN < longest:
        paths = [_thinned(run, stride, smooth=noise > 0) for run in runs if len(run.ages) > 1]
        rising = np.concatenate([_rising(wear) for _, wear in paths])
        covariance, variance, pairs = _neighbouring_steps(paths) if noise else (0.0, 0.0, 1)
        noisy = covariance < -variance * max(0.1, 1.5 / np.sqrt(pairs))
        stalls = (~rising).sum() > max(_TOLERATED_SHARE_NOT_RISING * len(rising), 2)
        if not (noisy or stalls or len(rising) > _MOST_STEPS):
            break
        stride *= 2
    return stride


def _rising(wear: Floats) -> np.ndarray:
    return np.diff(wear) > _NO_RISE * np.ptp(wear)


def _thinned(run: WearRun, stride: int, smooth: bool) -> tuple[Floats, Floats]:
    """Every `stride`-th reading, each averaged with a few that follow if `smooth`."""
    count = len(run.ages)
    stride = min(stride, (count - 1) // _FEWEST_STEPS_A_RUN)
    if stride <= 1:
        return run.ages, run.wear
    window = max(stride // 4, 1) if smooth else 1
    firsts = np.linspace(0, count - window, round((count - window) / stride) + 1).round()
    chosen = firsts.astype(np.intp)[:, None] + np.arange(window)
    return run.ages[chosen].mean(axis=1), run.wear[chosen].mean(axis=1)


def _neighbouring_steps(paths: Sequence[tuple[Floats, Floats]]) -> tuple[float, float, int]:
    """The covariance of successive steps about each run's trend, their variance and count."""
    products, squares, pairs = 0.0, 0.0, 0
    for ages, wear in paths:
        if len(ages) > 3 and ages[-1] > ages[0]:
            excess = np.diff(wear) - np.diff(ages) * (wear[-1] - wear[0]) / (ages[-1] - ages[0])
            # Taking out the trend makes even independent steps lean against each other.
            products += excess[1:] @ excess[:-1] + excess @ excess / len(excess)
            squares += excess @ excess
            pairs += len(excess) - 1
    pairs = max(pairs, 1)
    return products / pairs, squares / pairs, pairs
