"""The budget: each coming year's figures, what they rest on, and what they leave out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.methods.demand.outlook import Outlook
from app.methods.demand.prices import (
    RECENT_YEARS,
    last_year_cost,
)
from app.methods.demand.work import ComingWork, check_cost, yearly_sums
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.routines.results import Routine
from app.methods.tasks.costs import Cycle
from app.warnings import AnswerWarning
from app.wording import counted, listed, rounded

USUAL_YEARS = 5
# A year holds a wave if a part's jobs exceed their mean by this share, and by this many.
_WAVE_SHARE, _WAVE_JOBS = 0.4, 3.0
_NOTABLE_SWING, _SOARING = 0.1, 2.0


@dataclass(frozen=True)
class BudgetYear:
    """Money is None if nothing at all has a price. `cost` is the sum of the four before it."""

    year: int
    starts_at: datetime
    planned_jobs: float
    failures: float
    planned_jobs_under_present_practice: float
    failures_under_present_practice: float
    planned_cost: float | None = None
    failure_cost: float | None = None
    routine_cost: float | None = None
    other_cost: float | None = None
    cost: float | None = None
    cost_interval: tuple[float, float] | None = None
    cost_under_present_practice: float | None = None
    cost_under_present_practice_interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Budget:
    years: list[BudgetYear]
    last_year_cost: float | None
    reasons: list[str]
    warnings: list[AnswerWarning]


@at_limits
def make_budget(outlook: Outlook, routines: Sequence[Routine], years: int) -> Budget:
    # The plan prices the routines that replace a part.
    work = ComingWork(outlook, [one for one in routines if not one.replaces_part], years)
    status, plan, present = outlook.assessment.status, work.under_plan, work.under_practice
    columns = [
        yearly_sums(counts).tolist()
        for futures in (plan, present)
        for counts in (futures.planned_jobs, futures.failures)
    ]
    if work.is_priced:
        advised = work.costs(plan, *work.advised_routines)
        as_now = work.costs(present, sum(one.yearly_cost or 0.0 for one in work.routines))
        columns += [column.tolist() for column in advised[:-1]]
        for costs in (advised, as_now):
            # Where a dear failure is rare, the mean lies beyond the 95% point.
            cost, (low, high) = np.sum(costs[:-1], axis=0), costs.interval
            ends = np.minimum(low, cost).tolist(), np.maximum(high, cost).tolist()
            columns += [cost.tolist(), list(zip(*ends, strict=True))]
    items = [
        BudgetYear(year + 1, _anniversary(status.history.as_of, year), *figures)
        for year, figures in enumerate(zip(*columns, strict=True))
    ]
    warnings = [*_left_out(work), *_doubts(work), *outlook.warnings()]
    return Budget(items, last_year_cost(status), list(_reasons(work)), warnings)


def _anniversary(moment: datetime, years: int) -> datetime:
    is_leap_day = years and (moment.month, moment.day) == (2, 29)
    return moment.replace(year=moment.year + years, day=28 if is_leap_day else moment.day)


def _reasons(work: ComingWork) -> Iterator[str]:
    (planned, failure), plan = work.prices, work.under_plan
    jobs, failures = plan.planned_jobs.mean(axis=1), plan.failures.mean(axis=1)
    prices = np.nan_to_num([planned.mean, failure.mean])[..., None]
    costs = Cycle(jobs, failures, YEAR_DAYS).cost(*prices)
    if (yearly := costs.mean(axis=1)).any():
        dearest = np.argsort(-yearly, kind="stable")[: min(3, np.count_nonzero(yearly))]
        named = [f"{work.name(n)} ({rounded(yearly[n])})" for n in dearest]
        yield f"On average a year, the most goes on {listed(named)}."
    if overdue := int((work.outlook.planned.due_in[work.rows] < 0).sum()):
        yield f"The first year makes up for {counted(overdue, 'overdue job')}."
    renewals = jobs + failures * ~work.is_repairable[:, None]
    surplus = renewals.max(axis=1) - renewals.mean(axis=1)
    is_wave = (surplus > _WAVE_JOBS) & (surplus > _WAVE_SHARE * renewals.mean(axis=1))
    waves = np.flatnonzero(is_wave)
    for row in waves[np.argsort(-costs.max(axis=1)[waves], kind="stable")[:3]].tolist():
        own = renewals[row]
        yield (
            f"Renewals of {work.name(row)} peak in year {own.argmax() + 1}, "
            f"at {own.max():,.0f} against {own.mean():,.0f} in an average year."
        )
    if work.other.yearly_cost:
        yield (
            "Other work is the small jobs, and the services that are no routine, at the rate of "
            f"the last {RECENT_YEARS} years on record."
        )
    if any(one.trial and one.decision != "rejected" for one in work.routines):
        yield "Routines that might be tried at a longer interval are counted at the present one."
    if work.swing > _NOTABLE_SWING**2 and (failure.recorded.any() or work.other.yearly_cost):
        yield (
            f"The spend on a machine has moved by about {work.swing**0.5:.0%} from year to year, "
            "beyond chance, and the range allows for that."
        )
    if work.is_priced:
        yield "The same machines are taken to run as they do now, at today's prices."


def _left_out(work: ComingWork) -> Iterator[AnswerWarning]:
    plan, present, outlook, missing = work.under_plan, work.under_practice, work.outlook, []
    kinds = {
        "planned jobs": np.maximum(
            plan.planned_jobs.mean((1, 2)), present.planned_jobs.mean((1, 2))
        ),
        "failures": np.maximum(plan.failures.mean((1, 2)), present.failures.mean((1, 2))),
    }
    for (kind, yearly), prices in zip(kinds.items(), work.prices, strict=True):
        if (unpriced := np.isnan(prices.mean) & (yearly > 0)).any():
            count, names = rounded(yearly[unpriced].sum()), listed(work.names(unpriced, yearly), 3)
            missing.append(f"{count} {kind} a year of {names}")
    periodic = [
        one.decision.rule in ("checks", "hidden") and not check_cost(one) for one in work.advice
    ]
    if any(periodic):
        missing.append(f"the checks of {listed(work.names(np.array(periodic)), 3)}")
    if routines := sum(one.is_current and not one.yearly_cost for one in work.routines):
        missing.append(counted(routines, "routine"))
    if orders := work.other.unpriced_orders:
        missing.append(f"the like of {counted(orders, 'other recent order')}")
    if missing:
        message = f"For want of costs, the budget leaves out {'; '.join(missing)}."
        yield AnswerWarning("budget_incomplete", message)
    if parts := int((work.counted & ~outlook.has_forecast).sum()):
        yield AnswerWarning(
            "thin_evidence",
            f"The budget leaves out {counted(parts, 'part')} with no time in service, or no rate "
            "of use, on record.",
        )


def _doubts(work: ComingWork) -> Iterator[AnswerWarning]:
    planned, failure = work.prices
    if (recorded := planned.recorded + failure.recorded).any():
        yield AnswerWarning(
            "budget_from_orders",
            f"Work on {listed(work.names(recorded > 0, recorded), 3)} is priced by its "
            "recent orders' costs, which leave out lost production.",
        )
    if inherited := work.names(np.array([one.policy.costs_inherited for one in work.advice], bool)):
        yield AnswerWarning(
            "costs_inherited",
            f"Work on {listed(inherited, 3)} is priced at the whole machine's costs.",
        )
    if work.is_checked.any():
        missed = work.under_practice.failures.mean((1, 2)) * (failure.mean - planned.mean)
        at_stake = np.nansum(missed[work.is_checked])
        dearer = f" If they caught none, a year would cost {rounded(at_stake)} more."
        yield AnswerWarning(
            "saving_is_upper_bound",
            f"Checks of {listed(work.names(work.is_checked), 3)} are taken to catch every fault."
            + (dearer if at_stake > 0 else ""),
        )
    first, last = work.under_practice.failures.mean(axis=1)[:, [0, -1]].T
    if soaring := work.names(work.is_repairable & (last > _SOARING * first), last):
        yield AnswerWarning(
            "ageing_extrapolated",
            f"Breakdowns of {listed(soaring, 3)} are taken to go on rising with age, to over "
            "twice today's rate. The later years rest on ages that no record covers.",
        )
    if provisional := work.names(np.array([one.policy.provisional for one in work.advice], bool)):
        yield AnswerWarning(
            "provisional",
            f"The lives of {listed(provisional, 3)} are unsure, and the range allows for that.",
        )
