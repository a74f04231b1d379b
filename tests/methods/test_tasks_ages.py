"""Replacement ages, test intervals and urgencies, against independent calculations."""

import numpy as np
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from app.methods.lifetime import (
    CompetingWeibulls,
    DefectiveWeibull,
    Exponential,
    Gamma,
    LifeData,
    Lognormal,
    ThreeParameterWeibull,
    Weibull,
    WeibullMixture,
)
from app.methods.tasks import Costs, optimal_replacement
from app.methods.tasks.failure_finding import cautious_model, failure_finding_interval
from app.methods.tasks.urgency import urgency_at
from app.methods.tasks.wording import figure, per_cent


def weibull_survival(shape, scale):
    return stats.weibull_min(shape, scale=scale).sf


MODELS = [
    (Weibull(2.5, 1000), weibull_survival(2.5, 1000)),
    (Weibull(40, 1000), weibull_survival(40, 1000)),
    (Lognormal(6.5, 0.4), stats.lognorm(0.4, scale=np.exp(6.5)).sf),
    (Gamma(4, 200), stats.gamma(4, scale=200).sf),
    (ThreeParameterWeibull(0.8, 500, 400), stats.weibull_min(0.8, 400, 500).sf),
    (
        CompetingWeibulls(0.6, 5000, 6, 1000),
        lambda t: weibull_survival(0.6, 5000)(t) * weibull_survival(6, 1000)(t),
    ),
    # Two dips in cost, of which the later is the deeper.
    (
        WeibullMixture(0.1, 8, 100, 8, 2000),
        lambda t: 0.1 * weibull_survival(8, 100)(t) + 0.9 * weibull_survival(8, 2000)(t),
    ),
]


@pytest.mark.parametrize(("model", "survival"), MODELS, ids=[model.name for model, _ in MODELS])
def test_replacement_age_is_the_lowest_point_of_a_dense_search(model, survival):
    ages = np.linspace(0, 4000, 200_001)
    alive = survival(ages)
    rates = (alive + 10 * (1 - alive))[1:] / integrate.cumulative_trapezoid(alive, ages)

    found = optimal_replacement(model, Costs(planned=1, failure=10))

    assert found.age == pytest.approx(ages[1:][rates.argmin()], rel=1e-3)
    assert found.cost_rate == pytest.approx(rates.min(), rel=1e-5)


def test_replacement_cost_rate_agrees_with_simulated_renewals():
    found = optimal_replacement(Weibull(3, 100), Costs(planned=2, failure=30))
    lives = 100 * np.random.default_rng(0).weibull(3, 400_000)
    spent = np.where(lives < found.age, 30, 2).sum()

    assert found.cost_rate == pytest.approx(spent / np.minimum(lives, found.age).sum(), rel=0.01)


@given(st.floats(1.5, 1e4), st.floats(-90, 90), st.floats(1, 20))
def test_replacement_age_meets_the_optimality_condition_in_any_unit(shape, log_scale, log_ratio):
    model, costs = Weibull(shape, 10**log_scale), Costs(1, 10**log_ratio)

    found = optimal_replacement(model, costs)

    marginal = (costs.failure - costs.planned) * model.hazard(found.age)
    assert found.cost_rate == pytest.approx(marginal, rel=1e-4)


@pytest.mark.parametrize(
    ("model", "failure_cost"),
    [
        (Weibull(0.7, 100), 1000),
        (Weibull(1, 100), 1e9),
        (Exponential(100), 1000),
        (Weibull(1.2, 100), 2),
        (Weibull(5, 100), 1),
        (Weibull(5, 100), 0.5),
        (DefectiveWeibull(0.3, 4, 100), 100),
    ],
)
def test_no_replacement_age_without_a_real_saving(model, failure_cost):
    assert optimal_replacement(model, Costs(1, failure_cost)) is None


@pytest.mark.parametrize("shape", [0.5, 1, 3])
@pytest.mark.parametrize("age", [0, 700])
def test_a_hidden_function_is_failed_for_the_allowed_share_of_its_test_interval(shape, age):
    interval = failure_finding_interval(Weibull(shape, 1000), 0.02, age)

    survival = weibull_survival(shape, 1000)
    downtime, _ = integrate.quad(lambda t: 1 - survival(age + t) / survival(age), 0, interval)
    assert downtime / interval == pytest.approx(0.02, rel=1e-6)


def test_the_test_interval_for_a_constant_hazard_is_the_usual_rule():
    assert failure_finding_interval(Exponential(5e4), 1e-4) == pytest.approx(10, rel=1e-3)


def test_cautious_mean_life_is_the_chi_square_bound():
    data = LifeData.of([100, 400, 500], failed=[True, False, False])

    assert cautious_model(data).mean() == pytest.approx(2 * 1000 / stats.chi2.ppf(0.9, 4))


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.8, 1])
def test_urgency_agrees_with_scikit_fuzzy(share):
    grid = np.linspace(0, 1, 2001)
    sets = [skfuzzy.trimf(grid, abc) for abc in ([0, 0, 0.5], [0, 0.5, 1], [0.5, 1, 1])]
    fired = [skfuzzy.interp_membership(grid, each, share) for each in sets]

    def conclude(*conclusions):
        shaped = [strength * sets[k] for strength, k in zip(fired, conclusions, strict=True)]
        return skfuzzy.defuzz(grid, np.max(shaped, axis=0), "centroid")

    # At shape 2 the hazard is in proportion to age.
    found = urgency_at(share * 50, Weibull(2, 100), max_age=50)

    assert found.time_based == pytest.approx(conclude(0, 2, 2), abs=1e-4)
    assert found.on_condition == pytest.approx(conclude(2, 1, 0), abs=1e-4)


@pytest.mark.parametrize("model", [Weibull(2.608, 642.822), Lognormal(6, 0.4)])
def test_ageing_moves_urgency_from_condition_to_time_and_never_back(model):
    max_age = float(model.quantile(0.1))
    ages = [*np.linspace(0, 1.2 * max_age, 40), 1e100]
    urgencies = [urgency_at(age, model, max_age) for age in ages]

    assert np.diff([each.time_based for each in urgencies]).min() > -1e-6
    assert np.diff([each.on_condition for each in urgencies]).max() < 1e-6
    assert urgencies[0].on_condition > 0.8 > 0.2 > urgencies[0].time_based
    assert urgencies[-1].time_based > 0.8 > 0.2 > urgencies[-1].on_condition


def test_numbers_in_reasons_are_short_and_never_round_to_nothing_or_everything():
    assert [figure(x) for x in (0.012345, 12.345, 12345.6)] == ["0.0123", "12.3", "12,346"]
    assert [per_cent(x) for x in (0.1, 0.0004, 0.9996)] == ["10%", "0.04%", "99.96%"]
