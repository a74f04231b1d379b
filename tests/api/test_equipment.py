import pytest


def put(client, *items, **params):
    return client.put("/v1/equipment", json={"items": list(items)}, params=params)


def tags(client, **params):
    return [item["tag"] for item in client.get("/v1/equipment", params=params).json()["items"]]


def one(client, tag):
    (item,) = client.get("/v1/equipment", params={"tag": tag}).json()["items"]
    return item


@pytest.fixture
def plant(client):
    answer = put(
        client,
        {"tag": "P-101/A", "type": "pump", "name": "Feed 100%", "parent": "UNIT"},
        {"tag": "000210", "type": "pump", "name": "Spare", "parent": "UNIT"},
        {"tag": "UNIT", "parent": "PLANT"},
        {
            "tag": "F-1",
            "type": "fan",
            "parent": "PLANT",
            "commissioned_at": "2020-01-01T01:00+01:00",
        },
        {"tag": "PLANT"},
    )
    assert answer.json() == {"created": 5, "updated": 0, "unchanged": 0}


def test_reads_back_with_the_parent_by_tag_and_times_in_utc(client, plant):
    fan = client.get(f"/v1/equipment/{one(client, 'F-1')['id']}").json()
    assert (fan["parent"], fan["commissioned_at"]) == ("PLANT", "2020-01-01T00:00:00Z")
    assert client.get("/v1/equipment/999").status_code == 404


def test_fields_left_out_are_kept_and_null_clears(client, plant):
    items = [{"tag": "F-1", "type": "fan"}, {"tag": "P-101/A", "name": None}, {"tag": "N"}]
    assert put(client, *items).json() == {"created": 1, "updated": 1, "unchanged": 1}
    assert put(client, *items).json() == {"created": 0, "updated": 0, "unchanged": 3}
    pump = one(client, "P-101/A")
    assert (pump["name"], pump["type"], pump["parent"]) == (None, "pump", "UNIT")


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"type": "pump"}, ["P-101/A", "000210"]),
        ({"parent": "PLANT"}, ["UNIT", "F-1"]),
        ({"under": "UNIT"}, ["P-101/A", "000210", "UNIT"]),
        ({"under": "PLANT", "type": "fan"}, ["F-1"]),
        ({"top_level": True}, ["PLANT"]),
        ({"has_children": True, "parent": "PLANT"}, ["UNIT"]),
        ({"has_children": False, "parent": "PLANT"}, ["F-1"]),
        ({"search": "PUMP feed"}, ["P-101/A"]),
        ({"search": "%"}, ["P-101/A"]),
        ({"tag": "210"}, []),
    ],
)
def test_filters(client, plant, params, expected):
    assert tags(client, **params) == expected


def test_pages_and_types(client, plant):
    first = client.get("/v1/equipment", params={"limit": 3}).json()
    assert tags(client, cursor=first["next_cursor"]) == ["F-1", "PLANT"]
    assert client.get("/v1/equipment/types").json()["items"] == [
        {"type": "fan", "count": 1},
        {"type": "pump", "count": 2},
    ]


@pytest.mark.parametrize(
    ("item", "code"),
    [
        ({"tag": "PLANT", "parent": "P-101/A"}, "hierarchy_cycle"),
        ({"tag": "X", "parent": "X"}, "hierarchy_cycle"),
        ({"tag": "X", "parent": "nowhere"}, "unknown_parent"),
        ({"tag": "NEW", "name": "again"}, "duplicate_tag"),
        ({"tag": "F-1", "retired_at": "2019-01-01"}, "dates_out_of_order"),
    ],
)
def test_a_refused_batch_stores_nothing(client, plant, item, code):
    answer = put(client, {"tag": "NEW"}, item)
    assert (answer.status_code, answer.json()["code"]) == (422, code)
    assert answer.json()["errors"][0]["field"].startswith("items.1.")
    assert len(tags(client)) == 5


def test_a_branch_can_be_turned_upside_down_in_one_batch(client, plant):
    answer = put(client, {"tag": "PLANT", "parent": "UNIT"}, {"tag": "UNIT", "parent": None})
    assert answer.json()["updated"] == 2
    assert tags(client, top_level=True) == ["UNIT"]


def test_missing_parents_are_created_on_request(client):
    put(client, {"tag": "A", "parent": "B"}, create_missing=True)
    assert one(client, "A")["parent_id"] == one(client, "B")["id"]


def test_a_renamed_machine_keeps_its_place(client, plant):
    path = f"/v1/equipment/{one(client, 'UNIT')['id']}"
    assert client.patch(path, json={"tag": "PLANT"}).status_code == 409
    assert client.patch(path, json={"tag": None}).status_code == 422
    assert client.patch(path, json={"tag": "U", "parent": "000210"}).status_code == 422
    assert client.patch(path, json={"tag": "U1"}).json()["parent"] == "PLANT"
    assert one(client, "000210")["parent"] == "U1"


@pytest.mark.parametrize(
    ("route", "record"), [("events", {"kind": "failure"}), ("readings", {"values": {"x": 1}})]
)
def test_history_is_deleted_only_on_request(client, plant, route, record):
    client.post(f"/v1/{route}", json={"items": [{"equipment": "F-1", "usage": 5, **record}]})
    path = f"/v1/equipment/{one(client, 'F-1')['id']}"
    assert client.delete(path).json()["code"] == "has_history"
    assert client.delete(path, params={"with_history": True}).status_code == 204
    assert client.get(path).status_code == 404


def test_a_parent_cannot_be_deleted(client, plant):
    answer = client.delete(f"/v1/equipment/{one(client, 'UNIT')['id']}?with_history=true")
    assert (answer.status_code, answer.json()["code"]) == (409, "has_children")
