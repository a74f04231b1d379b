import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from scipy.optimize import isotonic_regression

from app.methods.lifetime import LifeData, Weibull
from app.methods.lifetime.nonparametric import estimate_survival
from tests.life_samples import simulate


@pytest.mark.parametrize("kind", ["suspended", "late"])
def test_kaplan_meier_and_its_bounds_match_lifelines(kind):
    data = simulate(Weibull(2, 100), 80, kind)
    data = LifeData.of(np.ceil(data.time), data.failed, entry=np.floor(data.entry))
    peer = KaplanMeierFitter(alpha=0.1).fit(data.time, data.failed, entry=data.entry)
    steps = estimate_survival(data, 0.9)
    assert steps.survival == pytest.approx(peer.survival_function_.loc[steps.time].values[:, 0])
    bounds = peer.confidence_interval_.loc[steps.time].values
    assert np.column_stack([steps.lower, steps.upper])[:-1] == pytest.approx(bounds[:-1])


def test_turnbull_is_isotonic_regression_when_each_part_is_inspected_once():
    ages, found = np.arange(1.0, 8), np.array([1, 4, 3, 8, 6, 15, 19])
    data = LifeData.of(
        time=np.tile(ages, 2),
        failed=np.repeat([True, False], 7),
        count=np.append(found, 20 - found),
        after=np.repeat([0, np.nan], 7),
    )
    survival = estimate_survival(data, 0.95).survival
    assert 1 - survival == pytest.approx(isotonic_regression(found / 20).x, abs=1e-5)


def test_turnbull_counts_a_part_only_from_its_entry():
    # Two of four fail by 10. Six more enter then, and six of the eight fail by 20.
    data = LifeData.of(
        time=[10, 20, 20, 20],
        failed=[True, True, True, False],
        count=[2, 2, 4, 2],
        entry=[0, 0, 10, 10],
        after=[0, 10, 10, np.nan],
    )
    assert estimate_survival(data, 0.95).survival == pytest.approx([0.5, 0.125], abs=1e-6)


def test_turnbull_follows_the_truth_when_every_interval_differs():
    random = np.random.default_rng(0)
    truth = Weibull(2, 100)
    life, phase = truth.quantile(random.random(3000)), random.uniform(0, 30, 3000)
    found = np.ceil((life - phase) / 30) * 30 + phase
    steps = estimate_survival(LifeData.of(found, after=np.maximum(found - 30, 0)), 0.95)
    assert np.abs(steps.survival - truth.survival(steps.time)).max() < 0.06
    assert steps.survival[-1] == 0
