"""The failures that a type's tasks are judged by, and what they cost."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from app.methods.arrays import NONE, Flags, Floats, Ints, total
from app.methods.history.history import History
from app.methods.history.records import Log
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.plan.inputs import StatedStrategy, strategy_for
from app.methods.routines.effect import FEWEST_FAILURES
from app.methods.routines.practice import Watch
from app.methods.routines.results import RateBand
from app.methods.routines.spells import (
    DAYS_AFTER,
    LAPSE,
    Breakdowns,
    Calendar,
    Timing,
)
from app.methods.routines.visits import Visits, moments
from app.methods.routines.wording import says_no_more, words_of
from app.methods.tasks import Strategy

_FOLLOW_UP_DAYS = 3
# Failures that each weekday, month and year is lent, so that chance makes no season.
_LENT_FAILURES = 10
_DAYS_AROUND, _BANDS_BETWEEN = 10, 6


@dataclass(frozen=True)
class TypeFailures:
    """`log` holds the dated failures of `machines`, by machine and time."""

    history: History
    watch: Watch
    fleet: int
    machines: Ints
    log: Log
    strategies: Sequence[StatedStrategy]
    merge_days: float | None
    _breakdowns: dict[int, Breakdowns] = field(default_factory=dict)

    def component_judged(self, stated: int, name: str) -> int:
        """The task's own component if failures name theirs, or the only one that its name has."""
        named = self.log.component[self.log.component != NONE]
        if len(named) < len(self.log.at) / 2 or not len(named):
            return NONE
        if stated != NONE:
            return stated
        words, counts = " ".join(words_of(name)), np.bincount(named)
        found = [
            int(code)
            for code in np.flatnonzero(counts >= FEWEST_FAILURES)
            if says_no_more(" ".join(words_of(self.history.components[code])), words)
        ]
        return found[0] if len(found) == 1 else NONE

    def _of(self, component: int) -> Log:
        return self.log if component == NONE else self.log.take(self.log.component == component)

    def breakdowns(self, component: int) -> Breakdowns:
        """Orders on one day are one, and so are those of a few days where they come in runs."""
        if component not in self._breakdowns:
            log = self._of(component)
            failed = Breakdowns(log.machine, (log.at // DAY).astype(np.int64))
            failed = failed.take(np.diff(moments(failed.machine, failed.day), prepend=-np.inf) > 0)
            at = moments(failed.machine, failed.day)
            window = _follow_up_days(at) if self.merge_days is None else self.merge_days
            self._breakdowns[component] = failed.take(np.diff(at, prepend=-np.inf) > window)
        return self._breakdowns[component]

    @cached_property
    def calendar(self) -> Calendar:
        """Weekdays, seasons and drift, which a task on fixed dates would be blamed for."""
        failed = self.breakdowns(NONE).day
        start, end = self.watch.start[self.machines], self.watch.end[self.machines]
        known = start <= end
        if not len(failed) or not known.any():
            return Calendar(0, np.ones(1))
        start, end = np.sort(start[known]), np.sort(end[known])
        days = np.arange(int(start[0] // 1), int(end[-1] // 1) + 1)
        watched = np.searchsorted(start, days + 1) - np.searchsorted(end, days)
        failures = np.bincount(np.clip(failed - days[0], 0, len(days) - 1), minlength=len(days))
        months = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
        factor, rate = np.ones(len(days)), len(failed) / watched.sum()
        for period in (days % 7, (months - months[0]) // 12, months % 12):
            seen, expected = np.bincount(period, failures), np.bincount(period, watched * factor)
            factor *= ((seen + _LENT_FAILURES) / (rate * expected + _LENT_FAILURES))[period]
        return Calendar(int(days[0]), factor)

    def on_days_of(self, visits: Visits) -> Flags:
        failed = self.breakdowns(NONE)
        return np.isin(
            moments(visits.machine, visits.day // 1), moments(failed.machine, failed.day)
        )

    def rates(self, component: int, machines: Ints) -> Floats:
        """Each machine's failures a day."""
        failed = self.breakdowns(component).machine
        counts = np.searchsorted(failed, machines, "right") - np.searchsorted(failed, machines)
        return counts / np.fmax(self.watch.end[machines] - self.watch.start[machines], 1)

    def strategy(self, component: int) -> Strategy | None:
        stated = strategy_for(self.history.component_name(component, self.fleet), self.strategies)
        return stated.strategy if stated else None

    def is_critical(self, component: int) -> bool:
        """For work on the whole machine, if the failure of any part is."""
        own = [self.strategy(component)]
        concerned = [stated.strategy for stated in self.strategies] if component == NONE else own
        return any(strategy and strategy.is_critical for strategy in concerned)

    def stated_cost(self, component: int) -> float | None:
        """The mean over the failures, if the strategies price most of them."""
        codes, counts = np.unique(self._of(component).component, return_counts=True)
        strategies = [self.strategy(code) for code in codes.tolist()]
        costs = np.array([one.costs.failure if one and one.costs else np.nan for one in strategies])
        priced = ~np.isnan(costs)
        if counts[priced].sum() <= counts.sum() / 2:
            return None
        return float(np.average(costs[priced], weights=counts[priced]))

    def recorded_cost(self, component: int) -> float | None:
        """Of the repair alone: orders leave out the lost output."""
        costs = self._of(component).cost
        known = costs[~np.isnan(costs)]
        if len(known) < FEWEST_FAILURES or known.sum() <= 0:
            return None
        return float(known.mean() * len(costs) / len(self.breakdowns(component).day))


def _follow_up_days(at: Floats) -> int:
    """Failures come in runs if far more follow one within days than do a week later."""

    def following(first: int, last: int) -> int:
        return int(
            (np.searchsorted(at, at + last, "right") - np.searchsorted(at, at + first)).sum()
        )

    soon, later = following(1, _FOLLOW_UP_DAYS), following(8, 7 + _FOLLOW_UP_DAYS)
    return _FOLLOW_UP_DAYS if soon - later > max(3 * (soon + later) ** 0.5, later / 2) else 0


def rates_by_day(timing: Timing, failed: Breakdowns) -> tuple[list[RateBand], list[RateBand]]:
    """As they were recorded: by the day around a visit, and by the time since the last."""
    spells, interval = timing
    _, since, until = spells.place(failed.machine, failed.day)
    reach = int(max(min(_DAYS_AROUND, interval // 2), 1))
    closed = spells.length[spells.is_closed]
    around = [
        _band(-day, -day, int((until == day).sum()), int((closed > day).sum()))
        for day in range(reach, -1, -1)
    ] + [
        _band(day, day, int((since == day).sum()), int((spells.length >= day).sum()))
        for day in range(1, reach + 1)
    ]
    longest = min(np.quantile(spells.length, 0.97), LAPSE * interval) if len(spells.day) else 0
    first = min(DAYS_AFTER, longest)
    edges = np.unique(np.append(0, np.linspace(first, longest, _BANDS_BETWEEN + 1)).astype(int))
    counts = total(np.searchsorted(edges, since), np.ones(len(since)), len(edges) + 1)
    between = [
        _band(low + 1, high, int(count), int((np.clip(spells.length, low, high) - low).sum()))
        for low, high, count in zip(edges.tolist(), edges[1:].tolist(), counts[1:], strict=False)
    ]
    return [band for band in around if band], [band for band in between if band]


def _band(first_day: int, last_day: int, failures: int, days: int) -> RateBand | None:
    if not days:
        return None
    low, high = special.gammaincinv(failures + 0.5, [0.05, 0.95]) * [failures > 0, 1]
    rates = (float(count * YEAR_DAYS / days) for count in (failures, low, high))
    return RateBand(first_day, last_day, failures, *rates)
