from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import update

from app.db.tables.events import Event
from app.methods.degradation.runs import WearHistory
from app.services.degradation.evidence import remaining_lives
from tests.api.inspections.calls import codes
from tests.api.test_degradation import START, day, fit, send, store
from tests.api.test_plots import refusal, words
from tests.methods.degradation.curved_fleets import Bent, run_to_failure


@pytest.fixture
def knees(client):
    """B-00 and B-01 have run for 60 days; the other five failed, and were not read again."""
    runs = run_to_failure(Bent("knee", limit=10), 7, seed=0)
    known = [31, 31, *[None] * 5]
    store(client, [WearHistory(run[0][:n], run[1][:n]) for run, n in zip(runs, known, strict=True)])
    failures = [
        {"equipment": f"B-{number:02}", "kind": "failure", "component": "liner", "at": day(life)}
        for number, (*_, life) in enumerate(runs)
    ]
    send(client, "events", failures[2:])
    return runs


def test_the_curve_is_named_stored_and_followed_by_the_plan(client, session, knees):
    answer = fit(client)
    gamma, *curves = answer["curve_trials"]
    assert answer["curve"] in [trial["curve"] for trial in curves]
    assert (gamma["curve"], gamma["target"], gamma["runs"]) == (None, "limit", 5)
    assert min(trial["life_rmse"] for trial in curves) < gamma["life_rmse"] / 2
    assert client.get(f"/v1/degradation/fits/{answer['id']}").json()["items"] == answer["items"]

    low, high = answer["items"][0]["interval"]
    assert low < knees[0][2] - 60 < high
    (life,) = remaining_lives(session, [1], START + timedelta(days=400))
    assert (life.interval, life.failure_probability(low)) == ((low, high), pytest.approx(0.05))

    part = {"name": "liner", "replacement_cost": 50, "fit_id": answer["id"]}
    system = {"components": [part], "costs": {"inspection": 5, "downtime": 80}}
    advice = client.post("/v1/inspections/next", json={"system": system, "wear": {"liner": 4}})
    assert "curve_not_followed" in codes(advice.json())


def test_sensor_faults_and_stops_are_named_in_the_fit_and_the_plan(client, session, knees):
    later = np.arange(62, 90, 2)
    frozen = [{"equipment": "B-00", "at": day(time), "values": {"wear": 4.5}} for time in later]
    off = [{"equipment": "B-01", "at": day(time), "values": {"wear": 0}} for time in later]
    send(client, "readings", frozen + off)
    first, second, *_ = fit(client)["items"]
    assert "sensor_frozen" in codes(first)
    assert {"stop_zeros", "sensor_dropped_out"} <= set(codes(second))
    assert second["wear"] == pytest.approx(knees[1][1][30], abs=0.1)
    (life,) = remaining_lives(session, [1], START + timedelta(days=400))
    assert "wear (since 2024-03-03)" in life.warnings[0].message


@pytest.mark.parametrize("model", ["auto", "gamma"])
def test_the_plot_shows_the_life_of_the_fit(client, knees, model):
    assert refusal(client, "wear", equipment="B-00") == "fit_not_found"
    unit = fit(client, model=model)["items"][0]
    text = words(client, "wear", equipment="B-00", component="Liner")
    assert float(text.split("About ")[1].split()[0]) == pytest.approx(unit["rul"], rel=0.01)
    assert all(label in text for label in ("Limit: 10", "90% interval", "Age (days)"))
    assert "after its renewal" in words(client, "wear", equipment="B-02")
    assert refusal(client, "wear", equipment="B-00", channel="other") == "fit_not_found"
    assert refusal(client, "wear", equipment="B-00", fit_id=1, as_of="2001-01-01") == "no_readings"


def test_a_fit_says_that_events_were_excluded(client, session, knees):
    session.execute(update(Event).values(excluded="Logged on the wrong belt"))
    session.commit()
    assert "events_excluded" in codes(fit(client, model="gamma"))
