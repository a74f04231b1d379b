"""One value for each moment, where a logger stamps several rows with the same time."""

import numpy as np

from app.services.readings.points import run_starts
from app.services.readings.writing import Values


def averaged(values: Values) -> tuple[Values, int]:
    """Each value becomes the mean of those of its channel and moment. Also how many changed."""
    dated = ~np.isnan(values["at"])
    moment = np.where(dated, values["at"], values["usage"])
    keys = (values["equipment"], values["channel"], dated, moment)
    order = np.lexsort(keys[::-1])
    starts = run_starts(*(key[order] for key in keys))
    group = np.cumsum(starts) - 1
    result = values.take(order)
    # Measured from the first, so that equal values stay exactly what they were.
    first = result["value"][starts][group]
    mean = first + (np.bincount(group, result["value"] - first) / np.bincount(group))[group]
    changed = int(np.count_nonzero(mean != result["value"]))
    result["value"] = mean
    is_meter = result["channel"] == 0
    result["usage"][is_meter] = mean[is_meter]
    return result, changed
