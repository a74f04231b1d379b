import json
from dataclasses import replace

import numpy as np
import pytest

from app.methods.degradation.fit import fit_wear
from app.methods.degradation.model import WearModel, part_lives
from app.methods.degradation.runs import WearHistory, make_gauge, wear_runs
from tests.methods.degradation.curved_fleets import Bent, failed, foretell, run_to_failure, scores

KNEE = Bent("knee")


@pytest.fixture(scope="module")
def knees():
    return [failed(*run) for run in run_to_failure(KNEE, 8, seed=0)]


@pytest.fixture(scope="module")
def model(knees):
    return fit_wear(knees, KNEE.limit).model


def running(bent=KNEE, share=0.7, seed=9):
    times, values, life = run_to_failure(bent, 1, seed)[0]
    return WearHistory(times[times < share * life], values[times < share * life], commissioned=0)


@pytest.mark.parametrize(
    ("bent", "curve"),
    [
        (Bent("runaway"), "level"),
        (Bent("flat phase"), "fleet"),
        (Bent("knee", spread=0.5, new=20, limit=5), "level"),
    ],
)
def test_bent_wear_is_foretold_far_better_than_by_age(bent, curve):
    runs = run_to_failure(bent, 55, seed=0)
    rows, (fit,) = foretell(runs[:15], runs[15:], bent.limit, [0.75])
    found = scores(rows)
    assert fit.model.curve.name == curve
    assert found["rmse"] < 0.5 * np.std([life for *_, life in runs])
    assert found["coverage"] >= 0.8 and found["early"] <= 0.1
    assert found["width"] < 1.3 * rows[:, 0].mean()


@pytest.mark.parametrize("shape", ["knee", "runaway", "run-in"])
@pytest.mark.parametrize("failures", [0, 1])
def test_the_interval_admits_a_bend_that_few_have_shown(shape, failures):
    runs = run_to_failure(Bent(shape), 16, seed=1)
    rows, (fit,) = foretell(runs[:failures], runs[failures:], 12, [0.6])
    assert scores(rows)["early"] <= 0.15
    assert ("curve_unproven" if failures else "extrapolated") in [one.code for one in fit.warnings]


def test_a_pace_that_is_a_power_of_the_level_is_carried_to_the_limit():
    # Wear that grows as exp(t / 20) from 1 reaches 10 at 20 ln 10.
    times = np.arange(0.0, 36)
    histories = [WearHistory(times * pace, np.exp(times / 20)) for pace in (1, 0.9, 1.1)]
    life = part_lives(fit_wear(histories, 10).model, histories)[0]
    assert life.remaining == pytest.approx(20 * np.log(10) - 35, rel=0.05)


@pytest.mark.parametrize("named", [("gamma_unit_rates", None), (None, "power")])
def test_a_named_model_gets_no_curve(knees, named):
    assert fit_wear(knees, KNEE.limit, *named).model.curve is None


@pytest.mark.parametrize("shape", ["knee", "flat phase"])
def test_a_stored_curve_gives_the_chances_of_its_interval(shape):
    model = fit_wear([failed(*run) for run in run_to_failure(Bent(shape), 10, seed=0)], 12).model
    stored = WearModel.from_json(json.loads(json.dumps(model.to_json(), allow_nan=False)))
    (life,), (again,) = (part_lives(one, [running(Bent(shape))]) for one in (model, stored))
    spans = (0, life.interval[0], life.remaining, life.interval[1], 1e300)
    assert [again.failure_probability(span) for span in spans] == pytest.approx(
        [0, 0.05, 0.5, 0.95, 1]
    )


def test_a_part_that_is_unread_or_past_the_limit_has_a_life_on_the_curve(model, knees):
    worn = WearHistory(np.arange(3.0), np.array([11, 11.6, 12.2]))
    new, past = part_lives(model, [knees[0], worn])
    assert new.remaining == pytest.approx(100, rel=0.2)
    assert (past.failed, past.remaining, past.failure_probability(0)) == (True, 0, 1)


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_no_renewal_but_a_renewal_in_noise_is_found(knees, seed):
    rng = np.random.default_rng(seed)
    times = np.arange(1200.0)
    values = 2 + 9 * (times % 600) / 600 + 0.7 * rng.standard_t(4, len(times))
    history = WearHistory(times, values, possible_renewals=np.arange(50.5, 550, 25))
    runs = wear_runs(0, history, make_gauge(knees, KNEE.limit))
    assert [run.origin for run in runs] == ["first_reading", "fall"]
    assert runs[1].start == pytest.approx(600, abs=3)


@pytest.mark.parametrize("bent", [KNEE, Bent("knee", new=20, limit=5)])
@pytest.mark.parametrize("stop", [slice(0, 2), slice(10, 16), slice(-5, None)])
def test_zeros_in_a_stop_are_as_no_readings(bent, stop):
    times = np.arange(30.0)
    values = bent.new + (bent.limit - bent.new) * (0.2 + times / 100)
    off = np.isin(times, times[stop])
    others = [running(bent, seed=seed) for seed in range(3)]
    with_zeros, without = (
        wear_runs(0, history, make_gauge([history, *others], bent.limit))
        for history in (WearHistory(times, values * ~off), WearHistory(times[~off], values[~off]))
    )
    assert [run.wear.tolist() for run in with_zeros] == [run.wear.tolist() for run in without]


def test_sensor_faults_are_found_in_the_part_in_service(model):
    sound = running(share=0.9)
    late = sound.times > 0.7 * sound.times[-1]
    histories = [
        sound,
        replace(sound, values=np.where(late, sound.values[late][0], sound.values)),
        replace(sound, values=sound.values - 1.9 * late),
        replace(sound, last_heard=sound.times[-1] + 30),
    ]
    found = [[one.kind for one in life.sensor.faults] for life in part_lives(model, histories)]
    assert found == [[], ["frozen"], ["stepped"], ["dropped_out"]]
