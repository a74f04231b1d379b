"""NASA's C-MAPSS turbofans (Saxena, Goebel, Simon and Eklund, 2008), sent as a plant would."""

import time
from pathlib import Path

import numpy as np

HORIZON = 125
SETTINGS = [f"setting_{number}" for number in (1, 2, 3)]
CHANNELS = [*SETTINGS, *(f"sensor_{number}" for number in range(1, 22))]


def read_units(folder: Path, name: str) -> list[np.ndarray]:
    """For each unit, a row a cycle: the cycle, then `CHANNELS`."""
    table = np.loadtxt(folder / "cmapss" / f"{name}.txt")
    return np.split(table[:, 1:], np.flatnonzero(np.diff(table[:, 0])) + 1)


def send_units(client, units: list[np.ndarray], prefix: str, type: str, failed: bool) -> list[str]:
    tags = [f"{prefix}-{number}" for number in range(1, len(units) + 1)]
    machines = [{"tag": tag, "type": type, "usage_unit": "cycles"} for tag in tags]
    client.put("/v1/equipment", json={"items": machines}).raise_for_status()
    lines = [",".join(["equipment", "usage", *CHANNELS])]
    for tag, unit in zip(tags, units, strict=True):
        lines += [",".join([tag, *map(str, row)]) for row in unit.tolist()]
    client.post("/v1/imports/readings", content="\n".join(lines)).raise_for_status()
    if failed:
        events = [
            {"equipment": tag, "usage": unit[-1, 0], "kind": "failure"}
            for tag, unit in zip(tags, units, strict=True)
        ]
        client.post("/v1/events", json={"items": events}).raise_for_status()
    return tags


def train(client, **request) -> dict:
    """Ask a running service for a model, wait for its job, and read the model."""
    queued = client.post("/v1/rul/models", json=request).raise_for_status().json()
    while (job := client.get(f"/v1/jobs/{queued['job_id']}").json())["finished_at"] is None:
        time.sleep(0.2)
    if job["status"] != "succeeded":
        raise RuntimeError(job["error"])
    return client.get(f"/v1/rul/models/{queued['id']}").json()
