"""How the failure rate has moved, without any model."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np
from scipy.special import betainc

from app.methods.arrays import Flags, Floats, Ints, ratio
from app.methods.instants import DAY, YEAR_DAYS, to_datetime
from app.methods.plan.status import PartStatus

_YEAR = YEAR_DAYS * DAY
_SIGNIFICANCE = 0.05
_NOTABLE_CHANGE = 1.15
_STEPS = 24  # of the two spans that are compared

Direction = Literal["rising", "falling", "steady"]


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
    earlier: Period
    latest: Period
    direction: Direction
    planned_growth: float  # of the rate of planned orders, as a ratio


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

    span = min(_YEAR, (last - first) / 2)
    earlier, latest = period(last - 2 * span, last - span), period(last - span, last)
    steps = np.histogram(at, np.linspace(last - 2 * span, last, _STEPS + 1))[0]
    log = history.timeline.log
    planned = log.at[~log.is_failure & history.register.selected[log.machine]]
    before, since_then = np.histogram(planned, [last - 2 * span, last - span, last])[0]
    return Trend(
        earlier=earlier,
        latest=latest,
        direction=_direction(earlier, latest, _burstiness(steps)),
        planned_growth=float(
            ratio(since_then * earlier.machine_years, before * latest.machine_years)
        ),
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


def _starts(status: PartStatus, since: datetime | None) -> Floats:
    return np.fmax(status.history.watched_from, since.timestamp() if since else np.nan)


def _in_period(at: Floats, start: Floats, since: datetime | None) -> Flags:
    return at >= start if since else ~(at < start)


def _failures(status: PartStatus, since: datetime | None) -> Flags:
    renewals = status.renewals
    start = _starts(status, since)[status.parts.machine[renewals.part]]
    return renewals.failed & status.wanted[renewals.part] & _in_period(renewals.at, start, since)
