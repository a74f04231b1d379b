"""Changeouts and small jobs, against simulations whose truth is known."""

import numpy as np
import pytest

from tests.changeouts import (
    DAYS,
    ENGLISH,
    FINNISH,
    PRICE,
    SCALE,
    SHAPE,
    SLANG,
    SPANISH,
    fleet,
    is_changeout,
)
from tests.plants import codes, day, event, every_item, machine, ok, simulate, store

ENGINES = {"type": "truck", "component": "engine"}


def orders(client, component="engine", **query):
    return every_item(client, "/v1/lives/orders", component=component, **query)


def fit(client, scope=ENGINES, **options):
    return ok(client.post("/v1/weibull/fit", json={"scope": scope} | options))


def plan(client):
    return every_item(client, "/v1/plan", as_of=day(DAYS))


def misjudged(found):
    return sum(order["changeout"] != is_changeout(order) for order in found)


@pytest.mark.parametrize(
    ("texts", "priced"),
    [(ENGLISH, True), (FINNISH, True), (ENGLISH, False), (SLANG, False), (SPANISH, False)],
)
def test_changeouts_are_found_by_cost_or_wording_alone(client, texts, priced):
    store(client, *fleet(texts, priced=priced))
    found = orders(client, texts.component)
    assert sum(map(is_changeout, found)) > 35 and misjudged(found) <= 1


def test_downtime_alone_finds_them_where_the_dates_agree(client):
    equipment, events = fleet()
    bare = [
        e | {"description": None, "cost": None, "downtime_hours": 90 if is_changeout(e) else 2}
        for e in events
    ]
    store(client, equipment, bare)
    assert misjudged(orders(client)) == 0


@pytest.mark.parametrize("shape", [1, 3])
def test_a_part_whose_every_order_renews_it_is_left_alone(client, shape):
    random = np.random.default_rng(shape)
    texts = ["{} leaking", "Replace {}", "Repair {}", "Pump down", "{} perforated, replace"]
    for name in ("hose", "gearbox"):
        equipment, events = simulate(name, 8, shape, 200, 2000, component=name)
        for own in events:
            own["description"] = random.choice(texts).format(name)
            own["cost"] = 300 * random.lognormal(0, 1.4)
        store(client, equipment, events)
        assert [order for order in orders(client, name) if not order["changeout"]] == []


def test_failures_that_cost_far_more_than_planned_work_are_no_second_hump(client):
    equipment, events = simulate("pump", 8, 1, 200, 2000, cost=9000)
    planned = [e | {"kind": "replacement", "cost": 100} for e in events[::3] + events[1::3]]
    store(client, equipment, events[2::3] + planned)
    assert all(order["changeout"] for order in orders(client, "bearing"))


def test_fits_count_orders_as_booked_and_warn_unless_asked_to_follow_the_plan(client):
    equipment, events = fleet()
    store(client, equipment, events)
    booked, planned = fit(client), fit(client, as_planned=True)
    assert booked["failures"] == len(events) and "small_jobs_counted" in codes(booked)
    assert (planned["shape"], planned["scale"]) == pytest.approx((SHAPE, SCALE), rel=0.2)
    lives = every_item(client, "/v1/lives", **ENGINES, as_planned=True)
    endings = [order for life in lives for order in life["ended_by"]]
    assert len(endings) == planned["failures"] and all(map(is_changeout, endings))
    summary = ok(client.get("/v1/fleet/summary", params={"as_of": day(DAYS), "merge_days": 0}))
    assert summary["totals"]["failures"] == len(events)


def test_later_orders_do_not_decide_earlier_ones(client):
    equipment, events = fleet(FINNISH)
    store(client, equipment, events)
    assert all(order["chance"] is None for order in orders(client, "moottori", as_of=day(120)))


def test_a_statement_rules_and_doubtful_orders_come_first(client):
    equipment, events = fleet()
    odd = event("T-0", 1, component="engine", description="Engine midlife", cost=PRICE / 4)
    store(client, equipment, [*events, odd | {"external_id": "S-odd"}])
    found = orders(client)
    first, last = found[0], found[-1]
    second = next(order for order in found if not order["doubtful"])
    assert first["external_id"] == "S-odd" and first["doubtful"] and "usual" in first["reason"]
    assert second["changeout"] and not last["changeout"]
    ok(client.patch(f"/v1/events/{second['id']}", json={"renews": False}))
    ok(client.patch(f"/v1/events/{last['id']}", json={"renews": True}))
    now = {order["id"]: order["counts_as"] for order in orders(client)}
    assert (now[second["id"]], now[last["id"]]) == ("small_job", "failure")
    assert fit(client)["failures"] == len(events)


