from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid

from app.methods.inspections.advice import advise
from app.methods.inspections.reliability import failure_curves
from tests.methods.inspections.building import build
from tests.methods.inspections.reference import PAPER, variant


def advice_for(system, wear, floor=None):
    return advise(build(system), np.array(wear, dtype=float), floor)


def codes(advice):
    return [warning.code for warning in advice.warnings]


@pytest.mark.parametrize(
    ("system", "wear"),
    [
        (variant(required=1), (6, 5, 5)),  # minima before and after the first part fails
        (variant(required=1), (9, 5, 5)),
        (variant(required=2), (20, 5, 5)),
        (variant(required=1, regularity=1e4, shock_rate=0), (15, 5, 5)),
        (variant(regularity=0.02), (5, 5, 5)),
        (variant(costs={"inspection": 0.01, "downtime": 1e6}), (10, 0, 0)),
    ],
)
def test_the_optimum_is_the_least_on_a_fine_grid(system, wear):
    built, times = build(system), np.union1d(np.linspace(0, 12, 1500), np.geomspace(1e-4, 1, 300))
    curves = failure_curves(built, np.array(wear, dtype=float), times)
    downtime = built.downtime_cost * cumulative_trapezoid(curves.system, times)
    spent = built.inspection_cost + built.replacement_costs @ curves.components[:, 1:] + downtime
    rates = spent / times[1:]

    optimum = advice_for(system, wear).optimum
    assert optimum.costs.total == pytest.approx(rates.min(), rel=1e-3)
    assert optimum.interval == pytest.approx(times[1:][rates.argmin()], rel=0.02)


@given(
    powers=st.tuples(*[st.integers(-6, 6)] * 3),
    shares=st.tuples(*[st.floats(0, 0.999)] * 3),
    required=st.integers(1, 3),
)
def test_units_of_time_wear_and_money_change_nothing_else(powers, shares, required):
    time, length, money = (3.7**power for power in powers)
    system = build(variant(shock_rate=0.4, fragile=True, required=required))
    parts = tuple(
        replace(
            part,
            wear_limit=part.wear_limit * length,
            gamma_shape=part.gamma_shape / time,
            gamma_rate=part.gamma_rate / length,
            damage_mean=part.damage_mean * length,
            damage_sd=part.damage_sd * length,
            replacement_cost=part.replacement_cost * money,
        )
        for part in system.components
    )
    other = replace(
        system,
        components=parts,
        shock_rate=system.shock_rate / time,
        inspection_cost=system.inspection_cost * money,
        downtime_cost=system.downtime_cost * money / time,
    )
    first, second = (advise(one, one.wear_limits * shares) for one in (system, other))

    assert (first.action, first.replace, codes(first)) == (
        second.action,
        second.replace,
        codes(second),
    )
    first, second = (one.optimum or one.after_replacement for one in (first, second))
    assert second.interval == pytest.approx(first.interval * time, rel=1e-5)
    assert second.costs.total == pytest.approx(first.costs.total * money / time, rel=1e-8)


def test_a_nearly_dead_part_gets_even_odds_and_a_warning():
    advice = advice_for(PAPER, (19.5, 0, 0))
    assert advice.survival == pytest.approx(0.5, abs=0.03)
    assert codes(advice) == ["low_survival"]


@pytest.mark.parametrize(
    ("required", "wear", "worn"),
    [
        (3, (19.9, 3, 0), ("c1",)),
        (3, (19.9, 2, 34.5), ("c1", "c3")),
        (3, (25, 0, 0), ("c1",)),
        (1, (20, 30, 35 - 1e-12), ("c1", "c2", "c3")),
        (2, (20, 29.99, 1), ("c1", "c2")),
        (1, (19.99, 29.99, 34.99), ("c1", "c2", "c3")),
    ],
)
def test_replace_now_names_only_the_worn_parts(required, wear, worn):
    advice = advice_for(variant(required=required), wear)
    assert (advice.action, advice.replace, advice.optimum) == ("replace_now", worn, None)
    assert advice.after_replacement.pays


def test_a_failed_spare_is_named_though_the_system_runs():
    advice = advice_for(variant(required=1), (20, 0, 0))
    assert (advice.action, codes(advice)) == ("inspect", ["component_failed"])


@pytest.mark.parametrize("wear", [(0, 0, 0), (19.9, 0, 0), (20, 0, 0)])
def test_inspection_that_never_pays_is_run_to_failure(wear):
    advice = advice_for(variant(costs={"inspection": 500, "downtime": 80}), wear)
    assert (advice.action, advice.optimum) == ("run_to_failure", None)


@pytest.mark.parametrize("floor", [0.99, 0.9999])
def test_a_floor_shortens_the_interval_to_just_meet_it(floor):
    free, held = advice_for(PAPER, (5, 10, 12)), advice_for(PAPER, (5, 10, 12), floor)
    assert held.optimum.held_by_floor
    assert held.optimum.interval < free.optimum.interval
    assert floor <= held.survival < floor + 1e-4 * (1 - floor)


def test_a_slack_floor_changes_nothing():
    held = advice_for(PAPER, (0, 0, 0), 0.5).optimum
    assert (held.interval, held.held_by_floor) == (
        advice_for(PAPER, (0, 0, 0)).optimum.interval,
        False,
    )


def test_a_floor_is_kept_even_where_inspection_does_not_pay():
    advice = advice_for(variant(costs={"inspection": 500, "downtime": 80}), (0, 0, 0), 0.9)
    assert (advice.action, codes(advice)) == ("inspect", ["floor_does_not_pay"])
    assert advice.survival >= 0.9


def test_a_floor_that_only_new_parts_can_afford_asks_for_them():
    assert advice_for(PAPER, (19.5, 0, 0), 0.99).replace == ("c1",)


def test_damage_that_is_often_negative_is_doubted():
    system = variant()
    system["components"][1]["shock_damage"] = {"mean": 1, "sd": 1}
    assert codes(advice_for(system, (0, 0, 0))) == ["negative_damage"]
