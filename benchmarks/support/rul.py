"""Runs sent to a running service, and its remaining-life models trained and asked."""

import time
from collections.abc import Sequence

import numpy as np

from app.methods.rul.runs import Run
from tests.rul_fleet import cut, post


def send_runs(client, runs: Sequence[Run], type: str, channels: Sequence[str] = ()) -> list[str]:
    """A machine of that type for each run, on the usage clock. Tags sort in the runs' order."""
    tags = [f"{type}-{number:03}" for number in range(len(runs))]
    post(client, "equipment", [{"tag": tag, "type": type} for tag in tags], "PUT")
    channels = channels or [f"m{number}" for number in range(runs[0].values.shape[1])]
    lines, failures = [",".join(["equipment", "usage", *channels])], []
    for tag, run in zip(tags, runs, strict=True):
        table = np.column_stack([run.ages, run.values]).tolist()
        lines += [",".join([tag, *map(str, row)]) for row in table]
        if run.failed:
            failures.append({"equipment": tag, "usage": run.end, "kind": "failure"})
    client.post("/v1/imports/readings", content="\n".join(lines)).raise_for_status()
    post(client, "events", failures)
    return tags


def stopped_at_random(runs: Sequence[Run], seed: int) -> tuple[list[Run], np.ndarray]:
    """Each run cut at a uniform share of its life, and the life that it had left."""
    shares = np.random.default_rng(seed).uniform(0.05, 1, len(runs))
    stopped = [cut(run, share) for run, share in zip(runs, shares, strict=True)]
    return stopped, np.array([run.end - own.end for run, own in zip(runs, stopped, strict=True)])


def train(client, **request) -> dict:
    return finish(client, client.post("/v1/rul/models", json=request))


def finish(client, answer) -> dict:
    """Wait for the job that an answer queued, and read its model."""
    path = f"/v1/rul/models/{answer.raise_for_status().json()['id']}"
    while (model := client.get(path).json())["status"] in ("queued", "running"):
        time.sleep(0.2)
    if model["status"] != "ready":
        raise RuntimeError(model["error"])
    return model


def predict_runs(client, model: dict, type: str) -> np.ndarray:
    """Three rows: remaining life, and the ends of its interval."""
    answer = client.post("/v1/rul/predict", json={"model_id": model["id"], "type": type})
    items = answer.raise_for_status().json()["items"]
    return np.array([[item["rul"], *item["interval"]] for item in items]).T