def test_a_planned_changeout_ends_a_life_without_a_failure_whatever_its_work_type(client):
    booked = [
        ("service", "Replace seal", {}, "planned_changeout"),
        ("service", "Check seal, replace if worn", {}, "service"),
        ("service", "Replace seal water filter", {}, "service"),
        ("service", "Visit", {"renews": True}, "planned_changeout"),
        ("failure", "Scheduled seal changeout", {}, "planned_changeout"),
        ("failure", "Replace seal", {"routine": "PM-7"}, "planned_changeout"),
        ("failure", "Replace leaking seal", {"routine": "PM-7"}, "failure"),
        ("failure", "Replace seal", {}, "failure"),
    ]
    events = [
        event("P-1", 100 * (9 - n), kind, component="seal", description=text, **more)
        for n, (kind, text, more, _) in enumerate(booked)
    ]
    store(client, [machine("P-1")], events)
    found = orders(client, "seal", order="date")
    assert [order["counts_as"] for order in found] == [each[-1] for each in booked]
    ok(client.patch(f"/v1/events/{found[0]['id']}", json={"kind": "failure"}))
    ok(client.patch(f"/v1/events/{found[4]['id']}", json={"kind": "service"}))
    assert orders(client, "seal", order="date")[4]["counts_as"] == "service"


def test_sides_come_from_changeouts_texts_and_a_second_order_is_no_second_changeout(client):
    equipment, events = fleet(machines=3)
    said = [(500, "LH", PRICE), (520, "RH", None), (540, "RH", PRICE), (1500, "both", 2 * PRICE)]
    changeouts = [
        event("T-0", at, component="engine", description=f"Replace {side} engine", cost=cost)
        for at, side, cost in said
    ]
    store(client, equipment, [e for e in events if not is_changeout(e)] + changeouts)
    lives = every_item(client, "/v1/lives", **ENGINES, as_planned=True)
    assert [(life["position"], life["time"]) for life in lives if life["status"] == "failure"] == [
        ("left", 500),
        ("left", 1000),
        ("right", 540),
        ("right", 960),
    ]
    assert sorted(row["position"] for row in plan(client)) == ["left"] * 3 + ["right"] * 3


@pytest.mark.parametrize("shape", [1, 4])
def test_an_order_without_a_position_is_placed_by_age_and_invents_no_wear(client, shape):
    equipment, left = simulate("pump", 20, shape, 300, 2500, position="left")
    events = left + simulate("pump", 20, shape, 300, 2500, seed=1, position="right")[1]
    for number, own in enumerate(events):
        own["external_id"] = f"{own['position']}-{number}"
    for own in events[::4]:
        own["position"] = None
    store(client, equipment, events)
    assert len(plan(client)) == 40
    found = fit(client, {"type": "pump", "component": "bearing"}, as_planned=True)
    assert found["shape"] == pytest.approx(shape, rel=0.15)
    placed = [order for order in orders(client, "bearing") if order["position_assumed"]]
    right = np.mean([order["external_id"].startswith(order["position"]) for order in placed])
    assert len(placed) == len(events[::4]) and (shape == 1 or right > 0.9)


def test_a_row_says_what_it_set_aside_and_is_advised_by_its_changeouts(client):
    equipment, events = fleet()
    costs = {"planned": PRICE, "failure": 5 * PRICE}
    store(client, equipment, events, [ENGINES | {"costs": costs}])
    row = plan(client)[0]
    assert row["small_jobs"] == pytest.approx(sum(not is_changeout(e) for e in events), abs=1)
    assert "changeouts_inferred" in codes(row) and "cost_unlike_records" not in codes(row)
    # The cheapest age of a Weibull of shape 3, where a failure costs five times as much.
    assert row["task"] == "time_based" and row["interval"] == pytest.approx(0.5 * SCALE, rel=0.25)


@pytest.mark.parametrize(
    ("planned", "failure", "is_questioned"),
    [(90_000, 300_000, True), (2, 8, True), (500, 20_000, False)],
)
def test_a_cost_far_from_every_recorded_one_is_questioned(client, planned, failure, is_questioned):
    costs = {"planned": planned, "failure": failure}
    strategy = {"type": "pump", "component": "bearing", "costs": costs}
    store(client, *simulate("pump", 4, 3, 300, DAYS, cost=300), [strategy])
    assert ("cost_unlike_records" in codes(plan(client)[0])) == is_questioned


def test_an_engine_with_few_orders_is_judged_by_what_other_jobs_cost(client):
    booked = [
        ("service", "XC engine", 60_000, "planned_changeout"),
        ("replacement", "Saringan oli engine", 40, "small_job"),
        ("failure", "Engine bocor", 300, "small_job"),
    ]
    events = [event("T-1", n, "service", cost=100 + 10 * n) for n in range(25)]
    events += [
        event("T-1", 300 * (5 - n), kind, component="engine", description=text, cost=cost)
        for n, (kind, text, cost, _) in enumerate(booked)
    ]
    store(client, [machine("T-1")], events)
    assert [own["counts_as"] for own in orders(client, order="date")] == [b[-1] for b in booked]
