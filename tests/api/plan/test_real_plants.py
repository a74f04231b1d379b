"""Positions, attributes and repairs through the API. The plants are simulated."""

import numpy as np
import pytest

from tests.plants import codes, day, event, machine, ok, simulate, store

COSTS = {"planned": 100, "failure": 1000}


def fit(client, **scope):
    return ok(client.post("/v1/weibull/fit", json={"scope": {"component": "bearing"} | scope}))


def test_lives_are_cut_by_position_and_a_split_row_names_its_old_key(client, plan):
    equipment, left = simulate("pump", 15, 3, 300, 1000, position="left")
    right = simulate("pump", 15, 3, 300, 1000, seed=1, position="Right")[1]
    store(
        client, equipment, [{k: v for k, v in e.items() if k != "position"} for e in left + right]
    )
    old = {row["equipment"]: row["key"] for row in plan()["items"]}
    assert fit(client)["shape"] < 2

    store(client, events=left + right)
    assert fit(client)["shape"] == pytest.approx(3, rel=0.15)
    rows = plan()["items"]
    assert len({row["key"] for row in rows}) == 30
    assert {row["position"] for row in rows} == {"left", "Right"}
    assert all(row["replaces"] == [old[row["equipment"]]] for row in rows)
    store(client, events=[event("pump-00", 500, component="bearing")])
    assert "positions_incomplete" in codes(fit(client)) & codes(plan()["items"][0])
    assert len(plan()["items"]) == 30


def test_an_exclusion_changes_the_evidence_but_not_the_key(client, row):
    store(client, *simulate("pump", 8, 3, 300, 1000))
    before = row("pump-00")
    last = ok(client.get("/v1/events?equipment=pump-00&order=newest"))["items"][0]
    ok(client.patch(f"/v1/events/{last['id']}", json={"excluded": "Hit by a forklift"}))
    after = row("pump-00")
    assert (after["key"], after["failures"]) == (before["key"], before["failures"] - 1)
    assert "events_excluded" in codes(fit(client))


def test_thin_evidence_borrows_from_types_outside_the_filter(client, plan, row):
    for number in range(12):
        store(client, *simulate(f"t{number}", 6, 3.5, 300, 1000, seed=number))
    store(client, *simulate("fan", 1, 3.5, 400, 1000), [{"type": "fan", "costs": COSTS}])
    alone = row("fan-00")
    (among,) = (item for item in plan()["items"] if item["type"] == "fan")
    assert (alone["task"], alone["provisional"]) == ("time_based", True)
    assert alone | {"rank": 0, "risk": 0} == among | {"rank": 0, "risk": 0}

    scope = {"type": "fan", "component": "bearing", "as_of": day(1000)}
    assert "differs_from_plan" in codes(
        ok(client.post("/v1/tasks/recommend", json={"scope": scope}))
    )
    same = ok(client.post("/v1/tasks/recommend", json={"scope": scope, "as_planned": True}))
    assert same["interval"] == pytest.approx(alone["interval"])
    for plot in ("hazard", "replacement_cost"):
        assert "leans on" in client.get(f"/v1/plots/{plot}", params=scope | {"as_planned": 1}).text


def test_the_fit_keeps_follow_up_orders_and_warns(client):
    equipment, events = simulate("pump", 15, 3, 150, 1000)
    store(client, equipment, events)
    assert "follow_up_orders" not in codes(fit(client))
    again = [one | {"at": one["at"][:11] + "23:59:59Z"} for one in events[::3]]
    store(client, events=again)
    (warning,) = (w for w in fit(client)["warnings"] if w["code"] == "follow_up_orders")
    assert fit(client)["shape"] < 1.5 < 2.5 < fit(client, **warning["values"])["shape"]


def test_regression_on_a_scopes_attributes(client):
    for maker, scale in (("A", 300), ("B", 150), (None, 300)):
        equipment, events = simulate(f"by {maker}", 15, 3, scale, 1000, seed=scale)
        known = {"type": "pump", "attributes": maker and {"maker": maker}}
        store(client, [one | known for one in equipment], events)
    request = {"scope": {"component": "bearing"}, "attributes": ["maker"]}
    found = ok(client.post("/v1/weibull/regression", json=request))
    assert found["coefficients"]["maker=B"]["life_ratio"] == pytest.approx(0.5, rel=0.12)
    assert "attributes_missing" in codes(found)
    refused = client.post("/v1/weibull/regression", json=request | {"attributes": ["size"]})
    assert refused.json()["code"] == "unknown_attribute"


def test_an_old_machine_has_its_real_age_and_keeps_its_overhaul_cost(client, row):
    ages = 2000 * np.random.default_rng(0).exponential(1, (6, 1500)).cumsum(axis=1) ** (1 / 3)
    span = {"commissioned_at": -9000, "observed_from": -5000, "observed_until": 1000}
    events = [
        event(f"M{n}", at) for n, own in enumerate(ages - 9000) for at in own if -5000 < at < 1000
    ]
    priced = {"type": "main", "costs": COSTS | {"overhaul": 128_000}}
    store(client, [machine(f"M{n}", "main", **span) for n in range(6)], events, [priced])
    store(client, strategies=[priced | {"costs": COSTS}])  # as an older client writes
    found = row("M0")
    assert (found["process"], found["age"], found["overdue"]) == ("repairable", 10_000, True)
    assert found["interval"] == pytest.approx(8000, rel=0.1)
    repairs = ok(client.post("/v1/repairs/fit", json={"scope": {"type": "main"}}))
    assert "perfect" in repairs["rejected"]
    for plot in ("hazard", "replacement_cost"):
        assert client.get(f"/v1/plots/{plot}?equipment=M0&as_planned=true").is_success
