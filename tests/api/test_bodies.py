"""A large body takes another path than a small one, and must get the same answer."""

import json

import pytest

from app.api.bodies import LARGE_BYTES

JSON = {"Content-Type": "application/json"}
LIVES = [{"time": time, "status": "failure"} for time in (3, 5, 9)]
EVENT = {"equipment": "P-1", "kind": "failure", "at": "2024-01-01"}


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/weibull/fit", {"lives": LIVES}),
        ("/v1/weibull/fit", {"lives": [*LIVES, {"time": -1, "colour": 1}]}),
        ("/v1/weibull/fit", {"lives": LIVES, "scope": {"type": "pump"}}),
        ("/v1/weibull/fit", {}),
        ("/v1/events", {"items": [EVENT]}),
        ("/v1/events", {"items": [EVENT, EVENT | {"at": 2015}, 7]}),
        ("/v1/events", {"items": [], "colour": 1}),
        ("/v1/events", {"items": None}),
        ("/v1/events", [EVENT]),
        ("/v1/events", '{"items": [}'),
        ("/v1/events", "[" * 10_000),
    ],
)
def test_padding_changes_no_answer(client, path, body):
    text = body if isinstance(body, str) else json.dumps(body)
    small = client.post(path, content=text, headers=JSON)
    large = client.post(path, content=text + " " * LARGE_BYTES, headers=JSON)
    assert (large.status_code, large.json()) == (small.status_code, small.json())


def test_a_large_batch_keeps_what_its_items_leave_out(client):
    def send(**fields):
        items = [EVENT | {"external_id": f"WO-{n}"} | fields for n in range(1000)]
        chunks = iter([json.dumps({"items": items}).encode()])
        return client.post("/v1/events?create_missing=true", content=chunks, headers=JSON).json()

    assert send(position="left")["created"] == 1000
    assert send()["unchanged"] == 1000


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"items": [{}] * 100_001}, "at most 100000 items"),
        ({"items": [dict.fromkeys(range(100_001), 0)]}, "more than 100,000 fields"),
    ],
)
def test_what_is_too_long_is_not_looked_into(client, body, words):
    (fault,) = client.post("/v1/events", json=body).json()["errors"]
    assert words in fault["message"]
