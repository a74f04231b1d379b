import pytest

FAILURE = {"equipment": "P-1", "at": "2024-03-01T10:00:00Z", "kind": "failure", "cost": 0.1}


def post(client, *items, create_missing=True):
    params = {"create_missing": create_missing}
    return client.post("/v1/events", json={"items": list(items)}, params=params)


def events(client, **params):
    return client.get("/v1/events", params=params).json()["items"]


def test_an_unknown_tag_refuses_the_whole_batch(client):
    client.put("/v1/equipment", json={"items": [{"tag": "P-1"}]})
    answer = post(client, FAILURE, FAILURE | {"equipment": "P-2"}, create_missing=False)
    assert (answer.status_code, answer.json()["code"]) == (422, "unknown_equipment")
    assert "P-2" in answer.json()["detail"]
    assert events(client) == []


def test_without_an_id_an_event_is_known_by_its_content(client):
    by_meter = {"equipment": "P-1", "usage": 12.5, "kind": "service"}
    assert post(client, FAILURE, by_meter, FAILURE).json()["created"] == 2
    same_instant = FAILURE | {"at": "2024-03-01T11:00:00+01:00", "component": ""}
    answer = post(client, same_instant, by_meter, FAILURE | {"component": "seal"})
    assert answer.json() == {"created": 1, "updated": 0, "unchanged": 2}


def test_a_changed_order_replaces_its_event(client):
    order = FAILURE | {"external_id": "WO-1"}
    post(client, order, order | {"equipment": "P-2"})
    answer = post(client, order | {"at": "2023-01-01", "cost": None})
    assert answer.json() == {"created": 0, "updated": 1, "unchanged": 0}
    assert [(event["id"], event["cost"]) for event in events(client)] == [(1, None), (2, 0.1)]
    assert post(client, order, order | {"cost": 2}).json()["code"] == "duplicate_external_id"


@pytest.mark.parametrize("change", [{"at": None}, {"usage": -1}, {"downtime_hours": -1}])
def test_impossible_events_are_refused(client, change):
    assert post(client, FAILURE | change).status_code == 422


def test_events_move_a_set_observed_until_only_forward_and_never_into_the_future(client):
    items = [{"tag": tag, "observed_until": "2024-01-01"} for tag in "ABC"] + [{"tag": "live"}]
    client.put("/v1/equipment", json={"items": items})
    dates = {"A": "2024-06-01", "B": "2023-06-01", "C": "2199-01-01", "live": "2024-06-01"}
    post(client, *(FAILURE | {"equipment": tag, "at": at} for tag, at in dates.items()))
    ends = [item["observed_until"] for item in client.get("/v1/equipment").json()["items"]]
    assert [end and end[:10] for end in ends] == ["2024-06-01", "2024-01-01", "2024-01-01", None]


@pytest.mark.parametrize(
    ("order", "ids"), [("stored", [1, 2, 3]), ("oldest", [2, 3, 1]), ("newest", [1, 3, 2])]
)
def test_pages_follow_the_order(client, order, ids):
    tied = FAILURE | {"at": "2024-01-01T00:00:00.123456"}
    post(client, FAILURE, tied, tied | {"cost": 5})
    seen, params = [], {"limit": 1, "order": order}
    for _ in ids:
        page = client.get("/v1/events", params=params).json()
        seen.append(page["items"][0]["id"])
        params["cursor"] = page["next_cursor"]
    assert (seen, params["cursor"]) == (ids, None)


def test_filters(client):
    client.put("/v1/equipment", json={"items": [{"tag": "P-1", "type": "pump"}]})
    post(client, FAILURE, FAILURE | {"equipment": "F-1", "kind": "service", "at": "2020-01-01"})
    for params in (
        {"type": "pump"},
        {"equipment": "P-1"},
        {"kind": "failure"},
        {"since": "2021-01-01"},
    ):
        assert [event["id"] for event in events(client, **params)] == [1]


def test_change_move_and_delete(client):
    post(client, FAILURE, FAILURE | {"equipment": "P-2", "cost": 9})
    moved = client.patch("/v1/events/2", json={"equipment": "P-1"}).json()
    assert (moved["equipment"], moved["kind"], moved["cost"]) == ("P-1", "failure", 9)
    assert client.patch("/v1/events/2", json={"cost": 0.1}).json()["code"] == "duplicate_event"
    assert client.patch("/v1/events/2", json={"at": None}).json()["code"] == "no_clock"
    assert client.delete("/v1/events/2").status_code == 204
    assert client.get("/v1/events/2").status_code == 404


DETAILS = {"routine": "PM-7", "labour_hours": 0.0, "renews": False, "activity": "002"}


@pytest.mark.parametrize("order", [FAILURE, FAILURE | {"external_id": "WO-1"}])
def test_details_left_out_are_kept_and_null_clears_them(client, order):
    post(client, order)
    assert post(client, order | DETAILS).json()["updated"] == 1
    assert post(client, order).json()["unchanged"] == 1
    (event,) = events(client, routine="PM-7", activity="002", renews=False)
    assert {name: event[name] for name in DETAILS} == DETAILS
    assert events(client, renews=True) == []
    post(client, order | dict.fromkeys(DETAILS))
    assert [events(client)[0][name] for name in DETAILS] == [None] * 4


def test_details_outlive_a_corrected_file_and_its_undoing(client):
    def send(cost):
        text = f"equipment,date,kind,work order,cost\nP-1,2024-03-01,failure,WO-1,{cost}\n"
        return client.post("/v1/imports/events", files={"file": ("log.csv", text)}).json()["id"]

    def stored():
        (event,) = events(client)
        return event["cost"], {name: event[name] for name in DETAILS}

    send(1)
    client.patch("/v1/events/1", json=DETAILS)
    corrected = send(2)
    assert stored() == (2, DETAILS)
    client.post(f"/v1/imports/{corrected}/undo")
    assert stored() == (1, DETAILS)


def test_many_are_corrected_at_once_or_none_is(client):
    sent = [FAILURE, FAILURE | {"kind": "service"}, FAILURE | {"cost": 5}]
    post(client, *sent)

    def correct(ids, **changes):
        return client.patch("/v1/events", json={"ids": ids} | changes).json()

    assert correct([1, 9], renews=False)["code"] == "not_found"
    assert correct([1, 2, 3], kind="replacement")["code"] == "duplicate_event"
    assert correct([1, 3], renews=False, position="left") == {"updated": 2}
    assert correct([1, 3], renews=False) == {"updated": 0}
    assert post(client, *sent).json()["unchanged"] == 3
    assert [(event["renews"], event["corrected"]) for event in events(client)] == [
        (False, ["position", "renews"]),
        (None, []),
        (False, ["position", "renews"]),
    ]
