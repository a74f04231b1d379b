import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from app.errors import InvalidInput
from app.methods.lifetime import CompetingWeibulls, LifeData, Lognormal, Weibull
from app.methods.patterns.hidden_bathtub import hidden_bathtub_warnings
from app.methods.weibull import fit_weibull
from benchmarks.studies.life import false_bathtubs, shape_bias
from tests.life_samples import KINDS, simulate, textbook_log_likelihood

samples = st.builds(
    simulate,
    st.builds(Weibull, st.floats(0.6, 6), st.just(100)),
    st.integers(25, 60),
    st.sampled_from(KINDS),
    st.integers(0, 10**6),
)
bounds_methods = st.sampled_from(["fisher", "likelihood_ratio"])


def figures(data, bounds_method, unit=1):
    fit = fit_weibull(data, bounds_method=bounds_method)
    lives = np.array([fit.model.scale, *fit.bounds.scale, *fit.bounds.b_life(0.1)]) / unit
    warnings = len(fit.warnings)
    return pytest.approx([fit.model.shape, *fit.bounds.shape, *lives, warnings], rel=1e-6)


def codes(data, **options):
    return {warning.code for warning in fit_weibull(data, **options).warnings}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [0.6, 3])
def test_maximum_matches_a_search_of_the_textbook_likelihood(kind, shape):
    data = simulate(Weibull(shape, 100), 60, kind)
    best = optimize.minimize(
        lambda p: -textbook_log_likelihood(data, stats.weibull_min(p[0], scale=100 * p[1])),
        [shape, 1],
        method="Nelder-Mead",
        options={"xatol": 1e-6},
    )
    fit = fit_weibull(data)
    assert [fit.model.shape, fit.model.scale / 100] == pytest.approx(best.x, rel=1e-5)
    assert fit.log_likelihood == pytest.approx(-best.fun)


@given(samples, bounds_methods, st.integers(-60, 60))
def test_the_time_unit_only_rescales_lives(data, bounds_method, exponent):
    unit = 3.0**exponent
    scaled = LifeData.of(data.time * unit, data.failed, None, data.entry * unit, data.after * unit)
    assert figures(scaled, bounds_method, unit).expected == figures(data, bounds_method)


@given(samples, bounds_methods)
def test_the_order_of_rows_changes_nothing(data, bounds_method):
    shuffled = data.select(np.random.default_rng(0).permutation(len(data)))
    assert figures(shuffled, bounds_method).expected == figures(data, bounds_method)


@given(samples, st.sampled_from(["mle", "rank_x", "rank_y", "ihs"]))
def test_counts_are_the_same_as_repeats(data, method):
    if data.has_intervals or data.has_late_entry:
        method = "mle"
    counts = np.random.default_rng(0).integers(1, 5, len(data))
    time, entry, after = data.time * 1e9, data.entry * 1e9, data.after * 1e9
    counted = fit_weibull(LifeData.of(time, data.failed, counts, entry, after), method)
    rows = np.repeat(np.arange(len(data)), counts)
    repeated = fit_weibull(LifeData.of(time, data.failed, None, entry, after).select(rows), method)
    assert counted.model.parameters == pytest.approx(repeated.model.parameters)
    assert counted.bounds.shape == pytest.approx(repeated.bounds.shape)
    assert counted.log_likelihood == pytest.approx(repeated.log_likelihood)
    assert counted.warnings == repeated.warnings


@pytest.mark.parametrize("gap", [1e-9, 1e-3, 1, 1e40])
def test_two_failures_have_their_closed_form_however_far_apart(gap):
    root = optimize.brentq(lambda z: z * np.tanh(z / 2) - 2, 1, 4)
    fit = fit_weibull(LifeData.of([1, 1 + gap]))
    assert fit.model.shape == pytest.approx(root / np.log1p(gap), rel=1e-6)


NAN = np.nan
NO_ESTIMATE = {
    "no failures": {"time": [5, 8], "failed": [0, 0]},
    "only zeros": {"time": [0, 0]},
    "one failure": {"time": [5]},
    "equal failures": {"time": [5, 5, 5]},
    "failures outlast all": {"time": [9, 9, 3, 9], "failed": [1, 1, 0, 0]},
    "the same, entering late": {"time": [9, 3, 7], "failed": [1, 0, 0], "entry": [2, 1, 0]},
    "never seen working": {"time": [4, 9], "after": [0, 0]},
    "never watched": {"time": [4, 9], "entry": [4, 9]},
    "one inspection age": {"time": [6, 6], "failed": [1, 0], "after": [0, NAN]},
    "the same, after entry": {"time": [6, 6], "failed": [1, 0], "after": [0, NAN], "entry": [2, 2]},
    "intervals that overlap": {"time": [6, 8, 9], "after": [2, 5, 4]},
    "intervals that touch": {"time": [5, 10], "after": [0, 5]},
    "the same, but for rounding": {"time": [0.3, 0.6], "after": [0, 0.1 + 0.2]},
    "fewer found failed with age": {
        "time": [1, 1, 9, 9],
        "failed": [1, 0, 1, 0],
        "count": [8, 2, 2, 8],
        "after": [0, NAN, 0, NAN],
    },
    "failures just after entry": {
        "time": [10.1, 10.2, 900],
        "failed": [1, 1, 0],
        "entry": [10] * 3,
    },
}


