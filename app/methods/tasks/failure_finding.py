"""How often to test a function whose failure nobody would notice."""

import math

import numpy as np
from scipy import special

from app.methods.arrays import Floats
from app.methods.lifetime import Exponential, LifeData, LifeModel
from app.methods.lifetime.model import at_limits

CAUTIOUS_CONFIDENCE = 0.9

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_LOG_TIME_LIMIT = 690.0
_STEPS = np.linspace(0, 1, 65)
_ZOOMS = 6


@at_limits
def failure_finding_interval(model: LifeModel, unavailability: float, age: float = 0) -> float:
    """The time for which a part working at `age` is, on average, failed for this share of it.

    Infinite if it never is.
    """
    log_times = np.array([-_LOG_TIME_LIMIT, _LOG_TIME_LIMIT])
    for _ in range(_ZOOMS):
        tried = log_times[0] + (log_times[1] - log_times[0]) * _STEPS
        exceeded = _mean_unavailability(model, age, np.exp(tried)) > unavailability
        if not exceeded.any():
            return math.inf
        first = max(int(exceeded.argmax()), 1)
        log_times = tried[first - 1 : first + 1]
    return math.exp(log_times.mean())


def cautious_model(data: LifeData) -> Exponential | None:
    """A constant hazard at its upper confidence bound, which exists even if nothing has failed."""
    exposure = float(data.count @ (data.after - data.entry))
    if not exposure:
        return None
    return Exponential(exposure / special.gammaincinv(data.failures + 1, CAUTIOUS_CONFIDENCE))


def _mean_unavailability(model: LifeModel, age: float, spans: Floats) -> Floats:
    if age == 0:
        return 1 - model.restricted_mean(spans) / spans
    # Differences of the restricted mean cancel at a great age, but there the hazard is smooth.
    return model.failure_probability(age, spans[:, None] * (_NODES + 1) / 2) @ _WEIGHTS / 2
