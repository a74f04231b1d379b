"""Importing a million work orders over HTTP, and sending them again, against a bare COPY.

Times are processor seconds of the service and Postgres together. The orders are simulated.
`python -m benchmarks.imports ROWS` runs it with fewer.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
from sqlalchemy import Engine, text

from benchmarks import harness
from benchmarks.harness import Result
from tests.processes import Service

ORDERS = 1_000_000
MACHINES = 2_000
_HEADER = "work order,equipment,equipment type,date,kind,component,description,meter,downtime,cost"
# With the keys of the events table, but no foreign key.
_BARE_TABLE = """
    CREATE TABLE bare (
        number text, equipment text, type text, at timestamptz, kind text, component text,
        description text, usage float8, downtime float8, cost float8,
        id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, UNIQUE (equipment, number)
    );
    CREATE INDEX ON bare (equipment, at)
"""


def run(orders: int = ORDERS) -> list[Result]:
    export = simulated_export(orders)
    bare = _bare_copy_seconds(export)
    with harness.database() as engine, harness.service(engine, "--no-worker") as service:
        idle = _megabytes(service)
        first, first_peak = _send(engine, service, export, {"created": orders})
        again, again_peak = _send(engine, service, export, {"unchanged": orders})
        after = _megabytes(service)
    return [
        Result(
            f"Import of {orders:,} work orders, processor time against a bare COPY",
            first / bare,
            at_most=5,
            detail=f"{first:.1f} s against {bare:.1f} s; {again:.1f} s when sent again",
        ),
        Result("Peak memory of the server in that import, MB", first_peak, at_most=500),
        Result("Peak memory when the file is sent again, MB", again_peak, at_most=500),
        Result(
            "Memory that the server keeps afterwards, MB",
            after - idle,
            at_most=75,
            detail=f"{after:.0f} MB against {idle:.0f} MB before",
        ),
    ]


def simulated_export(orders: int) -> bytes:
    """In order of time. No two orders share a number, a text or a meter value."""
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(0, 440_000_000, orders))
    columns = (
        rng.integers(0, MACHINES, orders),
        (np.datetime64("2010-01-01T00:00:00") + seconds).astype(str),
        rng.choice(["failure", "replacement", "service"], orders),
        rng.choice(["bearing", "seal", "motor", "belt", "valve"], orders),
        (seconds / 3600).round(2),
        rng.integers(0, 200, orders) / 4,
        rng.integers(0, 900_000, orders) / 100,
    )
    rows = (
        f"WO-{n:07},M-{machine},type-{machine % 20},{at},{kind},{part},"
        f"Checked the {part} after report {7 * n} from the shift,{meter},{hours},{cost}"
        for n, (machine, at, kind, part, meter, hours, cost) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True)
        )
    )
    return "\n".join([_HEADER, *rows]).encode()


def _bare_copy_seconds(export: bytes) -> float:
    """Postgres parses the file itself, and compares it with nothing."""
    columns = "number, equipment, type, at, kind, component, description, usage, downtime, cost"
    with harness.database() as engine, engine.connect() as connection:
        raw = connection.connection.driver_connection
        raw.execute(_BARE_TABLE)
        start = _postgres_seconds(engine)
        with raw.cursor().copy(f"COPY bare ({columns}) FROM STDIN (FORMAT CSV, HEADER)") as copy:
            copy.write(export)
        raw.commit()
        return _postgres_seconds(engine) - start


def _send(
    engine: Engine, service: Service, export: bytes, expected: dict[str, int]
) -> tuple[float, float]:
    """The seconds that it takes, and the most memory seen meanwhile."""

    def used() -> float:
        return _postgres_seconds(engine) + sum(psutil.Process(service.process.pid).cpu_times()[:2])

    start, peak = used(), 0.0
    with ThreadPoolExecutor(1) as pool:
        sent = pool.submit(service.client.post, "/v1/imports/events", content=export, timeout=900)
        while not sent.done():
            peak = max(peak, _megabytes(service))
            time.sleep(0.01)
    report = sent.result().json()
    assert {name: report.get(name) for name in expected} == expected, report
    return used() - start, peak


def _postgres_seconds(engine: Engine) -> float:
    """Of all its processes, those that have ended included."""
    with engine.connect() as connection:
        server = psutil.Process(connection.scalar(text("SELECT pg_backend_pid()"))).parent()
    return sum(sum(process.cpu_times()[:4]) for process in (server, *server.children()))


def _megabytes(service: Service) -> float:
    return psutil.Process(service.process.pid).memory_info().rss / 1e6


if __name__ == "__main__":
    print(*run(int(sys.argv[1])), sep="\n")