@pytest.mark.parametrize("columns", NO_ESTIMATE.values(), ids=NO_ESTIMATE)
def test_lives_without_a_finite_maximum_are_refused(columns):
    with pytest.raises(InvalidInput) as refusal:
        fit_weibull(LifeData.of(**columns))
    assert refusal.value.code == "no_finite_estimate"


def test_one_inspection_age_is_enough_when_parts_entered_at_different_ages():
    # With shape 2, a part entering at 5 meets three quarters of the hazard up to 10.
    data = LifeData.of(
        time=[10] * 4,
        failed=[1, 0, 1, 0],
        count=[15, 1, 7, 1],
        entry=[0, 0, 5, 5],
        after=[0, NAN, 5, NAN],
    )
    assert fit_weibull(data).model.shape == pytest.approx(2)


@pytest.mark.parametrize(("method", "peer_method"), [("rank_x", "RRX"), ("rank_y", "RRY")])
def test_rank_regression_matches_the_reliability_package(method, peer_method):
    from reliability.Fitters import Fit_Weibull_2P

    data = simulate(Weibull(2, 100), 40, "suspended")
    peer = Fit_Weibull_2P(
        data.time[data.failed],
        data.time[~data.failed],
        method=peer_method,
        show_probability_plot=False,
        print_results=False,
    )
    fit = fit_weibull(data, method)
    assert [fit.model.shape, fit.model.scale] == pytest.approx([peer.beta, peer.alpha])
    assert fit.log_likelihood == pytest.approx(peer.loglik)


@pytest.mark.parametrize(("suspended", "censoring"), [(0, "random"), (0.3, "fixed time")])
def test_bias_correction_removes_most_of_the_bias(suspended, censoring):
    plain, corrected = shape_bias(10, suspended, censoring, samples=500)
    assert plain > 0.1
    assert abs(corrected) < 0.06


@pytest.mark.parametrize("kind", KINDS)
def test_a_bathtub_is_flagged_under_any_observation_and_a_weibull_is_not(kind):
    bathtub = CompetingWeibulls(0.5, 300, 6, 100)
    assert codes(simulate(bathtub, 300, kind)) == {"poor_fit", "mixed_modes"}
    alarms = [codes(simulate(Weibull(2, 100), 100, kind, seed)) for seed in range(30)]
    assert sum(map(bool, alarms)) <= 3


def test_a_wrong_family_or_fixed_shape_is_a_poor_fit_but_not_mixed_modes():
    assert codes(simulate(Lognormal(4, 1), 500)) == {"poor_fit"}
    assert codes(simulate(Weibull(1, 100), 50), fixed_shape=3) == {"poor_fit", "shape_contradicted"}


def test_a_slight_misfit_is_not_flagged_however_many_lives_show_it():
    assert not codes(simulate(CompetingWeibulls(1.7, 150, 2.6, 130), 20_000))


def test_a_fixed_shape_is_held_against_even_a_few_failures():
    data = LifeData.of([3, 40, 170, 800, 2500])
    assert codes(data, fixed_shape=3) == {"few_failures", "shape_contradicted"}
    assert codes(data, fixed_shape=0.7) == {"few_failures"}


def test_many_failures_seen_over_a_narrow_range_of_ages_leave_the_shape_in_doubt():
    time = Weibull(2, 100).age_at(1 + np.random.default_rng(1).exponential(size=200))
    data = LifeData.of(np.minimum(time, 115), time < 115, entry=np.full(200, 100))
    assert data.failures > 40
    assert codes(data) == {"uncertain_shape"}


def test_a_bathtub_that_passes_the_test_of_fit_is_suspected_more_often_than_a_weibull():
    bathtub = CompetingWeibulls(0.6, 300, 4, 300)
    fits = [fit_weibull(simulate(bathtub, 30, "suspended", seed)) for seed in range(60)]
    suspected = [bool(hidden_bathtub_warnings(fit)) for fit in fits if not fit.goodness.is_poor]
    assert np.mean(suspected) > 0.25
    assert false_bathtubs(shape=1, samples=200)["warned"] < 0.07
