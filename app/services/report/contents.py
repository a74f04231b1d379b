"""Everything that the report says, before it is laid out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from heapq import nlargest
from operator import attrgetter
from typing import TypeVar

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import Flags, to_number
from app.methods.instants import to_datetime
from app.methods.plan.results import Outline, Plan
from app.plant_time import local_date
from app.services.backtest import RECENT_WINDOWS, Backtest, run_backtest
from app.services.decisions.outcomes import Tally, review_decisions
from app.services.fleet.performance import Performance, measure_performance
from app.services.packages.packages import Packages, package_plan
from app.services.paging import PageRequest
from app.services.plan.jobs import jobs_by_key, places_by_key
from app.services.plan.selection import DecidedRow, PlanQuery
from app.services.report.basis import Basis, load_basis
from app.services.report.improvements import Improvement, rank_improvements
from app.services.report.items import ItemRecord, item_records
from app.services.report.record import PartRecord, Trend, failure_trend, part_records
from app.services.report.saving import Saving, firm_saving, upper_bound_saving
from app.warnings import AnswerWarning, gravest_first

T = TypeVar("T")

MOST_JOBS, MOST_WORST, MOST_IMPROVEMENTS = 25, 5, 5
_PACKAGE_DAYS = 90
_NOTABLE_SHARE = 0.25  # of failures that have no component


@dataclass(frozen=True)
class Report:
    query: PlanQuery
    since: datetime | None
    backdated: bool
    outline: Outline
    work: list[DecidedRow]  # the most urgent of the jobs due
    alarms: list[str]
    undecided: int
    likeliest: list[DecidedRow]  # of the parts that have no work due
    expected_failures: float | None
    packages: Packages
    performance: Performance
    about_records: list[AnswerWarning]
    ended_early: dict[str, datetime]  # by tag
    worst_parts: dict[str, list[PartRecord]]  # by measure
    worst_items: dict[str, list[ItemRecord]]
    trend: Trend | None
    saving: Saving | None
    saving_upper_bound: Saving | None
    backtest: Backtest | None
    decisions: list[Tally]
    improvements: list[Improvement]
    warnings: list[AnswerWarning]


def gather_report(session: Session, query: PlanQuery, since: datetime | None = None) -> Report:
    basis = load_basis(session, query)
    assessment, plan, status = basis.assessment, basis.plan, basis.assessment.status
    if since and since >= plan.outline.as_of:
        raise InvalidInput(
            "invalid_request",
            f"`since` must be before the date of the report, {local_date(plan.outline.as_of)}.",
        )
    entries, listed = plan.entries, _listed_parts(basis)
    performance, about_records = measure_performance(status, since, MOST_WORST)
    parts = [one for one in part_records(status, since) if one.component is not None]
    unnamed = performance.totals.failures - sum(one.failures for one in parts)
    items = []
    if unnamed > _NOTABLE_SHARE * performance.totals.failures and not query.scope.component:
        items = item_records(session, query.scope, since, plan.outline.as_of)
    known = ~entries["stale"] & ~entries["is_guess"] & (entries["failure_probability"] > 0)
    waiting = plan.take(known & ~plan.due)
    improvements = rank_improvements(session, basis, MOST_IMPROVEMENTS)
    shown = {one.code for one in improvements}
    planned = {warning.code for warning in plan.outline.warnings}
    counts = entries["expected_failures"][~entries["stale"] & ~entries["is_guess"]]
    return Report(
        query=query,
        since=since,
        backdated=basis.backdated,
        outline=plan.outline,
        work=list(plan.take(np.flatnonzero(plan.due)[:MOST_JOBS]).work_due().rows()),
        alarms=[plan.outline.tags[row] for row in np.unique(entries["machine"][entries["alarm"]])],
        undecided=int((plan.due & plan.undecided).sum()),
        likeliest=list(waiting.take(slice(MOST_WORST)).rows()),
        expected_failures=to_number(np.nansum(counts)) or None,
        packages=package_plan(session, assessment, plan, _PACKAGE_DAYS, PageRequest(MOST_WORST)),
        performance=performance,
        about_records=[one for one in about_records if one.code not in planned],
        ended_early=_ended_early(basis),
        worst_parts=_worst(parts),
        worst_items=_worst(items),
        trend=failure_trend(status, since),
        saving=firm_saving(assessment, listed),
        saving_upper_bound=upper_bound_saving(assessment, listed),
        backtest=_backtest(session, basis),
        decisions=[
            one for one in review_decisions(session, query.scope, since).items if one.decisions
        ],
        improvements=improvements,
        warnings=[
            warning
            for warning in gravest_first(plan.outline.warnings)
            if warning.code not in shown and warning.code != "saving_is_upper_bound"
        ],
    )


def _worst(records: Sequence[T]) -> dict[str, list[T]]:
    def by(measure: Callable[[T], float]) -> list[T]:
        return nlargest(MOST_WORST, (one for one in records if measure(one) > 0), key=measure)

    return {name: by(attrgetter(name)) for name in ("failures", "downtime_hours", "cost")}


def _listed_parts(basis: Basis) -> Flags:
    """The assessment's parts that pass the plan's filters."""
    in_service = basis.assessment.status.in_service
    if len(basis.plan.placed) == in_service.sum():
        return in_service
    keys = places_by_key(Plan(basis.plan.outline, basis.plan.entries))
    parts = [job.part for key, job in jobs_by_key(basis.assessment).items() if key in keys]
    return np.isin(np.arange(len(in_service)), parts)


def _ended_early(basis: Basis) -> dict[str, datetime]:
    """Machines that are retired, or whose records stop well before the report's date."""
    status = basis.assessment.status
    history, current = status.history, status.parts.machine[status.assessed & ~status.stale]
    ended = history.has_events & np.isfinite(history.log_end)
    ended[current] = False
    tags = history.register.tags
    return {tags[row]: to_datetime(history.log_end[row]) for row in np.flatnonzero(ended).tolist()}


def _backtest(session: Session, basis: Basis) -> Backtest | None:
    """Over the windows that lead up to the report's date, so that it sees nothing later."""
    scope, days = basis.query.scope, basis.query.request.window_days
    if basis.backdated:
        scope = replace(scope, as_of=None)
    elif scope.as_of:
        start = scope.as_of - timedelta(days=days * RECENT_WINDOWS, seconds=1)
        scope = replace(scope, as_of=start)
    try:
        return run_backtest(session, scope, days, RECENT_WINDOWS)
    except InvalidInput:
        return None
