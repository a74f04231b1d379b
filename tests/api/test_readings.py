from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app.services.readings import last_read_at, load_meters, load_readings

START = datetime(2024, 1, 1, tzinfo=UTC)


def hour(number):
    return f"{START + timedelta(hours=int(number)):%Y-%m-%dT%H:%M:%SZ}"


def post(client, *items):
    items = [{"equipment": "A"} | item for item in items]
    return client.post("/v1/readings?create_missing=true", json={"items": items})


def counts(client, *items):
    return tuple(post(client, *items).raise_for_status().json().values())


def listed(client, path="/v1/readings", **query):
    items = []
    while True:
        page = client.get(path, params=query).raise_for_status().json()
        items += page["items"]
        if not page["next_cursor"]:
            return items
        query["cursor"] = page["next_cursor"]


def test_sending_again_changes_nothing_and_a_new_value_updates(client):
    item = {"at": "2024-01-01T01:00:00.123456+01:00", "usage": 5, "values": {"x": 1, "y": 2}}
    assert counts(client, item, item) == (1, 0, 1)
    assert counts(client, item) == (0, 0, 1)
    assert counts(client, {"at": item["at"], "values": {"x": 1, "y": None}}) == (0, 0, 1)
    assert counts(client, {"at": item["at"], "values": {"x": 3, "z": 0}}) == (0, 1, 0)
    assert listed(client) == [
        {
            "equipment": "A",
            "at": "2024-01-01T00:00:00.123456Z",
            "usage": 5,
            "values": {"x": 3, "y": 2, "z": 0},
        }
    ]


@pytest.mark.parametrize(
    "item",
    [
        {"values": {"x": 1}},
        {"at": hour(1)},
        {"usage": -1, "values": {"x": 1}},
        {"at": hour(1), "values": {"x": True}},
        {"at": hour(1), "values": {" ": 1}},
        {"at": hour(1), "values": {"x": 1e308}},
        {"at": hour(0), "values": {"x": 2}},
    ],
)
def test_a_bad_or_contradicting_item_refuses_the_whole_batch(client, item):
    assert post(client, {"at": hour(0), "values": {"x": 1}}, item).status_code == 422
    assert listed(client) == listed(client, "/v1/equipment") == []


def test_an_unknown_tag_is_refused(client):
    item = {"equipment": "A", "usage": 1, "values": {"x": 1}}
    assert client.post("/v1/readings", json={"items": [item]}).json()["code"] == "unknown_equipment"


def test_late_arrivals_and_corrections_agree_with_a_dictionary(client):
    random = np.random.default_rng(1)
    truth = {}
    for _ in range(8):
        tag, clock = random.choice(["A", "A", "B"]), random.choice(["at", "at", "usage"])
        items, expected = [], [0, 0, 0]
        for step in random.choice(700, 400, replace=False).tolist():
            channel, value = random.choice(["x", "y"]), int(random.integers(2))
            moment = hour(step) if clock == "at" else step
            stored = truth.setdefault((tag, clock, moment), {})
            expected[0 if channel not in stored else 1 if stored[channel] != value else 2] += 1
            stored[channel] = value
            items.append({"equipment": tag, clock: moment, "values": {channel: value}})
        assert list(counts(client, *items)) == expected
    found = [
        ((item["equipment"], "at" if item["at"] else "usage", item["at"] or item["usage"]), item)
        for item in listed(client, limit=333)
    ]
    assert len(found) == len(truth)
    assert {key: item["values"] for key, item in found} == truth
    times = [key[2] for key, _ in found if key[:2] == ("A", "at")]
    assert times == sorted(times)


@pytest.fixture
def history(client):
    items = ({"at": hour(n), "usage": 10 * n, "values": {"x": n, "y": -n}} for n in range(600))
    counts(client, *items, {"equipment": "B", "usage": 7, "values": {"x": 1}})


@pytest.mark.usefixtures("history")
class TestStoredHistory:
    def test_listed_by_range_on_either_clock(self, client):
        by_time = listed(client, since=hour(199), until=hour(201), channel="x")
        assert [item["values"] for item in by_time] == [{"x": 199}, {"x": 200}, {"x": 201}]
        assert listed(client, min_usage=1990, max_usage=2010, channel="x") == by_time
        assert [item["usage"] for item in listed(client, equipment="B")] == [7]

    def test_channels(self, client):
        found = listed(client, "/v1/readings/channels", limit=2)
        assert [tuple(item.values()) for item in found] == [
            ("A", "x", 600, hour(0), hour(599), None, None),
            ("A", "y", 600, hour(0), hour(599), None, None),
            ("B", "x", 1, None, None, 7, 7),
        ]

    def test_a_chart_keeps_the_ends_and_lone_peaks(self, client):
        counts(client, *({"at": hour(n), "values": {"x": v}} for n, v in [(77, 9e3), (78, -9e3)]))
        chart = client.get("/v1/readings/series?equipment=A&channel=x&points=20").json()
        (series,) = chart["items"]
        points = list(zip(series["at"], series["values"], strict=True))
        assert len(points) <= 20 < series["count"] == 600
        assert {(hour(0), 0), (hour(77), 9e3), (hour(78), -9e3), (hour(599), 599)} < set(points)

    def test_delete_takes_only_its_range_and_channels(self, client):
        query = {"equipment": "A", "since": hour(2)}
        assert client.delete("/v1/readings", params=query).status_code == 204
        client.delete("/v1/readings?equipment=A&channel=y&max_usage=0")
        assert [item["values"] for item in listed(client)] == [
            {"x": 0},
            {"x": 1, "y": -1},
            {"x": 1},
        ]
        assert client.delete("/v1/readings?equipment=Z").status_code == 404

    def test_loaded_as_arrays_up_to_a_date(self, client, session):
        counts(client, {"at": hour(-1), "usage": 0})
        as_of = START + timedelta(hours=250, minutes=30)
        loaded = load_readings(session, [1, 2, 3], as_of=as_of)
        assert {key: list(channels) for key, channels in loaded.items()} == {
            1: ["x", "y"],
            2: ["x"],
        }
        assert loaded[1]["y"].values.tolist() == [-n for n in range(251)]
        assert loaded[1]["y"].at[-1] == START.timestamp() + 250 * 3600
        assert load_meters(session, [1], as_of)[1].usage.tolist() == [0, *range(0, 2510, 10)]
        assert last_read_at(session, [1, 2], as_of) == {1: START + timedelta(hours=250)}
