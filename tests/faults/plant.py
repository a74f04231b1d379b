"""Data to send, and ways to see what a service is in the middle of."""

from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import text

from app.methods.rul.simulator import Simulator, simulate_runs

TRAINING = {"type": "compressor", "method": "auto"}


def work_orders(first, last):
    start = datetime.fromisoformat("2020-01-01")
    rows = [f"P-{n % 50},{start + timedelta(hours=n)},failure,WO-{n}" for n in range(first, last)]
    return "\n".join(["equipment,at,kind,external_id", *rows])


def readings(first, last):
    rows = [f"P-{n % 50},{n},{np.sin(n):.4f}" for n in range(first, last)]
    return "\n".join(["equipment,usage,vibration", *rows])


def send_failed_runs(client, count=8):
    """Enough for `TRAINING`."""
    runs = {f"C-{n}": run for n, run in enumerate(simulate_runs(Simulator("wear"), count, seed=1))}
    machines = [{"tag": tag, "type": "compressor"} for tag in runs]
    failures = [
        {"equipment": tag, "usage": run.life, "kind": "failure"} for tag, run in runs.items()
    ]
    measured = [
        {"equipment": tag, "usage": age, "values": {"a": a, "b": b}}
        for tag, run in runs.items()
        for age, (a, b) in zip(run.ages, run.values, strict=True)
    ]
    client.put("/v1/equipment", json={"items": machines}).raise_for_status()
    client.post("/v1/events", json={"items": failures}).raise_for_status()
    client.post("/v1/readings", json={"items": measured}).raise_for_status()


def count(engine, rows):
    with engine.connect() as connection:
        return connection.scalar(text(f"SELECT count(*) FROM {rows}"))


def job(client, job_id):
    return client.get(f"/v1/jobs/{job_id}").json()
