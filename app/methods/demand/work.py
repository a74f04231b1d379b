"""The coming years' work and its cost, under the plan and under present practice."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.methods.demand.futures import Fitted, Futures
from app.methods.demand.outlook import Outlook
from app.methods.demand.prices import (
    OtherWork,
    Prices,
    job_prices,
    other_work,
    yearly_swing,
)
from app.methods.instants import YEAR_DAYS
from app.methods.plan.diagnostics import name_of
from app.methods.plan.policy import Advice
from app.methods.plan.schedule import of_each_part
from app.methods.routines.results import Routine
from app.methods.tasks.costs import Cycle

_JOBS_SIMULATED = 2_000_000
_TOTALS_DRAWN = 4000


class YearlyCosts(NamedTuple):
    """Each has a value a year."""

    planned: Floats
    failures: Floats
    routines: Floats
    other: Floats
    interval: Floats  # the 5% and 95% points of their sum


@dataclass(frozen=True)
class ComingWork:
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
        price = of_each_part(status, assessment.advice, check_cost)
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

    def costs(self, futures: Futures, routines: float, avoided: float = 0.0) -> YearlyCosts:
        (planned, failure), other, random = self.prices, self.other, np.random.default_rng(0)
        failures = yearly_sums(futures.failures, failure)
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
        return YearlyCosts(
            yearly_sums(futures.planned_jobs, planned),
            failures - avoided_yearly,
            np.full(self.years, routines),
            np.full(self.years, other.yearly_cost),
            np.maximum(np.quantile(totals, (0.05, 0.95), axis=0), 0.0),
        )

    def name(self, row: int) -> str:
        policy = self.advice[row].policy
        return name_of(policy) if policy.component else f"{policy.type or 'machines'} as a whole"

    def names(self, chosen: Flags, weights: Floats | None = None) -> list[str]:
        """Of those populations, the weightiest first."""
        order = np.arange(len(chosen)) if weights is None else np.argsort(-weights, kind="stable")
        return [self.name(row) for row in order[chosen[order]].tolist()]

    @cached_property
    def _unchecked(self) -> Futures:
        return self._run(self.outlook.planned, self.rows)

    def _run(self, parts: Fitted, rows: Ints) -> Futures:
        ends = YEAR_DAYS * np.arange(1.0, self.years + 1)
        repeats = self.outlook.repeats_within(_JOBS_SIMULATED, self.rows, ends[-1])
        return self.outlook.run(parts, rows, ends, repeats)


def check_cost(advice: Advice) -> float | None:
    return advice.strategy.costs.check if advice.strategy.costs else None


def yearly_sums(counts: Floats, prices: Prices | None = None) -> Floats:
    """The expected sum of each year: of the jobs, or of what they cost."""
    each = np.ones(len(counts)) if prices is None else np.nan_to_num(prices.mean)
    return each @ counts.mean(axis=1)
