import numpy as np
import pytest
from lifelines import WeibullFitter
from scipy import optimize, stats

from app.methods.lifetime import LifeData, Weibull
from app.methods.weibull import bound_life_without_failures, fit_weibull
from benchmarks.studies.life import coverage
from tests.life_samples import KINDS, simulate, textbook_log_likelihood

CHI_SQUARE = stats.chi2.ppf(0.9, 1)


def deviance(fit, parameters):
    """Twice the log-likelihood lost by the best of the models that `parameters(u)` gives."""

    def loss(u):
        shape, scale = parameters(u)
        return -textbook_log_likelihood(fit.data, stats.weibull_min(shape, scale=scale))

    best = optimize.minimize_scalar(loss, bounds=(0.5, 1.8), method="bounded")
    return 2 * (fit.log_likelihood + best.fun)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("side", [0, 1])
def test_each_likelihood_ratio_bound_is_where_the_textbook_profile_crosses(kind, side):
    data = simulate(Weibull(2, 100), 25, kind)
    fit = fit_weibull(data, bounds_method="likelihood_ratio", confidence=0.9)
    bounds, shape, scale = fit.bounds, fit.model.shape, fit.model.scale

    def through(age, spent, start=0):
        """Models that gain this much cumulative hazard between `start` and `age`."""
        return lambda u: (k := shape * u, ((age**k - start**k) / spent) ** (1 / k))

    age = np.array([60.0])
    rate = bounds.hazard(age)[side][0]
    constraints = [
        lambda u: (bounds.shape[side], scale * u),
        through(bounds.scale[side], 1),
        through(bounds.b_life(0.1)[side], -np.log(0.9)),
        through(60, bounds.cumulative_hazard(age)[side][0]),
        lambda u: through(60, rate * 60 / (shape * u))(u),
        through(60 + bounds.median_remaining_life(60)[side], np.log(2), start=60),
    ]
    assert [deviance(fit, each) for each in constraints] == pytest.approx([CHI_SQUARE] * 6, 1e-4)


def test_fisher_bounds_follow_the_covariance_that_lifelines_finds():
    data = simulate(Weibull(2, 100), 50, "late")
    peer = WeibullFitter().fit(data.time, data.failed, entry=data.entry)
    scale, shape, covariance = peer.lambda_, peer.rho_, peer.variance_matrix_.values
    y = np.log(-np.log(0.9))

    def log_normal_bounds(value, gradient_of_log):
        error = np.sqrt(gradient_of_log @ covariance @ gradient_of_log)
        return pytest.approx(value * np.exp(stats.norm.ppf([0.025, 0.975]) * error), rel=1e-3)

    bounds = fit_weibull(data).bounds
    assert bounds.shape == log_normal_bounds(shape, [0, 1 / shape])
    assert bounds.scale == log_normal_bounds(scale, [1 / scale, 0])
    b10 = scale * np.exp(y / shape)
    assert bounds.b_life(0.1) == log_normal_bounds(b10, [1 / scale, -y / shape**2])


def test_likelihood_ratio_bounds_cover_the_truth_at_their_stated_rate():
    for share in coverage("likelihood_ratio", "random", samples=1500).values():
        assert 0.93 <= share <= 0.97


def test_a_fixed_shape_has_the_bounds_of_an_exponential():
    data = LifeData.of([10, 20, 30, 40, 100], [1, 1, 1, 1, 0])
    fisher = fit_weibull(data, fixed_shape=1, confidence=0.9).bounds
    assert fisher.shape == (1, 1)
    assert fisher.scale == pytest.approx(50 * np.exp(stats.norm.ppf([0.05, 0.95]) / 2))
    ratio = fit_weibull(data, fixed_shape=1, confidence=0.9, bounds_method="likelihood_ratio")
    mean_over_bound = 50 / np.array(ratio.bounds.scale)
    assert 8 * (mean_over_bound - 1 - np.log(mean_over_bound)) == pytest.approx([CHI_SQUARE] * 2)


def test_at_the_lower_bound_no_failure_has_the_stated_chance():
    data = LifeData.of([300, 500], [0, 0], count=[4, 2], entry=[100, 0])
    lowest, highest = bound_life_without_failures(data, 2.5, 0.9).bounds.scale
    chance = np.exp(textbook_log_likelihood(data, stats.weibull_min(2.5, scale=lowest)))
    assert (chance, highest) == (pytest.approx(0.1), np.inf)


def test_a_side_that_the_lives_leave_open_is_zero_or_infinite():
    data = LifeData.of(
        time=[10] * 4,
        failed=[1, 0, 1, 0],
        count=[15, 1, 7, 1],
        entry=[0, 0, 5, 5],
        after=[0, np.nan, 5, np.nan],
    )
    assert fit_weibull(data, bounds_method="likelihood_ratio").bounds.shape[1] == np.inf
    late = LifeData.of([12, 15, 19, 30], entry=[10] * 4)
    assert fit_weibull(late, bounds_method="likelihood_ratio").bounds.shape[0] == 0
