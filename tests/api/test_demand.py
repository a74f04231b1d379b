import io

import openpyxl
import pytest

from app.wording import rounded
from tests.plants import codes, day, event, every_item, machine, ok, simulate, store

NOW = day(1000)


def read(client, path, **query):
    return ok(client.get(f"/v1/{path}", params={"as_of": NOW} | query))


def test_an_empty_plant_has_no_spares_and_no_cost(client):
    assert read(client, "spares")["items"] == []
    budget = read(client, "budget")
    assert [(year["year"], year["cost"]) for year in budget["items"]] == [
        (year, None) for year in range(1, 6)
    ]
    assert "no_equipment" in codes(budget)


def test_a_known_rate_gives_the_poisson_stock(client):
    known = {"shape": [0.999, 1.001], "mean_life": [299.9, 300.1]}
    strategy = {"type": "pump", "component": "bearing", "prior": known}
    store(
        client, *simulate("pump", 30, 1, 300, 1000), [strategy | {"spares": {"lead_time_days": 30}}]
    )
    (spare,) = read(client, "spares")["items"]
    assert (spare["stock"], spare["lead_time_stated"]) == (7, True)
    assert spare["demand"] == pytest.approx(3, rel=0.01)
    assert spare["service_level"] == pytest.approx(0.96649, abs=0.003)


def test_lead_times_are_stated_inherited_or_assumed(client):
    store(client, *simulate("pump", 10, 1, 200, 1000))
    store(client, *simulate("fan", 10, 1, 400, 1000))
    store(client, *simulate("lift", 10, 1, 100, 1000, component=None))
    spares = {"lead_time_days": 45, "service_level": 0.99}
    store(client, strategies=[{"type": kind, "spares": spares} for kind in ("fan", "lift")])
    found = read(client, "spares")
    fan, *pumps = found["items"]
    assert (fan["type"], fan["lead_time_days"]) == ("fan", 45)
    assert fan["service_level"] >= 0.99
    assert "whole machine's lead time" in fan["reasons"][-1]
    assert [(one["type"], one["lead_time_days"]) for one in pumps] == [
        ("pump", n) for n in (7, 30, 90)
    ]
    assert all("lead_time_assumed" in codes(one) for one in pumps)
    assert "no_parts_to_stock" in codes(found)
    assert {one["type"] for one in read(client, "fleet/summary")["spares"]} == {"pump", "fan"}
    assert read(client, "spares", type="pump", lead_time_days=90)["items"] == pumps[-1:]
    assert every_item(client, "/v1/spares", as_of=NOW, limit=3) == found["items"]


def test_recorded_costs_routines_and_small_jobs_make_the_budget(client):
    equipment, failures = simulate("pump", 20, 1, 100, 1000)
    tags = [one["tag"] for one in equipment]
    greasing = [
        event(tag, at, "service", description="Grease", cost=10)
        for tag in tags
        for at in range(5, 1000, 30)
    ]
    small = [event(tag, 500, component="bearing", renews=False, cost=50) for tag in tags]
    store(client, equipment, [one | {"cost": 700} for one in failures] + greasing + small)
    store(client, *simulate("fan", 5, 1, 200, 1000))
    budget = read(client, "budget", years=2)
    year, pumps = budget["items"][0], read(client, "budget", type="pump")
    assert year["failure_cost"] == pytest.approx(700 * len(failures) * 0.36525, rel=0.1)
    assert year["routine_cost"] == pytest.approx(20 * 10 * 365.25 / 30, rel=0.02)
    assert year["other_cost"] == pytest.approx(20 * 50 * 0.36525, rel=0.01)
    kinds = ("planned_cost", "failure_cost", "routine_cost", "other_cost")
    assert year["cost"] == pytest.approx(sum(year[kind] for kind in kinds))
    assert year["cost_interval"][0] < budget["last_year_cost"] < year["cost_interval"][1]
    (missing,) = [one for one in budget["warnings"] if one["code"] == "budget_incomplete"]
    assert "failures a year of fan bearing" in missing["message"]
    assert codes(pumps) & {"budget_from_orders", "budget_incomplete"} == {"budget_from_orders"}


def test_a_meter_dates_the_demand_and_without_dates_none_is_given(client):
    store(client, *simulate("truck", 30, 1, 2000, 1000, rate=10))
    undated = [event("U", component="seal", usage=hours) for hours in (100, 250, 500)]
    store(client, [machine("U", "press")], undated)
    truck, press = read(client, "spares", lead_time_days=100)["items"]
    assert truck["demand"] == pytest.approx(30 * 100 * 10 / 2000, rel=0.2)
    assert (press["stock"], "thin_evidence" in codes(press)) == (None, True)
    budget = read(client, "budget")
    assert budget["items"][4]["failures"] == pytest.approx(3.6525 * truck["demand"], rel=0.1)
    assert budget["items"][0]["cost"] is None
    assert "thin_evidence" in codes(budget)


def test_the_report_and_the_workbook_give_the_routes_figures(client):
    name = "<b>seal</b>"
    strategy = {"type": "pump", "component": name, "costs": {"planned": 100, "failure": 900}}
    strategy["spares"] = {"lead_time_days": 45}
    store(client, *simulate("pump", 10, 3, 200, 1000, component=name), [strategy])
    (spare,), year = read(client, "spares")["items"], read(client, "budget")["items"][0]
    report = client.get("/v1/report", params={"as_of": NOW}).text
    assert f"45 days: <b>{spare['stock']}</b>" in report
    assert " to ".join(map(rounded, year["cost_interval"])) in report
    assert name not in report
    content = client.get("/v1/plan", params={"as_of": NOW, "format": "xlsx"}).content
    summary = dict(openpyxl.load_workbook(io.BytesIO(content))["Summary"].values)
    assert summary["Budget, year 1: cost by the plan"] == pytest.approx(year["cost"])
    assert summary[f"Spares to hold: pump {name}, for its lead time of 45 days"] == spare["stock"]
