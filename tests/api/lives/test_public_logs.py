"""The main job on public work-order logs, sent as they are. The fits agree with lifelines."""

import pytest

from tests.plants import assert_fit, codes, every_item, ok

EXCAVATOR_KINDS = ["PM01:failure", "PM02:replacement", "*:service"]


@pytest.fixture
def send(client, shared_data):
    def send(name, **options):
        content = (shared_data / "logs" / name).read_bytes()
        return ok(client.post("/v1/imports/events", params=options, content=content))

    return send


def send_azure(send, **options):
    send("azure/PdM_failures.csv", kind="failure", map="component:failure", **options)
    send("azure/PdM_maint.csv", kind="replacement", **options)


def test_excavators_each_observed_to_its_last_record(client, send):
    send("uwa_excavators_raw.csv", kinds=EXCAVATOR_KINDS, observed_until="last_record")
    assert "silent_equipment" not in assert_fit(client, {}, 2997, 49, 0.91861, 3.7152)
    assert len(every_item(client, "/v1/lives")) == 2997 + 49

    plan = ok(client.get("/v1/plan", params={"as_of": "2012-12-13"}))["items"]
    assert [(row["equipment"], row["stale"]) for row in plan[:1]] == [("C", False)]
    assert [row["stale"] for row in plan[1:]] == [True] * 4
    assert "time_based" not in {row["task"] for row in plan}


def test_excavators_observed_to_the_end_of_the_file_are_doubted(client, send):
    send(
        "uwa_excavators_raw.csv", kinds=EXCAVATOR_KINDS, type="excavator", observed_until="file_end"
    )
    scope = {"type": "excavator"}
    assert "silent_equipment" in assert_fit(client, scope, 2997, 53, 0.74995, 3.828)

    plan = ok(client.get("/v1/plan", params={"as_of": "2012-12-13"}))
    assert "silent_equipment" in codes(plan)
    assert {row["equipment"] for row in plan["items"] if row["stale"]} == set("ABDE")


def test_chillers(client, send):
    kinds = ["FALSE:failure", "TRUE:service"]
    send("ibm_chiller_work_orders.csv", kinds=kinds, map="component:", type="chiller")
    doubts = assert_fit(client, {"type": "chiller"}, 673, 11, 0.56735, 45.1363)
    assert not doubts & {"silent_equipment", "failures_logged_late"}

    today = ok(client.get("/v1/plan"))
    assert [row["stale"] for row in today["items"]] == [True] * 11
    assert today["supported_as_of"].startswith("2023-10-12")
    then = ok(client.get("/v1/plan", params={"as_of": today["supported_as_of"]}))["items"]
    assert {(row["stale"], row["task"]) for row in then} == {(False, "on_condition")}


def test_azure_warns_that_failures_are_logged_only_from_2015(client, send):
    send_azure(send, type="machine")
    for component, *expected in [
        ("comp1", 192, 619, 1.65806, 175.5429),
        ("comp2", 259, 605, 1.50964, 151.2443),
        ("comp3", 131, 678, 1.83805, 212.4920),
        ("comp4", 179, 634, 1.88769, 179.8583),
    ]:
        scope = {"type": "machine", "component": component}
        assert "failures_logged_late" in assert_fit(client, scope, *expected)
    assert "failures_logged_late" in codes(ok(client.get("/v1/plan")))


def test_azure_observed_from_2015(client, send):
    send_azure(send, observed_from="2015-01-01")
    for component, *expected in [
        ("comp1", 192, 619, 1.7256, 143.749),
        ("comp2", 259, 605, 1.6201, 118.609),
        ("comp3", 131, 678, 1.9042, 173.166),
        ("comp4", 179, 634, 1.9367, 148.18),
    ]:
        assert "failures_logged_late" not in assert_fit(client, {"component": component}, *expected)

    plan = every_item(client, "/v1/plan", as_of="2016-01-01T06:00:00")
    assert len({row["key"] for row in plan}) == len(plan) == 400
    assert {(row["basis"], row["stale"]) for row in plan} == {("life_model", False)}
    for row in plan:
        assert row["overdue"] == (row["task"] == "time_based" and row["age"] > row["interval"])
    assert plan[0]["failure_probability"] > 5 * plan[-1]["failure_probability"]


def test_excavators_dear_changeouts_are_found_among_their_small_jobs(client, send):
    options = {"type": "shovel", "map": "component:MajorSystem", "on_error": "skip"}
    send("uwa_excavators_cleaned.csv", kinds=EXCAVATOR_KINDS, **options)
    for component, dear, free in (("Engine", 10, 1), ("Final Drive", 7, 2)):
        orders = every_item(client, "/v1/lives/orders", component=component)
        found = [order for order in orders if order["changeout"]]
        assert sum(order["cost"] > 60_000 for order in found) == dear
        others = [order for order in found if order["cost"] <= 60_000]
        assert len(others) == free and all("CHANGEOUT" in own["description"] for own in others)
        assert {order["position"] for order in found} == {"left", "right"}
