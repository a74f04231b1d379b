import numpy as np
import pytest

from tests.plants import codes, day, event, every_item, machine, ok, store

DAYS = 1460
TEXTS = ["Replace hose", "seal leaking", "Battery flat", "brake worn", "lamp u/s", "XQ 17"]


def plant(type="truck", amount="cost"):
    """TR-01 fails four times as often as the rest, and TR-02's wheel nuts keep coming loose."""
    random, events = np.random.default_rng(0), []
    tags = [f"TR-{number:02}" for number in range(12)]

    def add(tag, at, text, size=100, **fields):
        amounts = {amount: size} if amount else {}
        number = f"WO{len(events)}"
        events.append(event(tag, at, description=text, external_id=number, **amounts, **fields))

    for tag in tags:
        for at in random.uniform(0, DAYS, 160 if tag == "TR-01" else 40):
            add(tag, at, random.choice(TEXTS))
        for at in random.uniform(DAYS - 360, DAYS, 3):
            add(tag, at, "Alternator not charging")
    for at, text in enumerate(["Loose wheel nuts", "wheel nut missing", "NUTS WHEEL"] * 2):
        add("TR-02", 1400 + 9 * at, text, 300)
    add("TR-03", 700, "Fire <b>damage</b>", 90_000)
    add("TR-04", 500, "Replace tyres", 50, kind="replacement")
    return [machine(tag, type, observed_until=DAYS) for tag in tags], events


def by_kind(client, **query):
    return {one["kind"]: one for one in every_item(client, "/v1/findings", **query)}


@pytest.mark.parametrize("amount", ["cost", "downtime_hours"])
def test_each_finding_has_its_figures_and_opens_its_orders(client, amount):
    store(client, *plant(amount=amount))
    answer = ok(client.get("/v1/findings"))
    found = answer["items"]
    assert answer["measure"] == amount
    assert [(one["kind"], one["equipment"]) for one in found] == [
        ("dear_order", "TR-03"),
        ("bad_actor", "TR-01"),
        ("rising", None),
        ("repeat_defect", "TR-02"),
    ]
    stakes = [one[f"yearly_{amount}"] for one in found]
    assert stakes == sorted(stakes, reverse=True) and stakes[0] == pytest.approx(22_500, rel=0.01)
    assert (found[2]["subject"], found[2]["orders"]) == ("alternator", 36)
    assert (found[3]["subject"], found[3]["orders"]) == ("wheel nut", 6)
    for one in found:
        orders = ok(client.get(one["orders_url"]))["items"]
        assert len(orders) == one["orders"]
        assert f"{sum(order[amount] for order in orders):,.0f}" in one["reason"]


def test_a_log_without_amounts_or_types_is_ranked_by_orders(client):
    store(client, *plant(type=None, amount=None))
    answer = ok(client.get("/v1/findings"))
    assert (answer["measure"], codes(answer)) == ("orders", {"untyped_equipment"})
    assert answer["counts"] == {"rising": 1, "bad_actor": 1, "repeat_defect": 1}
    assert {one["yearly_cost"] for one in answer["items"]} == {None}


def test_the_scope_picks_findings_but_the_whole_type_is_compared(client):
    store(client, *plant())
    whole, own = by_kind(client), by_kind(client, equipment="TR-01")
    assert own["bad_actor"]["reason"] == whole["bad_actor"]["reason"]
    assert "repeat_defect" not in own and "repeat_defect" not in by_kind(client, as_of=day(1300))
    assert list(by_kind(client, component="Alternators")) == ["rising"]
    assert list(by_kind(client, kind="dear_order")) == ["dear_order"]
    assert client.get("/v1/findings/orders", params={"key": "gone"}).status_code == 404


def test_defects_booked_as_planned_count_where_the_cmms_names_its_plans(client):
    equipment, events = plant()
    booked = [
        one | {"kind": "service"} if "nut" in one["description"].lower() else one for one in events
    ]
    store(client, equipment, booked)
    assert "repeat_defect" not in by_kind(client)
    store(client, events=[event("TR-05", at, "service", routine="PM-1") for at in (5, 500)])
    assert "6 unscheduled orders" in by_kind(client)["repeat_defect"]["reason"]
    assert "unscheduled_work" in codes(ok(client.get("/v1/findings")))


def test_a_rise_in_orders_that_cost_no_more_together_has_nothing_at_stake(client):
    equipment, events = plant()
    dear = [
        event(f"TR-0{n}", 200 * n, description="Replace alternator", cost=4000) for n in (1, 2, 3)
    ]
    store(client, equipment, events + dear)
    rise = by_kind(client)["rising"]
    assert rise["yearly_cost"] == 0 and "about 1 order costing 4," in rise["reason"]


def test_an_excluded_order_is_no_finding(client):
    store(client, *plant())
    (order,) = ok(client.get(by_kind(client)["dear_order"]["orders_url"]))["items"]
    ok(client.patch(f"/v1/events/{order['id']}", json={"excluded": "insured"}))
    assert "dear_order" not in by_kind(client)


def test_the_pareto_adds_up_and_drills_down_to_orders(client):
    equipment, events = plant()
    store(client, equipment, [*events, event("TR-05", 9, component="Tyres", cost=70)])
    spend = ok(client.get("/v1/spend", params={"top": 100}))
    corrective = sum(one["cost"] for one in events) - 50 + 70
    for rows in (spend[name] for name in ("periods", "types", "machines", "items")):
        assert sum(row["corrective"]["cost"] or 0 for row in rows) == corrective
        assert sum(row["planned"]["cost"] or 0 for row in rows) == 50
    assert spend["items"][-1]["name"] is None and spend["machines"][0]["name"] == "TR-03"
    tyres = every_item(client, "/v1/spend/orders", component="tyre")
    assert [(one["item"], one["cost"]) for one in tyres] == [("Tyres", 70), ("Tyres", 50)]
    rest = every_item(client, "/v1/spend/orders", unclassified=True, equipment="TR-03")
    assert {one["description"] for one in rest} == {"XQ 17", "Fire <b>damage</b>"}


def test_top_ups_at_no_set_interval_and_a_lapsed_routine_are_findings(client):
    def services(tag, days, text):
        return [event(tag, at, "service", description=text) for at in days]

    leaks = np.random.default_rng(0).uniform(0, 900, 40)
    events = services("A", leaks, "Add refrigerant") + services(
        "B", range(0, 900, 14), "Top up oil"
    )
    for tag, until in {"A": 900, "B": 900, "C": 500}.items():
        events += services(tag, range(0, until, 30), "Vibration survey")
        events += services(tag, range(3, 900, 7), "Walk round")
    store(client, [machine(tag, observed_until=900) for tag in "ABC"], events)
    found = {one["subject"]: one for one in every_item(client, "/v1/findings", kind="routine")}
    assert set(found) == {"Topping up refrigerant", "Vibration survey"}
    assert "no longer recorded, on C" in found["Vibration survey"]["reason"]
    assert (
        len(every_item(client, "/v1/findings/orders", key=found["Vibration survey"]["key"])) == 77
    )


@pytest.mark.parametrize("events", [[], [event("A", usage=5, cost=9)], [event("A", 5)]])
def test_next_to_no_records_give_no_findings(client, events):
    store(client, [machine("A")] * bool(events), events)
    assert not by_kind(client)
    assert ok(client.get("/v1/spend"))["totals"]["corrective"]["orders"] == len(events)
