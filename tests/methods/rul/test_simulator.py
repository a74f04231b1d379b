import numpy as np
import pytest
from scipy import stats

from app.methods.rul.simulator import Channel, Simulator, simulate_runs


@pytest.mark.parametrize(("life", "readings"), [(1123, 57), (760, 39), (1540, 78)])
def test_heydari_test_runs_have_their_published_number_of_readings(life, readings):
    (run,) = simulate_runs(Simulator(), 1, seed=0, life=life)
    assert (len(run.ages), run.life) == (readings, life)


def test_a_channel_is_a_weibull_hazard_plus_noise():
    runs = simulate_runs(Simulator(), 200, seed=0, life=1000)
    hazard = stats.weibull_min(3.99, scale=541.8)
    expected = 0.021 + 8.62 * hazard.pdf(runs[0].ages) / hazard.sf(runs[0].ages)
    noise = np.array([run.values for run in runs]) - expected[:, None]
    assert (noise.mean(), noise.std()) == pytest.approx((0, 0.2), abs=0.005)


def test_paper_runs_stop_at_the_first_reading_past_the_limit():
    runs = simulate_runs(Simulator(), 200, seed=0)
    assert all(run.values[1:-1].max(initial=0) <= 1 for run in runs)
    stopped = [run for run in runs if run.values[-1].max() > 1]
    assert 20 < len(stopped) < 180
    assert all(run.life == run.ages[-1] for run in stopped)


def test_in_wear_mode_every_unit_fails_at_the_limit_after_a_weibull_life():
    runs = simulate_runs(Simulator("wear", [Channel(noise=0)], interval=1), 100, seed=0)
    assert [run.values[-1, 0] for run in runs] == pytest.approx([1] * 100, abs=0.02)
    lives = [run.life for run in runs]
    assert stats.kstest(lives, stats.weibull_min(3.182, scale=1248.255).cdf).pvalue > 0.05
