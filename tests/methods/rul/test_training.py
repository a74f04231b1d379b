from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.methods.rul.anfis.study import Study
from app.methods.rul.anfis.wording import describe_rules
from app.methods.rul.model import Model
from app.methods.rul.prediction import predict_course, predict_latest
from app.methods.rul.runs import Run
from app.methods.rul.simulator import Channel, Simulator
from app.methods.rul.storage import from_bytes, to_bytes
from app.methods.rul.training import Recipe, train
from app.methods.rul.validation import rmse
from tests.rul_fleet import CHANNELS, cut, simulated

NEW = simulated(60, seed=2)
FIRST_RELEASE = {
    "ensemble": [95.05, 207.76, 271.0],
    "anfis": [57.71, 183.48, 520.99],
    "study": 56.72,
}


def on_new_runs(model, runs=NEW):
    """The errors, and the share of intervals that held the truth."""
    errors, covered = [], []
    for run in runs:
        forecast = predict_course(model, run, 10)
        truth = run.remaining(forecast.ages, model.horizon)
        errors.append(forecast.remaining - truth)
        covered.append((forecast.low <= truth) & (truth <= forecast.high))
    return np.concatenate(errors), np.concatenate(covered).mean()


def with_drift(runs):
    """Six more channels that wander, and say nothing of wear."""
    random = np.random.default_rng(0)
    drifts = (random.normal(size=(len(run.ages), 6)).cumsum(axis=0) for run in runs)
    return [replace(r, values=np.hstack([r.values, d])) for r, d in zip(runs, drifts, strict=True)]


@pytest.fixture(scope="module")
def ensemble():
    return train(simulated(30, seed=1), Recipe(CHANNELS, method="ensemble", horizon=600))


def test_validation_figures_and_intervals_hold_on_new_runs(ensemble):
    errors, coverage = on_new_runs(ensemble.model)
    assert 0.86 <= coverage <= 0.97
    assert rmse(errors) == pytest.approx(ensemble.comparison["ensemble"].rmse, rel=0.3)
    assert rmse(errors) < 0.5 * ensemble.comparison["age"].rmse


def test_monitoring_that_began_mid_life_is_not_optimistic(ensemble):
    errors, coverage = on_new_runs(ensemble.model, [r.select(r.ages > 0.6 * r.end) for r in NEW])
    assert abs(errors.mean()) < 0.03 * 600
    assert coverage >= 0.85


def test_a_prediction_uses_no_later_reading(ensemble):
    course = predict_course(ensemble.model, NEW[0], 1000)
    then, _ = predict_latest(ensemble.model, [NEW[0].select(slice(25))])
    assert course.remaining[24] == pytest.approx(then.remaining[0])


def test_a_stored_model_predicts_exactly_the_same(ensemble):
    stored = from_bytes(Model, to_bytes(ensemble.model))
    np.testing.assert_array_equal(on_new_runs(stored)[0], on_new_runs(ensemble.model)[0])


@pytest.mark.parametrize("method", ["ensemble", "anfis"])
def test_models_stored_in_format_1_keep_their_answers(method):
    """The files were written by the first release. Never write them again to make this pass."""
    folder = Path(__file__).parent / "format_1"
    model = from_bytes(Model, (folder / f"{method}.npz").read_bytes())
    ages = np.arange(0.0, 900, 20)
    wear = (ages[:, None] / 1100) ** 3 + [0.02, 0.03]
    forecast, _ = predict_latest(model, [Run(ages, wear, np.empty((45, 0)), 880, False)])
    answer = [forecast.low[0], forecast.remaining[0], forecast.high[0]]
    assert answer == pytest.approx(FIRST_RELEASE[method], abs=0.01)
    if model.anfis:
        study = from_bytes(Study, (folder / "study.npz").read_bytes())
        errors = study.held_out(model.anfis, model.horizon) - study.outcomes.remaining
        assert rmse(errors) == pytest.approx(FIRST_RELEASE["study"], abs=0.01)


@pytest.mark.parametrize("method", ["age", "ridge", "anfis"])
def test_units_of_time_and_of_channels_change_nothing_else(method):
    def converted(run):
        values = 2400 + run.values * [-1e-2, 1e6]
        return replace(run, ages=run.ages * 24, end=run.end * 24, values=values)

    runs = simulated(6, seed=1)
    days = train(runs, Recipe(CHANNELS, method=method, horizon=600)).model
    hours = train(list(map(converted, runs)), Recipe(CHANNELS, method=method, horizon=14400)).model
    in_hours = predict_course(hours, converted(NEW[0]), 10).remaining
    assert in_hours / 24 == pytest.approx(predict_course(days, NEW[0], 10).remaining, abs=1)
    if hours.anfis:
        healthy = describe_rules(hours.anfis, CHANNELS)[0]
        assert healthy.when == {"temperature": "high", "vibration": "low", "age": "low"}


def test_unfailed_runs_lengthen_the_fleets_life():
    runs = simulated(60, seed=1)
    stopped = [run if run.end < 1100 else cut(run, 1100 / run.end) for run in runs]
    life = train(stopped, Recipe(CHANNELS, method="age")).model.fleet
    assert life.scale == pytest.approx(1248, rel=0.1)


def test_channels_that_only_drift_are_left_out():
    names = [*CHANNELS, *"abcdef"]
    runs = simulated(10, seed=1)
    chosen = train(with_drift(runs), Recipe(names, method="anfis"))
    assert set(chosen.model.channels) <= set(CHANNELS)
    assert chosen.comparison["anfis"].rmse < 0.75 * chosen.comparison["age"].rmse

    clean = train(runs, Recipe(CHANNELS, method="ridge")).model
    noisy = train(with_drift(runs), Recipe(names, method="ridge")).model
    assert rmse(on_new_runs(noisy, with_drift(NEW))[0]) < 1.1 * rmse(on_new_runs(clean)[0])


def test_three_identical_lives_without_noise_still_train():
    runs = simulated(3, seed=0, simulator=Simulator("wear", [Channel(noise=0)]), life=500)
    model = train(runs, Recipe(["wear"])).model
    assert np.abs(on_new_runs(model, runs)[0]).max() < 50
