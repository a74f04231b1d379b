"""Everything that the report says, before it is laid out."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import Flags, to_number
from app.methods.instants import DAY, to_datetime
from app.methods.plan.results import Outline, Plan
from app.plant_time import local_date
from app.services.backtest import RECENT_WINDOWS, Backtest, run_backtest
from app.services.decisions.outcomes import Tally, review_decisions
from app.services.findings.book import OrderBook, load_book
from app.services.findings.search import Finding, search_book
from app.services.findings.spend import ListedOrder, Narrowing, Spend, list_orders, sum_spend
from app.services.fleet.performance import Performance, measure_performance
from app.services.packages.packages import Packages, package_plan
from app.services.paging import PageRequest
from app.services.plan.demand import Demand, demand_in_brief
from app.services.plan.jobs import jobs_by_key, places_by_key
from app.services.plan.selection import DecidedRow, PlanQuery, SelectedPlan
from app.services.report.basis import Basis, load_basis
from app.services.report.improvements import Improvement, rank_improvements
from app.services.report.record import Trend, failure_trend
from app.services.report.saving import Saving, firm_saving, upper_bound_saving
from app.services.routines import Review, review_routines
from app.warnings import AnswerWarning, gravest_first

MOST_JOBS, MOST_WORST, MOST_IMPROVEMENTS = 25, 5, 5
_PACKAGE_DAYS = 90
_FAILURES_TO_JUDGE_BY = 400  # more windows than give these take time, and tell little more
_TOLD_OTHERWISE = ("saving_is_upper_bound", "bad_actor")
MOST_FINDINGS, MOST_RANKED = 8, 8
_OF_A_KIND, _ORDERS_SHOWN = 2, 5


@dataclass(frozen=True)
class Report:
    query: PlanQuery
    since: datetime | None
    backdated: bool
    plan: SelectedPlan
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
    findings: list[tuple[Finding, list[ListedOrder]]]  # the first, each with its heaviest orders
    found: int
    spend: Spend
    routines: Review
    demand: Demand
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
    performance, _ = measure_performance(status, since, MOST_WORST)
    book = load_book(session, query.scope, status.history)
    routines = review_routines(session, query.scope, status.history)
    searched = search_book(book, routines)
    findings = [one for one in searched.items if not since or (one.last_at or since) >= since]
    known = ~entries["stale"] & ~entries["is_guess"] & (entries["failure_probability"] > 0)
    waiting = plan.take(known & ~plan.due)
    improvements = rank_improvements(session, basis, MOST_IMPROVEMENTS)
    shown = {one.code for one in improvements}
    planned = {warning.code for warning in plan.outline.warnings}
    expected = float(
        np.nansum(entries["expected_failures"][~entries["stale"] & ~entries["is_guess"]])
    )
    return Report(
        query=query,
        since=since,
        backdated=basis.backdated,
        plan=plan,
        outline=plan.outline,
        work=list(plan.take(np.flatnonzero(plan.due)[:MOST_JOBS]).work_due().rows()),
        alarms=[plan.outline.tags[row] for row in np.unique(entries["machine"][entries["alarm"]])],
        undecided=int((plan.due & plan.undecided).sum()),
        likeliest=list(waiting.take(slice(MOST_WORST)).rows()),
        expected_failures=to_number(expected) or None,
        packages=package_plan(session, assessment, plan, _PACKAGE_DAYS, PageRequest(MOST_WORST)),
        performance=performance,
        ended_early=_ended_early(basis),
        findings=[(one, _heaviest_orders(book, one)) for one in _leading(findings)],
        about_records=[one for one in searched.warnings if one.code not in planned],
        found=len(findings),
        spend=sum_spend(book, Narrowing(since), MOST_RANKED),
        routines=routines,
        demand=demand_in_brief(assessment, routines),
        trend=failure_trend(status, since),
        saving=firm_saving(assessment, listed),
        saving_upper_bound=upper_bound_saving(assessment, listed),
        backtest=_backtest(session, basis, expected),
        decisions=[
            one for one in review_decisions(session, query.scope, since).items if one.decisions
        ],
        improvements=improvements,
        warnings=[
            warning
            for warning in gravest_first(plan.outline.warnings)
            if warning.code not in shown and warning.code not in _TOLD_OTHERWISE
        ],
    )


def _leading(findings: Sequence[Finding]) -> list[Finding]:
    """By weight, but a few of each kind go first, so that no kind crowds the others out."""
    places = Counter[str]()
    ranked: list[tuple[int, Finding]] = []
    for finding in findings[: MOST_FINDINGS**2]:
        # A repeat whose orders are all a bad actor's would send the reader there twice.
        told = (one.rows for _, one in ranked if one.equipment == finding.equipment)
        is_told = any(np.isin(finding.rows, rows).all() for rows in told)
        if not (is_told and finding.kind == "repeat_defect"):
            ranked.append((places[finding.kind] // _OF_A_KIND, finding))
            places[finding.kind] += 1
    return [finding for _, finding in sorted(ranked, key=lambda one: one[0])[:MOST_FINDINGS]]


def _heaviest_orders(book: OrderBook, finding: Finding) -> list[ListedOrder]:
    return list_orders(book, finding.rows, PageRequest(_ORDERS_SHOWN), book.measure).items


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


def _backtest(session: Session, basis: Basis, expected: float) -> Backtest | None:
    """Over the windows that lead up to the report's date, so that it sees nothing later. The first
    has at least a window of records before it."""
    scope, days = basis.query.scope, basis.query.request.window_days
    history = basis.assessment.status.history
    logged = history.register.selected & history.has_events
    start = np.fmin.reduce(history.watched_from[logged], initial=np.inf)
    covered = (np.fmax.reduce(history.log_end[logged], initial=-np.inf) - start) / DAY
    if not covered >= 2 * days:
        return None
    enough = math.ceil(_FAILURES_TO_JUDGE_BY / max(expected, 1.0))
    windows = min(int(covered / days) - 1, RECENT_WINDOWS, max(enough, 2))
    if basis.backdated:
        scope = replace(scope, as_of=None)
    elif scope.as_of:
        scope = replace(scope, as_of=scope.as_of - timedelta(days=days * windows, seconds=1))
    try:
        return run_backtest(session, scope, days, windows)
    except InvalidInput:
        return None
