import numpy as np
import pytest
from scipy import integrate, stats

from app.errors import InvalidInput
from app.methods.lifetime import (
    CompetingWeibulls,
    DefectiveWeibull,
    Exponential,
    Gamma,
    Lognormal,
    ThreeParameterWeibull,
    Weibull,
    WeibullMixture,
    build_model,
)

AGES = np.array([0.5, 30, 80, 150, 400])
EARLY, LATE = stats.weibull_min(0.7, scale=200), stats.weibull_min(6, scale=120)
SURVIVALS = {
    Exponential(90): stats.expon(scale=90).sf,
    Weibull(0.7, 200): EARLY.sf,
    Weibull(6, 120): LATE.sf,
    ThreeParameterWeibull(1.6, 70, 20): stats.weibull_min(1.6, 20, 70).sf,
    Lognormal(4, 0.8): stats.lognorm(0.8, scale=np.exp(4)).sf,
    Gamma(3, 25): stats.gamma(3, scale=25).sf,
    Gamma(0.3, 25): stats.gamma(0.3, scale=25).sf,
    CompetingWeibulls(0.7, 200, 6, 120): lambda t: EARLY.sf(t) * LATE.sf(t),
    WeibullMixture(0.3, 0.7, 200, 6, 120): lambda t: 0.3 * EARLY.sf(t) + 0.7 * LATE.sf(t),
    DefectiveWeibull(0.6, 6, 120): lambda t: 0.4 + 0.6 * LATE.sf(t),
}
every_model = pytest.mark.parametrize("model", SURVIVALS, ids=repr)


@every_model
def test_survival_matches_scipy(model):
    assert model.survival(AGES) == pytest.approx(SURVIVALS[model](AGES), rel=1e-10, abs=0)
    assert model.cdf(0) == 0


@every_model
def test_hazard_is_the_slope_of_cumulative_hazard(model):
    rise = model.cumulative_hazard(AGES * 1.00001) - model.cumulative_hazard(AGES * 0.99999)
    assert model.hazard(AGES) == pytest.approx(rise / (AGES * 2e-5), rel=1e-6)


@every_model
def test_quantile_inverts_the_cdf(model):
    shares = np.array([1e-6, 0.1, 0.5])
    assert model.cdf(model.quantile(shares)) == pytest.approx(shares, rel=1e-9)


@every_model
def test_restricted_mean_and_mean_match_quadrature(model):
    def area(end):
        return integrate.quad(SURVIVALS[model], 0, end, epsrel=1e-10, limit=200)[0]

    assert model.restricted_mean(AGES) == pytest.approx([area(age) for age in AGES], rel=1e-7)
    assert model.restricted_mean(0) == 0
    endless = isinstance(model, DefectiveWeibull)
    assert model.mean() == (np.inf if endless else pytest.approx(area(np.inf), rel=1e-6))


@every_model
def test_remaining_life_and_failure_probability_agree(model):
    span = model.remaining_life(60, 0.25)
    assert SURVIVALS[model](60 + span) / SURVIVALS[model](60) == pytest.approx(0.75)
    assert model.failure_probability(60, span) == pytest.approx(0.25)


@every_model
def test_a_model_is_rebuilt_from_its_name_and_parameters(model):
    assert build_model(model.name, model.parameters) == model


@pytest.mark.parametrize("shape", [0.5, 1, 3])
@pytest.mark.parametrize("age", [0, 0.5, 2, 30])
def test_mean_remaining_life_matches_quadrature_far_into_the_tail(shape, age):
    model = Weibull(shape, 1)
    unit = model.remaining_life(age, 0.5)
    area = integrate.quad(lambda u: np.exp(age**shape - (age + u * unit) ** shape), 0, np.inf)[0]
    assert model.mean_remaining_life(age) == pytest.approx(area * unit, rel=1e-6)


def test_answers_hold_where_survival_or_hazard_underflows():
    assert Weibull(800, 1000).restricted_mean(100) == 100
    assert Weibull(800, 1000).failure_probability(5000, 1) == 1
    # The survival of a gamma of shape 2 is (1 + t) exp(-t).
    assert Gamma(2, 1).cumulative_hazard(5000) == pytest.approx(5000 - np.log(5001), rel=1e-12)
    assert Gamma(2, 1).hazard(5000) == pytest.approx(5000 / 5001, rel=1e-12)


def test_a_share_that_never_fails_has_no_quantile():
    assert DefectiveWeibull(0.05, 2, 10).quantile(0.1) == np.inf


@pytest.mark.parametrize("parameters", [{"mu": 1}, {"mu": 1, "sigma": 0}, {"shape": 1, "scale": 1}])
def test_wrong_parameters_are_refused(parameters):
    with pytest.raises(InvalidInput, match="sigma"):
        build_model("lognormal", parameters)
