"""One service on its own embedded Postgres, which is frozen, thawed and at last stopped."""

import json
from concurrent.futures import ThreadPoolExecutor

import httpx2
import psutil
import pytest

from tests.faults.test_contention import LONG_ANALYSIS
from tests.faults.test_kills import postmaster
from tests.processes import Service, scratch_folder, wait_for, wearout


@pytest.fixture(scope="module")
def data_dir():
    with scratch_folder() as folder:
        yield folder / "data"


@pytest.fixture(scope="module")
def embedded(data_dir):
    with Service("serve", "--no-worker", "--data-dir", data_dir) as service:
        yield service


def test_a_frozen_database_is_reported_before_it_thaws(embedded, data_dir):
    assert embedded.client.get("/ready").status_code == 200
    main = postmaster(data_dir)
    main.suspend()
    frozen = [main, *main.children()]
    try:
        for process in frozen:
            process.suspend()
        for path in ("/ready", "/v1/equipment"):
            answer = embedded.client.get(path)
            assert (answer.status_code, answer.json()["code"]) == (503, "database_unavailable")
        assert embedded.client.get("/health").status_code == 200
    finally:
        for process in frozen:
            process.resume()
    for path in ("/ready", "/v1/equipment"):
        wait_for(lambda path=path: embedded.client.get(path).status_code == 200)


def test_no_key_is_made_in_a_mistyped_folder(embedded, data_dir):
    result = wearout("keys", "create", "cmms", "--data-dir", data_dir.with_name("dta"))
    assert (result.returncode, result.stdout) == (1, "")
    assert f"there is one in {data_dir}" in result.stderr
    assert not data_dir.with_name("dta").exists()


def test_an_analysis_is_stopped_and_answered_before_postgres_ends(embedded, data_dir):
    process, database = psutil.Process(embedded.process.pid), postmaster(data_dir)
    used = process.cpu_times().user
    with ThreadPoolExecutor() as pool:
        # On a connection of its own, as the server may be closing one that has been idle.
        url = f"{embedded.url}/v1/inspections/policy"
        asked = pool.submit(httpx2.post, url, json=LONG_ANALYSIS, timeout=300, trust_env=False)
        wait_for(lambda: asked.done() or process.cpu_times().user > used + 0.5)
        process.terminate()
        assert (asked.result().status_code, asked.result().json()["code"]) == (503, "shutting_down")
    assert embedded.process.wait(timeout=60) == 0
    assert not database.is_running()
    lines = [json.loads(line) for line in embedded.output.splitlines() if line.startswith("{")]
    assert lines[-1]["route"] == "/v1/inspections/policy"
    assert not [line for line in lines if line["level"] == "error"]
