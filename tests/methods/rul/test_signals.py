from dataclasses import replace

import numpy as np
import pytest

from app.methods.rul.regimes import fit_scaler
from app.methods.rul.runs import Run, assign_folds
from app.methods.rul.smoothing import BASELINE_SPAN, SPANS, trace_run
from tests.rul_fleet import simulated


def test_averages_match_their_definition_with_gaps_and_uneven_spacing():
    random = np.random.default_rng(0)
    ages = np.cumsum(random.uniform(0.3, 8, 300))  # twelve typical lives, which would overflow
    scores = np.where(random.random((300, 2)) < 0.3, np.nan, random.normal(size=(300, 2)))
    scores[0] = 1.0
    levels = trace_run(ages, scores, life=100).levels
    for row in (0, 7, 150, 299):
        past = np.ma.masked_invalid(scores[: row + 1])
        early = ages[: row + 1] <= ages[0] + BASELINE_SPAN * 100
        decays = [np.exp((ages[: row + 1] - ages[row]) / (100 * span)) for span in SPANS]
        expected = [np.ma.average(past, axis=0, weights=own) for own in (1.0 * early, *decays)]
        assert levels[row] == pytest.approx(np.array(expected))


@pytest.mark.parametrize("draw", ["fixed points", "smooth load"])
def test_scores_follow_wear_and_not_the_regime(draw):
    random = np.random.default_rng(0)
    plain, loaded = simulated(20, seed=1), []
    for run in plain:
        shape = (len(run.ages), 1)
        load = (
            random.choice([1, 2, 5], shape)
            if draw == "fixed points"
            else random.uniform(1, 5, shape)
        )
        loaded.append(replace(run, values=run.values + load**2, settings=1.0 * load))
    scaler = fit_scaler(loaded)
    scores = np.concatenate([scaler.scores(run)[:, 0] for run in loaded])
    wear = np.concatenate([run.values[:, 0] for run in plain])
    assert np.corrcoef(scores, wear)[0, 1] > 0.98


def test_an_unfailed_run_tells_only_of_ages_that_it_outlived_by_the_horizon():
    ages = np.array([0.0, 40, 60, 100])
    run = Run(ages, np.zeros((4, 1)), np.empty((4, 0)), end=100, failed=False)
    np.testing.assert_array_equal(run.remaining(ages, 60), [60, 60, np.nan, np.nan])
    np.testing.assert_array_equal(replace(run, failed=True).remaining(ages, 60), [60, 60, 40, 0])


def test_a_machine_is_never_split_between_folds():
    runs = [replace(run, machine=place % 7) for place, run in enumerate(simulated(21, seed=0))]
    folds = assign_folds(runs, np.random.default_rng(0)).reshape(3, 7)
    assert (folds == folds[0]).all()
    assert set(folds[0]) == {0, 1, 2, 3, 4}
