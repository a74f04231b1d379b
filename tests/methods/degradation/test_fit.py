import numpy as np
import pytest
from scipy import integrate, stats

from app.errors import InvalidInput
from app.methods.degradation.fit import fit_wear
from app.methods.degradation.model import WearModel, part_lives
from app.methods.degradation.runs import Track
from tests.methods.degradation.fleets import LIFE, LIMIT, Wear, coverage, public_tracks, simulate

TIMES = np.arange(0.0, 65, 5)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.fixture(scope="module")
def plain():
    return fit_wear(simulate(Wear(regularity=200), 12, seed=0)[0], LIMIT).model


def life_of(model, values, times=TIMES, **events):
    arrays = {name: np.array(given, dtype=float) for name, given in events.items()}
    track = Track(times[: len(values)], np.array(values, dtype=float), **arrays)
    return part_lives(model, [track])[0]


def test_one_rate_on_even_steps_is_scipys_gamma_fit():
    rises = np.random.default_rng(0).gamma(2, 0.25, (6, 12))
    tracks = [Track(TIMES, np.append(0, row.cumsum())) for row in rises]
    shape, _, scale = stats.gamma.fit(rises.ravel(), floc=0)
    found = fit_wear(tracks, LIMIT, "gamma", "linear").chosen
    assert (found.process.shape * 5, found.process.rate) == pytest.approx((shape, 1 / scale), 1e-6)
    assert found.log_likelihood == pytest.approx(stats.gamma.logpdf(rises, shape, 0, scale).sum())


def test_the_unit_rate_likelihood_is_the_integral_over_the_rate():
    tracks, _ = simulate(Wear(rate_variation=0.4, power=1.5, readings_a_life=8), 4, seed=1)
    found = fit_wear(tracks, LIMIT, "gamma_unit_rates", "power").chosen
    process, rates = found.process, np.geomspace(1e-3, 1e3, 4000) * found.process.rate
    total = 0
    for track in tracks:
        shapes = process.shape * np.diff(track.times**process.power)
        given = stats.gamma.logpdf(np.diff(track.values), shapes, 0, 1 / rates[:, None]).sum(axis=1)
        prior = stats.gamma.pdf(rates, process.rate_shape, 0, 1 / process.rate_rate)
        total += np.log(integrate.simpson(np.exp(given) * prior, x=rates))
    assert found.log_likelihood == pytest.approx(total, abs=1e-4)


@pytest.mark.parametrize(
    ("wear", "model", "time_scale"),
    [
        (Wear(regularity=5000), "gamma", "linear"),
        (Wear(regularity=3), "gamma", "linear"),
        (Wear(rate_variation=0.4), "gamma_unit_rates", "linear"),
        (Wear(power=2, regularity=150, rate_variation=0.3), "gamma_unit_rates", "power"),
        (Wear(rounding=0.5, readings_a_life=60), "gamma", "linear"),
        (Wear(noise=0.3, readings_a_life=300), "gamma", "linear"),
    ],
)
def test_auto_finds_the_model_and_its_intervals_hold(wear, model, time_scale):
    tracks, remaining = simulate(wear, 150, seed=0)
    fit = fit_wear(tracks, LIMIT)
    assert (fit.chosen.model, fit.chosen.time_scale) == (model, time_scale)
    assert fit.chosen.process.power == pytest.approx(wear.power, rel=0.05)
    assert fit.model.typical_life == pytest.approx(LIFE, rel=0.15)
    assert 0.82 <= np.mean(coverage(part_lives(fit.model, tracks), remaining)) <= 0.98


@pytest.mark.parametrize(("time", "scale", "offset"), [(3600, 1e-6, 0), (1e-4, -250, 9000)])
def test_units_and_direction_change_nothing_else(time, scale, offset):
    tracks, _ = simulate(Wear(rate_variation=0.4, power=1.6, noise=0.05), 8, seed=2)
    others = [Track(track.times * time, offset + scale * track.values) for track in tracks]
    first, second = fit_wear(tracks, LIMIT), fit_wear(others, offset + scale * LIMIT)
    lives = [
        np.array([(life.remaining, *life.interval) for life in part_lives(fit.model, given)])
        for fit, given in ((first, tracks), (second, others))
    ]
    assert codes(first) == codes(second)
    assert lives[1] == pytest.approx(lives[0] * time, rel=1e-3)


