"""Rows that rest on the fleet's lives, in simulated plants observed for 1,000 days."""

import pytest
from scipy import integrate

from tests.api.plan.bearings import strategy, survival
from tests.plants import codes, day, day_number, event, machine, ok, simulate, store

COSTS = {"planned": 100, "failure": 1000}


@pytest.fixture
def pumps(client):
    """Bearings that wear out at about 300 days, and two pumps of known age beside them."""
    equipment, events = simulate("pump", 20, 3.5, 300, 1000)
    for tag, renewed in ("old", 750), ("young", 980):
        equipment.append(machine(tag, observed_until=1000))
        events.append(event(tag, renewed, "replacement", component="bearing"))
    store(client, equipment, events)


def test_a_row_agrees_with_the_fit_and_with_the_recommended_task(client, pumps, row):
    store(client, strategies=[strategy(costs=COSTS)])
    scope = {"type": "pump", "component": "bearing"}
    advice = ok(client.post("/v1/tasks/recommend", json={"scope": scope}))
    best, survives = advice["replacement"], survival(client)

    old, young = row("old"), row("young", window_days=90)
    assert (old["task"], old["basis"], old["age"]) == ("time_based", "life_model", 250)
    assert old["pattern"] == advice["pattern"]
    assert old["failure_probability"] == pytest.approx(1 - survives(280) / survives(250))
    assert young["failure_probability"] == pytest.approx(1 - survives(110) / survives(20))
    assert day_number(old["due_at"]) == pytest.approx(750 + best["age"])
    assert day_number(young["due_at"]) == pytest.approx(980 + best["age"])
    assert (old["overdue"], young["overdue"]) == (True, False)
    saving = 365.25 * (advice["run_to_failure_cost_rate"] - best["cost_rate"])
    assert old["yearly_saving"] == pytest.approx(saving)


@pytest.mark.parametrize("rate", [None, 10])
def test_a_replacement_is_due_from_the_last_of_many_renewals(client, plan, rate):
    equipment, events = simulate("pump", 12, 3.5, 200 * (rate or 1), 1000, rate=rate)
    store(client, equipment, events)
    renewed = {e["equipment"]: day_number(e["at"]) for e in events}
    for row in plan()["items"]:
        due = renewed[row["equipment"]] + row["interval"] / (rate or 1)
        assert day_number(row["due_at"]) == pytest.approx(due)
        assert row["overdue"] == (due < 1000)


def test_without_costs_the_accepted_chance_sets_the_date(client, pumps, row):
    young = row("young")
    assert survival(client)(day_number(young["due_at"]) - 980) == pytest.approx(0.9)
    assert young["yearly_saving"] is None


def test_costs_are_suggested_by_the_job_and_decide_nothing(client, pumps, row):
    orders = [(800, "failure", 300), (800, "failure", 500), (850, "failure", 1000)]
    orders += [(900, "failure", 0), (950, "replacement", 120), (960, "service", 9)]
    store(client, events=[event("old", at, k, component="bearing", cost=c) for at, k, c in orders])
    young = row("young")
    expected = {"failure": 900, "failures": 2, "planned": 120, "replacements": 1}
    assert (young["suggested_costs"], young["costs"]) == (expected, None)
    store(client, strategies=[strategy(costs=COSTS)])
    assert row("young")["suggested_costs"] is None


def test_a_past_plan_is_the_same_whatever_happened_later(client, plan):
    equipment, events = simulate("pump", 20, 3.5, 300, 1000, rate=10)
    store(client, equipment, [e for e in events if e["at"] <= day(700)])
    then = plan(700)["items"]
    store(client, events=[*events, event("pump-00", 900, component="seal", cost=5)])
    assert plan(700)["items"] == then


def test_order_is_by_chance_cost_and_consequence(client, plan):
    stakes = {
        "harmful": {"consequence": "safety", "costs": {"planned": 1, "failure": 5}},
        "dear": {"costs": {"planned": 100, "failure": 5000}},
        "cheap": {"costs": COSTS},
        "trifling": {"consequence": "non_operational", "costs": COSTS},
    }
    for type, fields in stakes.items():
        store(client, *simulate(type, 10, 3.5, 300, 1000), [strategy(type, **fields)])
    rows = plan()["items"]
    assert [r["type"] for r in rows if r["equipment"].endswith("03")] == list(stakes)
    assert [r["risk"] for r in rows] == sorted((r["risk"] for r in rows), reverse=True)
    ages = [r["age"] for r in rows if r["type"] == "dear"]
    assert ages == sorted(ages, reverse=True)


def test_a_stale_row_has_no_date_and_ranks_last(client, pumps, plan, row):
    store(client, [machine("old", observed_until=800)])
    answer = plan()
    last = answer["items"][-1]
    assert (last["equipment"], last["stale"]) == ("old", True)
    assert (last["age"], last["due_at"]) == (None, None)
    assert last["risk"] > answer["items"][-2]["risk"]
    assert day_number(last["supported_as_of"]) == day_number(answer["supported_as_of"]) == 800
    assert "stale" in codes(answer) & codes(last)
    assert row("old", 800)["age"] == 50

    survives = survival(client)
    long_run = integrate.quad(survives, 0, 30)[0] / integrate.quad(survives, 0, 2000)[0]
    assert last["failure_probability"] == pytest.approx(long_run)


