"""Merging names: all that hangs on one moves, and what is sent under it later follows."""

import pytest

from tests.plants import codes, day, event, every_item, machine, ok, store

COSTS = {"costs": {"planned": 100, "failure": 900}}
SHEET = "Item,Failure mode,Severity,Occurrence,Detection\nLagr,Pitting,8,4,3\nWelle,Crack,9,2,6\n"


def merge(client, kind, names, into, **more):
    return client.post("/v1/merges", json={"kind": kind, "names": names, "into": into} | more)


def column(client, path, name, **query):
    return sorted(item[name] for item in every_item(client, path, **query))


def send(client, what, text, **query):
    return ok(client.post(f"/v1/imports/{what}", content=text, params=query))


def refused(response, code="merge_conflict"):
    assert (response.status_code, response.json()["code"]) == (409, code), response.text
    return response.json()["detail"]


def test_names_spelt_alike_are_suggested_with_counts_and_others_are_not(client):
    types = {"K-01": "Kühler", "k1": "kuhler", "K-1-11": "Kühler", "K-11-1": "Lüfter"}
    parts = ["oil filter", "Filters, oil", "oil filter", "Seal", "seal", "pin 1", "pin 2"]
    store(
        client,
        [machine(tag, type) for tag, type in types.items()],
        [event("K-01", at, component=part) for at, part in enumerate(parts)],
    )
    found = [
        (item["kind"], item["type"], item["into"], [tuple(s.values()) for s in item["spellings"]])
        for item in every_item(client, "/v1/merges/suggestions")
    ]
    assert found == [
        ("type", None, "Kühler", [("Kühler", 2), ("kuhler", 1)]),
        ("component", "Kühler", "oil filter", [("oil filter", 2), ("Filters, oil", 1)]),
        ("tag", None, "K-01", [("K-01", 7), ("k1", 0)]),
    ]


def test_a_type_takes_its_strategies_and_worksheets_along_and_stays_merged(client):
    machines = [machine("A", "Mill"), machine("B", "mill"), machine("C", "MILLS")]
    alike = [{"type": type, "component": "liner"} | COSTS for type in ("Mill", "mill")]
    store(client, machines, strategies=[*alike, {"type": "MILLS", "component": "gear"}])
    sheet = send(client, "fmea", SHEET, type="MILLS")

    trial = ok(merge(client, "type", ["mill", "MILLS"], "Mill", dry_run=True))
    assert column(client, "/v1/equipment", "type") == ["MILLS", "Mill", "mill"]
    assert not every_item(client, "/v1/merges")
    done = ok(merge(client, "type", ["mill", "MILLS"], "Mill"))
    assert done == trial | {"dry_run": False}
    assert done["moved"] == {"equipment": 2, "strategies": 1, "fmea_worksheets": 1}
    assert done["repeats"] == {"strategies": 1}

    ok(client.put("/v1/equipment", json={"items": machines}))
    send(client, "readings", "tag,at,load\nD,2024-01-01,4\n", type="mill")
    assert send(client, "fmea", SHEET, type="MILLS")["worksheet_id"] == sheet["worksheet_id"]
    assert column(client, "/v1/equipment", "type") == ["Mill"] * 4
    assert column(client, "/v1/strategies", "type") == ["Mill"] * 2
    assert column(client, "/v1/fmea/worksheets", "type") == ["Mill"]
    ok(client.post(f"/v1/imports/{sheet['id']}/undo"))


def test_two_different_strategies_stop_a_merge_and_nothing_changes(client):
    strategies = [
        {"type": "Mill", "component": "Liner"} | COSTS,
        {"type": "mill", "component": "liner", "costs": {"planned": 250, "failure": 900}},
    ]
    store(client, [machine("A", "Mill"), machine("B", "mill")], strategies=strategies)
    assert "planned_cost ('250.0' and '100.0')" in refused(merge(client, "type", ["mill"], "Mill"))
    assert column(client, "/v1/equipment", "type") == ["Mill", "mill"]
    assert not every_item(client, "/v1/merges")


