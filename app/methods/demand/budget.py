"""What each coming year's work will cost, under the plan and under present practice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.methods.demand.futures import Fitted, Futures
from app.methods.demand.outlook import Outlook
from app.methods.demand.prices import (
    RECENT_YEARS,
    OtherWork,
    Prices,
    job_prices,
    last_year_cost,
    other_work,
    yearly_swing,
)
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.diagnostics import name_of
from app.methods.plan.policy import Advice
from app.methods.plan.schedule import of_each_part
from app.methods.routines.results import Routine
from app.methods.tasks.costs import Cycle
from app.warnings import AnswerWarning
from app.wording import counted, listed, rounded

USUAL_YEARS = 5
_JOBS_SIMULATED = 2_000_000
_TOTALS_DRAWN = 4000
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


class _Costs(NamedTuple):
    """Each has a value a year."""

    planned: Floats
    failures: Floats
    routines: Floats
    other: Floats
    interval: Floats  # the 5% and 95% points of their sum


@at_limits
def make_budget(outlook: Outlook, routines: Sequence[Routine], years: int) -> Budget:
    # The plan prices the routines that replace a part.
    work = _Work(outlook, [one for one in routines if not one.replaces_part], years)
    status, plan, present = outlook.assessment.status, work.under_plan, work.under_practice
    columns = [
        _yearly(counts).tolist()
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


@dataclass(frozen=True)
class _Work:
    """The coming years' work. Futures and prices have a row for each of `advice`."""

    outlook: Outlook
    routines: list[Routine]
    years: int

    @cached_property
    def counted(self) -> Flags:
        """The parts whose work is their own. That of a part which is only named, as in an FMEA,
        has been booked to some other."""
        status = self.outlook.assessment.status
        is_own = [
            one.is_on_record or bool(one.stated and not one.inherits_strategy)
            for one in status.populations
        ]
        return status.in_service & np.array(is_own, dtype=bool)[status.population_of]

    @cached_property
    def rows(self) -> Ints:
        return np.flatnonzero(self.counted & self.outlook.has_forecast)

    @cached_property
    def numbers(self) -> Ints:
        return np.unique(self.outlook.assessment.status.population_of[self.rows])

    @cached_property
    def advice(self) -> list[Advice]:
        return [self.outlook.assessment.advice[number] for number in self.numbers.tolist()]

    @cached_property
    def prices(self) -> tuple[Prices, Prices]:
        """Of a planned job, and of a failure."""
        planned, failure = job_prices(self.outlook.assessment)
        return planned.take(self.numbers), failure.take(self.numbers)

    @cached_property
    def other(self) -> OtherWork:
        of_routines = [order for routine in self.routines for order in routine.event_ids]
        return other_work(self.outlook.assessment, of_routines)

    @cached_property
    def swing(self) -> float:
        return yearly_swing(self.outlook.assessment.status)

    @property
    def is_priced(self) -> bool:
        known = not np.isnan([prices.mean for prices in self.prices]).all()
        return known or self.other.yearly_cost > 0 or any(r.yearly_cost for r in self.routines)

    @cached_property
    def is_repairable(self) -> Flags:
        return np.array([one.policy.process == "repairable" for one in self.advice], dtype=bool)

    @cached_property
    def is_checked(self) -> Flags:
        """The plan takes checks to turn these parts' failures into planned jobs."""
        checked = np.array([one.decision.rule == "checks" for one in self.advice], dtype=bool)
        return checked & ~self.is_repairable

    @cached_property
    def under_plan(self) -> Futures:
        futures, caught = self._unchecked, self.is_checked[:, None, None]
        return Futures(futures.failures * ~caught, futures.planned_jobs + futures.failures * caught)

    @cached_property
    def under_practice(self) -> Futures:
        """Populations that the plan leaves alone share its futures, and so differ by no noise."""
        population = self.outlook.assessment.status.population_of[self.rows]
        changed = np.unique(population[self.outlook.is_changed[self.rows]])
        futures = self._run(self.outlook.present, self.rows[np.isin(population, changed)])
        return self._unchecked.with_rows(np.isin(self.numbers, changed), futures)

    @cached_property
    def advised_routines(self) -> tuple[float, float]:
        """What the plan's checks and the routines cost a year, and the cost of the failures that
        shorter intervals avoid. A trial's saving is not firm, so it is not counted on."""
        assessment = self.outlook.assessment
        entries, status = assessment.entries, assessment.status
        price = of_each_part(status, assessment.advice, _check_cost)
        checks = (
            YEAR_DAYS * entries["daily_use"] * entries["in_service_chance"] / entries["interval"]
        )
        cost = float(np.nansum((price * checks)[status.in_service & ~entries["renews"]]))
        avoided = 0.0
        for one in self.routines:
            now = one.yearly_cost or 0.0
            if one.yearly_saving and not one.trial and one.decision != "rejected":
                dearer = (one.yearly_cost_as_advised or 0.0) - now
                cost, avoided = cost + dearer, avoided + dearer + one.yearly_saving
            cost += now
        return cost, avoided

    def costs(self, futures: Futures, routines: float, avoided: float = 0.0) -> _Costs:
        (planned, failure), other, random = self.prices, self.other, np.random.default_rng(0)
        failures = _yearly(futures.failures, failure)
        avoided_yearly = np.minimum(avoided, failures)
        size = (_TOTALS_DRAWN, self.years)
        stated, recorded = np.zeros(size) + routines - avoided_yearly, other.drawn(size, random)
        each = planned.drawn(futures.planned_jobs, random), failure.drawn(futures.failures, random)
        costs = Cycle(futures.planned_jobs, futures.failures, YEAR_DAYS).cost(*each)
        for own, one in zip(costs, self.advice, strict=True):
            # Populations are independent, so a total may take any future of each.
            summed = stated if one.strategy.costs else recorded
            summed += own[random.permutation(_TOTALS_DRAWN) % len(own)]
        totals = stated + recorded * random.lognormal(-self.swing / 2, self.swing**0.5, size)
        return _Costs(
            _yearly(futures.planned_jobs, planned),
            failures - avoided_yearly,
            np.full(self.years, routines),
            np.full(self.years, other.yearly_cost),
            np.maximum(np.quantile(totals, (0.05, 0.95), axis=0), 0.0),
        )

    def names(self, chosen: Flags, weights: Floats | None = None) -> list[str]:
        """Of those populations, the weightiest first."""
        order = np.arange(len(chosen)) if weights is None else np.argsort(-weights, kind="stable")
        return [name_of(self.advice[row].policy) for row in order[chosen[order]].tolist()]

    @cached_property
    def _unchecked(self) -> Futures:
        return self._run(self.outlook.planned, self.rows)

    def _run(self, parts: Fitted, rows: Ints) -> Futures:
        ends = YEAR_DAYS * np.arange(1.0, self.years + 1)
        repeats = self.outlook.repeats_within(_JOBS_SIMULATED, self.rows, ends[-1])
        return self.outlook.run(parts, rows, ends, repeats)