def test_a_log_a_few_days_behind_is_not_stale(pumps, row):
    assert (row("old", 1020)["stale"], row("old", 1020)["age"]) == (False, 270)


def test_a_live_feed_that_stopped_long_ago_is_stale(client, plan):
    equipment, events = simulate("pump", 20, 3.5, 300, 1000)
    store(client, [machine(m["tag"]) for m in equipment], events)
    assert plan()["totals"]["stale"] == 0
    later = plan(3000)
    assert later["totals"]["stale"] == 20
    assert "log_stopped" in codes(later) - codes(plan())

    # The years without a log are not survival, which would turn wear-out into infant mortality.
    last = max(day_number(e["at"]) for e in events)
    then = plan(last)["items"][0]
    for row in later["items"]:
        assert day_number(row["supported_as_of"]) == pytest.approx(last)
        assert (row["task"], row["interval"]) == ("time_based", pytest.approx(then["interval"]))


def test_a_part_never_seen_renewed_is_at_least_as_old_as_its_records(client, pumps, row):
    store(client, [machine("X"), machine("Y")], [event("X", 900, "service")])
    watched, unknown = row("X"), row("Y")
    assert (watched["age"], unknown["age"], unknown["due_at"]) == (None, None, None)
    assert day_number(watched["due_at"]) == pytest.approx(900 + watched["interval"])
    assert watched["failure_probability"] > unknown["failure_probability"]
    assert "age_unknown" in codes(watched) & codes(unknown)


def test_thin_evidence_gives_a_provisional_chance_and_no_date(client, pumps, plan):
    store(client, [machine("F", "fan")], [event("F", at) for at in (900, 950, 990)])
    answer = plan()
    (fan,) = (row for row in answer["items"] if row["equipment"] == "F")
    assert (fan["task"], fan["basis"], fan["provisional"]) == ("collect_data", "none", True)
    assert (fan["due_at"], fan["pattern"]) == (None, None)
    low, high = fan["failure_probability_interval"]
    assert 0 < low < fan["failure_probability"] < high
    assert high > 3 * low
    assert "thin_evidence" in codes(fan) & codes(answer)


def test_a_trend_is_shown_on_the_row(client, plan):
    store(client, [machine("A")], [event("A", 1000 * (n / 30) ** 0.3) for n in range(30)])
    assert "trend" in codes(plan()) & codes(plan()["items"][0])


def test_a_check_is_due_one_interval_after_the_last(client, pumps, row):
    store(client, strategies=[strategy(pf_interval=60, costs=COSTS)])
    before = row("young")
    assert (before["task"], day_number(before["due_at"])) == ("on_condition", 1010)
    store(client, events=[event("young", 995, "service", component="bearing")])
    after = row("young")
    assert day_number(after["due_at"]) == 1025
    assert after["key"] != before["key"]


def test_a_hidden_part_that_wears_out_is_tested_more_often_with_age(client, pumps, row):
    tested = [event("old", 990, "service", component="bearing")]
    store(client, [], tested, [strategy(hidden=True, max_unavailability=0.02)])
    old, survives = row("old"), survival(client)
    assert old["task"] == "failure_finding"
    assert old["interval"] < row("young")["interval"] / 5
    up = integrate.quad(survives, 240, 240 + old["interval"])[0] / survives(240) / old["interval"]
    assert 1 - up == pytest.approx(0.02, rel=1e-3)


def test_the_whole_machines_strategy_serves_its_components(client, pumps, row):
    store(client, strategies=[{"type": "pump", "costs": COSTS}])
    assert row("old")["costs"] == COSTS


def test_only_machines_in_service_have_rows(client, pumps, plan):
    equipment = [
        machine("plant", None),
        machine("old", parent="plant", retired_at=900),
        machine("young", parent="plant"),
        machine("ordered", parent="plant", commissioned_at=1100),
    ]
    store(client, equipment)
    (only,) = plan(under="plant")["items"]
    assert only["equipment"] == "young"
    assert only["failures"] == plan()["items"][0]["failures"] > 40
    assert "no_parts" in codes(plan(equipment="plant"))
    assert "no_equipment" in codes(plan(type="pmup"))


def test_equipment_without_a_type_gets_rows_for_its_own_components(client, plan):
    for name, component in ("pump", "seal"), ("fan", "belt"):
        equipment, events = simulate(name, 8, 3.5, 200, 1000, component=component)
        store(client, [m | {"type": None} for m in equipment], events)
    answer = plan()
    found = {(r["equipment"][:-3], r["component"], r["task"]) for r in answer["items"]}
    assert found == {("pump", "seal", "time_based"), ("fan", "belt", "time_based")}
    assert "untyped_equipment" in codes(answer)
