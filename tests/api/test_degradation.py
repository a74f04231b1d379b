from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from app.services.degradation.evidence import remaining_lives
from tests.api.inspections.calls import codes, reader
from tests.methods.degradation.fleets import LIMIT, PUBLIC, Wear, public_tracks, simulate

START = datetime(2024, 1, 1, tzinfo=UTC)
FIT = {"type": "belt", "channel": "wear", "wear_limit": LIMIT}


def day(number):
    return (START + timedelta(days=float(number))).isoformat()


def send(client, path, items):
    response = client.post(f"/v1/{path}", json={"items": items})
    assert response.status_code == 200, response.text


def store(client, tracks, clock=lambda time: {"at": day(time)}, **fields):
    tags = [f"B-{number:02}" for number in range(len(tracks))]
    items = [{"tag": tag, "type": "belt", **fields} for tag in tags]
    client.put("/v1/equipment", json={"items": items}).raise_for_status()
    readings = [
        {"equipment": tag, **clock(time), "values": {"wear": value}}
        for tag, track in zip(tags, tracks, strict=True)
        for time, value in zip(track.times.tolist(), track.values.tolist(), strict=True)
    ]
    send(client, "readings", readings)


def fit(client, **changes):
    response = client.post("/v1/degradation/fit", json=FIT | changes)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.fixture
def tracks():
    return simulate(Wear(regularity=200), 5, seed=0)[0]


def test_the_laser_fits_match_the_reference(client, shared_data):
    store(
        client, public_tracks(shared_data, "laser")[0], lambda t: {"usage": t}, usage_unit="hours"
    )
    plain, best = fit(client, model="gamma"), fit(client)

    figures = [plain[name] for name in ("gamma_shape", "gamma_rate", "log_likelihood")]
    assert figures == pytest.approx([0.0287836, 14.1241, 69.635], rel=5e-6)
    assert (best["model"], best["unit"], best["time_power"]) == ("gamma_unit_rates", "hours", 1)
    assert (best["gamma_shape"], best["log_likelihood"]) == pytest.approx((0.0390587, 93.730), 5e-6)
    assert [unit["rul"] for unit in best["items"] if unit["failed"]] == [0, 0, 0]
    assert best["leave_one_out"]["life_rmse"] < 0.8 * plain["leave_one_out"]["life_rmse"]


@pytest.mark.parametrize(
    ("name", "time_scale", "runs"), [("alloy_a", "power", 21), ("milling", "linear", 15)]
)
def test_other_public_wear_data_fit_as_imported(client, shared_data, name, time_scale, runs):
    unit, time, channel, limit = PUBLIC[name]
    client.post(
        "/v1/imports/readings",
        params={"map": [f"equipment:{unit}", f"usage:{time}"], "type": "belt"},
        content=(shared_data / "degradation" / f"{name}.csv").read_bytes(),
    ).raise_for_status()
    answer = fit(client, channel=channel, wear_limit=limit)
    errors = answer["leave_one_out"]
    assert (answer["time_scale"], errors["runs"]) == (time_scale, runs)
    assert errors["life_median_error"] < 0.3 and errors["coverage"] > 0.8
    assert ("readings_pooled" in codes(answer)) == (name == "milling")


def test_either_clock_gives_the_same_lives_in_its_own_unit(client, tracks):
    store(client, tracks, lambda time: {"at": day(time), "usage": 8 * time}, usage_unit="hours")
    send(client, "events", [{"equipment": "B-00", "kind": "replacement", "at": day(90)}])
    days, hours = fit(client), fit(client, clock="usage")
    assert (days["unit"], hours["unit"]) == ("days", "hours")
    for by_date, by_meter in zip(days["items"], hours["items"], strict=True):
        assert by_meter["rul"] == pytest.approx(8 * by_date["rul"], rel=1e-4)
    assert hours["items"][0]["read_usage"] == pytest.approx(720)


def test_only_its_own_components_renewal_restarts_the_wear(client, tracks):
    store(client, tracks)
    before = fit(client, component="liner")["items"]
    events = [
        ("B-00", "failure", "liner"),
        ("B-01", "failure", "motor"),
        ("B-02", "service", "liner"),
        ("B-03", "failure", None),
    ]
    send(
        client,
        "events",
        [{"equipment": e, "kind": k, "component": c, "at": day(90)} for e, k, c in events],
    )
    renewed, *rest = fit(client, component="liner")["items"]

    assert (renewed["wear"], renewed["read_at"]) == (0, "2024-03-31T00:00:00Z")
    assert renewed["rul"] == pytest.approx(100, rel=0.1)
    assert [unit["rul"] for unit in rest] == [unit["rul"] for unit in before[1:]]
    assert "possibly_renewed" in codes(rest[2])


@pytest.mark.parametrize(("when", "component"), [(90, "liner"), (20, None)])
def test_the_only_component_is_assumed_unless_readings_deny_it(client, tracks, when, component):
    store(client, tracks)
    event = {"equipment": "B-00", "kind": "failure", "component": "liner", "at": day(when)}
    send(client, "events", [event])
    assert fit(client)["component"] == component


def test_renewals_that_the_readings_deny_are_doubted(client, tracks):
    store(client, tracks)
    send(client, "events", [{"equipment": "B-00", "kind": "failure", "at": day(20)}])
    assert "renewals_contradicted" in codes(fit(client))


