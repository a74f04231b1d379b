"""The review of routines, on simulated logs whose truth is known."""

from datetime import timedelta

import numpy as np
import pytest

from benchmarks.studies.routines import DAYS, START, Habits, Task, review, simulate, store
from tests.plants import codes, every_item, ok

GREASE = Task("Grease bearings", 60, let_through=0.5)
ALIGN = Task("Align coupling", 91, caused=0.4)
INSPECT = Task("Inspect guards", 30)


def at(day):
    return (START + timedelta(days=float(day))).isoformat()


def visits(tag, days, text, **fields):
    """`text` may be a function of the visit's number."""
    worded = text if callable(text) else lambda _: text
    return [
        {"equipment": tag, "at": at(day), "kind": "service", "description": worded(n), **fields}
        for n, day in enumerate(days)
    ]


def by_name(client, **query):
    return {row["name"]: row for row in review(client, **query)["items"]}


def put(client, row, as_of=DAYS, **fields):
    body = {"items": [{"key": row["key"], **fields}]}
    return client.put("/v1/routines", params={"as_of": at(as_of)}, json=body)


def test_each_effect_is_named_and_advised_on(client):
    store(client, simulate("fan", 20, [GREASE, ALIGN, INSPECT]), failure_cost=1200)
    found = review(client)
    grease, align, inspect = (by_name(client)[task.text] for task in (GREASE, ALIGN, INSPECT))
    effects = [row["effect"] for row in (grease, align, inspect)]
    assert effects == ["protects", "followed_by_failures", "none_seen"]

    # The optimum of (c + f a (T / 60)^3) / T.
    best = 60 * (100 / (2 * 1200 * 0.5)) ** (1 / 3)
    assert grease["advised_interval"] == pytest.approx(best, rel=0.25) and not grease["trial"]
    saving = 20 * 365 * (GREASE.cost_rate(60, 1200) - GREASE.cost_rate(best, 1200))
    assert grease["yearly_saving"] == pytest.approx(saving, rel=0.5)

    assert inspect["trial"] and 1 < inspect["advised_interval"] / inspect["interval"] <= 1.5
    assert 0 < len(inspect["trial_machines"]) < 10 and 0 < inspect["most_rising_share"] < 0.3
    assert "routine_may_be_required" in codes(inspect)
    assert found["totals"]["yearly_saving"] == grease["yearly_saving"]
    assert found["totals"]["trial_saving"] >= inspect["yearly_saving"]
    assert [row["name"] for row in found["items"]] == [INSPECT.text, GREASE.text, ALIGN.text]
    assert list(by_name(client, effect="protects")) == list(by_name(client, search="GREASE fan"))

    plot = ok(client.get("/v1/plots/routine", params={"key": grease["key"], "format": "json"}))
    assert "Days since the last visit" in plot["svg"] and "Failures rise" in plot["summary"]


@pytest.mark.parametrize(
    ("task", "habits"),
    [
        (Task("Service", 60, booked=0.6), Habits()),
        (Task("Service", 60, booked=0.6, booked_days=(0,)), Habits()),
        (Task("Service", 60, booked=0.6, booked_days=(-2, -1)), Habits()),
        (Task("Service", 60), Habits(brought_forward=1, follow_ups=1)),
    ],
    ids=["booked around", "booked on the day", "booked before", "brought forward"],
)
def test_the_way_that_work_is_booked_is_no_effect(client, task, habits):
    store(client, simulate("fan", 25, [task], 3, habits))
    assert by_name(client)["Service"]["effect"] == "none_seen"


def test_a_yearly_task_is_not_blamed_for_the_season(client):
    failures = simulate("fan", 40, [Task("Other", 400)], 3, Habits(season=0.9))
    events = [event for event in failures if event["kind"] == "failure"]
    for number in range(40):
        events += visits(f"fan-{number}", np.arange(60, DAYS, 365) + number % 15, "Spring service")
    store(client, events)
    assert by_name(client)["Spring service"]["effect"] in ("none_seen", "too_few")


