"""Newton's method for a peak of a likelihood in a few dimensions.

General optimisers stop wherever the slope is small, so they report a ridge, a plateau or a
runaway parameter as a success. This one succeeds only at a true peak, where the surface curves
down in every direction and the Newton step has shrunk to nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.methods.arrays import Floats
from app.stopping import check_stop

# Takes one row of coordinates for each trial, and gives a value for each.
Objective = Callable[[Floats], Floats]

_PROBE = 2e-4
_CONVERGED = 1e-4
_LONGEST_STEP = 2.0
_FARTHEST = 40.0
_MOST_STEPS = 60
_STEP_SHARES = np.array([2, 1, 0.5, 0.2, 0.05, 0.01, 0.001])


@dataclass(frozen=True)
class Peak:
    point: Floats
    value: float


def newton_maximise(objective: Objective, start: Floats, flat: float) -> Peak | None:
    """The peak uphill of `start`, if there is one. A curvature below `flat` counts as none.

    Coordinates must be scaled so that a change of 1 is large, as it is for a logarithm.
    """
    point = start
    for _ in range(_MOST_STEPS):
        check_stop()
        values = objective(point + _PROBE * _probes(len(point)))
        if not np.isfinite(values).all():
            return None
        gradient, hessian = _derivatives(values, len(point))
        curvatures, axes = np.linalg.eigh(-hessian)
        # Taking each curvature's size turns a saddle into a direction of ascent.
        step = axes @ (gradient @ axes / np.maximum(np.abs(curvatures), flat))
        length = np.abs(step).max()
        if length < _CONVERGED:
            return Peak(point + step, float(values[0])) if curvatures[0] > flat else None
        trials = point + np.outer(_STEP_SHARES, step * min(1, _LONGEST_STEP / length))
        heights = objective(trials)
        if heights.max() <= values[0]:
            # Rounding hides any further gain.
            near = curvatures[0] > flat and length < 100 * _CONVERGED
            return Peak(point, float(values[0])) if near else None
        point = trials[heights.argmax()]
        if curvatures[0] < flat and heights.max() - values[0] < flat:
            return None
        if np.abs(point - start).max() > _FARTHEST:
            return None
    return None


@cache
def _pairs(size: int) -> tuple[np.ndarray, np.ndarray]:
    first, second = np.triu_indices(size, 1)
    return first, second


@cache
def _probes(size: int) -> Floats:
    """The centre; a step along each axis and each pair of axes; and those steps reversed."""
    axes = np.eye(size)
    first, second = _pairs(size)
    steps = np.vstack([axes, axes[first] + axes[second]])
    return np.vstack([np.zeros(size), steps, -steps])


def _derivatives(values: Floats, size: int) -> tuple[Floats, Floats]:
    ahead, behind = (values[1:] - values[0]).reshape(2, -1)
    bends = (ahead + behind) / _PROBE**2
    first, second = _pairs(size)
    hessian = np.diag(bends[:size])
    hessian[first, second] = (bends[size:] - bends[first] - bends[second]) / 2
    hessian[second, first] = hessian[first, second]
    return (ahead - behind)[:size] / (2 * _PROBE), hessian
