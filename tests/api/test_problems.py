import pytest

from app.api.guards import MAX_JSON_BYTES

JSON = {"Content-Type": "application/json"}


def problem(answer, status):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["status"] == status
    return answer.json()


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ('{"items": [{"equipment": "P", "kind": "failure", "usage": NaN}]}', "items.0.usage"),
        ('{"items": [{"equipment": "P", "kind": "failure", "usage": 1e999}]}', "items.0.usage"),
        ('{"items": [{"equipment": "P\\u0000", "kind": "failure"}]}', "items.0.equipment"),
        ('{"items": [{"equipment": "\\ud800", "kind": "failure"}]}', "items.0.equipment"),
        ('{"items": [{"equipment": "P", "kind": "failure", "at": 2015}]}', "items.0.at"),
        ('{"items": [{"equipment": "P", "kind": "failure", "at": "20150101"}]}', "items.0.at"),
        ('{"items": [], "colour": 1}', "colour"),
        ('{"items": [', "body"),
    ],
)
def test_a_bad_value_is_named(client, body, field):
    refusal = problem(client.post("/v1/events", content=body, headers=JSON), 422)
    assert field in [error["field"] for error in refusal["errors"]]
    assert field in refusal["detail"]


@pytest.mark.parametrize(
    "body",
    [b"[" * 100_000, b'{"items": ' + b"9" * 10_000 + b"}", b"\xff\xfe\xfd", b'{"\\ud800": 1}'],
    ids=["deep", "huge number", "not text", "half a character"],
)
def test_an_unreadable_body_is_refused(client, body):
    answer = client.post("/v1/events", content=body, headers=JSON)
    assert answer.status_code in (400, 422)
    assert answer.json()["code"] in ("unreadable_body", "invalid_request")


def test_json_sent_as_a_form_names_the_header(client):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = client.post("/v1/events", content='{"items": []}', headers=form)
    assert "Content-Type: application/json" in problem(answer, 422)["detail"]


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_past_the_limit_is_refused(client, chunked):
    body = b" " * (MAX_JSON_BYTES + 1)
    answer = client.post("/v1/events", content=iter([body]) if chunked else body, headers=JSON)
    assert problem(answer, 413)["code"] == "body_too_large"


def test_a_mistyped_query_option_stores_nothing(client):
    answer = client.post("/v1/imports/equipment?dryrun=true", content="tag\nP-1\n")
    assert "dry_run" in problem(answer, 422)["detail"]
    assert client.get("/v1/equipment").json()["items"] == []


def test_wrong_routes_methods_and_cursors(client):
    assert problem(client.get("/v1/nothing"), 404)["code"] == "route_not_found"
    assert problem(client.delete("/v1/jobs"), 405)["code"] == "method_not_allowed"
    assert problem(client.get("/v1/jobs?cursor=abc"), 422)["code"] == "bad_cursor"
