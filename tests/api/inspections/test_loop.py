from datetime import UTC, datetime, timedelta

import pytest

from app.services.inspections.evidence import inspections_due
from tests.api.inspections.calls import codes, post
from tests.methods.inspections.reference import PAPER, variant

SYSTEM, LOOP = "/v1/inspections/systems/1", "systems/1/inspections"
START = datetime(2025, 3, 1, tzinfo=UTC)
WORN = {"c1": 15, "c2": 5, "c3": 5}


def record(client, day=0, **findings):
    return post(client, LOOP, 201, at=(START + timedelta(days=day)).isoformat(), **findings)


def days_until(date):
    return (datetime.fromisoformat(date) - START) / timedelta(days=1)


def exact(client, wear):
    return post(client, "next", system=PAPER, wear=wear)["interval"]


@pytest.mark.parametrize(
    ("time", "per_day"),
    [({}, 1), ({"unit": "Weeks"}, 1 / 7), ({"unit": "hours", "units_per_day": 8}, 8)],
)
def test_the_next_date_follows_from_the_wear_that_is_left(client, time, per_day):
    post(client, "systems", 201, **PAPER, **time)
    answer = record(client, wear=WORN, replaced=["c1"])
    assert (answer["action"], answer["wear_after"]) == ("inspect", WORN | {"c1": 0})
    assert answer["interval"] == exact(client, WORN | {"c1": 0})
    assert days_until(answer["next_due_at"]) == pytest.approx(answer["interval"] / per_day)
    assert post(client, "next", system_id=1)["interval"] == answer["interval"]


def test_a_unit_that_is_no_time_gives_no_date(client):
    post(client, "systems", 201, **PAPER, unit="cycles")
    answer = record(client, wear=WORN)
    assert (answer["next_due_at"], codes(answer)) == (None, ["no_calendar"])


def test_a_stored_policy_takes_hold_of_the_loop(client):
    post(client, "systems", 201, **PAPER)
    assert record(client, wear=WORN)["action"] == "inspect"
    policy = post(client, "policy", system_id=1, inspections=10_000)

    system = client.get(SYSTEM).json()
    last = system["last_inspection"]
    assert system["replace_at"] == policy["replace_at"]
    assert (last["action"], last["replace"]) == ("replace_now", ["c1"])
    assert last["interval"] == exact(client, WORN)
    assert last["after_replacement"]["interval"] == exact(client, WORN | {"c1": 0})
    assert "past_threshold" in codes(post(client, "next", system_id=1))


def test_a_fixed_interval_is_kept_unless_it_breaks_the_floor(client):
    post(client, "systems", 201, **PAPER, fixed_interval=2.5, min_reliability=0.9)
    assert record(client, wear={"c1": 1, "c2": 1, "c3": 1})["interval"] == 2.5
    assert record(client, 3, wear=WORN)["interval"] == exact(client, WORN)


def test_a_broken_spare_is_asked_for_until_it_is_replaced(client):
    post(client, "systems", 201, **variant(required=1))
    assert record(client, wear=WORN, failed=["c2"])["replace"] == ["c2"]
    assert record(client, 1, wear={"c1": 16, "c3": 6})["replace"] == ["c2"]
    assert record(client, 1.1, replaced=["c2"])["action"] == "inspect"


def test_a_part_that_was_not_measured_goes_on_wearing(client):
    post(client, "systems", 201, **variant(shock_rate=0))
    record(client, wear=WORN)
    answer = record(client, 3, wear={"c3": 1})
    assert answer["wear_after"] == pytest.approx({"c1": 19.8, "c2": 15, "c3": 1})
    assert codes(answer)[:2] == ["wear_assumed", "wear_fell"]


def test_history_is_in_order_of_time_whatever_the_order_of_sending(client):
    post(client, "systems", 201, **variant(shock_rate=0))
    record(client, 2, wear={"c1": 9})
    for _ in range(2):
        early = record(client, 0.5, wear={"c1": 4, "c2": 6, "c3": 2}, note="<b>late</b>")

    first = client.get(f"{SYSTEM}/inspections?limit=1").json()
    second = client.get(f"{SYSTEM}/inspections", params={"cursor": first["next_cursor"]}).json()
    assert first["items"] == [early]
    assert [item["wear_after"]["c2"] for item in second["items"]] == [pytest.approx(11)]

    assert client.delete(f"{SYSTEM}/inspections/{early['id']}").status_code == 204
    assert client.get(SYSTEM).json()["last_inspection"]["wear_after"]["c2"] == 0


def test_a_refused_record_stores_nothing(client):
    post(client, "systems", 201, **PAPER)
    assert post(client, LOOP, 422, wear=WORN, replaced=["c9"])["code"] == "unknown_component"
    assert client.get(f"{SYSTEM}/inspections").json()["items"] == []


def test_a_system_can_be_changed_and_deleted_with_its_history(client):
    post(client, "systems", 201, **PAPER, replace_at={"c1": 12})
    record(client, wear=WORN)
    changed = client.put(SYSTEM, json=variant(4)).json()
    assert changed["replace_at"] == {}
    assert changed["last_inspection"]["wear_after"] == WORN | {"c4": 0}
    too_high = client.put(SYSTEM, json=PAPER | {"replace_at": {"c1": 21}})
    assert too_high.json()["code"] == "threshold_out_of_range"
    assert client.delete(SYSTEM).status_code == 204
    assert client.get(f"{SYSTEM}/inspections").status_code == 404


def test_the_plans_evidence_is_the_last_inspection_before_as_of(client, session):
    client.put("/v1/equipment", json={"items": [{"tag": "CR-1"}]})
    post(client, "systems", 201, **PAPER, equipment="CR-1", replace_at={"c1": 12})
    assert len(client.get("/v1/inspections/systems?equipment=CR-1").json()["items"]) == 1
    first = record(client, wear=WORN)
    record(client, 5, replaced=["c1", "c2", "c3"])

    assert inspections_due(session, [1], START - timedelta(days=1)) == []
    worn, other, _ = inspections_due(session, [1], START + timedelta(days=1))
    assert (worn.component, worn.action, worn.due_at) == ("c1", "replace_now", START)
    assert (other.action, other.due_at) == ("inspect", datetime.fromisoformat(first["next_due_at"]))
    curves = post(client, "reliability", system=PAPER, wear=WORN, times=[2])
    assert worn.failure_probability(2) == pytest.approx(1 - curves["components"]["c1"][0])


def test_a_part_keeps_its_unit_of_wear_unless_it_is_cleared(client):
    part = {"name": "jaw", "wear_limit": 40, "gamma_shape": 0.5, "gamma_rate": 1.2}

    def stored(method, path, **unit):
        parts = [part | {"replacement_cost": 2500} | unit]
        body = {"components": parts, "costs": {"inspection": 300, "downtime": 4000}}
        answer = client.request(method, f"/v1/inspections/{path}", json=body).json()
        return answer["components"][0]["wear_unit"]

    assert stored("POST", "systems", wear_unit="mm") == stored("PUT", "systems/1") == "mm"
    assert stored("PUT", "systems/1", wear_unit=None) is None
