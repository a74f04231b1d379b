"""Data to send, and ways to see what a service is in the middle of."""

from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import text

from app.methods.rul.simulator import Simulator
from tests.rul_fleet import send_fleet, simulated

TRAINING = {"type": "compressor", "method": "auto"}


def work_orders(first, last):
    start = datetime.fromisoformat("2020-01-01")
    rows = [f"P-{n % 50},{start + timedelta(hours=n)},failure,WO-{n}" for n in range(first, last)]
    return "\n".join(["equipment,at,kind,external_id", *rows])


def readings(first, last):
    rows = [f"P-{n % 50},{n},{np.sin(n):.4f}" for n in range(first, last)]
    return "\n".join(["equipment,usage,vibration", *rows])


def send_failed_runs(client):
    """Enough for `TRAINING`."""
    send_fleet(client, simulated(8, 1, Simulator("wear")), "C", "compressor")


def count(engine, rows):
    with engine.connect() as connection:
        return connection.scalar(text(f"SELECT count(*) FROM {rows}"))


def job(client, job_id):
    return client.get(f"/v1/jobs/{job_id}").json()
