"""How much each failure matters, and the order of the plan."""

from collections.abc import Sequence

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.plan.inputs import WorstFailureMode
from app.methods.plan.results import Entries, Policy
from app.methods.tasks import Consequence

# This project's convention: a 1% chance of harm weighs as much as the dearest certain breakdown.
CONSEQUENCE_WEIGHTS: dict[Consequence, float] = {
    "safety": 100.0,
    "environmental": 30.0,
    "operational": 1.0,
    "non_operational": 0.1,
}
_MIDDLE_SEVERITY = 5.5
_SATURATED = 0.9


def impacts(policies: Sequence[Policy], modes: Sequence[WorstFailureMode | None]) -> Floats:
    """How much each kind of failure matters; times its chance, that is its risk.

    Harm to people or the environment is not priced. Other failures count by their cost as a share
    of the dearest. An unknown cost is the median one, scaled by the FMEA's severity if any.
    """
    weights = np.array([CONSEQUENCE_WEIGHTS[policy.consequence] for policy in policies])
    stated = np.array([_failure_cost(policy) for policy in policies], dtype=float)
    severities = np.array([mode.severity if mode else _MIDDLE_SEVERITY for mode in modes])
    priced = weights <= 1
    known = stated[priced & ~np.isnan(stated)]
    typical = np.median(known) if len(known) else 1.0
    costs = np.where(np.isnan(stated), typical * severities / _MIDDLE_SEVERITY, stated)
    return weights * np.where(priced, costs / costs[priced].max(initial=1e-100), 1.0)


def chance_to_rank_by(entries: Entries, impact: Floats) -> Floats:
    """Where a failure does harm and its chance is provisional, the cautious end of that.

    Where one is all but certain, chances no longer tell parts apart, and their counts do.
    """
    cautious = entries["provisional"] & (impact > 1)
    chance = np.where(cautious, entries["chance_high"], entries["failure_probability"])
    saturated = entries["failure_probability"] >= _SATURATED
    return np.where(saturated, np.fmax(entries["expected_failures"], chance), chance)


def by_urgency(entries: Entries, impact: Floats) -> Ints:
    """Alarms, then by risk, then stale rows. A guess outranks a measured risk only for harm."""
    undated = np.isnan(entries["failure_probability"])
    risk = np.where(undated, entries["rough_chance"] * impact, entries["risk"])
    deferred = (undated | entries["is_guess"]) & (impact <= 1)
    return np.lexsort(
        (
            entries["machine"],
            -impact,
            entries["due_at"],
            -risk,
            deferred,
            entries["stale"],
            ~entries["alarm"],
        )
    )


def _failure_cost(policy: Policy) -> float | None:
    costs = policy.costs or policy.suggested_costs
    return costs.failure if costs else None
