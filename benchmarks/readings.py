"""Importing readings over HTTP against a bare COPY with upsert, and loading them as arrays.

The readings are simulated: a long file in time order, as a historian exports it.
"""

import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import psutil

from app.db.database import new_session
from app.services.readings import load_readings
from benchmarks.harness import Result, database, seconds, service

MILLION = 1_000_000
MACHINES = 100
CHANNELS = ("vibration", "temperature", "pressure", "current", "flow")
START = datetime(2020, 1, 1, tzinfo=UTC)

_BARE_TABLES = """
    CREATE TABLE bare (equipment text, at timestamptz, channel text, value float8,
                       PRIMARY KEY (equipment, channel, at));
    CREATE TEMP TABLE staged (LIKE bare)
"""
_BARE_UPSERT = """
    INSERT INTO bare SELECT * FROM staged
    ON CONFLICT (equipment, channel, at) DO UPDATE SET value = excluded.value
"""


@dataclass(frozen=True)
class Import:
    seconds: float
    peak_megabytes: float
    health_milliseconds: float  # the 99th percentile
    load_seconds: float


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "readings.csv"
        write_file(path, MILLION)
        bare = bare_copy_seconds(path)
        one = import_file(path, MILLION)
        write_file(path, 10 * MILLION)
        ten = import_file(path, 10 * MILLION)
    return [
        Result(
            "Import of a million readings, rate against a bare COPY with upsert",
            bare / one.seconds,
            at_least=0.5,
            detail=f"{one.seconds:.1f} s against {bare:.1f} s",
        ),
        Result(
            "Peak memory of the server in that import, MB",
            one.peak_megabytes,
            at_most=500,
            detail=f"{ten.peak_megabytes:.0f} MB for ten million",
        ),
        Result(
            "Time for ten million readings against one million",
            ten.seconds / one.seconds,
            at_most=12,
            detail=f"{ten.seconds:.1f} s against {one.seconds:.1f} s",
        ),
        Result(
            "/health during the import of ten million, 99th percentile, ms",
            ten.health_milliseconds,
            at_most=100,
        ),
        Result("Loading a million readings as arrays, s", one.load_seconds, at_most=1),
    ]


def write_file(path: Path, count: int) -> None:
    random = np.random.default_rng(0)
    series = [(f"M-{number:03}", channel) for number in range(MACHINES) for channel in CHANNELS]
    with path.open("w") as file:
        file.write("equipment,at,channel,value\n")
        for step in range(count // len(series)):
            at = f"{START + timedelta(minutes=10 * step):%Y-%m-%dT%H:%M:%SZ}"
            values = random.normal(50, 10, len(series)).tolist()
            file.writelines(
                f"{tag},{at},{channel},{value:.3f}\n"
                for (tag, channel), value in zip(series, values, strict=True)
            )


def chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(2**20):
            yield chunk


def bare_copy_seconds(path: Path) -> float:
    """Postgres parses the file itself, checks nothing and has no foreign key."""
    with database() as engine, engine.connect() as connection:
        raw = connection.connection.driver_connection
        raw.execute(_BARE_TABLES)
        start = time.perf_counter()
        with raw.cursor().copy("COPY staged FROM STDIN (FORMAT CSV, HEADER)") as copy:
            for chunk in chunks(path):
                copy.write(chunk)
        raw.execute(_BARE_UPSERT)
        raw.commit()
        return time.perf_counter() - start


def import_file(path: Path, count: int) -> Import:
    with database() as engine, service(engine, "--no-worker") as server:

        def send() -> float:
            start = time.perf_counter()
            answer = server.client.post("/v1/imports/readings", content=chunks(path))
            assert answer.json().get("created") == count, answer.text
            return time.perf_counter() - start

        process = psutil.Process(server.process.pid)
        memory, waits = [], []
        with ThreadPoolExecutor(1) as pool:
            sending = pool.submit(send)
            while not sending.done():
                start = time.perf_counter()
                server.client.get("/health").raise_for_status()
                waits.append(time.perf_counter() - start)
                memory.append(process.memory_info().rss)
                time.sleep(0.05)
        with new_session(engine) as session:
            machines = range(1, MACHINES * MILLION // count + 1)
            load = seconds(lambda: load_readings(session, machines), repeats=3)
        return Import(sending.result(), max(memory) / 1e6, 1e3 * np.quantile(waits, 0.99), load)
