"""No request may stall the others. These assert the order of events, never how long they took."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
from sqlalchemy import text

from app.api.inspections.definition import EXAMPLE_SYSTEM
from app.api.turns import TURNS, Lane
from app.db.database import new_session
from app.services.lives import Scope
from app.services.quality import report_quality
from benchmarks.service import first_export, forget_statistics
from benchmarks.support.traffic import Request
from tests.faults.plant import count
from tests.processes import wait_for

LONG_ANALYSIS = {"system": EXAMPLE_SYSTEM, "inspections": 1_000_000}
WAITING = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
JSON = {"Content-Type": "application/json"}


@contextmanager
def holding(engine, statement="SELECT FROM equipment FOR NO KEY UPDATE"):
    """By default, the locks that an import holds."""
    with engine.connect() as connection:
        connection.execute(text(statement))
        yield


@contextmanager
def asking(service, request):
    """A client that leaves without its answer."""
    with socket.create_connection(("127.0.0.1", urlsplit(service.url).port)) as line:
        line.sendall(request.encode())
        yield


def reading(hour):
    return {"items": [{"equipment": "P-1", "at": f"2024-01-01T{hour:02}:00", "values": {"a": 1}}]}


def add_pump(service):
    service.client.put("/v1/equipment", json={"items": [{"tag": "P-1"}]}).raise_for_status()


def statuses(service, route):
    lines = [json.loads(line) for line in service.output.splitlines() if line.startswith("{")]
    return [line["status"] for line in lines if line.get("route") == route]


def test_readers_are_answered_while_writers_wait(service, engine):
    add_pump(service)
    with ThreadPoolExecutor(20) as pool:
        with holding(engine):
            feed = [
                pool.submit(service.client.post, "/v1/readings", json=reading(hour))
                for hour in range(20)
            ]
            wait_for(lambda: count(engine, WAITING) == TURNS[Lane.WRITES])
            for path in ("/v1/equipment", "/v1/quality", "/ready"):
                assert service.client.get(path).status_code == 200
            assert not any(post.done() for post in feed)
        assert [post.result().json()["created"] for post in feed] == [1] * 20


def test_readers_are_answered_while_analyses_wait(service, engine):
    with ThreadPoolExecutor(16) as pool:
        with holding(engine, "LOCK events"):
            reports = [pool.submit(service.client.get, "/v1/quality") for _ in range(16)]
            wait_for(lambda: count(engine, WAITING) == TURNS[Lane.ANALYSES])
            add_pump(service)
            assert service.client.get("/v1/equipment").status_code == 200
            assert not any(report.done() for report in reports)
        assert {report.result().status_code for report in reports} == {200}


def test_writers_that_wait_too_long_are_told_to_try_again(impatient_service, engine):
    client = impatient_service.client
    add_pump(impatient_service)
    with holding(engine), ThreadPoolExecutor(20) as pool:
        answers = list(pool.map(lambda h: client.post("/v1/readings", json=reading(h)), range(20)))
    refusals = {(answer.status_code, answer.json()["code"]) for answer in answers}
    assert refusals == {(503, "records_busy"), (429, "service_busy")}
    assert all(int(answer.headers["retry-after"]) > 0 for answer in answers)
    assert client.post("/v1/readings", json=reading(0)).json()["created"] == 1


def test_a_query_ends_and_stores_nothing_when_its_client_leaves(service, engine):
    add_pump(service)
    before = len(statuses(service, "/v1/readings"))
    with holding(engine):
        with asking(service, Request("POST", "/v1/readings", reading(0))):
            wait_for(lambda: count(engine, WAITING))
        wait_for(lambda: not count(engine, WAITING))
        assert wait_for(lambda: statuses(service, "/v1/readings")[before:]) == [499]
    assert count(engine, "reading_blocks") == 0


def test_an_analysis_ends_when_its_client_leaves(service):
    process = psutil.Process(service.process.pid)
    route = "/v1/inspections/policy"
    before, used = len(statuses(service, route)), process.cpu_times().user
    with asking(service, Request("POST", route, LONG_ANALYSIS)):
        wait_for(lambda: process.cpu_times().user > used + 0.5)
    # The line is written when the work has ended. Had it run to its end, it would say 200.
    assert wait_for(lambda: statuses(service, route)[before:]) == [499]


def test_an_analysis_has_a_limit(impatient_service):
    answer = impatient_service.client.post("/v1/inspections/policy", json=LONG_ANALYSIS)
    assert (answer.status_code, answer.json()["code"]) == (422, "took_too_long")


def test_a_query_has_a_limit(impatient_service, engine):
    sleep = "BEGIN PERFORM pg_sleep(600); RETURN NULL; END"
    with engine.begin() as connection:
        connection.execute(
            text(
                f"CREATE FUNCTION slow() RETURNS trigger AS '{sleep}' LANGUAGE plpgsql;"
                "CREATE TRIGGER slow AFTER INSERT ON equipment EXECUTE FUNCTION slow()"
            )
        )
    try:
        answer = impatient_service.client.put("/v1/equipment", json={"items": [{"tag": "P-1"}]})
    finally:
        with engine.begin() as connection:  # which would wait, were the query still running
            connection.execute(text("DROP FUNCTION slow CASCADE"))
    assert answer.json()["code"] == "took_too_long"
    assert count(engine, "equipment") == 0


def test_a_huge_bad_batch_is_refused_at_its_first_faults(service):
    item = {"equipment": "P-1", "kind": "failure"} | {f"extra{n}": n for n in range(14)}
    process = psutil.Process(service.process.pid)
    before = process.memory_info().rss
    answer = service.client.post("/v1/events", json={"items": [item] * 100_000})
    assert answer.status_code == 422
    assert [fault["field"] for fault in answer.json()["errors"][::999]] == [
        "items.0.extra0",
        "items.71.extra5",
    ]
    assert process.memory_info().rss - before < 400e6


def test_health_is_answered_while_a_large_batch_is_checked(service):
    good = {"equipment": "P-1", "kind": "failure", "at": "2024-01-01"}
    body = json.dumps({"items": [good] * 99_999 + [good | {"kind": "?"}]})
    process = psutil.Process(service.process.pid)
    service.client.post("/v1/events", json={"items": []})  # so that nothing is left to load
    used = [process.cpu_times().user]
    with ThreadPoolExecutor() as pool:
        batch = pool.submit(service.client.post, "/v1/events", content=body, headers=JSON)
        while not batch.done():
            service.client.get("/health").raise_for_status()
            used.append(process.cpu_times().user)
    assert batch.result().json()["errors"][0]["field"] == "items.99999.kind"
    # Answers came throughout the work, and not only before and after it.
    progress = [(seconds - used[0]) / (used[-1] - used[0]) for seconds in used]
    assert any(0.35 < share < 0.65 for share in progress)


def test_a_first_import_brings_its_statistics_and_the_quality_report_needs_none(service, engine):
    service.client.post("/v1/imports/events", content=first_export(6000)).raise_for_status()
    assert count(engine, "pg_class WHERE relname = 'events' AND reltuples = 6000")

    forget_statistics(engine)
    rows_read = "SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class"
    with new_session(engine) as session:
        before = session.scalar(text(rows_read))
        assert report_quality(session, Scope(), 2).events == 6000
        assert session.scalar(text(rows_read)) - before < 100 * 6000
