"""An order is its machine, number and position, whatever is cancelled, merged or undone."""

from io import BytesIO
from itertools import permutations

import pytest

from app.services.imports.events import import_events
from app.services.imports.options import ImportOptions, Upload
from tests.api.imports.sending import counts, load, stored
from tests.plants import codes, every_item, machine, ok, store

HEADER = "Order,Asset,Date,Kind,Status,Cost,Position\n"


def export(*rows):
    return HEADER + "".join(rows)


def order(number=1, tag="A", status="Closed", cost=1, kind="replacement", position=""):
    return f"{number},{tag},2024-0{number}-01,{kind},{status},{cost},{position}\n"


def undo(client, import_id):
    return ok(client.post(f"/v1/imports/{import_id}/undo"))


def merge(client, kind, name, into):
    ok(client.post("/v1/merges", json={"kind": kind, "names": [name], "into": into}))


@pytest.mark.parametrize("kept", ["p1", "P1"])
@pytest.mark.parametrize("undone", [1, 2])
def test_undoing_after_a_merge_leaves_the_other_imports_machine_and_orders(client, kept, undone):
    load(client, export(order(1, "p1"), order(2, "p1")))
    load(client, export(order(1, "P1"), order(2, "P1"), order(3, "P1")))
    merge(client, "tag", kept.swapcase(), kept)
    undo(client, undone)
    left = "123" if undone == 1 else "12"
    assert sorted(stored(client, "external_id")) == [(number,) for number in left]
    end = f"2024-0{left[-1]}-01T00:00:00Z"
    assert stored(client, "tag observed_until", "equipment") == [(kept, end)]
    undo(client, 3 - undone)
    assert stored(client, "id") == stored(client, "id", "equipment") == []


@pytest.mark.parametrize("undone", list(permutations([1, 2, 3, 4], 3)))
def test_an_order_that_is_cancelled_and_reopened_can_be_undone_in_any_order(client, undone):
    nights = {1: 10, 2: None, 3: 30, 4: None}
    for cost in nights.values():
        load(client, export(order(status="Closed" if cost else "Cancelled", cost=cost or 0)))
    for import_id in undone:
        undo(client, import_id)
        del nights[import_id]
        last = nights[max(nights)]
        assert stored(client, "cost") == ([(last,)] if last else [])


def test_corrections_come_back_with_a_reopened_order(client):
    load(client, export(order()))
    ok(client.patch("/v1/events/1", json={"excluded": "A trial", "cost": 7, "renews": False}))
    load(client, export(order(status="In progress")))
    assert stored(client, "id") == []
    for cost in (2, 3):
        load(client, export(order(cost=cost)))
        assert stored(client, "excluded cost corrected") == [("A trial", 7, ["cost", "renews"])]


def test_a_feed_may_keep_corrections(client):
    sent = {"equipment": "A", "at": "2024-01-01", "kind": "failure", "external_id": "1", "cost": 1}
    store(client, [machine("A")], [sent])
    ok(client.patch("/v1/events/1", json={"cost": 7}))
    ok(client.post("/v1/events?keep_corrections=true", json={"items": [sent | {"usage": 5}]}))
    assert stored(client, "cost usage") == [(7, 5)]


def test_tags_that_are_merged_while_a_file_is_read_stay_merged(client, session):
    file = export(order(1, "p1"), order(2, "p1"))
    load(client, file)
    waiting = [("tag", "p1", "P1")]

    def progress(share):
        if share > 0.3 and waiting:
            merge(client, *waiting.pop())

    import_events(session, Upload(BytesIO(file.encode()), None), ImportOptions(), progress)
    session.commit()
    assert stored(client, "tag", "equipment") == [("P1",)]
    assert stored(client, "equipment") == [("P1",), ("P1",)]


def test_an_orders_positions_may_come_in_any_order_or_alone(client):
    def send(*sides, **more):
        return counts(load(client, export(*(order(position=side, **more) for side in sides))))[:3]

    def events():
        return sorted(stored(client, "external_id position cost"))

    send("left", "right")
    assert send("right", "left") == (0, 0, 2)
    assert send("right", cost=2) == (0, 1, 0)
    assert send("front") == (1, 0, 0)
    assert events() == [("1", "left", 1), ("1/front", "front", 1), ("1/right", "right", 2)]
    send("right", "front", status="Cancelled")
    assert events() == [("1", "left", 1)]


def test_the_position_of_an_order_with_one_row_can_be_corrected(client):
    for side in ("left", "right"):
        load(client, export(order(position=side)))
    assert stored(client, "external_id position") == [("1", "right")]


def test_an_order_whose_work_type_is_now_skipped_is_withdrawn(client):
    query = "kinds=CM:failure&kinds=PROJ:skip"
    load(client, export(order(1, kind="CM"), order(2, kind="CM")), query)
    rows = order(1, kind="PROJ"), order(2, kind="CM"), order(3, "B", kind="PROJ")
    report = load(client, export(*rows), query)
    assert counts(report) == (0, 1, 1, 1, 0) and "events_withdrawn" in codes(report)
    assert stored(client, "external_id") == [("2",)]
    assert stored(client, "tag", "equipment") == [("A",)]


def test_a_file_that_overtakes_a_waiting_one_says_so(client):
    ok(client.post("/v1/imports/events/jobs", content=export(order())))
    assert "earlier_imports_waiting" in codes(load(client, export(order(cost=2))))


def test_settings_under_an_old_name_go_to_the_merged_one(client):
    store(client, [machine("a", "pumps")])
    merge(client, "type", "pumps", "pump")
    merge(client, "tag", "a", "A")
    merge(client, "component", "brg", "bearing")
    limit = {"type": "pumps", "channel": "vibration", "component": "brg", "alarm_above": 7}
    ok(client.put("/v1/condition/limits", json={"items": [limit]}))
    (found,) = every_item(client, "/v1/condition/limits", type="pump")
    assert (found["type"], found["component"]) == ("pump", "bearing")

    ok(client.patch("/v1/text/settings?type=pumps", json={"learn_from_records": False}))
    assert ok(client.get("/v1/text/settings?type=pump"))["learn_from_records"] is False

    stop = {"equipment": "a", "name": "May", "starts_at": "2030-05-01", "ends_at": "2030-05-09"}
    ok(client.put("/v1/planned-stops", json={"items": [stop]}))
    assert stored(client, "equipment", "planned-stops") == [("A",)]
    assert [one["tag"] for one in every_item(client, "/v1/equipment")] == ["A"]
    assert ok(client.get("/v1/plan?type=pumps&equipment=a"))["items"][0]["equipment"] == "A"
