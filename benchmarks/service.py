"""No ordinary request stalls the service: a first import, a bad batch, and a feed during an import.

All the data is simulated. `python -m benchmarks.service ROWS` runs it with a smaller import.
"""

import asyncio
import itertools
import json
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from sqlalchemy import Engine, text

from app.db.schema import load_metadata
from benchmarks import harness
from benchmarks.harness import Result
from benchmarks.support.traffic import Request, Tally, drive
from tests.processes import Service

MACHINES = 440
FIRST_ORDERS = 34_000
BATCH_ITEMS = 100_000
LARGE_ORDERS = 1_000_000
FEEDS = 12
# Below this, a ratio of two times is the machine's noise.
NOISE_SECONDS = 0.05
_SCOPE = {"type": "type-0"}
_QUERY = _SCOPE | {"equipment": "M-0"}


def run(large_orders: int = LARGE_ORDERS) -> list[Result]:
    with harness.database() as engine, harness.service(engine, "--no-worker") as service:
        return [
            *reads_after_first_import(engine, service),
            _bad_batch(service),
            _reads_during_import(service, large_orders),
        ]


def first_export(orders: int, first_number: int = 0) -> bytes:
    """Work orders with no component column."""
    rng = np.random.default_rng(first_number)
    times = np.datetime64("2015-01-01T00:00") + rng.integers(0, 5_000_000, orders)
    kinds = rng.choice(["failure", "service"], orders)
    rows = (
        f"WO-{first_number + n},M-{n % MACHINES},type-{n % MACHINES % 8},{at},{kind},Leak {n % 50}"
        for n, (at, kind) in enumerate(zip(times, kinds, strict=True))
    )
    return "\n".join(["work order,equipment,equipment type,date,kind,description", *rows]).encode()


def forget_statistics(engine: Engine) -> None:
    """As if the tables had never been analysed."""
    with engine.begin() as connection:
        connection.execute(text("DELETE FROM pg_statistic WHERE starelid >= 16384"))  # not its own
        connection.execute(
            text(
                "SELECT pg_clear_relation_stats('public', relname) FROM pg_class "
                "WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'i')"
            )
        )


def reads_after_first_import(engine: Engine, service: Service) -> list[Result]:
    with engine.begin() as connection:
        for table in load_metadata().tables:
            connection.execute(text(f"ALTER TABLE {table} SET (autovacuum_enabled = false)"))
    reads = _read_routes(service)
    service.client.post("/v1/imports/events", content=first_export(FIRST_ORDERS)).raise_for_status()
    first = {name: _quickest(read) for name, read in reads.items()}
    forget_statistics(engine)
    without = {name: _quickest(read) for name, read in reads.items()}
    with engine.begin() as connection:
        connection.execute(text("ANALYZE"))
    analysed = {name: _quickest(read) for name, read in reads.items()}
    answered = [name for name, (_, status) in analysed.items() if status == 200]

    def worst(title: str, times: dict[str, tuple[float, int]]) -> Result:
        assert all(times[name][1] == 200 for name in answered), times
        ratios = {name: times[name][0] / max(analysed[name][0], NOISE_SECONDS) for name in answered}
        name = max(ratios, key=ratios.__getitem__)
        detail = (
            f"the worst of {len(answered)} reads is {name}: {times[name][0]:.2f} s against "
            f"{analysed[name][0]:.2f} s"
        )
        return Result(f"{title}, times that once analysed", ratios[name], at_most=2, detail=detail)

    return [
        worst("A read straight after a first import", first),
        worst("A read with no statistics at all", without),
    ]


def _read_routes(service: Service) -> dict[str, Callable[[], int]]:
    """Every GET, for the plant and for a type, and every analysis that takes a scope."""

    def ask(method: str, path: str, **options: object) -> int:
        return service.client.request(method, path, **options).status_code

    document = service.client.get("/openapi.json").json()
    reads = {}
    for pattern, operations in document["paths"].items():
        path = "/".join("1" if part.startswith("{") else part for part in pattern.split("/"))
        if "get" in operations:
            known = {each["name"]: each for each in operations["get"].get("parameters", [])}
            needed = {name: _QUERY[name] for name in _QUERY if known.get(name, {}).get("required")}
            reads[pattern] = partial(ask, "GET", path, params=needed)
            if "type" in known:
                reads[f"{pattern}?type"] = partial(ask, "GET", path, params=needed | _SCOPE)
        if operations.get("post", {}).get("x-role") == "read":
            reads[f"POST {pattern}"] = partial(ask, "POST", path, json={"scope": _SCOPE})
    return reads


def _timed(ask: Callable[[], int]) -> tuple[float, int]:
    start = time.perf_counter()
    status = ask()
    return time.perf_counter() - start, status


def _quickest(ask: Callable[[], int]) -> tuple[float, int]:
    """Of three tries, or the worst of so many ratios would be noise. Nothing analyses meanwhile."""
    return min(_timed(ask) for _ in range(3))


def _bad_batch(service: Service) -> Result:
    def post(extra: dict[str, int]) -> tuple[float, int]:
        event = {"equipment": "M-0", "kind": "service", "at": "2024-01-01"} | extra
        body = json.dumps({"items": [event | {"external_id": f"B{n}"} for n in range(BATCH_ITEMS)]})
        headers = {"Content-Type": "application/json"}
        return _timed(
            lambda: service.client.post("/v1/events", content=body, headers=headers).status_code
        )

    (bad, refused), (good, stored) = post({f"extra{n}": n for n in range(14)}), post({})
    assert (refused, stored) == (422, 200)
    name = f"Refusing {BATCH_ITEMS:,} bad items, share of storing good ones"
    return Result(name, bad / good, at_most=1, detail=f"{bad:.1f} s against {good:.1f} s")


def _reads_during_import(service: Service, orders: int) -> Result:
    export, numbers = first_export(orders, first_number=FIRST_ORDERS), itertools.count()

    def reading() -> Request:
        n = next(numbers)
        item = {"equipment": f"M-{n % MACHINES}", "usage": n, "values": {"vibration": 1.0}}
        return Request("POST", "/v1/readings", {"items": [item]})

    async def traffic(busy: Callable[[], bool]) -> tuple[Tally, Tally]:
        read = Request("GET", "/v1/equipment?limit=20")
        return await asyncio.gather(
            drive(service.url, lambda: read if busy() else None, 2, 600, pause=0.02),
            drive(service.url, lambda: reading() if busy() else None, FEEDS, 600, pause=0.5),
        )

    with ThreadPoolExecutor() as pool:
        sent = pool.submit(service.client.post, "/v1/imports/events", content=export, timeout=900)
        reads, feed = asyncio.run(traffic(lambda: not sent.done()))
    sent.result().raise_for_status()
    assert not reads.errors, reads.errors
    assert all(error.endswith(("429", "503")) for error in feed.errors), feed.errors
    detail = (
        f"{len(reads.seconds):,} reads during {orders:,} orders; {len(feed.seconds):,} posts of "
        f"readings, {feed.errors.total()} of them told to try again"
    )
    slow = float(np.quantile(reads.seconds, 0.99)) * 1000
    return Result("A read during an import, 99th percentile, ms", slow, at_most=250, detail=detail)


if __name__ == "__main__":
    print(*run(int(sys.argv[1])), sep="\n")
