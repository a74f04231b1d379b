"""Simulated fleets whose wear bends, and the scoring of units that a fit has not seen fail."""

from dataclasses import dataclass

import numpy as np

from app.methods.degradation.fit import fit_wear
from app.methods.degradation.model import part_lives
from app.methods.degradation.runs import WearHistory

LEVELS = np.linspace(0, 1, 401)
MIDDLES = (LEVELS[1:] + LEVELS[:-1]) / 2
# The time that a unit of wear takes at each level, up to a factor.
SLOWNESS = {
    "straight": np.ones_like(MIDDLES),
    "exponential": 1 / (MIDDLES + 0.05),
    "runaway": (MIDDLES + 0.4) ** -3.0,
    "knee": np.where(MIDDLES < 0.3, 6.0, 1.0),
    "flat phase": np.where(MIDDLES < 0.02, 80.0, 1.0),
    "run-in": 0.15 + np.exp(-(((MIDDLES - 0.4) / 0.2) ** 2)),
    "slowing": MIDDLES + 0.1,
}


@dataclass(frozen=True)
class Bent:
    """`spread` is that of the log of a part's pace, `wander` of its changes along the way."""

    shape: str
    spread: float = 0.2
    wander: float = 0.15
    noise: float = 0.003
    readings_a_life: int = 50
    new: float = 2.0
    limit: float = 12.0


def run_to_failure(bent, units, seed):
    """Each unit's readings until it fails, with its life. A typical life is 100."""
    rng = np.random.default_rng(seed)
    typical = 100 * SLOWNESS[bent.shape] / SLOWNESS[bent.shape].sum()
    runs = []
    for _ in range(units):
        wander = np.interp(MIDDLES, np.linspace(0, 1, 8), rng.normal(0, bent.wander, 8))
        ages = np.append(0, (typical * np.exp(rng.normal(0, bent.spread) + wander)).cumsum())
        times = np.arange(0, ages[-1], 100 / bent.readings_a_life)
        levels = np.interp(times, ages, LEVELS) + rng.normal(0, bent.noise, len(times))
        runs.append((times, bent.new + levels * (bent.limit - bent.new), ages[-1]))
    return runs


def failed(times, values, life):
    return WearHistory(times, values, np.array([life]), commissioned=0, failures=np.array([life]))


def foretell(teachers, pupils, limit, shares):
    """A row for each pupil and share of its life that was read: the truth, the interval's start,
    the median and the interval's end. Also the fits, which saw the pupils only so far."""
    rows, fits = [], []
    for share in shares:
        read = [run for run in pupils if run[0][-1] >= share * run[2]]
        if not read:
            continue
        cut = [
            WearHistory(times[times <= share * life], values[times <= share * life], commissioned=0)
            for times, values, life in read
        ]
        fits.append(fit_wear([*(failed(*run) for run in teachers), *cut], limit))
        for (*_, life), found in zip(read, part_lives(fits[-1].model, cut), strict=True):
            low, high = found.interval
            rows.append((life - found.time, low, found.remaining, high))
    return np.nan_to_num(np.array(rows, float), nan=np.inf), fits


def scores(rows, cap=np.inf):
    truth, low, median, high = np.minimum(rows, cap).T
    return {
        "rmse": np.sqrt(np.mean((median - truth) ** 2)),
        "coverage": np.mean((low <= truth) & (truth <= high)),
        "width": np.mean(high - low),
        "early": np.mean(truth < low),
    }
