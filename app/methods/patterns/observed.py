"""The hazard as the lives themselves show it, to set beside a model's."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeData

_MOST_BANDS = 12


def observed_hazard(data: LifeData) -> tuple[Floats, Floats]:
    """Edges of bands of age with about equal numbers of failures, and the failure rate in each.

    A failure found at an inspection counts at the middle of its interval. A band in which no
    part was watched has the rate NaN.
    """
    ends = (data.after + data.time) / 2
    order = np.argsort(ends[data.failed])
    ages, counts = ends[data.failed][order], data.count[data.failed][order]
    bands = min(max(round(data.failures**0.5), 1), _MOST_BANDS)
    last_in_band = np.searchsorted(np.cumsum(counts), np.arange(1, bands) * data.failures / bands)
    edges = np.unique([data.entry.min(), *ages[last_in_band], ends.max()])
    failures = np.bincount(np.searchsorted(edges[1:-1], ages), counts, len(edges) - 1)
    reached = np.minimum(ends[:, None], edges) - np.minimum(data.entry[:, None], edges)
    exposure = np.diff(data.count @ reached)
    return edges, failures / np.where(exposure > 0, exposure, np.nan)
