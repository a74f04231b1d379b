"""What jobs cost: as a strategy states, or else as the orders record."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Columns, Flags, Floats, greatest, ratio, total
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.plan.planner import Assessment
from app.methods.plan.status import PartStatus
from app.methods.tasks.costs import renewal_cost

RECENT_YEARS = 3
_YEAR = YEAR_DAYS * DAY
# The squared coefficient of variation that jobs' costs are taken to have before any is seen.
_USUAL_SCATTER = 0.5


@dataclass(frozen=True)
class Prices(Columns):
    """Of one kind of job."""

    mean: Floats  # NaN where nothing prices it
    scatter: Floats  # the squared coefficient of variation; 0 for a stated price
    recorded: Floats  # the jobs that the mean rests on; 0 for a stated price

    def drawn(self, jobs: Floats, random: np.random.Generator) -> Floats:
        """The mean price of those jobs, by row, future and year. What is unpriced costs 0."""
        mean, scatter, recorded = (column[:, None, None] for column in vars(self).values())
        if not scatter.any():
            return np.nan_to_num(mean)
        error = _gamma_factor(ratio(recorded, scatter), (*jobs.shape[:2], 1), random)
        return np.nan_to_num(mean) * error * _gamma_factor(jobs / scatter, jobs.shape, random)


def _gamma_factor(shape: Floats, size: tuple[int, ...], random: np.random.Generator) -> Floats:
    """Of mean 1, and just 1 without a shape."""
    shape = np.where(shape > 0, np.minimum(shape, 1e12), 1e12)
    return random.gamma(shape, size=size) / shape


def job_prices(assessment: Assessment) -> tuple[Prices, Prices]:
    """Of a planned job and of a failure, with a row a population."""
    status, stated = assessment.status, np.full((2, len(assessment.status.populations)), np.nan)
    for number, advice in assessment.asked.items():
        if (costs := advice.strategy.costs) and (lives := advice.case.lives):
            stated[:, number] = renewal_cost(lives, costs) or np.nan, costs.failure
    return _prices(status, REPLACEMENT, stated[0]), _prices(status, FAILURE, stated[1])


def _prices(status: PartStatus, kind: int, stated: Floats) -> Prices:
    population, cost = status.priced_jobs(kind)
    jobs, spent, squares = (total(population, cost**power, len(stated)) for power in range(3))
    mean = ratio(spent, jobs)
    scatter = (ratio(squares, mean**2) - jobs + _USUAL_SCATTER) / np.maximum(jobs, 1)
    # A breakdown's follow-up orders are not failures, but they are part of its cost.
    booked, counted = (
        total(status.population_of[found.part], found.failed == (kind == FAILURE), len(stated))
        for found in (status.orders, status.renewals)
    )
    is_recorded = np.isnan(stated) & (jobs > 0)
    return Prices(
        np.where(is_recorded, mean * np.fmax(ratio(booked, counted), 1.0), stated),
        np.where(is_recorded, scatter, 0.0),
        np.where(is_recorded, jobs, 0.0),
    )


@dataclass(frozen=True)
class OtherWork:
    """Small jobs, and services that are no routine, at the rate of the recent years."""

    yearly_cost: float
    variance: float  # of one year's cost about that
    unpriced_orders: int

    def drawn(self, size: tuple[int, ...], random: np.random.Generator) -> Floats:
        shape = ratio(np.array(self.yearly_cost**2), np.array(self.variance))
        return self.yearly_cost * _gamma_factor(shape, size, random)


def other_work(assessment: Assessment, routine_orders: Collection[int]) -> OtherWork:
    status, history = assessment.status, assessment.status.history
    log, fleet = history.timeline.log, history.register.machines.fleet
    size, running = len(history.register.types), np.zeros(len(fleet))
    wanted = status.in_service
    running[status.parts.machine[wanted]] = status.in_service_chance[wanted]
    recent, years = _recent(status)
    orders = log.take(recent & (log.kind == SERVICE) & ~np.isin(log.id, list(routine_orders)))
    # Each type's spend is shared over its time on record, and goes on for the machines that do.
    years_by_type = total(fleet, years * history.is_machine, size)
    share = np.nan_to_num(ratio(total(fleet, running, size), years_by_type))[fleet[orders.machine]]
    cost = np.nan_to_num(orders.cost)
    return OtherWork(
        yearly_cost=max(float(share @ cost), 0.0),
        variance=float((share + share**2) @ cost**2),
        unpriced_orders=int(np.isnan(orders.cost[share > 0]).sum()),
    )


def recorded_yearly_cost(status: PartStatus) -> float | None:
    """All that the orders in scope cost, for each of the recent years on record."""
    history, log = status.history, status.history.timeline.log
    recent, years = _recent(status)
    if not (np.abs(log.cost[recent]) > 0).any() or not years.max() > 0:
        return None
    fleet = history.register.machines.fleet
    span = greatest(fleet, years, len(history.register.types))[fleet[log.machine[recent]]]
    return float(np.nansum(ratio(log.cost[recent], span)))


def _recent(status: PartStatus) -> tuple[Flags, Floats]:
    """The events in scope of each type's last years, and each machine's time on record in them."""
    history, log = status.history, status.history.timeline.log
    register, fleet = history.register, history.register.machines.fleet
    start = greatest(fleet, history.log_end, len(register.types))[fleet] - RECENT_YEARS * _YEAR
    in_scope = register.selected[log.machine]
    if status.request.component is not None:
        in_scope &= (status.part_of_events != NONE) & status.wanted[status.part_of_events]
    since = np.fmax(start, history.watched_from)[log.machine]
    return in_scope & (log.at >= since), history.time_watched(start) * register.selected / _YEAR
