"""Names, costs, savings and dates say what is so. The plants are simulated, but for Azure's."""

from datetime import timedelta

import pytest
from sqlalchemy import func, select, update

from app.db.tables.plan import PlanSnapshot
from tests.plants import codes, day, day_number, event, machine, ok, simulate, store

COSTS = {"planned": 100, "failure": 1000}


def test_spellings_of_a_component_are_one_row_under_the_first(client, plan, row):
    store(client, [machine("A"), machine("F", "fan")], [event("A", 100, component="bearing")])
    key = row("A")["key"]
    store(client, events=[event("F", 5, component="BEARING"), event("A", 50, component="Bearing")])
    found = row("A", component="BeArInG")
    assert (found["component"], found["failures_recorded"], found["key"]) == ("bearing", 2, key)
    assert {item["component"] for item in plan()["items"]} == {"bearing", "BEARING"}


def test_mixed_units_are_a_warning_on_that_type_alone(client, plan):
    store(client, *simulate("pump", 8, 3, 300, 1000))
    equipment, events = simulate("fan", 4, 3, 3000, 1000, rate=10)
    for fan, unit in zip(equipment, ["hours", "h"] * 2, strict=True):
        fan["usage_unit"] = unit
    store(client, equipment, events, [{"type": "fan", "clock": "usage"}])
    warned = {row["type"] for row in plan()["items"] if "mixed_usage_units" in codes(row)}
    assert warned == {"fan"}
    for path in ("fleet/summary", "backtest"):
        assert "mixed_usage_units" in codes(ok(client.get(f"/v1/{path}")))


def test_a_whole_machines_costs_are_shown_as_inherited_or_kept_to_it(client, row):
    store(client, *simulate("pump", 8, 3, 300, 1000), [{"type": "pump", "costs": COSTS}])
    assert row("pump-00")["costs_inherited"]
    assert "costs_inherited" in codes(row("pump-00"))
    store(client, strategies=[{"type": "pump", "costs": COSTS, "applies_to": "whole_machine"}])
    store(client, strategies=[{"type": "pump", "costs": COSTS}])  # as an older client writes
    assert (row("pump-00")["costs"], row("pump-00")["costs_inherited"]) == (None, False)


def test_costs_without_a_pf_interval_ask_for_one_and_price_a_check(client, row):
    equipment, events = simulate("pump", 20, 1, 100, 1000)
    store(client, equipment, events, [{"type": "pump", "component": "bearing", "costs": COSTS}])
    found = row("pump-00")
    assert "pf_interval_missing" in codes(found)
    assert found["saving_if_checked"] == pytest.approx(900 * 3.65, rel=0.25)
    assert found["saving_over_practice"] == 0
    swapped = {"planned": 1000, "failure": 100}
    store(client, strategies=[{"type": "pump", "component": "Bearing", "costs": swapped}])
    assert row("pump-00")["warnings"][0]["code"] == "costs_reversed"


def test_upper_bounds_are_totalled_apart_and_stale_rows_save_nothing(client, plan):
    store(client, *simulate("pump", 8, 3, 300, 1000), [{"type": "pump", "costs": COSTS}])
    checked = {"type": "fan", "costs": COSTS, "pf_interval": 20}
    store(client, *simulate("fan", 8, 3, 300, 1000), [checked])
    answer = plan()
    bound = [row["yearly_saving"] for row in answer["items"] if row["saving_is_upper_bound"]]
    firm = [row["saving_over_practice"] for row in answer["items"] if row["type"] == "pump"]
    assert len(bound) == 8
    assert answer["totals"]["yearly_saving_upper_bound"] == pytest.approx(sum(bound))
    assert answer["totals"]["saving_over_practice"] == pytest.approx(sum(firm))
    assert plan(2000)["totals"]["yearly_saving"] is None


