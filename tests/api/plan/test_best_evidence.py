"""Readings, inspections and FMEA rows beside the fleet's lives. The plants are simulated."""

import numpy as np
import pytest

from tests.plants import codes, day, day_number, event, machine, ok, simulate, store


def bases(row):
    return [evidence["basis"] for evidence in row["evidence"]]


def read_wear(tag, start, end, per_day):
    random = np.random.default_rng([start, end, *tag.encode()])
    days = np.linspace(start, end, 15)
    wear = np.append(0, random.gamma(30, per_day * (days[1] - days[0]) / 30, 14).cumsum())
    points = zip(days, wear, strict=True)
    return [{"equipment": tag, "at": day(at), "values": {"wear": level}} for at, level in points]


@pytest.fixture
def pumps(client):
    """Bearings last about 300 days. `worn` is young and nearly worn out, `sound` the reverse."""
    equipment, events = simulate("pump", 12, 3.5, 300, 1000)
    readings = []
    for tag, renewed, per_day in ("worn", 950, 0.19), ("sound", 700, 0.005), ("usual", 850, 0.03):
        equipment.append(machine(tag))
        events.append(event(tag, renewed, "replacement", component="bearing"))
        readings += read_wear(tag, renewed, 999, per_day)
    store(client, equipment, events)
    ok(client.post("/v1/readings", json={"items": readings}))


@pytest.fixture
def wear_fit(client, pumps):
    body = {"type": "pump", "channel": "wear", "wear_limit": 10, "model": "gamma_unit_rates"}
    return ok(client.post("/v1/degradation/fit", json=body | {"component": "bearing"}))


def test_a_wear_fit_overrules_age_and_the_disagreement_is_shown(wear_fit, plan, row):
    worn, sound = row("worn"), row("sound")
    assert plan()["items"][0]["equipment"] == "worn"
    assert bases(worn) == bases(sound) == ["wear_fit", "life_model"]
    assert (worn["basis"], worn["task"]) == ("wear_fit", "on_condition")
    assert worn["failure_probability"] > 0.9 > 0.1 > worn["evidence"][1]["failure_probability"]
    assert sound["failure_probability"] < 0.001
    assert "The chance of failure is below 0.1% in the next 30 days." in sound["reasons"]
    assert "evidence_disagrees" in codes(worn) & codes(sound)
    soonest = worn["evidence"][0]["remaining_life_interval"][0]
    assert day_number(worn["due_at"]) == pytest.approx(999 + soonest)
    assert worn["due_in"] == pytest.approx(soonest - 1)
    assert row("pump-00")["basis"] == "life_model"


def test_a_renewal_ends_what_the_readings_said(client, wear_fit, row):
    store(client, events=[event("worn", 999.5, "replacement", component="bearing")])
    assert (row("worn")["basis"], row("worn")["overdue"]) == ("life_model", False)


def test_readings_long_outlived_decide_nothing(client, wear_fit, row):
    store(client, events=[event("worn", 1190, "service")])
    later = row("worn", 1200)
    assert later["basis"] == "life_model"
    assert "outdated_evidence" in codes(later)


def test_a_part_past_its_limit_comes_first_even_without_dates(client, pumps, plan):
    store(client, [machine(tag, "laser") for tag in "ABC"])
    readings = [
        reading | {"at": None, "usage": day_number(reading["at"])}
        for tag, per_day in zip("ABC", (0.05, 0.15, 0.06), strict=True)
        for reading in read_wear(tag, 0, 100, per_day)
    ]
    ok(client.post("/v1/readings", json={"items": readings}))
    fit = {"type": "laser", "channel": "wear", "wear_limit": 10}
    ok(client.post("/v1/degradation/fit", json=fit))
    first, *_, last = plan()["items"]
    assert (first["equipment"], first["failure_probability"]) == ("B", 1)
    assert (last["equipment"], last["failure_probability"]) == ("A", None)
    assert "no_rate_of_use" in codes(last) - codes(first)


def store_runs_to_failure(client, read):
    readings = []
    for number in range(8):
        tag, life = f"run-{number}", 200 + 25 * number
        ends = [
            event(tag, 0, "replacement", component="bearing"),
            event(tag, life, component="bearing"),
        ]
        store(client, [machine(tag, retired_at=life)], ends)
        readings += read(tag, life)
    ok(client.post("/v1/readings", json={"items": readings}))


def test_the_newest_rul_model_comes_before_a_wear_fit(client, pumps, run_jobs, row):
    store_runs_to_failure(client, lambda tag, life: read_wear(tag, 0, life, 10 / life))
    subject = {"type": "pump", "component": "bearing"}
    ok(client.post("/v1/degradation/fit", json=subject | {"channel": "wear", "wear_limit": 10}))
    model = ok(client.post("/v1/rul/models", json=subject | {"method": "anfis"}))
    run_jobs()
    request = {"model_id": model["id"], "equipment": ["usual"], "as_of": day(1000)}
    (predicted,) = ok(client.post("/v1/rul/predict", json=request))["items"]

    usual = row("usual")
    assert bases(usual) == ["rul_model", "wear_fit", "life_model"]
    assert usual["evidence"][0]["source_id"] == model["id"]
    assert usual["evidence"][0]["remaining_life"] == pytest.approx(predicted["rul"])


