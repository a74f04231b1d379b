"""The period's failures, downtime and cost, by component and by month."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from app.methods.arrays import NONE, Flags, Floats, Ints, total
from app.methods.plan.status import PartStatus


@dataclass(frozen=True)
class Losses:
    failures: int
    downtime_hours: float | None
    cost: float | None


@dataclass(frozen=True)
class ComponentLosses(Losses):
    type: str | None
    component: str | None


@dataclass(frozen=True)
class MonthLosses(Losses):
    month: date


def by_component(status: PartStatus, failures: Flags, events: Flags) -> list[ComponentLosses]:
    """The flags pick the renewals and the events that count. Most failures first."""
    population_of = np.append(status.population_of, NONE)  # an event may be of no part
    losses = _losses(
        status,
        np.where(failures, population_of[status.renewals.part], NONE),
        np.where(events, population_of[status.part_of_events], NONE),
        len(status.populations),
    )
    found = [
        ComponentLosses(**vars(own), type=population.type, component=population.component)
        for population, own in zip(status.populations, losses, strict=True)
        if own.failures or own.downtime_hours or own.cost
    ]
    return sorted(found, key=lambda one: -one.failures)


def by_month(status: PartStatus, failures: Flags, events: Flags) -> list[MonthLosses]:
    """Calendar months in UTC, of those that have a record."""
    at = np.concatenate([status.renewals.at, status.history.timeline.log.at])
    counts = np.concatenate([failures, events]) & ~np.isnan(at)
    group = np.full(len(at), NONE)
    months, group[counts] = np.unique(_months_of(at[counts]), return_inverse=True)
    losses = _losses(status, group[: len(failures)], group[len(failures) :], len(months))
    return [
        MonthLosses(**vars(own), month=month)
        for month, own in zip(months.tolist(), losses, strict=True)
    ]


def _months_of(seconds: Floats) -> np.ndarray:
    return np.floor(seconds).astype("datetime64[s]").astype("datetime64[M]")


def _losses(status: PartStatus, of_renewals: Ints, of_events: Ints, size: int) -> list[Losses]:
    """One for each group. What is in the group NONE does not count."""

    def sums(values: Floats) -> list[float | None]:
        known = (of_events != NONE) & ~np.isnan(values)
        summed = total(of_events[known], values[known], size).tolist()
        stated = np.bincount(of_events[known], minlength=size)
        return [value if count else None for value, count in zip(summed, stated, strict=True)]

    log = status.history.timeline.log
    failures = np.bincount(of_renewals[of_renewals != NONE], minlength=size).tolist()
    return list(map(Losses, failures, sums(log.downtime_hours), sums(log.cost)))
