import numpy as np
import pytest
from scipy import stats

from app.errors import InvalidInput
from app.methods.distributions import compare_distributions, fit_distribution
from app.methods.lifetime import (
    MODELS,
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
from tests.life_samples import simulate, textbook_log_likelihood

TRUTHS = [
    Exponential(100),
    Weibull(3, 100),
    ThreeParameterWeibull(1.5, 50, 60),
    Lognormal(4, 0.9),
    Gamma(4, 20),
    CompetingWeibulls(0.7, 300, 5, 100),
    WeibullMixture(0.3, 2, 20, 5, 100),
    DefectiveWeibull(0.4, 2, 100),
]
IN_SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull_3p": lambda shape, scale, threshold: stats.weibull_min(shape, threshold, scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


def by_name(comparison):
    return {fit.model.name: fit for fit in comparison.items}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("kind", ["suspended", "late and inspected"])
@pytest.mark.parametrize("truth", TRUTHS, ids=repr)
def test_each_family_recovers_its_own_parameters(truth, kind):
    fit = fit_distribution(truth.name, simulate(truth, 5000, kind))
    assert fit.model.parameters == pytest.approx(truth.parameters, rel=0.2)
    assert not fit.warnings


@pytest.mark.parametrize("kind", ["late", "late and inspected"])
@pytest.mark.parametrize("name", IN_SCIPY)
def test_the_fit_is_a_peak_of_the_textbook_likelihood(name, kind):
    data = simulate(ThreeParameterWeibull(1.8, 80, 30), 150, kind)
    fit = fit_distribution(name, data)
    parameters = np.array(list(fit.model.parameters.values()))
    height = textbook_log_likelihood(data, IN_SCIPY[name](*parameters))
    assert fit.log_likelihood == pytest.approx(height)
    for nudge in np.vstack([np.eye(len(parameters)), -np.eye(len(parameters))]) * 1e-4:
        assert textbook_log_likelihood(data, IN_SCIPY[name](*parameters * (1 + nudge))) < height


@pytest.mark.parametrize("truth", TRUTHS[2:], ids=repr)
def test_the_true_family_is_at_or_near_the_top(truth):
    comparison = compare_distributions(simulate(truth, 600, "suspended"))
    scores = [fit.aicc for fit in comparison.items]
    assert scores == sorted(scores)
    assert by_name(comparison)[truth.name].aicc < scores[0] + 3
    assert ("mixed_modes" in codes(comparison)) == ("shape_2" in truth.parameters)


def test_unit_order_and_counts_change_nothing():
    data = simulate(TRUTHS[6], 60, "suspended")
    counted = compare_distributions(LifeData.of(data.time, data.failed, np.full(60, 2)))
    rows = np.random.default_rng(0).permutation(np.tile(np.arange(60), 2))
    repeated = compare_distributions(LifeData.of(data.time * 1e12, data.failed).select(rows))
    assert list(by_name(repeated)) == list(by_name(counted))
    for first, second in zip(counted.items, repeated.items, strict=True):
        assert second.model.quantile(0.1) == pytest.approx(first.model.quantile(0.1) * 1e12, 1e-5)


def test_tied_times_leave_rich_models_out_and_the_rest_answer():
    comparison = compare_distributions(LifeData.of([10, 20, 30, 30], [1, 1, 1, 0], [6, 9, 7, 20]))
    reasons = {model.name: model.reason for model in comparison.left_out}
    assert "different ages" in reasons["weibull_mixture"]
    assert {"exponential", "weibull", "lognormal", "gamma"} <= set(by_name(comparison))
    assert set(reasons) | set(by_name(comparison)) == set(MODELS)


@pytest.mark.parametrize(
    "data",
    [LifeData.of([90, 10, 50], [1, 0, 0]), LifeData.of([6, 8, 9, 7], after=[2, 5, 4, 3])],
    ids=["the failure outlasts all", "intervals overlap"],
)
def test_no_family_is_reported_from_a_runaway_or_a_plateau(data):
    assert list(by_name(compare_distributions(data))) == ["exponential"]


def test_a_threshold_is_refused_when_its_likelihood_only_rises_to_the_first_failure():
    with pytest.raises(InvalidInput, match="no peak"):
        fit_distribution("weibull_3p", simulate(ThreeParameterWeibull(0.6, 50, 60), 50))


def test_a_threshold_sought_in_a_sample_of_many_lives_is_at_the_peak_of_all():
    data = simulate(ThreeParameterWeibull(1.8, 80, 30), 30_000, "late")
    fit = fit_distribution("weibull_3p", data)
    for step in (-0.05, 0.05):
        start = fit.model.threshold + step
        rest = data.select(data.time > start)
        moved = LifeData.of(rest.time - start, rest.failed, entry=np.maximum(rest.entry - start, 0))
        assert fit_distribution("weibull", moved).log_likelihood < fit.log_likelihood


def test_a_chance_cluster_is_not_a_population():
    time = np.append(Weibull(2, 100).quantile(np.arange(0.5, 40) / 40), [70.0, 70.1, 70.2])
    assert "weibull_mixture" not in by_name(compare_distributions(LifeData.of(time)))


def test_too_few_lives_have_no_aicc():
    comparison = compare_distributions(LifeData.of([10, 25, 70]))
    assert [fit.aicc is None for fit in comparison.items] == [False, True, True, True]
    assert {"too_few_lives", "few_failures"} <= codes(comparison)
