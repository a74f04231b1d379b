"""kill -9 of each kind of process, at the worst moment."""

import itertools
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx2
import psutil
import pytest
from sqlalchemy import text

from app.db.database import make_engine
from app.db.embedded import embedded_postgres
from tests.faults.plant import TRAINING, count, job, send_failed_runs, work_orders
from tests.processes import Service, wait_for


def postmaster(data_dir):
    return psutil.Process(int((data_dir / "postgres" / "postmaster.pid").read_text().split()[0]))


def worker_of(service):
    children = psutil.Process(service.process.pid).children()
    return next((c for c in children if is_alive(c) and "worker" in c.cmdline()), None)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_killing_the_api_during_an_import_stores_none_of_it(serve, folder):
    service = serve("--data-dir", folder)
    service.client.post("/v1/imports/events", content=work_orders(0, 10)).raise_for_status()
    worker = wait_for(lambda: worker_of(service))

    with embedded_postgres(folder) as url, ThreadPoolExecutor() as pool:
        engine = make_engine(url)
        # The import stores 50 machines and many events, and then waits at the order held here.
        with engine.connect() as holder:
            holder.execute(text("SELECT FROM events WHERE external_id = 'WO-9' FOR UPDATE"))
            changed = work_orders(10, 5000) + "\nP-9,2020-01-02,service,WO-9"
            sending = pool.submit(service.client.post, "/v1/imports/events", content=changed)
            wait_for(lambda: count(engine, "pg_locks WHERE NOT granted"))
            service.process.kill()
        with pytest.raises(httpx2.TransportError):
            sending.result()
        wait_for(lambda: not is_alive(worker))

        client = serve("--no-worker", "--data-dir", folder).client
        assert [count(engine, rows) for rows in ("events", "equipment", "imports")] == [10, 10, 1]
        again = client.post("/v1/imports/events", content=changed).json()
        assert (again["created"], again["updated"]) == (4990, 1)
        engine.dispose()


def test_a_start_after_everything_was_killed_recovers(serve, folder):
    service = serve("--no-worker", "--data-dir", folder)
    service.client.post("/v1/imports/events", content=work_orders(0, 10)).raise_for_status()
    postgres = postmaster(folder)
    service.process.kill()
    for process in [postgres, *postgres.children()]:
        process.kill()

    client = serve("--no-worker", "--data-dir", folder).client
    assert len(client.get("/v1/events").json()["items"]) == 10


def test_killing_a_worker_during_training_leaves_one_model(serve, engine):
    service = serve(database=engine.url)
    client = service.client
    send_failed_runs(client)
    queued = client.post("/v1/rul/models", json=TRAINING).json()
    wait_for(lambda: job(client, queued["job_id"])["status"] == "running")

    worker_of(service).kill()

    wait_for(lambda: job(client, queued["job_id"])["status"] not in ("queued", "running"))
    ended = job(client, queued["job_id"])
    assert (ended["status"], ended["attempts"]) == ("succeeded", 2), ended
    assert [model["id"] for model in client.get("/v1/rul/models").json()["items"]] == [queued["id"]]


def test_killing_postgres_during_writes_loses_nothing_acknowledged(serve, folder):
    service = serve("--data-dir", folder)
    send_failed_runs(service.client)
    acknowledged, refusals, done = [], [], threading.Event()
    batches = itertools.count()

    def write():
        while not done.is_set():
            first = 3 * next(batches)
            answer = service.client.post(
                "/v1/imports/events", content=work_orders(first, first + 3)
            )
            if answer.is_success:
                acknowledged.append(first)
            else:
                refusals.append((answer.status_code, answer.headers.get("retry-after")))
                done.wait(0.02)

    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(write) for _ in range(3)]
        try:
            wait_for(lambda: len(acknowledged) > 10)
            postmaster(folder).kill()
            wait_for(lambda: refusals)
            before = len(acknowledged)
            wait_for(lambda: len(acknowledged) > before + 10)
        finally:
            done.set()
    assert [writer.exception() for writer in writers] == [None] * 3
    assert set(refusals) == {(503, "2")}

    events = service.client.get("/v1/events?limit=1000").json()["items"]
    stored = {int(event["external_id"][3:]) for event in events if event["external_id"]}
    assert stored >= set(acknowledged)
    assert stored == {n // 3 * 3 + row for n in stored for row in range(3)}  # whole files only

    queued = service.client.post("/v1/rul/models", json=TRAINING | {"method": "anfis"}).json()
    wait_for(lambda: job(service.client, queued["job_id"])["status"] == "succeeded")


def test_while_an_external_database_is_away_the_service_says_so(folder):
    with embedded_postgres(folder) as url:
        service = Service("serve", "--no-worker", database=url).__enter__()
    try:
        for path in ("/ready", "/v1/plan"):
            answer = service.client.get(path)
            assert (answer.status_code, answer.json()["code"]) == (503, "database_unavailable")
            assert int(answer.headers["retry-after"]) > 0
        assert service.client.get("/health").status_code == 200

        with embedded_postgres(folder):
            for path in ("/ready", "/v1/plan"):
                assert service.client.get(path).status_code == 200
    finally:
        service.__exit__()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_service_leaves_no_process_behind(serve, folder, stop):
    service = serve("--data-dir", folder)
    others = [postmaster(folder), wait_for(lambda: worker_of(service))]
    os.kill(service.process.pid, stop)
    service.process.wait(timeout=60)
    assert not any(map(is_alive, others))
    assert "Traceback" not in service.output
