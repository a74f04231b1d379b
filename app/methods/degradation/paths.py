"""A run's readings with the noise taken out, as shares of the way from new to the limit."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Floats
from app.methods.degradation.runs import WearRun, scatter
from app.methods.degradation.steps import pooled

# Readings are averaged until their error is this share of the way to the limit.
_TOLERATED_ERROR = 0.012
# A part that fails this far along has failed of its wear; gauges are seldom exact.
_WORN_OUT = 0.6
_BEGAN_WORN = 0.2


@dataclass(frozen=True)
class WearPath:
    """Each of `levels` is what could be known at its age, from that reading and earlier ones."""

    machine: int
    ages: Floats
    levels: Floats
    error: float  # of one level
    age_known: bool
    life: float  # the age at the limit; NaN if it has not got there

    @property
    def level(self) -> float:
        return float(self.levels[-1])

    @property
    def finished(self) -> bool:
        return not np.isnan(self.life)

    def rising(self) -> tuple[Floats, Floats]:
        """Ages and levels that only rise, as far as the limit."""
        ages, levels = self.ages, self.levels
        if self.finished:
            before = ages < self.life
            ages, levels = np.append(ages[before], self.life), np.append(levels[before], 1)
        return pooled(ages, np.minimum(levels, 1))


NEW_PART = WearPath(NONE, np.zeros(1), np.zeros(1), error=0.0, age_known=True, life=np.nan)


def wear_path(run: WearRun, new_wear: float, limit: float) -> WearPath:
    if not len(run.ages):
        return NEW_PART
    read = (run.wear - new_wear) / (limit - new_wear)
    noise = scatter(read) if (np.diff(read) < 0).any() else 0.0
    # The end of a line through n readings has a variance of 4 / n times theirs.
    window = int(min(4 * (noise / _TOLERATED_ERROR) ** 2, len(read) / 5, 1000))
    levels, error = read, noise
    if window > 2:
        levels, error = _line_ends(read, window), min(2 / window**0.5, 1) * noise
    age_known = run.origin in ("renewal", "commissioning") or levels[0] < _BEGAN_WORN
    return WearPath(run.machine, run.ages, levels, error, bool(age_known), _life(run, levels))


def _line_ends(values: Floats, window: int) -> Floats:
    """The end of the line through each value and those before it. Unlike a mean, it has no lag."""
    weights = (4 * window - 2 - 6 * np.arange(window)) / (window * (window + 1))
    lead_in = np.full(window - 1, values[: window // 2 + 1].mean())
    return np.convolve(np.append(lead_in, values), weights, "valid")


def _life(run: WearRun, levels: Floats) -> float:
    past = int(np.argmax(levels >= 1))
    if past:
        across = slice(past - 1, past + 1)
        return float(np.interp(1, levels[across], run.ages[across]))
    life = run.failed_at - run.start
    if len(levels) < 2 or levels[0] >= 1 or not life >= run.ages[-1] > run.ages[-2]:
        return np.nan
    # It went on wearing after its last reading, perhaps faster.
    unread = min((life - run.ages[-1]) / (run.ages[-1] - run.ages[-2]), 2)
    return life if levels[-1] + 2 * unread * (levels[-1] - levels[-2]) >= _WORN_OUT else np.nan
