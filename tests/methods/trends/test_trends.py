import numpy as np
import pytest

from app.methods.trends import Fleet, History, analyse_trend, laplace_test, renewal_warnings
from benchmarks.studies.life import false_trends, true_trends


def power_law_fleet(shape, machines, seed=0):
    """Scale 10, with each machine watched over a window of its own."""
    random = np.random.default_rng(seed)
    histories = []
    for start, end in zip(*random.uniform([[0], [30]], [[20], [60]], (2, machines)), strict=True):
        low, high = (start / 10) ** shape, (end / 10) ** shape
        ages = 10 * random.uniform(low, high, random.poisson(high - low)) ** (1 / shape)
        histories.append(History(ages, end, start))
    return Fleet.of(histories)


def codes(analysis):
    return {warning.code for warning in analysis.warnings}


def test_one_machine_has_the_closed_forms():
    ages = np.array([410, 700, 905, 1030, 1120, 1175])
    analysis = analyse_trend(Fleet.of([History(ages[::-1], end=1200)]))
    assert analysis.laplace.statistic == pytest.approx((ages.mean() - 600) / 1200 * np.sqrt(72))
    shape = 6 / np.log(1200 / ages).sum()
    assert analysis.power_law.shape == pytest.approx(shape)
    assert analysis.power_law.scale == pytest.approx(1200 / 6 ** (1 / shape))
    assert analysis.power_law.current_mtbf == pytest.approx(1200 / (6 * shape))
    assert list(analysis.mean_cumulative.value) == [1, 2, 3, 4, 5, 6]
    assert codes(analysis) == {"few_failures", "trend", "no_bounds"}


def test_a_failure_that_ends_the_history_is_not_evidence():
    assert laplace_test(Fleet.of([History([10, 20, 30], end=30)])).statistic == 0
    assert laplace_test(Fleet.of([History([30], end=30)])) is None


@pytest.mark.parametrize(("shape", "trend"), [(0.6, "improving"), (1, "none"), (2, "worsening")])
def test_a_simulated_power_law_is_recovered(shape, trend):
    fleet = power_law_fleet(shape, 300)
    analysis = analyse_trend(fleet, confidence=0.99)
    assert analysis.laplace.trend == trend
    assert bool(renewal_warnings(fleet)) == (trend != "none")
    low, high = analysis.power_law.bounds.shape
    assert shape - 0.3 < low < shape < high < shape + 0.3


def test_mean_cumulative_bounds_are_the_standard_error_when_all_are_watched_alike():
    histories = [[1, 4, 5], [], [2, 4], [3], [1, 2, 3, 6]]
    curve = analyse_trend(Fleet.of([History(ages, 7) for ages in histories])).mean_cumulative
    counts = np.array([np.searchsorted(ages, curve.time, side="right") for ages in histories])
    assert curve.value == pytest.approx(counts.mean(axis=0))
    error = np.log(curve.upper / curve.value) * curve.value / 1.959964
    assert error == pytest.approx(counts.std(axis=0) / np.sqrt(5))


def test_a_machine_counts_in_the_mean_only_while_it_is_watched():
    fleet = Fleet.of([History([2, 5, 9], 10), History([6], 7, start=5)])
    assert analyse_trend(fleet).mean_cumulative.value == pytest.approx([1, 2, 2.5, 3.5])


def test_new_parts_that_wear_out_and_are_renewed_seldom_draw_the_warning():
    shares = false_trends(shape=3, samples=200)
    assert shares["significant"] > 0.3
    assert shares["warned"] < 0.08


@pytest.mark.parametrize(("machines", "failures_each"), [(1, 6), (5, 4), (20, 3)])
def test_short_histories_that_truly_worsen_are_not_excused_as_wear_out(machines, failures_each):
    shares = true_trends(machines, failures_each, shape=3, samples=100)
    assert shares["warned"] > 0.95 * shares["significant"] > 0.3


def test_failures_at_age_zero_stay_out_of_the_power_law_only():
    with_zero, without = (
        analyse_trend(Fleet.of([History(ages, 50)])) for ages in ([0, 8, 20, 41], [8, 20, 41])
    )
    assert with_zero.power_law.shape == without.power_law.shape
    assert with_zero.mean_cumulative.value[-1] == 4
    assert "zero_times" in codes(with_zero)
