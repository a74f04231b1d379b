"""Present practice, as a client meets it. The plants are simulated."""

import io

import numpy as np
import openpyxl
import pytest

from tests.api.plan.bearings import strategy
from tests.plants import codes, day, day_number, event, machine, ok, simulate, store

COSTS = {"planned": 100, "failure": 1000}


@pytest.fixture
def scheduled(client):
    """Ten pumps whose bearings are replaced every 100 days, and never fail."""
    tags = [f"pump-{n}" for n in range(10)]
    equipment = [machine(t, commissioned_at=0, observed_from=0, observed_until=1000) for t in tags]
    jobs = [(tag, at) for n, tag in enumerate(tags) for at in range(100 - n, 1000, 100)]
    events = [event(tag, at, "replacement", component="bearing") for tag, at in jobs]
    store(client, equipment, events, [strategy(costs=COSTS)])


def put(client, **fields):
    ok(client.put("/v1/strategies", json={"items": [strategy(**fields)]}))


def test_a_row_says_what_is_done_now_what_to_change_and_its_worth(client, scheduled, row):
    found = row("pump-0")
    assert (found["present_interval"], found["change"]) == (pytest.approx(100, abs=1), "extend")
    fewer_jobs = 365.25 * 100 * (1 / 100 - 1 / found["interval"])
    assert 0.5 * fewer_jobs < found["saving_over_practice"] < 1.02 * fewer_jobs

    scope = {"type": "pump", "component": "bearing", "as_of": day(1000)}
    plain, planned = (
        ok(client.post("/v1/tasks/recommend", json={"scope": scope, "as_planned": as_planned}))
        for as_planned in (False, True)
    )
    assert (planned["interval"], planned["change"]) == (found["interval"], "extend")
    assert (plain["task"], "differs_from_plan" in codes(plain)) == ("collect_data", True)
    assert client.get("/v1/plots/replacement_cost", params=scope | {"as_planned": True}).is_success


def test_an_older_client_does_not_clear_what_it_does_not_know(client, scheduled, row):
    spares = {"lead_time_days": 30, "service_level": 0.9}
    put(client, costs=COSTS | {"check": 5}, present_interval=120, mandatory=True, spares=spares)
    put(client, costs=COSTS)
    (stored,) = ok(client.get("/v1/strategies"))["items"]
    assert (stored["costs"]["check"], stored["spares"]) == (5, spares)
    found = row("pump-0")
    assert (found["task"], found["interval"], found["change"]) == ("time_based", 120, "keep")
    assert day_number(found["due_at"]) == pytest.approx(900 + 120)


def test_peoples_sheets_show_the_screens_saving_in_words(client, scheduled, plan):
    book = client.get("/v1/plan", params={"as_of": day(1000), "format": "xlsx"}).content
    sheets = openpyxl.load_workbook(io.BytesIO(book))
    lines = dict(sheets["Summary"].values)
    saving = plan()["totals"]["saving_over_practice"]
    assert [value for item, value in lines.items() if item.startswith("Extend from")] == [
        pytest.approx(saving)
    ]
    header, *rows = sheets["Plan"].values
    assert sum(row[header.index("saving_over_practice")] for row in rows) == pytest.approx(saving)


def test_first_checks_take_turns(client, plan):
    store(client, *simulate("pump", 10, 1, 2000, 1000), [strategy(pf_interval=60)])
    due = np.sort([day_number(row["due_at"]) for row in plan()["items"]])
    assert plan()["totals"]["overdue"] == 0
    assert 1000 <= due[0] < 1005 and 1025 < due[-1] <= 1030 and np.diff(due).max() < 7


def test_a_silent_machine_may_have_left_while_its_types_log_goes_on(client, row):
    equipment, events = simulate("tram", 12, 1, 20, 1000)
    gone = {"tram-00", "tram-01", "tram-02"}
    events = [e for e in events if e["equipment"] not in gone or day_number(e["at"]) < 500]
    equipment = [one | {"observed_until": None} for one in equipment]
    store(client, equipment, events)
    silent, running = row("tram-00"), row("tram-05")
    assert silent["stale"] and silent["failure_probability"] < running["failure_probability"] / 3
    assert "having left" in " ".join(silent["reasons"])