def test_azures_saving_is_measured_against_its_own_planned_work(client, shared_data):
    for name, options in (
        ("failures", {"kind": "failure", "map": "component:failure"}),
        ("maint", {"kind": "replacement"}),
    ):
        content = (shared_data / f"logs/azure/PdM_{name}.csv").read_bytes()
        options |= {"type": "machine", "observed_from": "2015-01-01"}
        ok(client.post("/v1/imports/events", params=options, content=content))
    store(client, strategies=[{"type": "machine", "costs": {"planned": 500, "failure": 5000}}])
    totals = ok(client.get("/v1/plan?as_of=2016-01-01"))["totals"]
    assert totals["saving_over_practice"] == pytest.approx(1.36e6, rel=0.1)


def test_a_failure_at_an_unknown_age_is_still_on_record(client, row):
    store(client, [machine("A")], [event("A", 990, component="seal")])
    found = row("A")
    assert (found["failures"], found["failures_recorded"]) == (0, 1)
    advice = ok(client.post("/v1/tasks/recommend", json={"scope": {"as_of": day(1000)}}))
    assert "no failure is" not in f"{found} {advice}".lower()


def test_the_end_of_the_records_is_the_same_when_planned_as_of_it(client, plan):
    ends = {"A": 300, "B": 600, "C": 900}
    machines = [machine(tag, observed_until=end) for tag, end in ends.items()]
    store(client, machines, [event(tag, end) for tag, end in ends.items()])
    first = plan(2000)
    assert day_number(first["records_end"]) == day_number(plan(900)["records_end"]) == 900
    (stale,) = (warning for warning in first["warnings"] if warning["code"] == "stale")
    assert "between 2020-10-27 and 2022-06-19" in stale["message"]
    assert day_number(stale["values"]["as_of"]) == 900
    assert not any("as_of" in warning["values"] for warning in plan(900)["warnings"])


def test_late_logging_names_the_machines_that_lack_the_date(client, plan):
    equipment, events = simulate("pump", 10, 1, 30, 1000)
    events = [one for one in events if day_number(one["at"]) > 500]
    events += [event(one["tag"], 1, "replacement", component="bearing") for one in equipment]
    for number, one in enumerate(equipment):
        one["observed_from"] = day(500) if number > 1 else None
    store(client, equipment, events)
    (late,) = (w for w in plan()["warnings"] if w["code"] == "failures_logged_late")
    assert late["values"]["equipment"] == ["pump-00", "pump-01"]
    assert "pump-00, pump-01" in late["message"]


def test_plots_and_recommendations_can_follow_the_plan(client, row):
    store(client, *simulate("pump", 8, 3, 3000, 1000, rate=10), [{"type": "pump", "costs": COSTS}])
    planned = row("pump-00")
    scope = {"equipment": "pump-00", "component": "bearing", "as_of": day(1000)}
    assert "differs_from_plan" in codes(
        ok(client.post("/v1/tasks/recommend", json={"scope": scope}))
    )
    same = ok(client.post("/v1/tasks/recommend", json={"scope": scope, "as_planned": True}))
    assert (same["interval"], same["unit"]) == (pytest.approx(planned["interval"]), "usage")
    plot = client.get("/v1/plots/weibull", params=scope | {"as_planned": True})
    assert f"Failures: {planned['failures']};" in plot.text
    assert "meter units" in " ".join(planned["reasons"])


def test_a_cursor_serves_only_its_own_query_and_hour(client, session, plan):
    store(client, *simulate("pump", 4, 3, 300, 1000))
    first = plan(type="pump", limit=1)
    cursor = {"cursor": first["next_cursor"]}
    for other in ({"type": "fan"}, {"due_only": True}, {"as_of": day(900)}, {"window_days": 7}):
        assert client.get("/v1/plan", params=cursor | other).json()["code"] == "bad_cursor"
    assert ok(client.get("/v1/plan", params=cursor))["computed_at"] == first["computed_at"]

    session.execute(update(PlanSnapshot).values(created_at=func.now() - timedelta(hours=2)))
    session.commit()
    assert client.get("/v1/plan", params=cursor).json()["code"] == "bad_cursor"
    assert plan(type="pump", **cursor)["computed_at"] > first["computed_at"]
    assert session.scalar(select(func.count()).select_from(PlanSnapshot)) == 0
