"""Policies priced by an independent simulation that takes exact intervals, and the surrogate."""

from functools import lru_cache

import numpy as np

from app.methods.inspections.optimum import cheapest_interval
from app.methods.inspections.policy import Policy, find_policy
from app.methods.inspections.surrogate import Domain
from app.methods.inspections.surrogate_training import train
from tests.methods.inspections.building import build
from tests.methods.inspections.reference import PAPER, simulate_policy, variant

SYSTEMS = {
    "paper": PAPER,
    "parallel": variant(required=1),
    "2 of 3, frequent shocks": variant(required=2, shock_rate=0.4, fragile=True),
    "very regular": variant(regularity=300, shock_rate=0),
    "very erratic": variant(regularity=0.1),
}
INSPECTIONS = 2_000


def independent_cost(given: dict, policy: Policy) -> tuple[float, float]:
    system = build(given)

    @lru_cache
    def exact(*wear: float) -> float:
        return cheapest_interval(system, np.array(wear)).interval

    thresholds = dict(zip(system.names, policy.thresholds, strict=True))
    if policy.interval:
        return simulate_policy(given, thresholds, lambda _: policy.interval, 10 * INSPECTIONS)
    return simulate_policy(given, thresholds, lambda wear: exact(*wear), INSPECTIONS)


def policies() -> None:
    for name, given in SYSTEMS.items():
        found = find_policy(build(given))
        print(f"{name}: {found.schedule}")
        for kind in ("adaptive", "fixed_with_thresholds", "fixed"):
            policy = getattr(found, kind)
            rate, error = independent_cost(given, policy)
            print(
                f"  {kind:22} {policy.cost_rate:.2f} ± {policy.standard_error:.2f}, independently "
                f"{rate:.2f} ± {error:.2f}; interval {policy.mean_interval:.2f}, thresholds "
                f"{policy.thresholds.round(1)}"
            )


def surrogates() -> None:
    for name in ("paper", "parallel"):
        _, accuracy = train(Domain(build(SYSTEMS[name]), 0.2, 0.9), samples=3000, seed=1)
        print(
            f"surrogate, {name}: R² {accuracy.r_squared:.5f} on {accuracy.test_cases} cases, extra "
            f"cost {accuracy.mean_extra_cost:.3%} on average, {accuracy.max_extra_cost:.2%} at most"
        )


if __name__ == "__main__":
    surrogates()
    policies()
