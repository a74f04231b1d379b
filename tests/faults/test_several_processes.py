from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from app.db.database import make_engine
from tests.faults.plant import TRAINING, count, job, readings, send_failed_runs, work_orders
from tests.processes import Service, wait_for


def test_two_apis_and_two_workers_share_one_database(new_database):
    url = new_database()  # without tables: all four migrate it at once
    commands = [("serve", "--no-worker")] * 2 + [("worker",)] * 2
    services = [Service(*command, database=url) for command in commands]
    engine = make_engine(url)
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        stack.callback(engine.dispose)
        for service in services:
            stack.push(service)
        first, second = (service.__enter__().client for service in services[:2])

        for kind, make in (("events", work_orders), ("readings", readings)):
            header, *rows = make(2000, 6000).splitlines()
            files = {first: make(0, 4000), second: "\n".join([header, *reversed(rows)])}
            sent = [pool.submit(c.post, f"/v1/imports/{kind}", content=f) for c, f in files.items()]
            reports = [future.result().raise_for_status().json() for future in sent]
            assert sum(report["created"] for report in reports) == 6000
            assert sum(report["unchanged"] for report in reports) == 2000
        assert (count(engine, "events"), count(engine, "equipment")) == (6000, 50)

        send_failed_runs(first)
        wait_for(lambda: count(engine, "procrastinate_workers") == 2)
        queued = [
            client.post("/v1/rul/models", json=TRAINING | {"method": "anfis", "seed": seed}).json()
            for seed, client in enumerate([first, second] * 2)
        ]
        wait_for(lambda: count(engine, "jobs WHERE finished_at IS NOT NULL") == 4)
        ended = [job(second, model["job_id"]) for model in queued]
        assert [(each["status"], each["attempts"]) for each in ended] == [("succeeded", 1)] * 4
        assert len(first.get("/v1/rul/models").json()["items"]) == 4
        assert all("succeeded" in worker.output for worker in services[2:])
