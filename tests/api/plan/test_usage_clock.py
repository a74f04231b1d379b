"""Plans by the meter, in a simulated plant whose pumps run 10 hours a day."""

import pytest

from tests.api.plan.bearings import strategy, survival
from tests.plants import codes, day, day_number, event, machine, ok, simulate, store


@pytest.fixture(autouse=True)
def metered(client):
    equipment, events = simulate("pump", 20, 3.5, 3000, 1000, rate=10)
    equipment.append(machine("A"))
    store(client, [m | {"usage_unit": "hours"} for m in equipment], events)


def test_the_date_follows_the_recent_rate_of_use(client, row):
    events = [
        event("A", 0, "service", usage=0),
        event("A", 850, "replacement", component="bearing", usage=17_000),
        event("A", 990, "service", usage=17_280),
    ]
    store(client, events=events)
    found, survives = row("A"), survival(client, clock="usage")
    assert (found["unit"], found["age"]) == ("hours", 300)
    assert day_number(found["due_at"]) == pytest.approx(1000 + (found["interval"] - 300) / 2)
    assert found["failure_probability"] == pytest.approx(1 - survives(360) / survives(300))


def test_an_overdue_date_is_when_the_meter_passed_the_age(client, row):
    meter = [(500, "replacement", 0), (700, "service", 4000), (990, "service", 4000)]
    store(client, events=[event("A", at, k, component="bearing", usage=u) for at, k, u in meter])
    idle = row("A")
    assert day_number(idle["due_at"]) == pytest.approx(500 + idle["interval"] / 20)
    assert (idle["overdue"], idle["failure_probability"]) == (True, 0)
    assert "idle" in codes(idle)


def test_the_strategy_or_the_query_may_choose_the_calendar(client, row):
    assert row("pump-00", clock="calendar")["unit"] == "days"
    store(client, strategies=[strategy(clock="calendar")])
    assert row("pump-00")["unit"] == "days"


@pytest.mark.parametrize(
    ("clock", "unit"), [(None, "days"), ("calendar", "days"), ("usage", "hours")]
)
def test_a_pf_interval_has_one_unit_in_the_plan_and_in_a_task(client, row, clock, unit):
    store(client, strategies=[strategy(pf_interval=60, clock=clock)])
    scope = {"type": "pump", "component": "bearing"}
    advice, found = ok(client.post("/v1/tasks/recommend", json={"scope": scope})), row("pump-00")
    assert (found["task"], found["interval"], found["unit"]) == ("on_condition", 30, unit)
    assert (advice["task"], advice["unit"]) == ("on_condition", unit)
    assert ("pf_interval_unit_assumed" in codes(found)) == (clock is None)

    other = row("pump-00", clock="calendar" if clock == "usage" else "usage")
    assert other["task"] == "time_based"
    assert "pf_interval_on_other_clock" in codes(other)


def test_a_meter_read_only_at_failures_is_not_chosen(client, row):
    """Most of these machines never fail, and the meter knows nothing of their survival."""
    store(client, *simulate("fan", 60, 3, 16_000, 1000, rate=10))
    by_default, by_meter = row("fan-00"), row("fan-00", clock="usage")
    assert by_default["unit"] == "days"
    assert by_default["suspensions"] == 60 > 10 * by_meter["suspensions"]
    assert "meter_behind" in codes(by_meter) - codes(by_default)


@pytest.mark.parametrize("fields", [{}, {"pf_interval": 60}])
def test_a_key_does_not_follow_a_date_estimated_from_the_meter(client, row, fields):
    def read(at, usage):
        reading = {"equipment": "A", "at": day(at), "usage": usage, "values": {"noise": 1}}
        ok(client.post("/v1/readings", json={"items": [reading]}))

    store(client, [], [event("A", component="bearing", usage=9000)], [strategy(**fields)])
    read(0, 0)
    read(800, 8000)
    before = row("A")
    read(990, 9100)
    after = row("A")
    assert after["renewed_at"] != before["renewed_at"]
    assert after["key"] == before["key"]
    store(client, events=[event("A", component="bearing", usage=9050)])
    assert row("A")["key"] != before["key"]


def test_a_history_without_dates_is_ranked_but_not_dated(client, plan):
    equipment, events = simulate("tool", 10, 3.5, 3000, 1000, rate=10)
    events = [e | {"at": None} for e in events]
    events += [event(m["tag"], None, "service", usage=10_000) for m in equipment]
    store(client, [machine(m["tag"], "tool") for m in equipment], events)
    rows = plan(type="tool")["items"]
    assert [r["age"] for r in rows] == sorted((r["age"] for r in rows), reverse=True)
    assert rows[0]["due_in"] == pytest.approx(rows[0]["interval"] - rows[0]["age"])
    assert (rows[0]["due_at"], rows[0]["failure_probability"]) == (None, None)
    assert "no_rate_of_use" in codes(rows[0])
    store(client, strategies=[strategy("tool", pf_interval=60)])
    checked = plan(type="tool")["items"][0]
    assert (checked["clock"], checked["interval"]) == ("usage", 30)


def test_a_meter_that_is_always_zero_is_no_clock(client, row):
    equipment, events = simulate("fan", 10, 3.5, 300, 1000, usage=0)
    store(client, equipment, events)
    assert (row("fan-00")["unit"], row("fan-00")["task"]) == ("days", "time_based")
