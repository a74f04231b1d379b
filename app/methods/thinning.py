"""Thin a long series for a chart without losing its peaks."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray


def keep_peaks(
    positions: NDArray[np.float64], values: NDArray[np.float64], most: int
) -> NDArray[np.intp]:
    """Indices of both ends, and of the lowest and highest value in equal slices of the axis.

    `positions` ascend, and `most` is at least 4.
    """
    if len(values) <= most:
        return np.arange(len(values))
    cuts = np.linspace(positions[0], positions[-1], (most - 2) // 2 + 1)[1:-1]
    edges = np.unique([0, *np.searchsorted(positions, cuts), len(values)])
    kept = [0, len(values) - 1]
    for start, end in pairwise(edges):
        kept += [start + values[start:end].argmin(), start + values[start:end].argmax()]
    return np.unique(kept)