def test_tasks_that_share_their_dates_share_the_credit(client):
    events = simulate("fan", 15, [GREASE])
    greased = [event for event in events if event["kind"] == "service"]
    store(client, events + [event | {"description": "Wipe gauge"} for event in greased], 1000)
    for row in by_name(client).values():
        assert row["effect"] == "too_few" and row["advised_interval"] is None
        assert "routines_done_together" in codes(row)


def test_a_task_is_judged_by_its_own_components_failures(client):
    events = [event | {"component": "bearing"} for event in simulate("fan", 12, [GREASE], 0.3)]
    others = simulate("fan", 12, [INSPECT], 12, seed=1)
    seals = [event | {"component": "seal"} for event in others if event["kind"] == "failure"]
    store(client, events + seals)
    row = by_name(client)[GREASE.text]
    assert (row["effect"], row["component"]) == ("protects", "bearing")
    assert row["failures"] <= sum(event["kind"] == "failure" for event in events)
    assert "routine_failure_cost_missing" in codes(row)
    assert not by_name(client, component="seal")


MONTHS = [
    "tammi",
    "helmi",
    "maalis",
    "huhti",
    "touko",
    "kesä",
    "heinä",
    "elo",
    "syys",
    "loka",
    "marras",
    "joulu",
]
LEVELS = (
    "250 h service",
    "500 h service with oil, filters and belts",
    "1000 h service, valve lash set, coolant tested",
)


@pytest.mark.parametrize(
    ("wording", "name"),
    [
        (lambda n: (f"PM-{n} Lager schmieren", "LAGER SCHMIEREN")[n % 2], "lager schmieren"),
        (lambda n: f"Laakerien rasvaus, {MONTHS[n % 12]}kuu", "laakerien rasvaus"),
        (lambda n: f"Смазка подшипников {n % 28 + 1:02}.03.2020", "смазка подшипников"),
        (lambda n: ("轴承润滑", "轴承润滑", f"轴承润滑{n}月")[n % 3], "轴承润滑"),
        (lambda n: f"{(250, 500, 250, 1000)[n % 4]} hour service", "250/500/1000 hour service"),
        (lambda n: ("Lube", "Lube", "Overhaul")[n % 3], "lube"),
        (lambda n: LEVELS[(0, 1, 0, 2)[n % 4]], "250 h service"),
    ],
)
def test_the_wordings_of_one_task_are_one_routine(client, wording, name):
    random, events = np.random.default_rng(0), []
    for number in range(4):
        tag = f"fan-{number}"
        events += visits(tag, np.arange(3 * number, DAYS, 30.4), wording)
        events += visits(tag, np.arange(17 * number, DAYS, 91), "Lager prüfen")
        events += visits(tag, random.uniform(0, DAYS, 12), "Lager tauschen")
        events += visits(tag, random.uniform(0, DAYS, 9), lambda n: f"Paint {MONTHS[n]} guard")
    store(client, events)
    found = {row["name"].lower(): round(row["interval"]) for row in review(client)["items"]}
    assert found == {name: 30, "lager prüfen": 91}


def test_plans_decide_where_texts_cannot(client):
    events = []
    for number in range(4):
        tag, monthly = f"fan-{number}", np.arange(number, DAYS, 30)
        events += visits(tag, monthly, "Inspection", routine=f"M{number}")
        events += visits(tag, np.arange(10, DAYS, 173), "Inspection", routine=f"H{number}")
        events += visits(tag, np.arange(5, DAYS, 47), lambda n: MONTHS[n % 7], routine="LUBE")
    store(client, events)
    found = {round(row["interval"]): row["plans"] for row in review(client)["items"]}
    assert found == {30: ["M0", "M1", "M2", "M3"], 173: ["H0", "H1", "H2", "H3"], 47: ["LUBE"]}


