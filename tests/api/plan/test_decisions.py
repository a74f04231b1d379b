from collections import Counter

import numpy as np
import pytest

from app.methods.plan import planner
from app.services.decisions.store import name_of_key
from app.services.keys import Role, create_key
from tests.plants import codes, day, day_number, event, every_item, machine, ok, simulate, store

COSTS = {"planned": 100, "failure": 1000}
BEARING = {"type": "pump", "component": "bearing", "costs": COSTS}


@pytest.fixture(autouse=True)
def pumps(client):
    """A fleet that wears out, with an old part and a young one whose records run on."""
    equipment, events = simulate("pump", 12, shape=3, scale=200, days=1000)
    equipment += [machine("OLD", commissioned_at=900), machine("YOUNG", commissioned_at=980)]
    store(client, equipment, events, [BEARING])


def put(client, key, status, as_of=None, **fields):
    query = {"as_of": day(as_of)} if as_of else {}
    item = {"key": key, "status": status} | fields
    return client.put("/v1/decisions", params=query, json={"items": [item]})


def tags(answer):
    return [row["equipment"] for row in answer["items"]]


def test_a_key_alone_finds_the_plan_that_was_read(client, row, plan):
    before = row("pump-00", as_of=500)
    assert before["key"] != row("pump-00")["key"] and before["decision"] is None
    sent = {"work_order": "WO-1", "decided_by": "Ann"}
    assert ok(put(client, before["key"], "accepted", **sent))["created"] == 1
    assert ok(put(client, before["key"], "accepted", **sent))["unchanged"] == 1

    assert row("pump-00", as_of=500)["decision"].items() >= sent.items()
    assert row("pump-00")["decision"] is None
    (record,) = every_item(client, "/v1/decisions", work_order="WO-1")
    assert day_number(record["advice"]["as_of"]) == 500
    assert record["advice"]["failure_probability"] == before["failure_probability"]
    assert record["outcome"]["result"] == "failed"


def test_a_bad_item_stores_nothing(client, row):
    good = {"key": row("OLD")["key"], "status": "accepted"}
    for bad, code in [
        ({"key": "nope", "status": "accepted"}, "unknown_job"),
        (good, "duplicate_key"),
        ({"key": row("YOUNG")["key"], "status": "deferred", "until": day(5)}, "deferral_in_past"),
        ({"key": row("YOUNG")["key"], "status": "deferred"}, "invalid_request"),
    ]:
        assert client.put("/v1/decisions", json={"items": [good, bad]}).json()["code"] == code
    assert every_item(client, "/v1/decisions") == []


def test_safety_work_is_put_off_only_with_a_reason(client, row):
    store(client, strategies=[BEARING | {"consequence": "safety"}])
    key = row("OLD")["key"]
    assert put(client, key, "rejected", reason=" ").json()["code"] == "reason_required"
    assert put(client, key, "deferred", until=day(1010)).json()["code"] == "reason_required"
    ok(put(client, key, "rejected", reason="It is being scrapped"))


def test_a_deferral_shows_its_risk_and_runs_out(client, row, plan):
    old = row("OLD")
    query = {"as_of": day(1000), "until": day(1060)}
    preview = ok(client.get(f"/v1/decisions/{old['key']}/deferral", params=query))
    assert old["overdue"] and preview["added_cost"] > 0
    in_60_days = row("OLD", window_days=60)["failure_probability"]
    assert preview["added_failure_probability"] == pytest.approx(in_60_days, rel=0.05)

    ok(put(client, old["key"], "deferred", 1000, until=day(1060)))
    assert tags(plan(decision="deferred")) == ["OLD"]
    assert plan(decision="undecided")["totals"]["rows"] == plan()["totals"]["rows"] - 1
    # The ageing that was accepted does not bring it back, whatever the window.
    assert row("OLD", 1029, window_days=365)["decision"]["status"] == "deferred"
    back = row("OLD", 1061, decision="undecided")
    assert (back["decision"], back["recall"]) == (None, "deferral_ended")
    assert "decide_again" in codes(back)


