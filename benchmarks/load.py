"""The service under load, on loopback: errors, throughput, responsiveness and idle memory."""

import asyncio
import random
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import psutil
from sqlalchemy import Engine

from benchmarks import harness
from benchmarks.harness import Result
from benchmarks.support.traffic import Request, drive
from tests.processes import Service, environment, wait_for

CONNECTIONS = 200
MIXED_SECONDS = 60
READ_SECONDS = 4
READ_ROUNDS = 3
IMPORTED_ROWS = 250_000
CHANNELS = 4


def run() -> list[Result]:
    with harness.database() as engine, harness.service(engine, "--demo") as service:
        wait_for(lambda: not _jobs_running(service))
        return [
            _idle_memory(engine),
            _read_throughput(engine, service),
            _mixed_traffic(service),
            _health_while_busy(service),
        ]


def _jobs_running(service: Service) -> bool:
    jobs = service.client.get("/v1/jobs").json()["items"]
    return any(job["status"] in ("queued", "running") for job in jobs)


def _idle_memory(engine: Engine) -> Result:
    with harness.service(engine, "--no-worker") as fresh:
        process = psutil.Process(fresh.process.pid)
        started = process.memory_info().rss / 1e6
        for path in ("/openapi.json", "/v1/plan", "/v1/plots/weibull?type=pump&component=seal"):
            fresh.client.get(path).raise_for_status()
        fresh.client.post("/v1/imports/equipment?dry_run=true", content="tag\nA\n")
        used = process.memory_info().rss / 1e6
    detail = f"{started:.0f} MB at start; then a plan, a plot and an import"
    return Result("Idle API process, MB", used, at_most=250, detail=detail)


def _read_throughput(engine: Engine, service: Service) -> Result:
    def rate(url: str) -> float:
        read = Request("GET", "/v1/equipment/5")
        tally = asyncio.run(drive(url, lambda: read, 32, READ_SECONDS))
        assert not tally.errors, tally.errors
        return len(tally.seconds) / READ_SECONDS

    with _bare_service(engine) as bare_url:
        rounds = [(rate(service.url), rate(bare_url)) for _ in range(READ_ROUNDS)]
    ours, bare = np.median(rounds, axis=0)
    detail = f"{ours:,.0f} against {bare:,.0f} requests/s"
    return Result("Reading one record, share of a bare route", ours / bare, 0.7, detail=detail)


@contextmanager
def _bare_service(engine: Engine) -> Iterator[str]:
    command = [sys.executable, "-m", "benchmarks.support.bare_service"]
    with subprocess.Popen(
        command, env=environment(engine.url), stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def _mixed_traffic(service: Service) -> Result:
    chance = random.Random(1)

    def next_request() -> Request:
        draw = chance.random()
        if draw < 0.3:
            return Request("GET", f"/v1/equipment/{chance.randint(1, 30)}")
        if draw < 0.5:
            return Request("GET", "/v1/events?equipment=P-101&limit=20")
        if draw < 0.7:
            times = [chance.weibullvariate(100, 2) for _ in range(30)]
            lives = [{"time": time, "status": "failure"} for time in times]
            return Request("POST", "/v1/weibull/fit", {"lives": lives})
        if draw < 0.8:
            scope = {"type": "fan", "component": "belt"}
            return Request("POST", "/v1/weibull/fit", {"scope": scope})
        event = {"equipment": f"P-{chance.randint(101, 112)}", "kind": "service"}
        event |= {"at": "2024-01-01", "external_id": f"load-{chance.getrandbits(60)}"}
        return Request("POST", "/v1/events", {"items": [event]})

    tally = asyncio.run(drive(service.url, next_request, CONNECTIONS, MIXED_SECONDS))
    detail = (
        f"{len(tally.seconds):,} reads, fits and writes in {MIXED_SECONDS} s; "
        f"99% within {np.quantile(tally.seconds, 0.99):.2f} s"
    )
    errors = tally.errors.total()
    return Result(f"Errors on {CONNECTIONS} connections", errors, at_most=0, detail=detail)


def _health_while_busy(service: Service) -> Result:
    readings, work_orders = _large_files()
    answers = []

    def work() -> None:
        training = {"type": "compressor", "component": "rotor", "method": "auto"}
        for _ in range(3):
            answers.append(service.client.post("/v1/rul/models", json=training))
        wait_for(lambda: service.client.get("/v1/jobs?status=running").json()["items"])
        answers.append(service.client.post("/v1/imports/readings", content=readings))
        answers.append(service.client.post("/v1/imports/events?kind=failure", content=work_orders))

    worker = threading.Thread(target=work)
    worker.start()
    probe = Request("GET", "/health")
    start = time.monotonic()
    tally = asyncio.run(
        drive(service.url, lambda: probe if worker.is_alive() else None, 1, 300, pause=0.01)
    )
    worker.join()
    assert len(answers) == 5 and all(answer.is_success for answer in answers), answers
    detail = (
        f"{len(tally.seconds):,} probes in {time.monotonic() - start:.0f} s of training and "
        f"importing; slowest {max(tally.seconds) * 1000:.0f} ms"
    )
    slow = np.quantile(tally.seconds, 0.99) * 1000
    return Result("/health while busy, 99th percentile, ms", slow, at_most=100, detail=detail)


def _large_files() -> tuple[bytes, bytes]:
    """A million readings and 100,000 work orders, simulated."""
    values = np.random.default_rng(1).random((IMPORTED_ROWS, CHANNELS)).round(4)
    times = np.datetime64("2020-01-01T00:00") + np.arange(IMPORTED_ROWS) * np.timedelta64(7, "m")
    starts = [f"LOAD-{row % 100},{time}" for row, time in enumerate(times)]
    readings = [
        f"{start},{','.join(map(str, row))}" for start, row in zip(starts, values, strict=True)
    ]
    return (
        "\n".join(["equipment,at,a,b,c,d", *readings]).encode(),
        "\n".join(["equipment,at", *starts[:100_000]]).encode(),
    )