def _anniversary(moment: datetime, years: int) -> datetime:
    is_leap_day = years and (moment.month, moment.day) == (2, 29)
    return moment.replace(year=moment.year + years, day=28 if is_leap_day else moment.day)


def _check_cost(advice: Advice) -> float | None:
    return advice.strategy.costs.check if advice.strategy.costs else None


def _yearly(counts: Floats, prices: Prices | None = None) -> Floats:
    """The expected sum of each year: of the jobs, or of what they cost."""
    each = np.ones(len(counts)) if prices is None else np.nan_to_num(prices.mean)
    return each @ counts.mean(axis=1)


def _reasons(work: _Work) -> Iterator[str]:
    (planned, failure), plan = work.prices, work.under_plan
    jobs, failures = plan.planned_jobs.mean(axis=1), plan.failures.mean(axis=1)
    prices = np.nan_to_num([planned.mean, failure.mean])[..., None]
    costs = Cycle(jobs, failures, YEAR_DAYS).cost(*prices)
    if (yearly := costs.mean(axis=1)).any():
        dearest = np.argsort(-yearly, kind="stable")[: min(3, np.count_nonzero(yearly))]
        named = [f"{name_of(work.advice[n].policy)} ({rounded(yearly[n])})" for n in dearest]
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
            f"Renewals of {name_of(work.advice[row].policy)} peak in year {own.argmax() + 1}, "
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


def _left_out(work: _Work) -> Iterator[AnswerWarning]:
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
        one.decision.rule in ("checks", "hidden") and not _check_cost(one) for one in work.advice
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


def _doubts(work: _Work) -> Iterator[AnswerWarning]:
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