def test_a_rejected_job_comes_back_when_it_is_much_worse(client, row):
    store(client, [machine("YOUNG", commissioned_at=980, observed_until=1200)])
    key = row("YOUNG")["key"]
    ok(put(client, key, "rejected", 1000))
    assert row("YOUNG", 1005)["recall"] is None
    assert row("YOUNG", 1150, window_days=1)["recall"] == "evidence_worse"
    assert ok(put(client, key, "rejected", 1150))["updated"] == 1
    assert row("YOUNG", 1150)["decision"]["status"] == "rejected"


@pytest.mark.parametrize("status", ["accepted", "rejected"])
def test_an_alarm_is_never_hidden(client, row, plan, monkeypatch, status):
    key, scheduled = row("OLD")["key"], planner.schedule_parts
    ok(put(client, key, status, 1000))

    def in_alarm(*arguments):
        entries = scheduled(*arguments)
        entries["alarm"] = True
        return entries

    monkeypatch.setattr(planner, "schedule_parts", in_alarm)
    shown = row("OLD", decision="undecided")
    assert (shown["recall"], bool(shown["decision"])) == ("alarm", status == "accepted")
    again = ok(put(client, key, status, 1000))
    assert ("alarm_stays_open" in codes(again)) == (status == "rejected")
    assert ("OLD" in tags(plan(decision="undecided"))) == (status == "rejected")


def test_a_withdrawn_decision_stays_on_record(client, row):
    key = row("OLD")["key"]
    ok(put(client, key, "rejected", 1000))
    ok(put(client, key, "accepted", 1000))
    assert client.delete(f"/v1/decisions/{key}").status_code == 204
    assert client.delete("/v1/decisions/nope").status_code == 404
    job = ok(client.get(f"/v1/decisions/{key}"))
    assert [one["ended_as"] for one in job["items"]] == ["withdrawn", "superseded"]
    assert job["row"]["decision"] is None
    assert job["items"][1]["outcome"]["result"] == "superseded"


def test_a_decision_does_not_keep_its_machine_from_being_deleted(client, row):
    ok(put(client, row("OLD")["key"], "accepted"))
    (old,) = every_item(client, "/v1/equipment", tag="OLD")
    assert client.delete(f"/v1/equipment/{old['id']}").status_code == 204
    assert every_item(client, "/v1/decisions")[0]["outcome"]["result"] == "pending"


def test_the_api_key_is_named(session):
    assert name_of_key(session, create_key(session, "cmms", Role.WRITE)) == "cmms"


def test_the_failures_forecast_for_rejected_jobs_come(client, plan):
    store(client, *simulate("fan", 500, shape=3, scale=200, days=1000, seed=1))
    items = [{"key": row["key"], "status": "rejected"} for row in plan(600, type="fan")["items"]]
    ok(client.put("/v1/decisions", json={"items": items}))
    for as_of in (680, 1000):
        review = ok(client.get("/v1/decisions/review", params={"as_of": day(as_of)}))
        rejected = review["items"][2]
        assert rejected["failed"] + rejected["pending"] + rejected["survived"] == 500
        assert rejected["failures"] == pytest.approx(rejected["expected_failures"], rel=0.15)


def test_search_and_sort_hold_across_pages(client, plan):
    ranks = {row["equipment"]: row["rank"] for row in plan(search="BEAR pump-0")["items"]}
    assert sorted(ranks.values()) == list(range(1, 11))
    query = {"as_of": day(1000), "search": "BEAR pump-0", "sort": "-equipment", "limit": 3}
    paged = every_item(client, "/v1/plan", **query)
    assert [(r["equipment"], r["rank"]) for r in paged] == sorted(ranks.items(), reverse=True)
    assert plan(consequence="safety")["totals"]["rows"] == 0
    cursor = ok(client.get("/v1/plan", params=query))["next_cursor"]
    for other in ({"sort": "risk"}, {"search": "x"}, {"decision": "accepted"}):
        refusal = client.get("/v1/plan", params={"cursor": cursor} | other)
        assert refusal.json()["code"] == "bad_cursor"


