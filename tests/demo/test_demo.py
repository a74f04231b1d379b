import pytest

from app.db.tables.equipment import Equipment
from app.demo import load_demo, plant
from app.errors import SetupError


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
