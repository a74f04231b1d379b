from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.services.rul.evidence import remaining_lives
from tests.plants import codes
from tests.rul_fleet import (
    START,
    by_date,
    cut,
    post,
    predict,
    send_fleet,
    send_run,
    simulated,
    train,
)

NEW = simulated(1, seed=2, life=1100)[0]
WORN = cut(NEW, 0.8)
COMMISSIONED = {"commissioned_at": START.isoformat()}


def changed(run, rows, value):
    values = run.values.copy()
    values[rows, 1] = value
    return replace(run, values=values)


def width(item):
    return item["interval"][1] - item["interval"][0]


def test_each_warning_is_named_and_a_sound_machine_has_none(client, run_jobs):
    send_fleet(client, simulated(10, seed=1))
    model = train(client, run_jobs, method="ensemble", horizon=400)
    cases = [
        (WORN, set()),
        (cut(NEW, 0.1), set()),
        (changed(WORN, slice(None), np.nan), {"missing_channels"}),
        (changed(WORN, slice(-15, None), np.nan), {"stale_channels"}),
        (changed(WORN, -1, 9876), {"outside_training_range"}),
        (WORN.select(WORN.ages > 600), {"monitoring_began_mid_life"}),
        (changed(WORN, slice(30), np.nan), {"monitoring_began_mid_life"}),
    ]
    tags = send_fleet(client, [run for run, _ in cases], prefix="N", type="spare")
    answer = predict(client, model, equipment=tags[::-1])
    items = answer["items"][::-1]
    assert codes(answer) == {"other_type"}
    assert [codes(item) for item in items] == [expected for _, expected in cases]
    assert all(0 <= i["interval"][0] <= i["rul"] <= i["interval"][1] <= 400 for i in items)

    sound, young, missing, *_ = items
    assert (young["rul"], young["interval"][1], young["beyond_horizon"]) == (400, 400, True)
    assert not sound["beyond_horizon"]
    assert missing["rul"] == pytest.approx(sound["rul"], rel=0.25)
    assert width(missing) > width(sound)

    post(client, "readings", [{"equipment": tags[0], "usage": WORN.end + 200}])
    assert codes(predict(client, model, equipment=tags[:1])["items"][0]) == {"stale_readings"}
    post(client, "events", [{"equipment": tags[1], **by_date(50), "kind": "replacement"}])
    assert codes(predict(client, model, equipment=tags[1:2])["items"][0]) == {"unplaced_records"}


def test_dated_machines_their_history_and_the_plans_evidence(client, session, run_jobs):
    send_fleet(client, simulated(10, seed=1), clock=by_date, machine=COMMISSIONED, component="belt")
    model = train(client, run_jobs, method="anfis")
    assert model["component"] == "belt"
    send_fleet(client, [WORN], "N", clock=by_date, machine=COMMISSIONED)
    send_fleet(client, [WORN], "U", clock=by_date)
    send_fleet(client, [WORN], "R", clock=by_date, machine={"retired_at": "2020-01-01"})
    known, unknown = predict(client, model)["items"]
    assert (codes(known), codes(unknown)) == ({"stale_readings"}, {"stale_readings", "age_assumed"})

    then = START + timedelta(days=700)
    (earlier,) = predict(client, model, equipment=["N-0"], as_of=then.isoformat())["items"]
    assert (earlier["age"], codes(earlier)) == (700, set())
    history = client.get("/v1/rul/history?equipment=N-0").json()["items"]
    assert [moment["age"] for moment in history] == WORN.ages.tolist()
    assert history[35]["rul"] == pytest.approx(earlier["rul"])
    assert history[-1]["interval"] == pytest.approx(known["interval"])

    machine = session.scalar(select(Equipment.id).where(Equipment.tag == "N-0"))
    (life,) = remaining_lives(session, [machine], then)
    assert (life.component, life.read_at, life.remaining) == ("belt", then, earlier["rul"])
    assert (
        remaining_lives(session, [], then)
        == remaining_lives(session, [machine], START - timedelta(1))
        == []
    )
    assert codes(predict(client, model, type="pump")) == {"no_equipment"}
    assert [warning.code for warning in life.warnings] == ["trained_on_later_data"]
    chances = [life.failure_probability(span) for span in np.linspace(0, 5000, 200)]
    assert (chances[0], chances[-1]) == pytest.approx((0, 1))
    assert chances == sorted(chances)
    ends = [life.failure_probability(end) for end in life.interval]
    assert ends == pytest.approx([0.05, 0.95])

    post(client, "events", [{"equipment": "N-0", **by_date(500), "kind": "replacement"}])
    assert "unnamed_renewal" in codes(predict(client, model, equipment=["N-0"])["items"][0])