def test_a_units_own_rate_sharpens_as_it_is_read():
    model = fit_wear(simulate(Wear(regularity=300, rate_variation=0.3), 30, seed=0)[0], LIMIT).model
    fast = 0.15 * TIMES
    lives = [life_of(model, fast[:count]) for count in (1, 2, 8)]
    errors = [abs(life.remaining * 0.15 / (LIMIT - life.wear) - 1) for life in lives]
    widths = [np.ptp(life.interval) / life.remaining for life in lives]
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.05
    assert widths[0] > widths[1] > widths[2]


def test_the_interval_is_where_the_failure_probability_says(plain):
    life = life_of(WearModel.from_json(plain.to_json()), 0.1 * TIMES)
    spans = (0, life.interval[0], life.remaining, life.interval[1], 1e300)
    chances = [life.failure_probability(span) for span in spans]
    assert chances == pytest.approx([0, 0.05, 0.5, 0.95, 1], abs=1e-4)


@pytest.mark.parametrize(
    ("values", "events", "wear", "age", "warnings"),
    [
        ([0, 2, 4, 3.8], {}, 3.9, 15, set()),
        ([0, 1, 9, 2, 3], {}, 3, 20, set()),
        ([4, 5, 0, 6, 7], {}, 7, 20, set()),
        ([7, 8, 9, 0], {}, 9, 10, {"last_reading_ignored"}),
        ([7, 8, 9, 0, 1], {}, 1, 5, {"unrecorded_renewal"}),
        ([7, 8, 9, 0.2], {"renewals": [13]}, 0.2, 2, set()),
        ([7, 8, 9, 0], {"renewals": [15]}, 0, 0, set()),
        ([7, 8, 9, 10.2], {"renewals": [15]}, 0, 0, {"not_read_since_renewal"}),
        ([7, 8, 9, 0.2], {"possible_renewals": [13]}, 0.2, 2, set()),
        ([6, 7, 8, 9], {"possible_renewals": [13]}, 9, 15, set()),
        ([6, 7, 8, 9], {"possible_renewals": [16]}, 9, 15, {"possibly_renewed"}),
        ([3, 3, 3, 3], {}, 3, 15, {"not_wearing"}),
        ([8, 9, 10], {}, 10, 10, {"past_limit"}),
    ],
)
def test_the_present_part_is_found_among_odd_readings(plain, values, events, wear, age, warnings):
    life = life_of(plain, values, **events)
    assert (life.wear, life.age, codes(life)) == (pytest.approx(wear), age, warnings)
    assert life.remaining == pytest.approx(10 * (LIMIT - wear), rel=0.15, abs=0.5)


def test_readings_on_a_line_give_its_crossing_and_a_warning():
    tracks = [Track(TIMES, 0.1 * TIMES)]
    fit = fit_wear(tracks, LIMIT)
    assert part_lives(fit.model, tracks)[0].remaining == pytest.approx(40, rel=1e-3)
    assert {"no_scatter", "little_data", "not_validated"} <= codes(fit)


@pytest.mark.parametrize(
    ("values", "limit"), [([1, 1, 1, 1], 5), ([1, 2, 3, 4], 0.5), ([4, 3, 2, 1], 9), ([1, 2], 5)]
)
def test_readings_that_show_no_wear_are_refused(values, limit):
    with pytest.raises(InvalidInput) as refusal:
        fit_wear([Track(TIMES[: len(values)], np.array(values, dtype=float))], limit)
    assert refusal.value.code == "no_wear_seen"


def test_a_model_that_was_asked_for_is_kept_and_the_better_one_named():
    fit = fit_wear(simulate(Wear(power=2, regularity=500), 20, seed=0)[0], LIMIT, "gamma", "linear")
    assert fit.chosen.process.power == 1
    assert {"better_model", "optimistic"} <= codes(fit)


def test_meeker_and_escobars_lasers_fail_as_often_as_unit_rates_predict(shared_data):
    tracks, limit = public_tracks(shared_data, "laser")
    failed = {}
    for name in ("gamma", "gamma_unit_rates"):
        model = fit_wear(tracks, limit, name, "linear").model
        failed[name] = life_of(model, [0]).failure_probability(4000)
    # 3 of 15 did. The fitted processes give 1% and 13%; these allow for the fit's uncertainty too.
    assert 0.01 < failed["gamma"] < 0.02
    assert 0.13 < failed["gamma_unit_rates"] < 0.2
