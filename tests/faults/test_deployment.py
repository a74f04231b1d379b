"""Behind a proxy's prefix, on a Postgres that somebody else has set up."""

import json
import re
import time
from urllib.parse import quote

import psutil
import pytest
from playwright.sync_api import expect
from sqlalchemy import create_engine, text

from app.api.guards import MAX_JSON_BYTES
from app.api.inspections.definition import EXAMPLE_SYSTEM
from benchmarks.service import first_export
from tests.browser import open_browser, open_page
from tests.processes import Service, wait_for, wearout

KEY = {"Authorization": "Bearer open-sesame"}
MANAGED = {
    "DateStyle": "'German, DMY'",
    "IntervalStyle": "sql_standard",
    "TimeZone": "'Asia/Kolkata'",
    "extra_float_digits": -10,
    "idle_in_transaction_session_timeout": 50,
    "idle_session_timeout": 300,
    "transaction_timeout": 500,
    "statement_timeout": 500,
}


@pytest.fixture(scope="module")
def managed(new_database):
    url = new_database(options="LOCALE_PROVIDER libc LOCALE 'C'")
    with create_engine(url).begin() as connection:
        for name, value in MANAGED.items():
            connection.execute(text(f"ALTER DATABASE {url.database} SET {name} = {value}"))
        connection.detach()
    # The first host is not there, and the second is a socket's folder.
    hosts = ",".join(quote(f"{url.query['host']}{end}", safe="") + ":5432" for end in ("/no", ""))
    with Service(
        *("serve", "--root-path", "/plant/wearout/"),
        WEAROUT_DATABASE_URL=f"postgres://wearout@{hosts}/{url.database}",
        WEAROUT_API_KEY="open-sesame",
        OMP_NUM_THREADS=None,
    ) as service:
        service.client.headers.update(KEY)
        service.origin = service.url.removesuffix("/plant/wearout")
        yield service


def test_an_import_keeps_its_dates_and_digits(managed):
    client = managed.client
    client.post("/v1/imports/events", content=first_export(5000)).raise_for_status()
    order = "equipment,at,kind,cost\nÖL-1,2024-02-03T04:05:06Z,failure,1234.56789\n"
    client.post("/v1/imports/events", content=order.encode()).raise_for_status()
    (event,) = client.get("/v1/events", params={"equipment": "ÖL-1"}).json()["items"]
    assert (event["at"], event["cost"]) == ("2024-02-03T04:05:06Z", 1234.56789)
    assert client.get("/v1/quality").json()["events"] == 5001


@pytest.mark.parametrize("words", ["kühlöl", "KÜHLÖL (a+b)", "100%", "[σ]\\"])
def test_search_minds_neither_case_nor_locale(managed, words):
    items = [{"tag": "K-1", "name": "KÜHLöl (A+B) 100% [Σ]\\"}, {"tag": "K-2", "name": "aab 1000"}]
    managed.client.put("/v1/equipment", json={"items": items}).raise_for_status()
    found = managed.client.get("/v1/equipment", params={"search": words}).json()["items"]
    assert [item["tag"] for item in found] == ["K-1"]


def test_a_job_succeeds_and_ends_after_its_work(managed):
    recipe = {"system": EXAMPLE_SYSTEM, "samples": 200}
    job_id = managed.client.post("/v1/inspections/surrogates", json=recipe).json()["job_id"]
    seen_running = []

    def ended():
        time.sleep(0.2)
        answer = managed.client.get(f"/v1/jobs/{job_id}")
        job = answer.json()
        if job["status"] == "running" and job["progress"] > 0:
            seen_running.append(answer.headers["x-request-id"])
        return job["finished_at"] and job

    job = wait_for(ended)
    assert job["status"] == "succeeded", job
    lines = [json.loads(line) for line in managed.output.splitlines() if line.startswith("{")]
    midway = next(line for line in lines if line.get("request_id") == seen_running[0])
    assert midway["time"][:23] < job["finished_at"][:23]
    assert "lost the database" not in managed.output


def test_algebra_takes_one_thread(managed):
    (worker,) = wait_for(psutil.Process(managed.process.pid).children)
    assert worker.environ()["OMP_NUM_THREADS"] == "1"


@pytest.mark.parametrize("prefix", ["/plant/wearout", ""], ids=["kept", "taken off"])
def test_every_route_is_guarded_whatever_the_proxy_does_with_the_prefix(managed, prefix):
    client, base = managed.client, managed.origin + prefix
    document = client.get(f"{base}/openapi.json").json()
    assert document["servers"] == [{"url": "/plant/wearout"}]
    for path, operations in document["paths"].items():
        for method in [*operations, "head"]:
            answer = client.request(method, base + path, headers={"Authorization": ""})
            assert answer.status_code == (200 if path in ("/health", "/ready") else 401), path
    for path in ("/", "/static/main.js", "/docs", "/v1/jobs", "/metrics"):
        assert client.get(base + path).status_code == 200, path
    large = b" " * (MAX_JSON_BYTES + 1)
    assert client.post(f"{base}/v1/events", content=large).status_code == 413
    assert client.post(f"{base}/v1/imports/events?sheet=", content=large).status_code != 413


def test_metrics_name_routes_in_full_and_without_the_prefix(managed):
    managed.client.post("/v1/weibull/fit", json={})
    managed.client.get("/v1/inspections/systems/1")
    named = set(re.findall(r'route="([^"]*)"', managed.client.get("/metrics").text))
    assert {"/v1/weibull/fit", "/v1/inspections/systems/{id}"} <= named
    assert named <= {
        *managed.client.get("/openapi.json").json()["paths"],
        "/",
        "/docs",
        "/openapi.json",
        "other",
    }


def test_head_and_allow(managed):
    for path in ("/health", "/ready", "/", "/v1/jobs"):
        head, whole = managed.client.head(path), managed.client.get(path)
        assert (head.status_code, head.content) == (200, b"")
        assert head.headers["content-length"] == whole.headers["content-length"]
    assert managed.client.patch("/v1/equipment").headers["allow"] == "GET, HEAD, PUT"


def test_the_api_page_starts_short_and_finds_a_route(managed):
    groups = managed.client.get("/openapi.json").json()["tags"]
    with open_browser() as browser, open_page(browser) as page:
        page.goto(f"{managed.url}/docs")
        expect(page.locator(".info")).to_contain_text("Quick start")
        expect(page.locator(".opblock-tag")).to_have_count(1 + len(groups))
        expect(page.locator(".opblock")).to_have_count(12)
        expect(page.locator(".job").first).to_have_text("Send and correct records")
        page.locator('[data-path="/v1/plan"]').click()
        expect(page.locator(".opblock.is-open .responses-table")).to_contain_text('"time_based"')
        page.get_by_placeholder("Search the routes").fill("Database ANSWERS ready")
        page.locator('[data-path="/ready"]').click()
        expect(page.locator(".opblock")).to_have_count(1)
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".request-url")).to_contain_text(f"{managed.url}/ready")
        expect(page.locator(".live-responses-table")).to_contain_text('"ok"')
        assert page.faults == []


def test_another_applications_database_is_named_as_such(new_database):
    url = new_database()
    with create_engine(url).begin() as connection:
        connection.execute(text("CREATE TABLE alembic_version AS SELECT 'ae1027' AS version_num"))
    assert "another application" in wearout("migrate", database=url).stderr