def poll(client, as_of, since=None, **query):
    query |= {"as_of": day(as_of)} | ({"since": since} if since else {})
    return ok(client.get("/v1/plan/changes", params=query))


def test_a_poll_tells_each_change_once(client, row):
    query = {"equipment": ["OLD", "YOUNG"], "decision": "undecided"}
    first = poll(client, 1000, limit=1, **query)
    second = poll(client, 1000, first["next_since"], **query)
    assert (tags(first), first["more"], tags(second)) == (["OLD"], True, ["YOUNG"])
    assert poll(client, 1000.1, second["next_since"], **query)["items"] == []

    young = row("YOUNG")["key"]
    ok(put(client, young, "deferred", 1000, until=day(1002)))
    store(client, events=[event("OLD", 1000.5, "replacement", component="bearing")])
    lost, third = (poll(client, 1001, second["next_since"], **query) for _ in range(2))
    assert lost["items"] == third["items"]
    assert [(c["equipment"], c["change"], c["gone_because"]) for c in third["items"]] == [
        ("OLD", "gone", "work_recorded"),
        ("YOUNG", "gone", "filtered_out"),
        ("OLD", "new", None),
    ]
    (back,) = poll(client, 1003, third["next_since"], **query)["items"]
    assert (back["key"], back["change"], back["fields"][0]) == (young, "changed", "listed")
    other = client.get("/v1/plan/changes", params={"since": third["next_since"]})
    assert other.json()["code"] == "bad_cursor"


def test_a_cmms_raises_each_order_exactly_once_in_a_year(client):
    """It keeps no keys to guard against repeats, and loses every fifth answer."""
    random = np.random.default_rng(0)
    names = [f"N-{number}" for number in range(6)]
    store(client, [machine(tag, commissioned_at=1000) for tag in names])
    fails_at = {tag: 1000 + 200 * random.weibull(3) for tag in names}
    life = dict.fromkeys(names, 0)
    raised, done, orders, since = Counter(), [], {}, None
    query = {"equipment": names, "due_only": True}
    for week, today in enumerate(range(1007, 1372, 7)):
        events = []
        for tag in names:
            at = min(fails_at[tag], orders.get(tag, np.inf))
            if at <= today:
                kind = "failure" if at == fails_at[tag] else "replacement"
                events.append(event(tag, at, kind, component="bearing"))
                done += [(tag, life[tag])] * (orders.pop(tag, None) is not None)
                life[tag], fails_at[tag] = life[tag] + 1, at + 200 * random.weibull(3)
        store(
            client, [machine(t, commissioned_at=1000, observed_until=today) for t in names], events
        )
        if week % 5 == 0:
            poll(client, today, since, **query)
        answer = poll(client, today, since, **query)
        since = answer["next_since"]
        for change in answer["items"]:
            if change["change"] == "new":
                tag = change["equipment"]
                raised[tag, life[tag]] += 1
                orders[tag] = max(day_number(change["row"]["due_at"]), today + 1)
                ok(put(client, change["key"], "accepted", today, work_order=f"{tag}/{life[tag]}"))
        if week % 10 == 0:
            assert poll(client, today, decision="undecided", **query)["items"] == []

    assert set(raised.values()) == {1} and len(done) >= 15
    assert set(raised) == {*done, *((tag, life[tag]) for tag in orders)}
    records = every_item(client, "/v1/decisions", as_of=day(today))
    ended = {one["work_order"] for one in records if one["outcome"]["work_recorded_at"]}
    assert (len(records), ended) == (len(raised), {f"{tag}/{n}" for tag, n in done})
