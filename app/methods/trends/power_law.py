"""The Crow-AMSAA model: a machine expects (age / scale) ** shape failures by any age."""

from dataclasses import dataclass

import numpy as np

from app.methods.lifetime import LifeData
from app.methods.trends.histories import Fleet
from app.methods.weibull.bounds import Bounds, LikelihoodRatioBounds
from app.methods.weibull.likelihood import Likelihood


@dataclass(frozen=True)
class PowerLaw:
    """Failures come faster with age when `shape` is above 1. `scale` is in the ages' unit."""

    shape: float
    scale: float
    log_likelihood: float
    bounds: Bounds
    current_mtbf: float  # at the greatest age observed


def fit_power_law(fleet: Fleet, confidence: float) -> PowerLaw:
    """Maximum likelihood over the failures after age zero, of which there must be one.

    Raises `InvalidInput` when there is no finite maximum.
    """
    ages = fleet.age[fleet.age > 0]
    watched = fleet.end > fleet.start
    # This is a Weibull likelihood in which each machine is one long suspension, and each failure
    # a life watched for no time at all.
    data = LifeData.of(
        time=np.append(ages, fleet.end[watched]),
        failed=np.arange(len(ages) + watched.sum()) < len(ages),
        entry=np.append(ages, fleet.start[watched]),
    )
    likelihood = Likelihood(data)
    best = likelihood.maximum()
    model = likelihood.model(best.level, best.shape)
    bounds = LikelihoodRatioBounds(likelihood, best, confidence, shape_is_fixed=False)
    current_mtbf = float(1 / model.hazard(likelihood.longest))
    return PowerLaw(model.shape, model.scale, best.value, bounds, current_mtbf)
