from collections import Counter

import pytest

from app.db.tables.equipment import Equipment
from app.demo import load_demo, plant
from app.errors import SetupError
from tests.plants import every_item, ok


def test_the_demo_plan_uses_every_kind_of_evidence(serve, new_demo_database):
    service = serve("--demo", "--no-worker", database=new_demo_database())
    rows = service.client.get("/v1/plan?limit=1000").json()["items"]

    bases = {"rul_model", "wear_fit", "inspection", "life_model", "fmea"}
    assert {row["basis"] for row in rows} == bases
    tasks = {"time_based", "on_condition", "failure_finding", "run_to_failure"}
    assert {row["task"] for row in rows} >= tasks
    assert not any(row["stale"] for row in rows)
    assert "simulated" in service.output and rows[0]["equipment"] in service.output
    assert len(service.client.get("/v1/imports").json()["items"]) == 5  # not loaded again


@pytest.mark.parametrize("fleet", [plant.PUMPS, plant.FANS], ids=lambda fleet: fleet.type)
def test_fits_recover_the_lives_that_were_simulated(client, session, fleet):
    load_demo(session)
    session.commit()
    for part in fleet.parts:
        scope = {"type": fleet.type, "component": part.name, "clock": "calendar"}
        fit = client.post("/v1/weibull/fit", json={"scope": scope, "confidence": 0.999}).json()
        for name in ("shape", "scale"):
            low, high = fit["bounds"][name]
            assert low < getattr(part, name) < high, (part, name)


def test_the_demo_is_kept_out_of_a_real_plant(session):
    session.add(Equipment(tag="REAL-1"))
    with pytest.raises(SetupError, match="must not mix"):
        load_demo(session)


def test_the_demo_has_texts_to_answer_a_bad_actor_and_ageing_machines(client, session):
    load_demo(session)
    session.commit()
    loaders = every_item(client, "/v1/events", type="loader")
    assert {(order["component"], order["inferred"]) for order in loaders} == {(None, None)}
    names = {"hose": "hose", "cyl": "lift cylinder", "edge": "cutting edge", "alt": "alternator"}

    def part_in(text):
        return next((name for word, name in names.items() if word in text.lower()), "work light")

    asked = ok(client.get("/v1/text/questions?type=loader"))["items"]
    items = [{"type": "loader", "text": q["text"], "component": part_in(q["text"])} for q in asked]
    ok(client.put("/v1/text/answers", json={"items": items}))
    for order in every_item(client, "/v1/events", type="loader"):
        assert order["inferred"]["component"] == part_in(order["description"])

    slurry = Counter(o["equipment"] for o in every_item(client, "/v1/events", type="slurry_pump"))
    (worst, most), (_, next_most) = slurry.most_common(2)
    assert worst == plant.BAD_ACTOR and most > 2 * next_most
    trend = ok(client.post("/v1/trends/test", json={"scope": {"type": "filter_press"}}))
    assert trend["power_law"]["shape"] == pytest.approx(plant.PRESS_SHAPE, rel=0.25)


def test_the_demo_has_a_routine_of_each_effect(client, session):
    load_demo(session)
    session.commit()
    effects = {row["name"]: row["effect"] for row in every_item(client, "/v1/routines")}
    expected = ["protects", "followed_by_failures", "none_seen"]
    assert [effects[routine.text] for routine in plant.BLOWER_ROUTINES] == expected
    assert "too_few" in effects.values()


def test_the_demo_has_a_schedule_that_is_too_short_and_one_that_is_too_long(client, session):
    load_demo(session)
    session.commit()
    rows = every_item(client, "/v1/plan", type="gearbox")
    assert {(row["component"], row["present_interval"], row["change"]) for row in rows} == {
        ("oil pump", 182, "extend"),
        ("coupling", 365, "shorten"),
    }
