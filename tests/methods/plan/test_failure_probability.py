import numpy as np
import pytest

from app.methods.lifetime import Gamma, Weibull
from app.methods.plan import chance_at_unknown_age, expected_failures, renewal_function


def test_the_renewal_function_of_an_erlang_life_has_its_closed_form():
    times, counts = renewal_function(Gamma(2, 1), 10)
    assert counts == pytest.approx(times / 2 - (1 - np.exp(-2 * times)) / 4, abs=2e-3)


@pytest.mark.parametrize("span", [0.01, 1, 30, 3000])
def test_a_constant_hazard_fails_at_its_rate_whatever_the_age_and_window(span):
    found = expected_failures(Weibull(1, 2), np.array([0.0, 50.0]), np.full(2, float(span)))
    assert found == pytest.approx(span / 2, rel=0.01)


@pytest.mark.parametrize(("shape", "age", "span"), [(0.6, 10, 300), (3, 80, 40), (3, 80, 400)])
def test_expected_failures_match_a_simulation(shape, age, span):
    hazards = np.random.default_rng(0).exponential(size=(40_000, 40))
    hazards[:, 0] += (age / 100) ** shape
    simulated = ((100 * hazards ** (1 / shape)).cumsum(axis=1) - age <= span).sum(axis=1).mean()
    found = expected_failures(Weibull(shape, 100), np.array([age]), np.array([span]))
    assert found[0] == pytest.approx(simulated, rel=0.015)


@pytest.mark.parametrize("least_age", [0.0, 70.0])
def test_the_chance_at_an_unknown_age_matches_a_fleet_seen_at_random(least_age):
    random = np.random.default_rng(1)
    renewals = (100 * random.weibull(3, 100_000)).cumsum()
    seen = random.uniform(renewals[0], renewals[-1], 200_000)
    following = np.searchsorted(renewals, seen)
    old_enough = seen - renewals[following - 1] >= least_age
    simulated = (renewals[following] - seen <= 20)[old_enough].mean()
    found = chance_at_unknown_age(Weibull(3, 100), np.array([least_age]), np.array([20.0]))
    assert found[0] == pytest.approx(simulated, rel=0.02)


def test_an_age_that_no_part_reaches_fails_for_certain():
    age, span = np.array([1e6]), np.array([1.0])
    assert chance_at_unknown_age(Weibull(80, 10), age, span) == 1
    assert expected_failures(Weibull(80, 10), age, span) == pytest.approx(1)
