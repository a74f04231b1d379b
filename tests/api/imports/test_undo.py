from itertools import permutations

import pytest

from tests.api.imports.sending import load, stored
from tests.plants import codes

HEADER = "Order,Asset,Date,Status,Cost\n"
NIGHTS = [
    HEADER + "1,A,2024-01-01,,0.1\n2,A,2024-02-01,,1\n3,B,2024-06-01,,1\n",
    HEADER + "1,A,2024-01-01,,0.2\n2,A,2024-02-01,Cancelled,\n4,C,2024-03-01,,2\n",
    HEADER + "1,A,2024-01-01,,0.3\n5,B,2024-08-01,,3\n",
]
QUERY = "kind=failure&type=pump"


def undo(client, import_id):
    answer = client.post(f"/v1/imports/{import_id}/undo")
    assert answer.status_code == 200, answer.text
    return answer.json()


def plant(client):
    events = stored(client, "equipment external_id at cost")
    return sorted(events), sorted(stored(client, "tag type observed_until", "equipment"))


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_undoing_in_any_order_leaves_what_the_other_imports_would_have_stored(client, order):
    expected = []
    for undone in range(1, 4):
        ids = [load(client, NIGHTS[n], QUERY)["id"] for n in sorted(order[undone:])]
        expected.append(plant(client))
        for import_id in reversed(ids):
            undo(client, import_id)
    assert expected[-1] == ([], [])
    ids = [load(client, night, QUERY)["id"] for night in NIGHTS]
    for night, state in zip(order, expected, strict=True):
        undo(client, ids[night])
        assert plant(client) == state


def test_later_edits_and_events_survive(client):
    load(client, NIGHTS[0] + "6,C,2024-01-01,,\n7,D,2024-01-01,,\n", QUERY)
    client.patch("/v1/events/1", json={"cost": 7})
    client.post("/v1/events", json={"items": [{"equipment": "B", "usage": 1, "kind": "service"}]})
    client.put("/v1/equipment", json={"items": [{"tag": "C", "name": "Named by hand"}]})
    assert codes(undo(client, 1)) == {"equipment_kept"}
    assert stored(client, "equipment cost") == [("A", 7), ("B", None)]
    assert stored(client, "tag type", "equipment") == [("A", "pump"), ("B", "pump"), ("C", "pump")]


def test_a_register_is_restored_field_by_field(client):
    items = [{"tag": "A", "name": "old", "type": "fan", "parent": "U"}, {"tag": "U"}]
    client.put("/v1/equipment", json={"items": items})
    load(
        client,
        "tag,name,type,parent\nA,new,pump,V\nV,,,W\n",
        "observed_from=2020-01-01",
        "equipment",
    )
    client.patch("/v1/equipment/1", json={"name": "by hand"})
    assert undo(client, 1) == {
        "id": 1,
        "equipment_removed": 2,
        "equipment_restored": 1,
        "warnings": [],
    }
    assert stored(client, "tag name type parent observed_from", "equipment") == [
        ("A", "by hand", "fan", "U", None),
        ("U", None, None, None, None),
    ]


def test_undoing_under_a_repeat_says_to_send_it_again(client):
    load(client, NIGHTS[0], QUERY)
    load(client, NIGHTS[0], QUERY)
    assert "later_imports" in codes(undo(client, 1))


def test_the_history_keeps_an_undone_import(client):
    client.post(f"/v1/imports/events?{QUERY}", files={"file": ("night.csv", NIGHTS[0])})
    undo(client, 1)
    record = client.get("/v1/imports/1").json()
    assert (record["filename"], record["size"], record["created"]) == (
        "night.csv",
        len(NIGHTS[0]),
        3,
    )
    assert record["options"] == {"kind": "failure", "type": "pump"}
    assert record["undone_at"] >= record["created_at"]
    assert client.post("/v1/imports/1/undo").status_code == 409
    assert client.post("/v1/imports/2/undo").status_code == 404
