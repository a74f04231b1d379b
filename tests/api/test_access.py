import logging
import re
from contextlib import contextmanager

import pytest
from fastapi.testclient import TestClient

from app.api.application import create_app
from app.db.tables.keys import ApiKey
from app.logs import JsonFormatter
from app.services.keys import Role, create_key, revoke_key
from app.settings import Settings


@pytest.fixture
def start(engine):
    """A new app each time, so that it holds no keys from before."""

    @contextmanager
    def started(public=False, **settings):
        app = create_app(engine, Settings(**{"api_key": None, **settings}), public)
        with TestClient(app, base_url="http://127.0.0.1:8000") as client:
            yield client

    return started


@pytest.fixture
def keys(session):
    made = {role: create_key(session, role, role) for role in Role}
    session.commit()
    return made


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def operations(client):
    for path, methods in client.get("/openapi.json").json()["paths"].items():
        for method, operation in methods.items():
            yield method, re.sub(r"\{\w+\}", "1", path), operation


def test_every_documented_route_but_health_and_ready_needs_a_key(start, keys):
    with start() as client:
        guarded = 0
        for method, path, operation in operations(client):
            if path in ("/health", "/ready"):
                assert client.get(path).status_code == 200
                continue
            assert operation["security"] == [{"HTTPBearer": []}], path
            for headers in ({}, bearer("wo_wrong"), {"Authorization": keys[Role.ADMIN]}):
                answer = client.request(method, path, headers=headers)
                assert answer.status_code == 401, (method, path)
                assert answer.headers["www-authenticate"] == "Bearer"
            guarded += 1
    assert guarded > 50


def test_each_route_admits_its_role_and_refuses_lower_ones(start, keys):
    with start() as client:
        for method, path, operation in operations(client):
            needed = Role(operation.get("x-role", "read" if method == "get" else "write"))
            for role, key in keys.items():
                status = client.request(method, path, headers=bearer(key)).status_code
                assert (status not in (401, 403)) == role.includes(needed), (method, path, role)


def test_a_read_key_may_analyse_but_not_store(start, keys):
    lives = [{"time": time, "status": "failure"} for time in (3, 5, 9)]
    with start() as client:
        client.headers.update(bearer(keys[Role.READ]))
        assert client.post("/v1/weibull/fit", json={"lives": lives}).status_code == 200
        refused = client.put("/v1/equipment", json={"items": [{"tag": "P-1"}]})
        assert (refused.status_code, refused.json()["code"]) == (403, "role_too_low")
        assert client.post("/v1/imports/equipment", content="tag\nP-1\n").status_code == 403
        assert client.get("/v1/equipment").json()["items"] == []


def test_only_an_admin_lists_keys_and_never_sees_them(start, keys, session):
    with start() as client:
        assert client.get("/v1/keys", headers=bearer(keys[Role.WRITE])).status_code == 403
        listed = client.get("/v1/keys", headers=bearer(keys[Role.ADMIN]))
    assert [key["role"] for key in listed.json()["items"]] == ["read", "write", "admin"]
    stored = str([vars(row) for row in session.query(ApiKey)])
    assert not any(key in listed.text or key in stored for key in keys.values())


def test_revoking_the_last_key_does_not_open_the_service(start, session):
    key = create_key(session, "only", Role.ADMIN)
    revoke_key(session, "only")
    session.commit()
    with start() as client:
        assert client.get("/v1/jobs").status_code == 401
        assert client.get("/v1/jobs", headers=bearer(key)).status_code == 401


def test_the_key_setting_guards_without_stored_keys(start):
    with start(api_key="from-the-environment") as client:
        assert client.get("/v1/jobs").status_code == 401
        assert client.get("/v1/keys", headers=bearer("from-the-environment")).status_code == 200


def test_a_public_service_is_never_open(start):
    with start(public=True) as client:
        assert client.get("/v1/jobs").status_code == 401


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "plant.example"}, "foreign_host"),
        ({"Host": "127.0.0.1.plant.example"}, "foreign_host"),
        ({"Host": "localhost.plant.example:8000"}, "foreign_host"),
        ({"Host": "[::1"}, "foreign_host"),
        ({"Origin": "https://plant.example"}, "foreign_origin"),
        ({"Sec-Fetch-Site": "cross-site"}, "foreign_origin"),
        ({"Sec-Fetch-Site": "same-site"}, "foreign_origin"),
        ({"Referer": "https://plant.example/page"}, "foreign_origin"),
        ({"Origin": "http://127.0.0.1:3000"}, "foreign_origin"),
        ({"Origin": "null"}, "foreign_origin"),
    ],
)
def test_without_keys_other_sites_are_refused(client, headers, code):
    answer = client.post("/v1/imports/equipment", content="tag\nP-1\n", headers=headers)
    assert (answer.status_code, answer.json()["code"]) == (403, code)
    assert client.get("/v1/equipment").json()["items"] == []


@pytest.mark.parametrize("host", ["localhost:8000", "127.0.0.1", "[::1]:8000"])
def test_without_keys_its_own_pages_are_served(client, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert client.get("/v1/jobs", headers=headers).status_code == 200


def test_a_named_origin_gets_cors_headers_on_answers_and_errors(start):
    origin = {"Origin": "https://cmms.example"}
    with start(cors_origins="https://other.example, https://cmms.example/") as client:
        preflight = client.options(
            "/v1/jobs", headers=origin | {"Access-Control-Request-Method": "PUT"}
        )
        for answer in (preflight, *(client.get(p, headers=origin) for p in ("/v1/jobs", "/v1/x"))):
            assert answer.headers["access-control-allow-origin"] == origin["Origin"]


def test_logs_hold_no_key_wherever_it_was_sent(start, keys, caplog):
    key = keys[Role.ADMIN]
    with start() as client, caplog.at_level(logging.INFO, "app"):
        client.get(f"/v1/jobs?key={key}", headers=bearer(key))
        client.get(f"/v1/jobs/{key}", headers=bearer(key))
    lines = [JsonFormatter().format(r) for r in caplog.records if r.name.startswith("app")]
    assert len(lines) == 2
    assert not any(key in line for line in lines)