def test_a_routine_is_described(client):
    events = visits("fan-0", [*range(0, 700, 50), *range(750, DAYS, 50)], "Service", cost=200)
    for tag, end in (("fan-1", DAYS), ("fan-2", DAYS), ("fan-3", 1200)):
        events += visits(tag, range(20, end, 50), "Service", cost=200)
    for event in events:
        day = (np.datetime64(event["at"][:10]) - np.datetime64(START.date())).astype(int)
        event |= {"labour_hours": 3, "usage": 10.0 * day}
    repairs = [
        {"equipment": f"fan-{number}", "at": at(day), "kind": "failure"}
        for number in (3, 4)
        for day in (100, 600, 1100, 1490)
    ]
    store(client, events + repairs)
    found = review(client)
    (row,) = found["items"]
    assert (row["machines"], row["orders"]) == (4, len(events))
    assert (row["interval"], row["usage_interval"]) == (50, 500)
    assert row["yearly_cost"] == pytest.approx(3 * 200 * 365 / 50, rel=0.02)
    assert row["yearly_hours"] == pytest.approx(3 * 3 * 365 / 50, rel=0.02)
    assert row["on_time"] == pytest.approx(1 - 1 / (len(events) - 4))
    assert [one["equipment"] for one in row["missed"]] == ["fan-3"] and row["lacking"] == ["fan-4"]
    assert row["effect"] == "too_few" and row["advised_interval"] is None
    assert found["totals"]["planned_share"] == len(events) / (len(events) + len(repairs))

    (own,) = review(client, equipment="fan-1")["items"]
    assert own["key"] == row["key"] and own["yearly_cost"] == pytest.approx(row["yearly_cost"] / 3)
    ok(put(client, row, stated_interval=30))
    assert review(client)["items"][0]["on_time"] == 0


def test_the_interval_is_the_present_one_and_a_stopped_task_costs_nothing(client):
    events = []
    for tag in ("fan-0", "fan-1"):
        events += visits(tag, [*range(0, 900, 20), *range(900, DAYS, 60)], "Service", cost=10)
        events += visits(tag, range(3, 600, 31), "Take oil sample", cost=10)
    store(client, events)
    rows = by_name(client)
    assert rows["Service"]["interval"] == 60
    assert not rows["Take oil sample"]["is_current"] and rows["Take oil sample"]["yearly_cost"] == 0


def test_an_empty_plant_has_no_routines(client):
    found = ok(client.get("/v1/routines"))
    assert found["items"] == [] and codes(found) == {"no_routines"}


def test_what_is_stored_is_kept_and_survives_a_merge(client):
    store(client, simulate("fan", 12, [INSPECT]), failure_cost=400)
    (row,) = review(client)["items"]
    assert row["trial"]
    assert ok(put(client, row, name="Guards", cost=50))["created"] == 1
    assert ok(client.put("/v1/routines", json={"key": row["key"], "mandatory": True}))["updated"]
    ok(client.post("/v1/merges", json={"kind": "type", "names": ["fan"], "into": "blower"}))
    (kept,) = review(client)["items"]
    assert (kept["type"], kept["name"], kept["cost"]) == ("blower", "Guards", 50)
    assert kept["mandatory"] and kept["advised_interval"] is None
    assert put(client, row, decision="accepted").json()["code"] == "nothing_advised"
    assert put(client, {"key": "fan/none"}, cost=1).json()["code"] == "unknown_routine"
    ok(put(client, row, name=None, mandatory=False))
    assert by_name(client)[INSPECT.text]["trial"]


@pytest.mark.parametrize("strategy", [{"hidden": True}, {"consequence": "safety"}])
def test_work_that_guards_against_danger_is_never_extended(client, strategy):
    store(client, simulate("fan", 12, [INSPECT]))
    costs = {"planned": 100, "failure": 400}
    ok(client.put("/v1/strategies", json={"items": [{"type": "fan", "costs": costs, **strategy}]}))
    (row,) = review(client)["items"]
    assert row["effect"] == "none_seen" and row["advised_interval"] is None


