"""What a life model says of the coming window: chances, counts and risk."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.lifetime import LifeModel
from app.methods.lifetime.model import at_limits
from app.methods.tasks import Consequence

# This project's convention: a 1% chance of harm weighs as much as the dearest certain breakdown.
CONSEQUENCE_WEIGHTS: dict[Consequence, float] = {
    "safety": 100.0,
    "environmental": 30.0,
    "operational": 1.0,
    "non_operational": 0.1,
}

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


def impacts(consequences: list[Consequence], failure_costs: Floats, severities: Floats) -> Floats:
    """How much each kind of failure matters; times its chance, that is its risk.

    Harm to people or the environment is not priced. Other failures count by their cost as a share
    of the dearest. An unknown cost (NaN) is the median one, scaled by the FMEA's severity if any.
    """
    weights = np.array([CONSEQUENCE_WEIGHTS[consequence] for consequence in consequences])
    priced = weights <= 1
    known = failure_costs[priced & ~np.isnan(failure_costs)]
    typical = np.median(known) if len(known) else 1.0
    costs = np.where(
        np.isnan(failure_costs), typical * np.nan_to_num(severities / 5.5, nan=1.0), failure_costs
    )
    return weights * np.where(priced, costs / costs[priced].max(initial=1e-300), 1.0)
