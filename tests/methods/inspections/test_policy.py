import numpy as np
import pytest

from app.errors import InvalidInput
from app.methods.inspections.lookup import build_lookup
from app.methods.inspections.optimum import cheapest_interval
from app.methods.inspections.policy import find_policy
from tests.methods.inspections.building import build
from tests.methods.inspections.reference import simulate_policy, variant

SYSTEMS = {
    "parallel, fragile": variant(required=1, shock_rate=0.4, fragile=True),
    "2 of 3, frequent shocks": variant(required=2, shock_rate=3, damage=0.3),
    "very regular": variant(regularity=300, shock_rate=0),
    "very erratic": variant(regularity=0.1),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_looked_up_intervals_cost_next_to_nothing_more_than_exact_ones(name):
    system = build(SYSTEMS[name])
    states = np.random.default_rng(0).uniform(0, 0.8, (3, 12)) * system.wear_limits[:, None]
    extra = []
    for wear, interval in zip(states.T, build_lookup(system).intervals(states), strict=True):
        exact = cheapest_interval(system, wear)
        extra.append(exact.curve.split(interval).total / exact.costs.total - 1)
    assert np.mean(extra) < 0.01


@pytest.mark.parametrize("name", ["parallel, fragile", "very erratic"])
def test_policies_cost_what_an_independent_simulation_finds(name):
    given, system = SYSTEMS[name], build(SYSTEMS[name])
    found, lookup = find_policy(system, inspections=10_000), build_lookup(system)
    for policy in (found.adaptive, found.fixed_with_thresholds, found.fixed):
        rate, error = simulate_policy(
            given,
            dict(zip(system.names, policy.thresholds, strict=True)),
            lambda wear, fixed=policy.interval: fixed or lookup.intervals(wear[:, None])[0],
            inspections=2_000,
        )
        assert abs(policy.cost_rate - rate) < 3.5 * np.hypot(error, policy.standard_error)
    assert found.best.cost_rate < 0.95 * found.fixed.cost_rate


def test_a_part_that_outlives_the_simulation_is_still_paid_for():
    system = variant(2, shock_rate=0, required=2)
    alone = find_policy(build(variant(1, shock_rate=0)), inspections=10_000).best.cost_rate
    # It lasts 900 units of time, so it adds 5 to the rate.
    system["components"][1] |= {"wear_limit": 3000, "replacement_cost": 4500}
    both = find_policy(build(system), inspections=40_000).best
    assert both.cost_rate - alone == pytest.approx(5, abs=0.25 + 3 * both.standard_error)


def test_the_seed_decides_the_policy():
    system = build(variant(1))
    first, again, other = (find_policy(system, seed, 10_000).adaptive for seed in (1, 1, 2))
    assert first == again
    assert 0 < abs(first.cost_rate - other.cost_rate) < 0.02 * first.cost_rate


@pytest.mark.parametrize(
    ("count", "inspections", "code"),
    [(31, None, "too_many_components"), (20, 1_000_000, "simulation_too_long")],
)
def test_a_simulation_past_the_limits_is_refused(count, inspections, code):
    with pytest.raises(InvalidInput) as refusal:
        find_policy(build(variant(count)), inspections=inspections)
    assert refusal.value.code == code