def test_a_component_is_merged_within_its_type_and_everywhere_it_is_named(client):
    parts = [("A", 1, "LAGR"), ("A", 2, "lagr"), ("A", 2, "Lager"), ("B", 3, "lagr")]
    events = [event(tag, at, component=part) for tag, at, part in parts]
    strategy = {"type": "pump", "component": "lagr"} | COSTS
    store(client, [machine("A"), machine("B", "fan")], events, [strategy])
    sheet = send(client, "fmea", SHEET, type="pump")["worksheet_id"]
    tree = ok(client.post("/v1/trees/from-hierarchy", json={"under": "A"}))["id"]

    assert ok(merge(client, "component", ["lagr"], "Lager", type="pump"))["repeats"] == {
        "events": 1
    }
    assert column(client, "/v1/events", "component") == ["Lager", "Lager", "lagr"]
    assert column(client, "/v1/strategies", "component") == ["Lager"]
    assert "worksheet_differs" not in codes(send(client, "fmea", SHEET, type="pump"))
    assert send(client, "fmea", SHEET, worksheet_id=sheet)["unchanged"] == 2
    assert column(client, f"/v1/fmea/worksheets/{sheet}", "item") == ["Lager", "Welle"]
    leaves = ok(client.get(f"/v1/trees/{tree}"))["parts"].values()
    assert {part["component"] for part in leaves} == {"Lager", "Welle"}

    ok(merge(client, "type", ["fan"], "pump"))
    assert column(client, "/v1/events", "component") == ["Lager"] * 3
    refused(merge(client, "component", ["Lager"], "lagr"), "already_merged")


def test_answers_about_texts_follow_their_type_and_component(client):
    store(client, [machine("A", "Mill"), machine("B", "mill")])
    answers = [("Mill", "Brg hot", "brg"), ("mill", "brg HOT", "Brg"), ("mill", "Noisy", "brg")]
    items = [dict(zip(("type", "text", "component"), answer, strict=True)) for answer in answers]
    ok(client.put("/v1/text/answers", json={"items": items}))
    assert ok(merge(client, "type", ["mill"], "Mill"))["repeats"] == {"text_answers": 1}
    ok(merge(client, "component", ["brg"], "bearing"))
    assert column(client, "/v1/text/answers", "component", type="Mill") == ["bearing"] * 2


def test_decisions_stops_and_limits_follow_a_merge(client):
    events = [event("b", at, component="brg") for at in (100, 210, 300, 420)]
    store(client, [machine("B", "fan"), machine("b", "fan")], events)
    key = every_item(client, "/v1/plan", equipment="b")[0]["key"]
    stop = {"equipment": "b", "name": "Summer", "starts_at": day(9000), "ends_at": day(9002)}
    limit = {"type": "fan", "channel": "rms", "component": "brg", "alarm_above": 7}
    for path, item in [
        ("/v1/decisions", {"key": key, "status": "accepted"}),
        ("/v1/planned-stops", stop),
        ("/v1/condition/limits", limit),
    ]:
        ok(client.put(path, json={"items": [item]}))
    assert "merged_decisions" in codes(ok(merge(client, "tag", ["b"], "B")))
    ok(merge(client, "component", ["brg"], "bearing", type="fan"))
    ok(merge(client, "type", ["fan"], "blower"))
    for path in ("/v1/decisions", "/v1/planned-stops"):
        assert column(client, path, "equipment") == ["B"]
    for path in ("/v1/decisions", "/v1/condition/limits"):
        assert column(client, path, "component", type="blower") == ["bearing"]


def test_an_inspection_system_and_its_findings_follow_a_component(client):
    store(client, [machine("A")])
    wear = {"wear_limit": 10, "gamma_shape": 0.1, "gamma_rate": 1, "replacement_cost": 50}
    system = {
        "equipment": "A",
        "components": [{"name": name} | wear for name in ("brg", "seal")],
        "costs": {"inspection": 5, "downtime": 100},
        "replace_at": {"brg": 8},
    }
    path = (
        f"/v1/inspections/systems/{ok(client.post('/v1/inspections/systems', json=system))['id']}"
    )
    ok(client.post(f"{path}/inspections", json={"at": day(1), "wear": {"brg": 9, "seal": 1}}))
    assert "separate parts" in refused(merge(client, "component", ["brg"], "seal"))
    ok(merge(client, "component", ["brg"], "bearing"))
    stored = ok(client.get(path))
    assert stored["replace_at"] == {"bearing": 8}
    assert stored["last_inspection"]["wear"] == {"bearing": 9, "seal": 1}
    assert stored["last_inspection"]["replace"] == ["bearing"]


def test_two_tags_become_one_machine_whose_imports_can_still_be_undone(client):
    register = [machine("P-7", name="Feed"), machine("p7", name="Old"), machine("M", parent="p7")]
    store(client, register)
    send(client, "events", "tag,date\nP-7,2024-01-05\nP-7,2024-02-05\n", kind="failure")
    late = send(client, "events", "tag,date\np7,2024-02-05\np7,2024-06-05\n", kind="failure")
    send(client, "readings", "tag,at,flow\nP-7,2024-01-01,1\nP-7,2024-01-03,3\n")
    log = "tag,at,flow,heat\np7,2024-01-02,2,50\np7,2024-01-03,3,51\n"
    logged = send(client, "readings", log)

    done = ok(merge(client, "tag", ["p7"], "P-7"))
    assert done["repeats"] == {"events": 1, "readings": 1}
    assert "name 'Old'" in done["warnings"][0]["message"]
    assert ok(client.put("/v1/equipment", json={"items": register}))["unchanged"] == 3
    assert send(client, "readings", log)["unchanged"] == 2
    posted = {"equipment": "p7", "at": "2024-01-02", "values": {"flow": 2}}
    assert ok(client.post("/v1/readings", json={"items": [posted]}))["unchanged"] == 1

    def state():
        (pump,) = every_item(client, "/v1/equipment", tag="P-7")
        flows = [item["values"]["flow"] for item in every_item(client, "/v1/readings")]
        return pump["observed_until"][:10], len(every_item(client, "/v1/events")), flows

    assert column(client, "/v1/equipment", "tag", under="P-7") == ["M", "P-7"]
    assert state() == ("2024-06-05", 3, [1, 2, 3])
    ok(client.post(f"/v1/imports/{logged['id']}/undo"))
    ok(client.post(f"/v1/imports/{late['id']}/undo"))
    assert state() == ("2024-02-05", 2, [1, 3])