def test_a_rul_model_no_better_than_age_yields_to_the_life_model(client, pumps, run_jobs, row):
    random = np.random.default_rng(0)

    def noise(tag, life):
        return [r | {"values": {"wear": random.uniform(0, 10)}} for r in read_wear(tag, 0, life, 1)]

    store_runs_to_failure(client, noise)
    before = row("usual")
    request = {"type": "pump", "component": "bearing", "method": "ridge"}
    ok(client.post("/v1/rul/models", json=request))
    run_jobs()
    after = row("usual")
    assert bases(after) == ["life_model", "rul_model"]
    assert (after["task"], after["due_at"]) == ("time_based", before["due_at"])
    assert "no_better_than_age" in codes(after)


@pytest.fixture
def inspect(client):
    """Records the wear found on the jaw of a crusher that is 1,000 days old."""
    store(client, [machine("CR", "crusher", commissioned_at=0, observed_from=0)])
    jaw = {"name": "jaw", "wear_limit": 40, "gamma_shape": 0.5, "gamma_rate": 1.2}
    system = {
        "equipment": "CR",
        "costs": {"inspection": 300, "downtime": 4000},
        "components": [jaw | {"replacement_cost": 2500}],
    }
    id = ok(client.post("/v1/inspections/systems", json=system))["id"]

    def inspect(at, wear):
        found = {"at": day(at), "wear": {"jaw": wear}}
        return ok(client.post(f"/v1/inspections/systems/{id}/inspections", json=found))

    return inspect


def test_an_inspection_sets_the_next_date(inspect, row):
    assert row("CR")["task"] == "collect_data"
    seen = inspect(995, 10)
    found = row("CR")
    assert (found["component"], found["basis"]) == ("jaw", "inspection")
    assert day_number(found["due_at"]) == pytest.approx(day_number(seen["next_due_at"]))
    assert (found["age"], found["renewed_at"]) == (None, None)
    assert row("CR", 990)["basis"] == "none"
    inspect(999, 12)
    assert row("CR")["key"] != found["key"]


@pytest.mark.parametrize("replaced", [995, 997])
def test_a_part_found_worn_is_not_ordered_again_once_replaced(client, inspect, row, replaced):
    store(client, events=[event("CR", 900, "replacement", component="jaw")])
    assert inspect(995.5, 40)["action"] == "replace_now"
    assert (row("CR")["overdue"], row("CR")["age"]) == (True, 100)
    store(client, events=[event("CR", replaced, "replacement", component="jaw")])
    found = row("CR")
    assert (found["overdue"], found["due_at"], found["failure_probability"]) == (False, None, None)
    assert found["age"] == 1000 - replaced


def rate(client, type, **ratings):
    names = ("severity", "occurrence", "detection")
    items = [
        {"item": item, "failure_mode": "breaks"} | dict(zip(names, values, strict=True))
        for item, values in ratings.items()
    ]
    ok(client.post("/v1/fmea/worksheets", json={"name": type, "type": type, "items": items}))


def test_fmea_rows_alone_name_a_task_but_no_date(client, plan):
    store(client, [machine("T", "transformer")])
    rate(client, "transformer", paint=(2, 5, 2), fan=(6, 5, 8), oil=(7, 6, 3), bushing=(10, 3, 9))
    rows = plan()["items"]
    assert [(r["component"], r["task"], r["consequence"]) for r in rows] == [
        ("bushing", "redesign", "safety"),
        ("oil", "on_condition", "operational"),
        ("fan", "collect_data", "operational"),
        ("paint", "run_to_failure", "non_operational"),
    ]
    assert {(r["basis"], r["due_at"], r["provisional"]) for r in rows} == {("fmea", None, True)}
    chances = {r["component"]: r["failure_probability"] for r in rows}
    assert chances["oil"] > chances["fan"] == chances["paint"] > chances["bushing"] > 0


def test_a_machine_that_holds_other_equipment_has_its_fmea_rows(client, row):
    store(client, [machine("T", "transformer"), machine("T-fan", "fan", parent="T")])
    rate(client, "transformer", oil=(7, 6, 3))
    assert (row("T")["component"], row("T")["basis"]) == ("oil", "fmea")


def test_severity_sets_the_consequence_unless_a_strategy_does(client, pumps, row):
    rate(client, "pump", Bearing=(9, 4, 4))
    assert (row("usual")["consequence"], bases(row("usual"))) == ("safety", ["life_model", "fmea"])
    store(client, strategies=[{"type": "pump", "component": "bearing"}])
    assert row("usual")["consequence"] == "operational"
    assert "consequence_disagrees" in codes(row("usual"))
