"""What the records show without any model: the worst parts, and how the failure rate has moved."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.special import betainc

from app.methods.arrays import NONE, Flags, Floats, Ints, ratio, total
from app.methods.instants import DAY, YEAR_DAYS, to_datetime
from app.methods.plan.status import PartStatus

_YEAR = YEAR_DAYS * DAY
_MOST_PERIODS = 24
_SIGNIFICANCE = 0.05
_NOTABLE_CHANGE = 1.15
_STEPS = 24  # of the two spans that are compared

Direction = Literal["rising", "falling", "steady"]


@dataclass(frozen=True)
class PartRecord:
    """Of one component over all the machines of a type that are in scope."""

    type: str | None
    component: str | None
    failures: int
    downtime_hours: float
    cost: float


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime
    failures: int
    machine_years: float

    @property
    def rate(self) -> float:
        return self.failures / self.machine_years if self.machine_years else np.nan


@dataclass(frozen=True)
class Trend:
    months_a_period: int
    periods: list[Period]
    earlier: Period
    latest: Period
    direction: Direction
    leaves_out_strays: bool


def part_records(status: PartStatus, since: datetime | None) -> list[PartRecord]:
    log, part, size = status.history.timeline.log, status.part_of_events, len(status.populations)
    start = _starts(status, since)
    counts = (part != NONE) & np.append(status.wanted, False)[part]
    counts &= _in_period(log.at, start[log.machine], since)
    population = status.population_of[part[counts]]
    downtime = total(population, np.nan_to_num(log.downtime_hours[counts]), size)
    cost = total(population, np.nan_to_num(log.cost[counts]), size)
    failed = status.renewals.part[_failures(status, since)]
    failures = np.bincount(status.population_of[failed], minlength=size)
    return [
        PartRecord(one.type, one.component, int(failures[n]), float(downtime[n]), float(cost[n]))
        for n, one in enumerate(status.populations)
    ]


def failure_trend(status: PartStatus, since: datetime | None) -> Trend | None:
    """Rates are over the time that machines were watched, so a growing fleet shows no trend."""
    history = status.history
    at = status.renewals.at[_failures(status, since)]
    at = at[np.isfinite(at)]
    starts, ends = _starts(status, since), history.log_end
    watched = history.register.selected & history.is_machine & (starts < ends)
    if not len(at) or not watched.any():
        return None
    strays_after = history.strays_after(np.flatnonzero(watched))
    first, last = float(starts[watched].min()), strays_after or float(ends[watched].max())
    if last <= first:
        return None

    def period(start: float, end: float) -> Period:
        years = history.time_watched(start, end)[watched].sum() / _YEAR
        count = ((at >= start) & ((at <= end) if end == last else (at < end))).sum()
        return Period(to_datetime(start), to_datetime(end), int(count), float(years))

    months, edges = _calendar_edges(first, last)
    span = min(_YEAR, (last - first) / 2)
    earlier, latest = period(last - 2 * span, last - span), period(last - span, last)
    steps = np.histogram(at, np.linspace(last - 2 * span, last, _STEPS + 1))[0]
    return Trend(
        months_a_period=months,
        periods=[period(start, end) for start, end in pairwise(edges)],
        earlier=earlier,
        latest=latest,
        direction=_direction(earlier, latest, _burstiness(steps)),
        leaves_out_strays=strays_after is not None,
    )


def _burstiness(counts: Ints) -> float:
    """Variance over mean, from neighbouring counts so that a trend does not add to it."""
    return float(np.fmax(ratio(np.mean(np.diff(counts) ** 2) / 2, counts.mean()), 1.0))


def _direction(earlier: Period, latest: Period, burstiness: float) -> Direction:
    """At one rate, each burst falls in the latest span with that span's share of the time."""
    if not (earlier.machine_years and latest.machine_years):
        return "steady"
    share = latest.machine_years / (earlier.machine_years + latest.machine_years)
    before, since = earlier.failures / burstiness, latest.failures / burstiness
    if latest.rate > _NOTABLE_CHANGE * earlier.rate:
        return "rising" if betainc(since, before + 1, share) < _SIGNIFICANCE / 2 else "steady"
    if earlier.rate > _NOTABLE_CHANGE * latest.rate:
        return "falling" if betainc(before, since + 1, 1 - share) < _SIGNIFICANCE / 2 else "steady"
    return "steady"


def _calendar_edges(first: float, last: float) -> tuple[int, list[float]]:
    """Months, quarters or years: the shortest that keeps the chart readable."""
    low, high = np.array([first, last]).astype("datetime64[s]").astype("datetime64[M]").astype(int)
    months = next((step for step in (1, 3) if high - low < _MOST_PERIODS * step), 12)
    starts = np.arange(low - low % months, high + 1, months)[-_MOST_PERIODS:]
    edges = np.maximum(starts.astype("datetime64[M]").astype("datetime64[s]").astype(float), first)
    return months, [*edges[edges < last].tolist(), last]


def _starts(status: PartStatus, since: datetime | None) -> Floats:
    return np.fmax(status.history.watched_from, since.timestamp() if since else np.nan)


def _in_period(at: Floats, start: Floats, since: datetime | None) -> Flags:
    return at >= start if since else ~(at < start)


def _failures(status: PartStatus, since: datetime | None) -> Flags:
    renewals = status.renewals
    start = _starts(status, since)[status.parts.machine[renewals.part]]
    return renewals.failed & status.wanted[renewals.part] & _in_period(renewals.at, start, since)