@pytest.mark.parametrize(
    ("interval", "harm", "verdict"), [(45, 1, "pays"), (45, 5, "worse"), (30, 1, "not_followed")]
)
def test_a_trial_is_compared_with_the_machines_left_alone(client, interval, harm, verdict):
    random, start, events = np.random.default_rng(1), 800, []
    tags = [f"fan-{number}" for number in range(24)]
    for number, tag in enumerate(tags):
        gap, rate = (interval, harm) if number < 10 else (30, 1)
        events += visits(tag, [*range(number, start, 30), *range(start + 20, DAYS, gap)], "Check")
        days = [*random.uniform(0, start, 5), *random.uniform(start, DAYS, 4 * rate)]
        events += [{"equipment": tag, "at": at(day), "kind": "failure"} for day in days]
    store(client, [event | {"cost": 100} for event in events], failure_cost=200)
    (row,) = review(client, as_of=at(start))["items"]
    everyone = put(client, row, start, decision="accepted", trial_machines=tags)
    assert everyone.json()["code"] == "bad_trial_machines"
    ok(put(client, row, start, decision="accepted", trial_machines=tags[:10]))
    assert ok(put(client, row, decision="accepted"))["unchanged"] == 1
    (early,) = review(client, as_of=at(start + 10))["items"]
    assert early["trial_progress"]["verdict"] == "too_early"

    (row,) = review(client)["items"]
    progress = row["trial_progress"]
    assert (progress["verdict"], progress["achieved_interval"]) == (verdict, interval)
    assert progress["rate_ratio"] == pytest.approx(harm, rel=0.2) and row["interval"] == 30
    assert ("routine_trial_worse" in codes(row)) == (verdict == "worse")
    assert not (verdict == "worse" and row["trial"])
    ok(put(client, row, decision="rejected"))
    assert review(client)["items"][0]["trial_progress"] is None


def test_the_chillers_routines(client, shared_data):
    log = (shared_data / "logs" / "ibm_chiller_work_orders.csv").read_bytes()
    options = {"type": "chiller", "kinds": ["FALSE:failure", "TRUE:service"]}
    ok(client.post("/v1/imports/events", params=options, content=log))
    rows = every_item(client, "/v1/routines")
    medians = {"Freon Level": 31, "Vibration": 100, "Oil Analysis": 138, "System Calibration": 366}
    for words, median in medians.items():
        (row,) = (row for row in rows if words in row["name"])
        assert row["interval"] == pytest.approx(median, rel=0.1)
    assert {row["effect"] for row in rows} <= {"none_seen", "too_few"}


def test_a_trial_is_over_when_the_other_machines_have_followed(client):
    events = [event for event in simulate("fan", 9, [INSPECT]) if event["kind"] == "failure"]
    for number in range(9):
        days = [*range(number, 800, 30), *range(820, DAYS, 45)]
        events += visits(f"fan-{number}", days, "Check", cost=100)
    store(client, events, failure_cost=200)
    (row,) = review(client, as_of=at(800))["items"]
    ok(put(client, row, 800, decision="accepted"))
    (row,) = review(client)["items"]
    assert (row["interval"], row["trial_progress"], row["decision"]) == (45, None, None)
    assert row["trial"] and row["advised_interval"] > 45


def test_machines_on_two_schedules_are_not_late(client):
    events = []
    for number in range(6):
        events += visits(f"fan-{number}", range(number, DAYS, 30 if number < 3 else 91), "Check")
    store(client, events)
    (row,) = review(client)["items"]
    assert (
        row["on_time"] == 1 and not row["missed"] and "others every 91 days" in row["reasons"][-1]
    )
