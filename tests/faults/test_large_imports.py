"""Imports on real processes that run short of memory, are left, cancelled or killed."""

import resource
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest

from tests.faults.plant import count, work_orders
from tests.faults.test_contention import WAITING, add_pump, asking, holding, reading, statuses
from tests.processes import Service, wait_for

ROUTE = "/v1/imports/events"
# Reading is over, and no machine is locked, when an import comes to record itself.
BEFORE_STORING = "LOCK imports"
# It has written its events when it comes to note what it did to the equipment.
AFTER_WRITING = "LOCK equipment_revisions"
# Saves waiting until the first worker is taken for dead.
LONG_SILENT = """
    UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 minute'
    WHERE id = (SELECT min(id) FROM procrastinate_workers)
"""


def queue(client, file):
    job_id = client.post(f"{ROUTE}/jobs", content=file).json()["id"]
    return job_id, lambda: client.get(f"/v1/imports/jobs/{job_id}").json()


@pytest.mark.skipif(sys.platform != "linux", reason="It limits another process's memory.")
def test_too_little_memory_is_said_and_the_next_request_works(engine):
    with Service("serve", "--no-worker", database=engine.url) as service:
        client, process = service.client, psutil.Process(service.process.pid)
        client.post(ROUTE, content=work_orders(0, 20_000)).raise_for_status()
        long_texts = (f"P-1,2020-01-01,failure,{n}{'x' * 15_000}" for n in range(4_000))
        file = "\n".join(["equipment,at,kind,description", *long_texts])
        cap = process.memory_info().data + 30 * 2**20
        process.rlimit(resource.RLIMIT_DATA, (cap, cap))
        answer = client.post(ROUTE, content=file)
        assert (answer.status_code, answer.json()["code"]) == (413, "not_enough_memory")
        assert client.post(ROUTE, content=work_orders(20_000, 20_100)).json()["created"] == 100
    assert count(engine, "events") == 20_100


def test_a_feed_is_stored_while_its_machines_are_in_a_file_being_read(service, engine):
    add_pump(service)
    with ThreadPoolExecutor() as pool:
        with holding(engine, BEFORE_STORING):
            sent = pool.submit(service.client.post, ROUTE, content=work_orders(0, 100))
            wait_for(lambda: count(engine, WAITING))
            assert service.client.post("/v1/readings", json=reading(1)).json()["created"] == 1
        assert sent.result().json()["created"] == 100


def test_an_import_stops_when_its_client_has_left(service, engine):
    file, before = work_orders(0, 100), len(statuses(service, ROUTE))
    request = (
        f"POST {ROUTE} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: {len(file)}\r\n\r\n{file}"
    )
    with holding(engine, AFTER_WRITING):
        with asking(service, request):
            wait_for(lambda: count(engine, WAITING))
        assert wait_for(lambda: statuses(service, ROUTE)[before:]) == [499]
        wait_for(lambda: not count(engine, WAITING))
    assert count(engine, "events") == count(engine, "equipment") == 0


def test_exports_are_stored_in_the_order_sent_by_two_workers_of_which_one_dies(service, engine):
    header = "Order,Asset,Date,Kind,Status,Cost\n1,A,2024-01-01,failure,Closed,"
    exports = [
        header + f"{cost}\n2,A,2024-02-01,failure,{status},\n"
        for cost, status in [(1, "Closed"), (2, "Cancelled")]
    ]
    with Service("worker", database=engine.url) as first, ExitStack() as later:
        with holding(engine, BEFORE_STORING):
            _, monday = queue(service.client, exports[0])
            wait_for(lambda: count(engine, WAITING))
            _, tuesday = queue(service.client, exports[1])
            later.enter_context(Service("worker", database=engine.url))
            wait_for(lambda: count(engine, "procrastinate_workers") == 2)
            first.process.kill()
            first.process.wait()
            with engine.begin() as connection:
                connection.exec_driver_sql(LONG_SILENT)
        wait_for(lambda: monday()["report"] and tuesday()["report"])
    assert tuesday()["started_at"] >= monday()["finished_at"]
    events = service.client.get("/v1/events").json()["items"]
    assert [(event["external_id"], event["cost"]) for event in events] == [("1", 2)]


def test_a_job_that_is_cancelled_or_killed_stores_all_or_nothing(service, engine):
    client = service.client
    with Service("worker", database=engine.url) as worker:
        with holding(engine, AFTER_WRITING):
            job_id, cancelled = queue(client, work_orders(1000, 1100))
            wait_for(lambda: count(engine, WAITING))
            client.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
        wait_for(lambda: "cancelled or taken over" in worker.output)
        assert (cancelled()["status"], cancelled()["report"]) == ("cancelled", None)

        with holding(engine, AFTER_WRITING):
            _, killed = queue(client, work_orders(0, 100))
            wait_for(lambda: count(engine, WAITING))
            assert killed()["status"] == "running"
            worker.process.kill()
            worker.process.wait()
    assert count(engine, "events") == count(engine, "imports") == 0

    with Service("worker", database=engine.url):
        report = wait_for(lambda: killed()["report"])
    assert (report["created"], killed()["attempts"]) == (100, 2)
    assert (count(engine, "events"), count(engine, "upload_parts")) == (100, 0)
