"""The plan of a large simulated plant, against merely fetching its events."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import numpy as np
from fastapi.testclient import TestClient
from sqlalchemy import Engine, insert, select, text

from app.api.application import create_app
from app.db.tables.events import Event
from app.db.tables.strategies import Strategy
from app.settings import Settings
from benchmarks.harness import Result, database, seconds

MACHINES_A_TYPE = 50
EVENTS_A_MACHINE = 20
COMPONENTS = [f"part-{number}" for number in range(10)]
SHAPES = (0.7, 1.0, 1.4, 2.2, 3.5)
LOG_DAYS = 2000
START = datetime(2020, 1, 1, tzinfo=UTC)
AS_OF = START + timedelta(days=LOG_DAYS)


def run() -> list[Result]:
    with plant(types=200) as (engine, client):
        fetch = seconds(lambda: fetch_events(engine), 3)
        first = seconds(lambda: read_plan(client), 3)
        cursor = read_plan(client)["next_cursor"]
        later = seconds(lambda: read_plan(client, cursor=cursor))
        rows = read_plan(client)["totals"]["rows"]
    with plant(types=200, components=10) as (engine, client):
        fetch_of_ten = seconds(lambda: fetch_events(engine), 3)
        with_ten = seconds(lambda: read_plan(client), 3)
    with plant(types=2000) as (_, client):
        tenfold = seconds(lambda: read_plan(client), 3)
    return [
        Result(
            "Plan for 10,000 machines, over fetching their 200,000 events",
            first / fetch,
            at_most=5,
            detail=f"{first:.2f} s for {rows:,} rows, against {fetch:.2f} s",
        ),
        Result(
            "The same with ten components a type, not three",
            with_ten / fetch_of_ten,
            at_most=5,
            detail=f"{with_ten:.2f} s, against {fetch_of_ten:.2f} s",
        ),
        Result(
            "Plan for ten times the plant, over that plan",
            tenfold / first,
            at_most=12,
            detail=f"{tenfold:.1f} s",
        ),
        Result(
            "A later page of the plan, over the first",
            later / first,
            at_most=0.1,
            detail=f"{later * 1000:.0f} ms",
        ),
    ]


def fetch_events(engine: Engine) -> None:
    with engine.connect() as connection:
        connection.execute(select(Event.__table__)).all()


def read_plan(client: TestClient, **query: str) -> dict:
    response = client.get("/v1/plan", params={"as_of": AS_OF.isoformat()} | query)
    return response.raise_for_status().json()


@contextmanager
def plant(types: int, components: int = 3) -> Iterator[tuple[Engine, TestClient]]:
    with database() as engine:
        fill(engine, types, components)
        app = create_app(engine, Settings(api_key=None))
        with TestClient(app, base_url="http://127.0.0.1") as client:
            yield engine, client


def fill(engine: Engine, types: int, components: int = 3) -> None:
    """Each component has a shape of its own, and every other type has costs."""
    machines = types * MACHINES_A_TYPE
    machine, component, days, failed, cost = simulate_events(types, components)
    strategies = [
        {"type": f"type-{number}", "component": name, "planned_cost": 100, "failure_cost": 1000}
        for number in range(0, types, 2)
        for name in COMPONENTS[:components]
    ]
    with engine.begin() as connection:
        connection.execute(
            text(
                "INSERT INTO equipment (tag, type, commissioned_at, observed_from)"
                " SELECT 'M-' || n, 'type-' || n / :each, :start, :start"
                " FROM generate_series(0, :machines - 1) n ORDER BY n"
            ),
            {"each": MACHINES_A_TYPE, "start": START, "machines": machines},
        )
        connection.execute(insert(Strategy), strategies)
        copy = "COPY events (equipment_id, at, kind, component, cost) FROM STDIN"
        with connection.connection.cursor().copy(copy) as rows:
            for m, c, day, f, price in zip(machine, component, days, failed, cost, strict=True):
                kind = "failure" if f else "replacement"
                rows.write_row((m + 1, START + timedelta(days=day), kind, COMPONENTS[c], price))
        connection.execute(text("ANALYZE"))


def simulate_events(types: int, components: int) -> list[list]:
    """Weibull lives, some cut short on plan, scaled so that the log has the stated size."""
    random = np.random.default_rng(0)
    shape = random.choice(SHAPES, (types, 1, components, 1))
    size = (types, MACHINES_A_TYPE, components, 24)
    to_failure, to_replacement = random.weibull(shape, size), random.exponential(5, size)
    ends = np.minimum(to_failure, to_replacement).cumsum(axis=-1)
    count = types * MACHINES_A_TYPE * EVENTS_A_MACHINE
    log_end = np.partition(ends.ravel(), count)[count]
    type_, unit, component, _ = logged = np.nonzero(ends < log_end)
    columns = (
        type_ * MACHINES_A_TYPE + unit,
        component,
        ends[logged] / log_end * LOG_DAYS,
        (to_failure < to_replacement)[logged],
        random.gamma(2, 300, count).round(2),
    )
    return [column.tolist() for column in columns]