def test_a_dated_event_is_placed_on_the_meter_and_the_repair_is_left_out(client, run_jobs):
    def both(day):
        return by_date(day) | {"usage": 10.0 * day}

    send_fleet(client, simulated(4, seed=1), clock=both, machine={"usage_unit": "hours"})
    model = train(client, run_jobs, method="ridge", clock="usage")
    send_fleet(client, [WORN], "N", clock=both, machine={"usage_unit": "Hours"})
    send_fleet(client, [WORN], "K", clock=both, machine={"usage_unit": "km"})
    repair = {"equipment": "N-0", **by_date(410), "kind": "failure", "downtime_hours": 24 * 40}
    post(client, "events", [repair])
    history = client.get("/v1/rul/history?equipment=N-0").json()["items"]
    assert (history[0]["age"], history[-1]["age"]) == pytest.approx((500, 10 * (WORN.end - 410)))
    assert codes(predict(client, model, equipment=["K-0"])["items"][0]) == {"other_usage_unit"}


def test_channels_read_at_different_times_give_nearly_the_same_answer(client, run_jobs):
    send_fleet(client, simulated(8, seed=1))
    model = train(client, run_jobs, method="ridge")
    send_fleet(client, [WORN], "N")
    send_fleet(client, [changed(WORN, slice(None), np.nan)], "L")
    later = replace(WORN, ages=WORN.ages + 0.5, values=WORN.values[:, 1:])
    send_run(client, "L-0", later.select(slice(None, None, -1)), channels=["vibration"])
    apart, together = predict(client, model)["items"]
    assert apart["rul"] == pytest.approx(together["rul"], rel=0.02)
    assert codes(apart) == set()


def test_spellings_of_a_component_are_one_component(client, session, run_jobs):
    send_fleet(client, simulated(4, seed=1), clock=by_date, machine=COMMISSIONED, component="belt")
    older, newer = (
        train(client, run_jobs, method="ridge", component=name) for name in ("belt", "Belt")
    )
    send_fleet(client, [WORN], "N", clock=by_date, machine=COMMISSIONED)
    renewal = {"equipment": "N-0", **by_date(810), "kind": "replacement", "component": "BELT"}
    post(client, "events", [renewal])

    assert predict(client, newer)["items"][0]["age"] == pytest.approx(WORN.end - 810)
    listed = client.get("/v1/rul/models?component=bElt").json()["items"]
    assert [model["id"] for model in listed] == [newer["id"], older["id"]]
    assert client.get("/v1/rul/history?equipment=N-0&component=bElt").status_code == 200
    (life,) = remaining_lives(session, [5], START + timedelta(days=900))
    assert life.source_id == newer["id"]


def test_evidence_says_when_the_readings_add_nothing_to_age(client, session, run_jobs):
    send_fleet(client, simulated(4, seed=1))
    row = session.get(RulModel, train(client, run_jobs, method="ridge")["id"])
    send_fleet(client, [WORN], "N")
    age_rmse = next(one["rmse"] for one in row.report["comparison"] if one["method"] == "age")
    for share, expected in ((0.9, False), (0.99, True)):
        row.report = row.report | {"validation": {"rmse": share * age_rmse}}
        (life,) = remaining_lives(session, [5], START)
        assert life.no_better_than_age == expected
