from datetime import date, timedelta


def findings(client, **params):
    report = client.get("/v1/quality", params=params).json()
    return {item["code"]: item for item in report["items"] if item["count"]}


def monthly(tag, months):
    """Failures with nothing wrong about them."""
    return [
        {
            "equipment": tag,
            "at": str(date(2020, 1, 1) + timedelta(days=30 * month)),
            "usage": 700 * month,
            "kind": "failure",
            "component": "seal",
            "failure_mode": "leak",
        }
        for month in range(months)
    ]


def store(client, equipment, events):
    items = [{"type": "pump", "observed_until": "2023-12-01"} | item for item in equipment]
    client.put("/v1/equipment", json={"items": items}).raise_for_status()
    client.post("/v1/events", json={"items": events}).raise_for_status()


def test_sound_records_and_an_empty_plant_have_no_findings(client):
    assert findings(client) == {}
    store(client, [{"tag": "A"}], monthly("A", 48))
    assert findings(client) == {}


def test_each_fault_is_counted_shown_and_explained(client):
    events = monthly("A", 48)
    plain = events[0] | {"usage": None}
    events[10]["usage"] = 5
    events[20]["failure_mode"] = None
    events[21]["component"] = None
    events[22]["failure_mode"] = "le-ak"
    events[23]["component"] = "Seal"  # one history with "seal", so no fault
    events += [plain | {"at": "2020-01-02"}, plain | {"at": "2190-01-01"}]
    equipment = [
        {"tag": "A", "commissioned_at": "2020-01-01T12:00"},
        {"tag": "quiet"},
        {"tag": "retired", "retired_at": "2020-02-15"},
        {"tag": "untyped", "type": None},
    ]
    store(
        client,
        equipment,
        events + monthly("quiet", 12) + monthly("retired", 3) + monthly("untyped", 48),
    )

    found = findings(client)
    assert {
        code: (item["count"], item["examples"][0]["equipment"]) for code, item in found.items()
    } == {
        "failures_before_commissioning": (1, "A"),
        "future_dates": (1, "A"),
        "events_after_end": (1, "retired"),
        "repeated_breakdowns": (1, "A"),
        "missing_modes": (1, "A"),
        "missing_components": (1, "A"),
        "similar_names": (1, "A"),
        "silent_equipment": (1, "quiet"),
        "meter_ran_backwards": (1, "A"),
        "missing_types": (1, "untyped"),
    }
    assert found["repeated_breakdowns"]["examples"][0]["event_id"] == 49
    assert "From 6,300 to 5 " in found["meter_ran_backwards"]["examples"][0]["message"]
    assert findings(client, equipment="quiet").keys() == {"silent_equipment"}
    assert "repeated_breakdowns" not in findings(client, type="pump", within_days=0.5)


def test_only_an_order_like_the_one_before_is_a_follow_up_until_it_is_marked(client):
    orders = [
        ("LH final drive leaking", 100),
        ("Replace tooth", 100),
        ("Changeout FINAL DRIVE - LEFT", 100),
        ("RH final drive leak", 100),
        ("teeth missing", 100),
        ("tooth broken", 9000),
    ]
    events = [
        {"equipment": "A", "kind": "failure", "at": f"2023-05-01T0{hour}:00"}
        | {"description": text, "cost": cost}
        for hour, (text, cost) in enumerate(orders)
    ]
    store(client, [{"tag": "A"}], events)
    (found,) = findings(client)["repeated_breakdowns"]["examples"]
    assert found["message"] == "“teeth missing” came 3 hours after “Replace tooth”."
    client.patch("/v1/events", json={"ids": [found["event_id"]], "renews": False})
    assert "repeated_breakdowns" not in findings(client)


def test_a_meter_in_readings_is_checked_too(client):
    readings = [
        {"equipment": "A", "at": f"2024-0{month}-01", "usage": usage, "values": {"x": 1}}
        for month, usage in enumerate([100, 200, 50, 150], start=1)
    ]
    client.post("/v1/readings?create_missing=true", json={"items": readings})
    assert findings(client)["meter_ran_backwards"]["count"] == 1


def test_excluded_events_are_counted_apart_and_checked_for_nothing(client):
    slip = {"equipment": "P-1", "kind": "failure", "at": "2150-01-01", "excluded": "A typing slip"}
    items = [
        slip,
        slip | {"at": "2021-01-01"},
        {"equipment": "P-1", "kind": "service", "at": "2020-01-01"},
    ]
    client.post("/v1/events?create_missing=true", json={"items": items}).raise_for_status()
    report = client.get("/v1/quality").json()
    assert (report["events"], report["failures"], report["excluded"]) == (1, 0, 2)
    assert [warning["code"] for warning in report["warnings"]] == ["events_excluded"]
    found = {item["code"] for item in report["items"] if item["count"]}
    assert not found & {"future_dates", "missing_modes"}


def test_remedies_are_plain_words_with_a_route_that_exists(client):
    paths = client.get("/openapi.json").json()["paths"]
    for item in client.get("/v1/quality").json()["items"]:
        assert not set("`_/=") & set(item["remedy"]), item["code"]
        assert item["route"] is None or item["method"].lower() in paths[item["route"]]
