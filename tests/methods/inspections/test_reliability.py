import numpy as np
import pytest

from app.errors import InvalidInput
from app.methods.inspections.reliability import failure_curves, life_bounds
from tests.methods.inspections.building import build
from tests.methods.inspections.reference import (
    PAPER,
    simulate_survival,
    survival_by_quadrature,
    variant,
)

SYSTEMS = {
    "paper": (PAPER, 5),
    "no shocks": (variant(shock_rate=0), 5),
    "fragile, parallel": (variant(shock_rate=2, fragile=True, required=1), 3.5),
    "frequent shocks": (variant(shock_rate=40, damage=0.03, required=2), 4),
    "20 in series": (variant(20, shock_rate=0.5), 3.5),
    "12 of 20, fragile": (variant(20, shock_rate=3, fragile=True, required=12), 3),
    "5 of 20": (variant(20, shock_rate=1, required=5), 7),
    "very regular": (variant(regularity=1e4, shock_rate=1), 3.2),
    "very erratic": (variant(regularity=0.01, shock_rate=1), 3),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_reliability_agrees_with_simulation(name):
    given, time = SYSTEMS[name]
    system = build(given)
    wear = system.wear_limits * np.resize([0.2, 0, 0.35], len(system.components))
    paths = 10_000 if name == "frequent shocks" else 30_000
    whole, parts = simulate_survival(given, wear, time, paths)
    curves = failure_curves(system, wear, np.array([time]))

    assert 0.05 < whole < 0.95
    noise = 4 * 0.5 / np.sqrt(paths)
    assert 1 - curves.system[0] == pytest.approx(whole, abs=noise)
    assert 1 - curves.components[:, 0] == pytest.approx(parts, abs=noise)


@pytest.mark.parametrize("regularity", [0.02, 1, 300])
def test_reliability_agrees_with_adaptive_quadrature(regularity):
    given = variant(regularity=regularity, shock_rate=0.4, fragile=True)
    wear = np.array([15.0, 24, 10])
    curves = failure_curves(build(given), wear, np.array([0.9]))
    found = 1 - np.append(curves.system, curves.components)
    assert found == pytest.approx(survival_by_quadrature(given, wear, 0.9), abs=1e-6)


def test_a_failed_part_stays_failed_and_the_rest_start_whole():
    system = build(variant(required=2, shock_rate=1))
    curves = failure_curves(system, np.array([20.0, 0, 0]), np.array([0, 3, 1e15]))
    pair = build(variant(required=2, shock_rate=1, components=PAPER["components"][1:]))

    assert curves.components[:, 0].tolist() == [1, 0, 0]
    assert curves.system[1] == pytest.approx(
        failure_curves(pair, np.zeros(2), np.array([3.0])).system[0]
    )
    assert curves.system[2] == pytest.approx(1)


@pytest.mark.parametrize("name", SYSTEMS)
def test_life_bounds_hold_and_are_not_wasteful(name):
    system = build(SYSTEMS[name][0])
    bound = life_bounds(system, system.new_wear, 1e-4)[0]
    early, late = (
        1 - failure_curves(system, system.new_wear, bound * np.array([0.6, 1])).components[0]
    )
    assert late < 1e-4 < early


@pytest.mark.parametrize(
    ("shock_rate", "times", "code"), [(1e4, 1, "too_many_shocks"), (150, 2000, "too_many_times")]
)
def test_work_past_the_limits_is_refused(shock_rate, times, code):
    system = build(variant(shock_rate=shock_rate, damage=1e-6))
    with pytest.raises(InvalidInput) as refusal:
        failure_curves(system, system.new_wear, np.full(times, 6.0))
    assert refusal.value.code == code
