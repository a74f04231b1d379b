"""How evenly orders are spaced. Parts that wear out die at intervals; small jobs come at random."""

import math

import numpy as np

from app.methods.arrays import Floats, Ints, order_within_groups, starts_group
from app.methods.instants import DAY

# Below this gamma shape, evenness may come of rounded dates or a short log.
EVEN = 1.6
FEWEST_GAPS = 5


def gaps_in_days(part: Ints, at: Floats) -> Floats:
    """Between each part's orders. Those of one day are one job."""
    order = order_within_groups(part, at)
    gaps = np.diff(at[order], prepend=np.nan)[~starts_group(part[order])] / DAY
    return gaps[gaps >= 1] - 0.5


def gamma_shape(gaps: Floats) -> float:
    """By Minka's approximation to maximum likelihood: 1 at random, and more where gaps are even."""
    spread = _spread(gaps)
    return (3 - spread + math.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)


def evenness(gaps: Floats) -> float:
    """The log-likelihood that a gamma distribution gains over random arrivals."""
    if len(gaps) < FEWEST_GAPS or (shape := gamma_shape(gaps)) < EVEN:
        return 0.0
    each = shape * math.log(shape) - math.lgamma(shape) - (shape - 1) * (1 + _spread(gaps))
    return len(gaps) * each


def _spread(gaps: Floats) -> float:
    return max(float(np.log(gaps.mean()) - np.log(gaps).mean()), 0.01)
