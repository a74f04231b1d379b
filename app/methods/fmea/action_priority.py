"""The action priority of the AIAG-VDA FMEA handbook (2019), as thresholds."""

import numpy as np
from numpy.typing import NDArray

# A priority holds when severity, occurrence and detection all reach one of its triples.
_HIGH = np.array([(9, 6, 1), (9, 4, 2), (9, 2, 7), (7, 8, 1), (7, 6, 2), (7, 4, 7), (4, 8, 5)])
_MEDIUM = np.array([(7, 4, 1), (7, 2, 5), (4, 8, 1), (4, 6, 2), (4, 4, 7), (2, 8, 5)])


def action_priorities(ratings: NDArray[np.intp]) -> NDArray[np.str_]:
    """`H`, `M` or `L` for each row of whole ratings from 1 to 10."""
    reached = [np.all(ratings[:, None] >= least, axis=2).any(1) for least in (_HIGH, _MEDIUM)]
    return np.select(reached, ["H", "M"], default="L")
