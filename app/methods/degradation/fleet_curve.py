"""Remaining life from the fleet's finished runs, as they were when they looked like this part.

It assumes no shape, so it follows a knee or a long flat phase, and learns whether a slow start
means a slow end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from app.methods.arrays import Floats, Ints
from app.methods.degradation.log_life import LogLife
from app.methods.degradation.paths import WearPath

FEWEST_RUNS = 4
_SHARES_OF_LIFE = np.append(np.linspace(0.02, 0.96, 48), [0.98, 0.995])
# A part's recent wear is measured from its mean level between these shares of its age.
_LOOKS_BACK = (np.linspace(0.4, 0.7, 12), np.linspace(0.7, 0.95, 12))
# How far a moment may be from the part's, in progress and in typical lives, and still count.
_PROGRESS_WIDTH, _AGE_WIDTH = 0.04, 0.4
_SHRINKAGE = 0.7
_LEAST_SCALE = 0.01


@dataclass(frozen=True)
class FleetCurve:
    """`moments` has a row of `_moments` for each run and share of life."""

    machines: Ints
    lives: Floats
    moments: Floats
    resolution: float  # the least wear that can be told from none

    def without(self, machine: int) -> "FleetCurve":
        kept = self.machines != machine
        return FleetCurve(
            self.machines[kept], self.lives[kept], self.moments[kept], self.resolution
        )

    def knows(self, path: WearPath) -> bool:
        """Whether the part's age is known, and within the fleet's experience."""
        return (
            len(self.lives) >= FEWEST_RUNS - 1
            and path.age_known
            and path.ages[-1] <= 1.25 * self.lives.max()
        )

    def life(self, path: WearPath) -> LogLife:
        """A local ridge regression of log life, whose errors on runs left out give its spread."""
        now = self._features(_moments(path, path.ages[-1:]))[0]
        offsets = self._taught - now
        distance = (offsets[..., 0] / _PROGRESS_WIDTH) ** 2 + (offsets[..., 1] / _AGE_WIDTH) ** 2
        weights = softmax(-distance / 2, axis=1)  # each run counts once
        design = np.concatenate([np.ones((*weights.shape, 1)), offsets], axis=-1)
        target = np.log(self.lives[:, None] - self.moments[..., 0])

        weighted = (design * weights[..., None]).swapaxes(1, 2)
        grams, pulls = weighted @ design, weighted @ target[..., None]
        between_runs = (weights * target).sum(axis=1).var() + _LEAST_SCALE**2
        ridge = _SHRINKAGE * between_runs * np.diag([0, 0.05, 1, 0.05, 1, 1, 1])
        gram, pull = grams.sum(axis=0) + ridge, pulls.sum(axis=0)
        left_out = np.linalg.solve(gram - grams, pull - pulls)
        errors = target - (design @ left_out)[..., 0]

        inverse, runs = np.linalg.inv(gram), len(self.lives)
        # A part unlike those that taught is less well known than they were.
        strangeness = max((1 + inverse[0, 0]) / (1 + np.trace(inverse @ (gram - ridge)) / runs), 1)
        variances = weights * errors**2 * strangeness / runs
        scale = max(float(np.sqrt(variances.sum())), _LEAST_SCALE)
        early_scale = max(float(np.sqrt(2 * variances[errors < 0].sum())), scale)
        median = float(np.exp(np.clip((inverse @ pull)[0, 0], target.min() - 3, target.max() + 1)))
        return LogLife(median, early_scale, scale, runs - 1)

    @cached_property
    def _taught(self) -> Floats:
        return self._features(self.moments)

    @cached_property
    def _levels(self) -> Floats:
        return np.sort(self.moments[..., 1], axis=None)

    def _features(self, moments: Floats) -> Floats:
        ages, levels = moments[..., 0] / np.median(self.lives), moments[..., 1]
        # The share of the fleet's time that is spent below a level, blurred as the gauge blurs it.
        blur = self.resolution * np.array([-1.5, -0.5, 0.5, 1.5])
        shares = np.linspace(0, 1, len(self._levels))
        progress = np.interp(levels[..., None] + blur, self._levels, shares).mean(axis=-1)
        headroom = np.log(np.maximum(1 - levels, 0) + self.resolution)
        log_ages = np.log(ages + 0.05)
        paces = np.log(np.maximum(moments[..., 2:], 0) + self.resolution) - log_ages[..., None]
        return np.concatenate([np.stack([progress, ages, headroom, log_ages], -1), paces], axis=-1)


def fit_fleet_curve(paths: Sequence[WearPath]) -> FleetCurve | None:
    finished = [path for path in paths if path.finished and path.age_known]
    if len(finished) < FEWEST_RUNS:
        return None
    return FleetCurve(
        machines=np.array([path.machine for path in finished]),
        lives=np.array([path.life for path in finished]),
        moments=np.array([_moments(path, path.life * _SHARES_OF_LIFE) for path in finished]),
        resolution=max(2 * float(np.median([path.error for path in finished])), 0.002),
    )


def _moments(path: WearPath, ages: Floats) -> Floats:
    """For each age: itself, the level then, and the wear since each of `_LOOKS_BACK`."""
    known = path.ages, path.levels
    if path.life > path.ages[-1]:
        known = np.append(path.ages, path.life), np.append(path.levels, 1)
    levels = np.interp(ages, *known)
    rises = [levels - np.interp(np.outer(ages, back), *known).mean(axis=1) for back in _LOOKS_BACK]
    return np.column_stack([ages, levels, *rises])
