import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from tests.plants import codes
from tests.rul_fleet import (
    START,
    by_date,
    cut,
    post,
    predict,
    send_fleet,
    send_run,
    simulated,
    train,
)


def test_auto_compares_four_methods_and_predicts_new_machines(client, run_jobs):
    send_fleet(client, simulated(12, seed=1), machine={"usage_unit": "hours"})
    model = train(client, run_jobs)
    errors = {entry["method"]: entry["rmse"] for entry in model["comparison"]}
    assert set(errors) == {"age", "ridge", "anfis", "ensemble"}
    assert errors[model["chosen_method"]] == min(errors.values()) < 0.8 * errors["age"]
    assert (model["clock"], model["unit"], model["data"]["failed_runs"]) == ("usage", "hours", 12)
    assert model["horizon"] == pytest.approx(model["data"]["median_life"], rel=0.05)

    new = simulated(10, seed=2)
    tags = send_fleet(client, [cut(run, 0.8) for run in new], prefix="N")
    answer = predict(client, model, type="fan")
    assert [item["equipment"] for item in answer["items"]] == tags
    assert codes(answer) == {"machines_left_out"}
    truth = np.array([run.end - cut(run, 0.8).end for run in new])
    low, high = np.array([item["interval"] for item in answer["items"]]).T
    assert np.abs([item["rul"] for item in answer["items"]] - truth).mean() < 0.25 * truth.mean()
    assert ((low <= truth) & (truth <= high)).sum() >= 8


def test_the_same_seed_gives_the_same_model(client, run_jobs):
    send_fleet(client, simulated(6, seed=1))
    send_fleet(client, [cut(simulated(1, seed=2)[0], 0.7)], prefix="N")
    first, second, other = (train(client, run_jobs, method="ensemble", seed=s) for s in (7, 7, 8))
    assert first["validation"] == second["validation"] != other["validation"]
    assert predict(client, first)["items"] == predict(client, second)["items"]


def test_both_clocks_give_the_same_model(client, run_jobs):
    runs = simulated(5, seed=1)
    send_fleet(client, runs)
    send_fleet(client, runs, "D", "dated", by_date, {"commissioned_at": START.isoformat()})
    metered, dated = (train(client, run_jobs, type=t, method="ridge") for t in ("fan", "dated"))
    assert (dated["clock"], dated["unit"]) == ("calendar", "days")
    assert dated["validation"] == pytest.approx(metered["validation"], rel=1e-3)
    assert codes(dated) == {"few_failed_runs"}


def test_renewals_cut_one_machine_into_runs(client, run_jobs):
    runs = [run.select(slice(1, None)) for run in simulated(5, seed=3)]
    post(client, "equipment", [{"tag": "F", "type": "fan"}], "PUT")
    starts = np.cumsum([0, *(run.end for run in runs)])
    for run, start, kind in zip(runs, starts, ["failure"] * 4 + ["replacement"], strict=False):
        send_run(client, "F", run, start=start, kind=kind, component="belt")
    others = [("service", "belt"), ("failure", "motor")]
    events = [{"equipment": "F", "usage": 300, "kind": k, "component": c} for k, c in others]
    post(client, "events", events)

    model = train(client, run_jobs, method="ridge", component="belt")
    lives = [run.end for run in runs[:4]]
    expected = {"machines": 1, "failed_runs": 4, "unfailed_runs": 1, "longest_life": max(lives)}
    assert {key: model["data"][key] for key in expected} == pytest.approx(expected)
    assert "mixed_components" in codes(train(client, run_jobs, method="age"))

    (item,) = predict(client, model, equipment=["F"])["items"]
    assert (item["rul"], codes(item)) == (None, {"no_readings"})
    send_run(client, "F", cut(runs[0], 0.3), start=starts[-1])
    (item,) = predict(client, model, equipment=["F"])["items"]
    assert item["age"] == pytest.approx(cut(runs[0], 0.3).end)


@pytest.mark.parametrize(
    ("request_", "code", "named"),
    [
        ({}, "too_few_failed_runs", "There are 2"),
        ({"type": "Fan"}, "unknown_type", "'Fan'"),
        ({"type": "silent"}, "no_readings", "'silent'"),
        ({"channels": ["oil"]}, "unknown_channel", "temperature, vibration"),
        ({"regime_channels": ["load"]}, "unknown_channel", "load"),
        ({"regime_channels": ["temperature", "vibration"]}, "wrong_channel_count", "read 0"),
        ({"component": "belt"}, "unknown_component", "'belt'"),
        ({"starting_values": {"oil": {"worn": 1}}}, "unknown_channel", "starting_values"),
    ],
)
def test_what_is_missing_is_said_at_once(client, request_, code, named):
    send_fleet(client, simulated(2, seed=1))
    post(client, "equipment", [{"tag": "S", "type": "silent"}], "PUT")
    answer = client.post("/v1/rul/models", json={"type": "fan", **request_})
    assert (answer.status_code, answer.json()["code"]) == (422, code)
    assert named in answer.json()["detail"]
    assert client.get("/v1/rul/models").json()["items"] == []


def test_a_job_that_cannot_train_says_why(client, run_jobs):
    send_fleet(client, [replace(run, values=run.values * 0 + 0.1) for run in simulated(3, seed=1)])
    queued = client.post("/v1/rul/models", json={"type": "fan"}).json()
    run_jobs()
    model = client.get(f"/v1/rul/models/{queued['id']}").json()
    assert model["status"] == "failed"
    assert "Every channel is constant" in model["error"]
    answer = client.post("/v1/rul/predict", json={"model_id": queued["id"]})
    assert (answer.status_code, answer.json()["code"]) == (409, "model_not_ready")


def test_deleting_a_queued_model_cancels_its_job(client, run_jobs):
    send_fleet(client, simulated(3, seed=1))
    kept = train(client, run_jobs, method="age")
    queued = client.post("/v1/rul/models", json={"type": "fan"}).json()
    assert client.get(f"/v1/rul/models/{queued['id']}").json()["status"] == "queued"
    assert client.delete(f"/v1/rul/models/{queued['id']}").status_code == 204
    run_jobs()
    assert client.get(f"/v1/jobs/{queued['job_id']}").json()["status"] == "cancelled"
    assert client.get("/v1/rul/models?type=fan").json()["items"] == [kept]
    assert client.get("/v1/rul/models?type=pump").json()["items"] == []
    assert client.delete(f"/v1/rul/models/{queued['id']}").status_code == 404


def test_serving_needs_no_torch():
    code = "import sys, app.api.rul, app.services.rul.evidence; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_simulated_runs_can_be_sent_back_as_they_are(client, run_jobs):
    request = {"runs": 4, "mode": "wear", "seed": 5}
    runs = client.post("/v1/rul/simulate", json=request).json()["items"]
    assert client.post("/v1/rul/simulate", json=request).json()["items"] == runs
    post(client, "equipment", [{"tag": run["equipment"], "type": "fan"} for run in runs], "PUT")
    post(client, "readings", [reading for run in runs for reading in run["readings"]])
    events = [{"equipment": r["equipment"], "usage": r["life"], "kind": "failure"} for r in runs]
    post(client, "events", events)
    assert train(client, run_jobs, method="ridge")["channels"] == ["m1", "m2"]

    answer = client.post("/v1/rul/simulate", json={"runs": 1000, "interval": 0.001})
    assert (answer.status_code, answer.json()["code"]) == (422, "simulation_too_large")
