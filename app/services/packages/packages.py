"""The work packages of a plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import Flags, Floats, Ints, starts_group, to_number
from app.methods.instants import DAY, to_datetime
from app.methods.packages.packing import (
    MOST_JOBS,
    Jobs,
    Moves,
    count_crowded,
    find_jobs,
    pack,
    price_moves,
)
from app.methods.plan.planner import Assessment
from app.methods.plan.results import Entries, Plan
from app.services.packages.stops import Stop, stops_by_equipment
from app.services.paging import PageRequest, page_of
from app.services.plan.jobs import job_on, places_by_key
from app.services.plan.loading import assess_scope
from app.services.plan.selection import PlanQuery, SelectedPlan, select_plan
from app.warnings import AnswerWarning
from app.wording import counted


@dataclass(frozen=True)
class MovedJob:
    key: str
    component: str | None
    position: str | None
    due_at: datetime
    moved_days: float
    penalty: float
    added_failure_probability: float | None


@dataclass(frozen=True)
class Package:
    equipment: str
    name: str | None
    at: datetime
    stop: Stop | None
    jobs: list[str]
    moves: list[MovedJob]
    saving: float
    setup_saving: float
    added_failure_probability: float | None


@dataclass(frozen=True)
class PackageTotals:
    packages: int
    jobs: int
    jobs_considered: int
    saving: float


@dataclass(frozen=True)
class Packages:
    as_of: datetime
    horizon_days: float
    items: list[Package]
    next_cursor: str | None
    totals: PackageTotals
    warnings: list[AnswerWarning]


def read_packages(
    session: Session, query: PlanQuery, horizon_days: float, page: PageRequest
) -> Packages:
    assessment = assess_scope(session, query.scope, query.request)
    plan = select_plan(session, query, assessment)
    return package_plan(session, assessment, plan, horizon_days, page)


def package_plan(
    session: Session,
    assessment: Assessment,
    plan: SelectedPlan,
    horizon_days: float,
    page: PageRequest,
) -> Packages:
    """Earliest first. `plan` holds the jobs to choose from."""
    as_of, register = plan.outline.as_of, assessment.status.history.register
    end = as_of + timedelta(days=horizon_days)
    wanted, deferred_until = _open_jobs(assessment, plan, end.timestamp())
    jobs = find_jobs(assessment, wanted, deferred_until)
    jobs = jobs.take(jobs.due_at <= end.timestamp())
    by_id, machines = stops_by_equipment(session, as_of, end), np.unique(jobs.machine)
    ids = zip(machines.tolist(), register.ids[machines].tolist(), strict=True)
    stops = {machine: by_id[key] for machine, key in ids if key in by_id}
    spans = {
        machine: [(max(s.starts_at, as_of).timestamp(), s.ends_at.timestamp()) for s in own]
        for machine, own in stops.items()
    }
    moves = pack(assessment, jobs, spans)
    moves = moves.take(
        np.lexsort((jobs.due_at[moves.job], moves.package, jobs.machine[moves.job], moves.at))
    )
    firsts = np.flatnonzero(starts_group(moves.package))
    shown = page_of(np.split(np.arange(len(moves.job)), firsts)[1:], page)
    items = _describe(assessment, jobs, moves, shown.items, stops)
    totals = PackageTotals(
        len(firsts), len(moves.job), len(jobs.part), float(moves.saving[firsts].sum())
    )
    warnings = list(_warnings(assessment, plan, jobs, wanted))
    return Packages(as_of, horizon_days, items, shown.next_cursor, totals, warnings)


def _open_jobs(
    assessment: Assessment, plan: SelectedPlan, end: float
) -> tuple[Flags, dict[int, float]]:
    """The parts whose replacement is due by `end` and not rejected, and the dates of deferrals."""

    def in_horizon(entries: Entries) -> Flags:
        return entries["renews"] & (entries["due_at"] <= end)

    listed = plan.take(in_horizon(plan.entries))
    places, rows = (
        listed.placed["place"].tolist(),
        places_by_key(Plan(plan.outline, listed.entries)),
    )
    wanted, deferred_until = in_horizon(assessment.entries), {}
    for part in np.flatnonzero(wanted).tolist():
        row = rows.get(job_on(assessment, part).key)
        standing = None if row is None else plan.standings.get(places[row])
        decision = standing.decision if standing else None
        if row is None or (decision and decision.status == "rejected"):
            wanted[part] = False
        elif decision and decision.until:
            deferred_until[part] = decision.until.timestamp()
    return wanted, deferred_until


def _describe(
    assessment: Assessment,
    jobs: Jobs,
    moves: Moves,
    packages: list[Ints],
    stops: dict[int, list[Stop]],
) -> list[Package]:
    if not packages:
        return []
    shown = np.concatenate(packages)
    unmoved, chance_on_time = jobs.take(moves.job[shown]), np.empty(len(moves.job))
    chance_on_time[shown] = price_moves(assessment, unmoved, unmoved.due_at)[1]
    return [
        _package(assessment, jobs, moves.take(rows), chance_on_time[rows], stops)
        for rows in packages
    ]


def _package(
    assessment: Assessment,
    jobs: Jobs,
    moves: Moves,
    chance_on_time: Floats,
    stops: dict[int, list[Stop]],
) -> Package:
    own, register = jobs.take(moves.job), assessment.status.history.register
    machine, at, saving = int(own.machine[0]), float(moves.at[0]), float(moves.saving[0])
    added = np.where(at == own.due_at, 0.0, moves.failure_probability - chance_on_time)
    members = [job_on(assessment, part) for part in own.part.tolist()]
    moved = [
        MovedJob(
            key=job.key,
            component=job.advice.policy.component,
            position=job.position,
            due_at=to_datetime(own.due_at[row]),
            moved_days=float(at - own.due_at[row]) / DAY,
            penalty=float(moves.penalty[row]),
            added_failure_probability=to_number(added[row]),
        )
        for row, job in enumerate(members)
    ]
    during = (
        stop
        for stop in stops.get(machine, ())
        if stop.starts_at.timestamp() <= at <= stop.ends_at.timestamp()
    )
    # A job without a chance is never moved later, so leaving it out hides no added risk.
    survival_lost = np.nanprod(1 - chance_on_time) - np.nanprod(1 - moves.failure_probability)
    return Package(
        equipment=register.tags[machine],
        name=register.names[machine],
        at=to_datetime(at),
        stop=next(during, None),
        jobs=[job.key for job in moved],
        moves=moved,
        saving=saving,
        setup_saving=saving + float(moves.penalty.sum()),
        added_failure_probability=float(survival_lost),
    )


def _warnings(
    assessment: Assessment, plan: SelectedPlan, jobs: Jobs, wanted: Flags
) -> Iterator[AnswerWarning]:
    yield from plan.outline.warnings
    policies = (assessment.advice[n].policy for n in assessment.entries["policy"][wanted].tolist())
    if unpriced := sum(policy.setup_cost is None or not policy.costs for policy in policies):
        yield AnswerWarning(
            "setup_cost_missing",
            f"No set-up cost is stored for {counted(unpriced, 'replacement')} in this period, so "
            "no package can show a saving on that work.",
        )
    if crowded := count_crowded(jobs):
        yield AnswerWarning(
            "grouping_approximate",
            f"More than {MOST_JOBS} jobs fall due on {counted(crowded, 'machine')}, so not every "
            "grouping was tried there. The savings shown hold, but greater ones may exist.",
        )