@pytest.mark.parametrize("numbers", [("", "", "", ""), ("W1", "W2", "W3", "W4")])
def test_the_original_file_and_batch_double_nothing_after_merges_of_each_kind(client, numbers):
    rows = [
        "Z1,brg,2024-01-05",
        "Z-1,Bearing,2024-03-05",
        "Z-1,BRG,2024-05-05",
        "Z2,brg,2024-06-05",
    ]
    log = "order,tag,component,date\n" + "".join(map("{},{}\n".format, numbers, rows))
    first = send(client, "events", log, kind="failure", type="fans")
    batch = {"items": [event("Z1", 1400, component="brg")]}
    ok(client.post("/v1/events", json=batch))
    edited = every_item(client, "/v1/events", equipment="Z2")[0]["id"]
    ok(client.patch(f"/v1/events/{edited}", json={"component": "belt"}))

    ok(merge(client, "component", ["brg"], "Bearing", type="fans"))
    ok(merge(client, "type", ["fans"], "fan"))
    ok(merge(client, "tag", ["Z1"], "Z-1"))
    assert send(client, "events", log, kind="failure", type="fans")["unchanged"] == 4
    assert ok(client.post("/v1/events", json=batch))["unchanged"] == 1
    assert column(client, "/v1/events", "component", type="fan") == ["Bearing"] * 4 + ["belt"]
    assert column(client, "/v1/equipment", "tag") == ["Z-1", "Z2"]
    ok(client.post(f"/v1/imports/{first['id']}/undo"))
    assert column(client, "/v1/events", "component", equipment="Z-1") == ["Bearing"]


@pytest.mark.parametrize(
    ("other", "orders", "flow", "cause"),
    [
        ({"type": "fan"}, "B", 1, "different types"),
        ({}, "A", 1, "two events"),
        ({}, "B", 2, "different readings of flow"),
    ],
)
def test_tags_that_contradict_each_other_are_not_merged(client, other, orders, flow, cause):
    events = [event("X1", 1, external_id="A"), event("X-1", 2, external_id=orders)]
    store(client, [machine("X1"), machine("X-1") | other], events)
    send(client, "readings", f"tag,at,flow\nX1,2020-01-01,1\nX-1,2020-01-01,{flow}\n")
    assert cause in refused(merge(client, "tag", ["X1"], "X-1"))
    assert column(client, "/v1/events", "equipment") == ["X-1", "X1"]


def test_merges_chain_reverse_follow_a_renaming_and_can_be_forgotten(client):
    def aliases():
        return {item["alias"]: item["name"] for item in every_item(client, "/v1/merges")}

    store(client, [machine("a"), machine("b")])
    ok(merge(client, "tag", ["a"], "b"))
    ok(merge(client, "tag", ["b"], "c"))
    assert aliases() == {"a": "c", "b": "c"}
    refused(merge(client, "tag", ["a"], "z"), "already_merged")
    assert codes(ok(merge(client, "tag", ["c", "never"], "a"))) == {"merged_name_unused"}
    (only,) = every_item(client, "/v1/equipment")
    ok(client.patch(f"/v1/equipment/{only['id']}", json={"tag": "b"}))
    assert aliases() == {"c": "b", "never": "b"}
    for item in every_item(client, "/v1/merges"):
        assert client.delete(f"/v1/merges/{item['id']}").status_code == 204
    store(client, [machine("c")])
    assert column(client, "/v1/equipment", "tag") == ["b", "c"]


def test_a_machine_keeps_its_id_in_the_cmms_through_a_merge_and_a_later_write(client):
    store(client, [machine("Pump 1", "pump", external_id="odoo:7"), machine("P-101", "pump")])
    ok(merge(client, "tag", ["Pump 1"], "P-101"))
    store(client, [machine("P-101", "pump")])
    assert column(client, "/v1/equipment", "external_id") == ["odoo:7"]
