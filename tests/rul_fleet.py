"""Small simulated fleets, as arrays and as records sent over HTTP."""

from datetime import UTC, datetime, timedelta

import numpy as np

from app.methods.rul.runs import Run
from app.methods.rul.simulator import Channel, Simulator, simulate_runs

CHANNELS = ["temperature", "vibration"]
WEARING = Simulator(mode="wear", channels=(Channel(noise=0.05), Channel(noise=0.05)))
START = datetime(2010, 1, 1, 6, tzinfo=UTC)


def simulated(count, seed, simulator=WEARING, life=None):
    return [
        Run(run.ages, run.values, np.empty((len(run.ages), 0)), run.life, True, machine)
        for machine, run in enumerate(simulate_runs(simulator, count, seed, life))
    ]


def by_usage(day):
    return {"usage": float(day)}


def by_date(day):
    return {"at": (START + timedelta(days=float(day))).isoformat()}


def post(client, path, items, method="POST"):
    answer = client.request(method, f"/v1/{path}", json={"items": items})
    assert answer.status_code == 200, answer.text


def send_run(client, tag, run, clock=by_usage, start=0.0, channels=CHANNELS, **event):
    """The run's readings from day `start`, and its failure if it has one."""
    readings = [
        {
            "equipment": tag,
            **clock(start + age),
            "values": {
                name: value for name, value in zip(channels, row, strict=True) if value == value
            },
        }
        for age, row in zip(run.ages, run.values.tolist(), strict=True)
    ]
    post(client, "readings", readings)
    if run.failed:
        failure = {"equipment": tag, **clock(start + run.end), "kind": "failure"}
        post(client, "events", [failure | event])


def send_fleet(client, runs, prefix="F", type="fan", clock=by_usage, machine=None, **event):
    """A machine for each run."""
    tags = [f"{prefix}-{number}" for number in range(len(runs))]
    post(
        client, "equipment", [{"tag": tag, "type": type, **(machine or {})} for tag in tags], "PUT"
    )
    for tag, run in zip(tags, runs, strict=True):
        send_run(client, tag, run, clock, **event)
    return tags


def cut(run, share):
    """The run as it stood at this share of its life."""
    young = run.select(run.ages <= share * run.end)
    return Run(young.ages, young.values, young.settings, young.ages[-1], False, run.machine)


def train(client, run_jobs, **request):
    queued = client.post("/v1/rul/models", json={"type": "fan", **request})
    assert queued.status_code == 202, queued.text
    run_jobs()
    model = client.get(f"/v1/rul/models/{queued.json()['id']}").json()
    assert model["status"] == "ready", model["error"]
    return model


def predict(client, model, **request):
    answer = client.post("/v1/rul/predict", json={"model_id": model["id"], **request})
    assert answer.status_code == 200, answer.text
    return answer.json()
