import numpy as np
import pytest
from scipy import stats

from app.methods.backtest import Forecasts, compare, score


def forecasts(*chances):
    return Forecasts(np.array(chances), np.array(chances))


def test_auc_is_the_mann_whitney_statistic_and_the_comparison_a_paired_t_test():
    random = np.random.default_rng(0)
    chance = random.integers(1, 9, 300) / 10
    failed = random.random(300) < chance
    wins = stats.mannwhitneyu(chance[failed], chance[~failed]).statistic
    assert score(forecasts(*chance), failed).auc == pytest.approx(
        wins / failed.sum() / sum(~failed)
    )

    found = compare(forecasts(*chance), forecasts(*[0.45] * 300), failed)
    paired = stats.ttest_rel((0.45 - failed) ** 2, (chance - failed) ** 2)
    assert found.brier_gain / found.standard_error == pytest.approx(paired.statistic)
    assert found.better == "life_model"
    assert compare(forecasts(*[0.45] * 300), forecasts(*chance), failed).better == "constant_rate"


def test_scores_worked_on_paper():
    found = score(forecasts(0.1, 0.1, 0.2, 0.4, 0.8), np.array([0, 0, 1, 0, 1], dtype=bool))
    assert found.brier_score == pytest.approx((0.01 + 0.01 + 0.64 + 0.16 + 0.04) / 5)
    assert found.caught_in_top_fifth == pytest.approx(0.5)
    assert [(b.forecasts, b.observed) for b in found.calibration] == [
        (2, 0),
        (1, 1),
        (1, 0),
        (1, 1),
    ]


def test_equal_chances_rank_no_better_than_chance():
    found = score(forecasts(*[0.3] * 10), np.arange(10) < 3)
    assert (found.auc, found.caught_in_top_fifth) == pytest.approx((0.5, 0.2))
    assert score(forecasts(0.3, 0.4), np.zeros(2, dtype=bool)).auc is None
