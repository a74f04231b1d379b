"""The review of a large simulated plant's routines, against its plan."""

from sqlalchemy import text

from benchmarks.harness import Result, seconds
from benchmarks.plan import AS_OF, LOG_DAYS, START, plant, read_plan

# A third of the orders name their machine, and a third their month.
_ADD_ROUTINE = text("""
    INSERT INTO events (equipment_id, at, kind, description, cost)
    SELECT id, at, 'service', CASE (id + visit) % 3
        WHEN 0 THEN :name WHEN 1 THEN tag || ' ' || :name ELSE :name || to_char(at, ' YYYY-MM')
    END, 100
    FROM (
        SELECT id, tag, visit,
            :start + (visit + id % 10 / 12.0 + random() / 4) * :days * interval '1 day' AS at
        FROM equipment, generate_series(0, :visits - 1) visit
    ) visits
""")
ROUTINES = {"Grease bearings": 91, "Clean filter": 182}


def run() -> list[Result]:
    with plant(types=200) as (engine, client):
        with engine.begin() as connection:
            connection.execute(text("SELECT setseed(0)"))
            for name, days in ROUTINES.items():
                values = {"name": name, "days": days, "start": START, "visits": LOG_DAYS // days}
                connection.execute(_ADD_ROUTINE, values)
            connection.execute(text("ANALYZE"))

        def review() -> dict:
            asked = {"as_of": AS_OF.isoformat()}
            return client.get("/v1/routines", params=asked).raise_for_status().json()

        planning, reviewing = seconds(lambda: read_plan(client), 3), seconds(review, 3)
        routines = review()["totals"]["routines"]
    return [
        Result(
            "Reviewing the routines of 10,000 machines, over their plan",
            reviewing / planning,
            at_most=2,
            detail=f"{reviewing:.2f} s for {routines:,} routines, against {planning:.2f} s",
        )
    ]
