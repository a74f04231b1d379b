"""Nelson's mean cumulative function: the failures that an average machine has had, by age."""

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime.nonparametric import covering, evenly
from app.methods.trends.histories import Fleet
from app.methods.weibull.curves import MOST_POINTS, Curve


def mean_cumulative_function(fleet: Fleet, confidence: float) -> Curve:
    """The value just after each failure age. Its bounds need two machines that differ."""
    ages, position = np.unique(fleet.age, return_inverse=True)
    entered = np.searchsorted(ages, fleet.start)
    # A machine counts at its first instant only if it failed then.
    failed_at_start = np.zeros(len(fleet.start), bool)
    failed_at_start[fleet.machine[fleet.age == fleet.start[fleet.machine]]] = True
    late = (fleet.start > 0) & ~failed_at_start
    entered[late] = np.searchsorted(ages, fleet.start[late], side="right")
    left = np.searchsorted(ages, fleet.end, side="right")
    watched = covering(entered, left, np.ones(len(left)), len(ages))
    rises = np.bincount(position, minlength=len(ages)) / watched

    shown = evenly(len(ages), MOST_POINTS)
    mean = np.cumsum(rises)[shown]
    # Lawless and Nadeau's variance sums each machine's squared departure from the mean, so it
    # holds when machines differ and failures cluster.
    expected = np.append(0, np.cumsum(rises / watched))
    order = np.argsort(position)
    batches = np.split(order, np.searchsorted(position[order], shown, side="right"))
    own: Floats = np.zeros(len(fleet.start))
    errors = np.empty(len(shown))
    for index, (step, batch) in enumerate(zip(shown, batches, strict=False)):
        np.add.at(own, fleet.machine[batch], 1 / watched[position[batch]])
        share = expected[np.clip(step + 1, entered, left)] - expected[entered]
        errors[index] = np.linalg.norm(own - share)
    relative = np.where(errors > 1e-9 * mean, errors / mean, np.nan)
    factor = np.exp(special.ndtri((1 + confidence) / 2) * relative)
    return Curve(ages[shown], mean, mean / factor, mean * factor)
