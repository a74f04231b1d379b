"""The work packages of a large simulated plant, against the plan that they are made from."""

from sqlalchemy import update

from app.db.database import new_session
from app.db.tables.strategies import Strategy
from app.services.lives import Scope
from app.services.packages.packages import Packages, package_plan
from app.services.paging import PageRequest
from app.services.plan.loading import assess_scope
from app.services.plan.selection import PlanQuery, select_plan
from benchmarks.harness import Result, database, seconds
from benchmarks.plan import AS_OF, fill

HORIZON_DAYS = 365


def run() -> list[Result]:
    query = PlanQuery(Scope(as_of=AS_OF, merge_days=None))
    with database() as engine:
        fill(engine, types=200)
        with new_session(engine) as session:
            session.execute(update(Strategy).values(setup_cost=60))
            planning = seconds(lambda: select_plan(session, query), 3)
            assessment = assess_scope(session, query.scope, query.request)
            plan = select_plan(session, query, assessment)

            def pack() -> Packages:
                return package_plan(session, assessment, plan, HORIZON_DAYS, PageRequest())

            packing, totals = seconds(pack, 3), pack().totals
    return [
        Result(
            "A year's work packages for 10,000 machines, over the plan that they are made from",
            packing / planning,
            at_most=1,
            detail=f"{packing:.2f} s for {totals.packages:,} packages from "
            f"{totals.jobs_considered:,} jobs, against {planning:.2f} s",
        )
    ]
