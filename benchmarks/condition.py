"""The condition of 1,000 simulated machines, against loading their million readings."""

from datetime import UTC, datetime

import numpy as np
from sqlalchemy import insert, text
from sqlalchemy.orm import Session

from app.db.database import new_session
from app.db.tables.equipment import Equipment
from app.services.condition.states import list_conditions
from app.services.lives import Scope
from app.services.readings import load_readings
from app.services.readings.points import POINT, SeriesKey, replace_blocks
from benchmarks.harness import Result, database, seconds

MACHINES, MOMENTS = 1000, 200
CHANNELS = ("vibration", "temperature", "pressure", "current", "flow")
FAILING_EVERY = 20
AS_OF = datetime(2024, 1, 1, tzinfo=UTC)


def run() -> list[Result]:
    name = "Condition of 1,000 machines against loading their million readings"
    steady, steady_detail = measure(with_regimes=False)
    varied, varied_detail = measure(with_regimes=True)
    return [
        Result(name, steady, at_most=2, detail=steady_detail),
        Result("The same when every machine stops and changes speed", varied, detail=varied_detail),
    ]


def measure(with_regimes: bool) -> tuple[float, str]:
    with database() as engine, new_session(engine) as session:
        ids = store_plant(session, with_regimes)
        scope = Scope(as_of=AS_OF)
        assert list_conditions(session, scope).counts["alarm"] == MACHINES // FAILING_EVERY
        loading = seconds(lambda: load_readings(session, ids), repeats=9)
        judging = seconds(lambda: list_conditions(session, scope), repeats=9)
    return judging / loading, f"{judging:.2f} s against {loading:.2f} s"


def store_plant(session: Session, with_regimes: bool) -> list[int]:
    """Hourly readings. On one machine in twenty, vibration has lately gone up fourfold."""
    machines = [{"tag": f"M-{number:04}", "type": "pump"} for number in range(MACHINES)]
    ids = list(session.scalars(insert(Equipment).returning(Equipment.id), machines))
    random, hours = np.random.default_rng(0), np.arange(MOMENTS)
    duty = np.resize([0, 0.5, 0.5, 1, 1], MOMENTS) if with_regimes else 1.0
    series = []
    for id in ids:
        for channel in ("speed", *CHANNELS[:-1]) if with_regimes else CHANNELS:
            points = np.zeros(MOMENTS, POINT)
            points["at"], points["usage"] = AS_OF.timestamp() - 3600 * hours[::-1], np.nan
            points["value"] = (duty * random.normal(50, 1, MOMENTS)).round(3)
            if channel == "vibration" and id % FAILING_EVERY == 0:
                points["value"][-20:] *= 4
            series.append((SeriesKey(id, channel, True), points))
    replace_blocks(session, [], series)
    session.execute(text("ANALYZE"))
    session.commit()
    return ids
