"""What jobs cost: as a strategy states, or else as the orders record."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Columns, Flags, Floats, greatest, ratio, total
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.plan.planner import Assessment
from app.methods.plan.savings import sum_known
from app.methods.plan.status import PartStatus
from app.methods.tasks.costs import renewal_cost

RECENT_YEARS = 3
_HALF_LIFE_YEARS, _SWING_YEARS = 2.0, 6
_YEAR = YEAR_DAYS * DAY
# The squared coefficient of variation that jobs' costs are taken to have before any is seen.
_USUAL_SCATTER = 0.5


@dataclass(frozen=True)
class Prices(Columns):
    """Of one kind of job."""

    mean: Floats  # NaN where nothing prices it
    scatter: Floats  # the squared coefficient of variation; 0 for a stated price
    recorded: Floats  # the orders that the mean rests on, in effect; 0 for a stated price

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
    """Recent orders count most, as prices rise. A cost of 0 is one, but a blank is not."""
    log, part, size = status.history.timeline.log, status.part_of_events, len(stated)
    rows = np.flatnonzero((part != NONE) & (log.kind == kind))
    population, cost, at = status.population_of[part[rows]], log.cost[rows], log.at[rows]
    years_old = np.nan_to_num(greatest(population, at, size)[population] - at) / _YEAR
    weight = 0.5 ** (years_old / _HALF_LIFE_YEARS) * ~np.isnan(cost)
    weights, spent, squares = (
        total(population, weight * np.nan_to_num(cost) ** power, size) for power in range(3)
    )
    mean, orders = ratio(spent, weights), ratio(weights**2, total(population, weight**2, size))
    scatter = ratio(squares, weights * mean**2) - 1 + _USUAL_SCATTER / orders
    # One breakdown may take several orders.
    jobs = status.renewals.part[status.renewals.failed == (kind == FAILURE)]
    counts = (np.bincount(own, minlength=size) for own in (population, status.population_of[jobs]))
    is_recorded = np.isnan(stated) & (mean > 0)
    return Prices(
        np.where(is_recorded, mean * np.fmax(ratio(*counts), 1.0), stated),
        np.where(is_recorded, scatter, 0.0),
        np.where(is_recorded, orders, 0.0),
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
    start = greatest(fleet, history.log_end, size)[fleet] - RECENT_YEARS * _YEAR
    recent = _in_scope(status) & (log.at >= np.fmax(start, history.watched_from)[log.machine])
    orders = log.take(recent & (log.kind == SERVICE) & ~np.isin(log.id, list(routine_orders)))
    years = history.time_watched(start) * history.register.selected / _YEAR
    # Each type's spend is shared over its time on record, and goes on for the machines that do.
    years_by_type = total(fleet, years * history.is_machine, size)
    share = np.nan_to_num(ratio(total(fleet, running, size), years_by_type))[fleet[orders.machine]]
    cost = np.nan_to_num(orders.cost)
    return OtherWork(
        yearly_cost=max(float(share @ cost), 0.0),
        variance=float((share + share**2) @ cost**2),
        unpriced_orders=int(np.isnan(orders.cost[share > 0]).sum()),
    )


def last_year_cost(status: PartStatus) -> float | None:
    """Of the orders in scope, in the twelve months before the date asked for."""
    log, as_of = status.history.timeline.log, status.history.timeline.as_of
    return sum_known(log.cost[_in_scope(status) & (log.at > as_of - _YEAR)])


def yearly_swing(status: PartStatus) -> float:
    """The variance of the change in ln spend a machine from one year to the next, beyond chance.

    Prices, duty and the habits of booking all move, and no life model knows of it.
    """
    history, log, in_scope = status.history, status.history.timeline.log, _in_scope(status)
    selected, levels, noise = history.register.selected & history.is_machine, [], []
    first = np.fmin.reduce(log.at[in_scope & (log.cost > 0)], initial=np.inf)
    last = np.fmax.reduce(history.log_end[selected], initial=-np.inf)
    for end in last - _YEAR * np.arange(_SWING_YEARS):
        cost = np.nan_to_num(log.cost[in_scope & (log.at > end - _YEAR) & (log.at <= end)])
        watched = history.time_watched(end - _YEAR, end)[selected].sum()
        # The first months of booking are seldom complete.
        if not (end - _YEAR > first + _YEAR / 4 and cost.sum() > 0 and watched > 0):
            break
        levels.append(np.log(cost.sum() / watched))
        noise.append(cost @ cost / cost.sum() ** 2)
    beyond_chance = np.diff(levels) ** 2 - noise[1:] - noise[:-1]
    return float(np.clip(beyond_chance.mean(), 0.0, 1.0)) if len(beyond_chance) else 0.0


def _in_scope(status: PartStatus) -> Flags:
    """Of each event."""
    if status.request.component is None:
        return status.history.register.selected[status.history.timeline.log.machine]
    return np.append(status.wanted, False)[status.part_of_events]