def test_retired_machines_inform_the_fit_and_get_no_life(client, session, tracks):
    store(client, tracks, retired_at=day(90))
    answer = fit(client)
    assert (answer["machines"], answer["items"]) == (5, [])
    client.put("/v1/equipment", json={"items": [{"tag": "never read", "type": "belt"}]})
    assert remaining_lives(session, [6], START + timedelta(days=99)) == []


def test_a_stored_fit_follows_new_readings_until_it_is_deleted(client, tracks):
    store(client, tracks)
    first = fit(client)
    assert fit(client, store=False)["id"] is None
    send(client, "readings", [{"equipment": "B-00", "at": day(95), "values": {"wear": 9.5}}])

    later = client.get(f"/v1/degradation/fits/{first['id']}").json()
    assert later["gamma_shape"] == first["gamma_shape"]
    assert later["items"][0]["rul"] == pytest.approx(5, rel=0.2)
    assert len(client.get("/v1/degradation/fits?type=belt").json()["items"]) == 1
    assert client.delete(f"/v1/degradation/fits/{first['id']}").status_code == 204
    assert client.get("/v1/degradation/fits").json()["items"] == []


def test_a_read_key_gets_the_answer_and_stores_nothing(client, engine, session, tracks):
    store(client, tracks)
    with reader(engine, session) as viewer:
        answer = fit(viewer)
        assert (answer["id"], len(answer["items"])) == (None, 5)
        assert "not_stored" in codes(answer)
        assert viewer.post("/v1/degradation/fit", json=FIT | {"store": True}).status_code == 403
        assert viewer.get("/v1/degradation/fits").json()["items"] == []


def test_the_plans_evidence_knows_nothing_after_as_of(client, session, tracks):
    store(client, tracks)
    early = fit(client, component="liner", as_of=day(30))
    late = fit(client, component="liner")

    def evidence(days):
        return remaining_lives(session, [1, 2], START + timedelta(days=days))

    assert evidence(10) == []
    assert [(row.source_id, row.component) for row in evidence(30)] == [(early["id"], "liner")] * 2
    assert [row.remaining for row in evidence(30)] == [unit["rul"] for unit in early["items"][:2]]
    assert [row.remaining for row in evidence(99)] == [unit["rul"] for unit in late["items"][:2]]


def test_a_component_takes_falling_wear_from_a_fit(client, tracks):
    for track in tracks:
        np.subtract(25, track.values, out=track.values)
    store(client, tracks)
    found = fit(client, wear_limit=15)
    assert (found["direction"], found["wear_when_new"]) == ("falling", 25)

    def interval(part, wear, **more):
        parts = [{"name": "liner", "replacement_cost": 50, **part}]
        system = {"components": parts, "costs": {"inspection": 5, "downtime": 80}, **more}
        return client.post("/v1/inspections/next", json={"system": system, "wear": {"liner": wear}})

    by_hand = {name: found[name] for name in ("gamma_shape", "gamma_rate")} | {"wear_limit": 10}
    from_fit = interval({"fit_id": found["id"]}, 19).json()["interval"]
    assert from_fit == pytest.approx(interval(by_hand, 6).json()["interval"])
    assert interval({"fit_id": found["id"]}, 19, unit="hours").json()["code"] == "unit_mismatch"


@pytest.mark.parametrize(
    ("changes", "code", "hint"),
    [
        ({"type": "Belt"}, "no_equipment", "letter case"),
        ({"channel": "war"}, "no_readings", "channels: wear"),
        ({"clock": "usage"}, "no_readings", "usage clock"),
        ({"as_of": "2001-01-01"}, "no_readings", "as_of"),
        ({"wear_limit": -5}, "no_wear_seen", "wear_limit"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(client, tracks, changes, code, hint):
    store(client, tracks)
    response = client.post("/v1/degradation/fit", json=FIT | changes)
    assert (response.status_code, response.json()["code"]) == (422, code)
    assert hint in response.json()["detail"]


@pytest.mark.parametrize("asked", ["Liner", " LINER", None])
def test_a_renewal_in_any_spelling_makes_the_part_new(client, session, tracks, asked):
    store(client, tracks)
    send(client, "readings", [{"equipment": "B-00", "at": day(95), "values": {"wear": 11}}])
    fit(client, component="liNer")
    events = [
        {"equipment": tag, "kind": "replacement", "component": name, "at": day(96)}
        for tag, name in (("B-00", "liner"), ("B-01", "LINER"))
    ]
    send(client, "events", events)
    newest = fit(client, component=asked)

    assert [(unit["wear"], unit["failed"]) for unit in newest["items"][:2]] == [(0, False)] * 2
    evidence = remaining_lives(session, [1, 2, 3], START + timedelta(days=99))
    assert [(life.equipment_id, life.source_id) for life in evidence] == [(3, newest["id"])]


def test_a_renewal_after_the_end_of_observation_still_restarts_the_wear(client, tracks):
    store(client, tracks, observed_until=day(50))
    send(client, "events", [{"equipment": "B-00", "kind": "replacement", "at": day(96)}])
    assert fit(client)["items"][0]["wear"] == 0


def test_a_life_its_interval_and_its_chance_agree(client, session, tracks):
    store(client, tracks)
    fit(client)
    lives = remaining_lives(session, [1, 2, 3], START + timedelta(days=99))
    chances = [
        [life.failure_probability(span) for span in (life.remaining, *life.interval)]
        for life in lives
    ]
    assert chances == [pytest.approx([0.5, 0.05, 0.95], abs=1e-3)] * 3
