"""What a life model says of the coming window: chances and counts of failures."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeModel
from app.methods.lifetime.model import at_limits

_RENEWAL_STEPS = 128
# Crowded at the start, where the first failure lies if the window holds many lives.
_FIRST_FAILURE_GRID = np.linspace(0, 1, 33) ** 2
# With less of the mean life left than this, a difference of restricted means is rounding error.
_NEGLIGIBLE_TAIL = 1e-8


@at_limits
def chance_at_unknown_age(model: LifeModel, least_age: Floats, span: Floats) -> Floats:
    """The chance of failure within `span` for a part known only to be at least `least_age` old.

    In a fleet that has run for long, ages have the density survival / mean life. The chance is
    then the share of the area under survival, past `least_age`, that lies within the span.
    """
    mean, lived = model.mean(), model.restricted_mean(least_age)
    chance = (model.restricted_mean(least_age + span) - lived) / (mean - lived)
    usable = (mean - lived > _NEGLIGIBLE_TAIL * mean) | np.isnan(span)
    return np.where(usable, np.clip(chance, 0, 1), model.failure_probability(least_age, span))


def expected_failures(model: LifeModel, age: Floats, span: Floats) -> Floats:
    """Failures within `span` of parts now at `age`, when each failed part is replaced by a new."""
    longest = float(span.max(initial=0.0))
    if not longest > 0:
        return np.zeros(len(age))
    edges = span[:, None] * _FIRST_FAILURE_GRID
    first_failure = np.diff(model.failure_probability(age[:, None], edges))
    time_left = span[:, None] - (edges[:, 1:] + edges[:, :-1]) / 2
    later = np.interp(time_left, *renewal_function(model, longest))
    # The model may hold that no part reaches this age; it then fails at once.
    at_once = model.failure_probability(age, 0.0)
    return (first_failure * (1 + later)).sum(axis=1) + at_once * (1 + later[:, 0])


def renewal_function(model: LifeModel, horizon: float) -> tuple[Floats, Floats]:
    """Times up to `horizon`, and the mean number of failures by each, starting with a new part.

    The life is moved onto a grid in the way that keeps its mean, so the long-run rate is right
    however coarse the grid.
    """
    step = horizon / _RENEWAL_STEPS
    times = step * np.arange(_RENEWAL_STEPS + 2, dtype=np.float64)
    outlives = np.diff(model.restricted_mean(times)) / step
    ends = -np.diff(outlives)
    renewals = np.empty(_RENEWAL_STEPS + 1)
    renewals[0] = 1 / outlives[0]
    for n in range(1, len(renewals)):
        renewals[n] = ends[:n] @ renewals[n - 1 :: -1] * renewals[0]
    counts = np.cumsum(renewals) - renewals / 2 - 1
    counts[0] = 0.0
    return times[:-1], np.maximum(counts, 0.0)
