"""How a task is done now: how often, how punctually, at what cost, and on which machines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, greatest, ratio, starts_group, to_number, total
from app.methods.history.checks import SHORTEST_SILENCE
from app.methods.history.history import History
from app.methods.history.periods import Gaps
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.routines.finding import FEWEST_GAPS, Task
from app.methods.routines.spells import LAPSE
from app.methods.routines.visits import Visits, median_gap, quantile
from app.methods.tasks.costs import STEP

# A gap is on time within this factor of a stated interval, or else of the usual one.
ON_TIME_AS_STATED, ON_TIME_AS_USUAL = 1.1, 1.25
_MISSED, _UNLIKE = 1.5, 1.8
_SHORTEST_LAPSE = 90
_RECENT_DAYS, _RECENT_INTERVALS, _FEWEST_RECENT = 365, 3, 8


@dataclass(frozen=True)
class Watch:
    """The days between which each machine's records run."""

    start: Floats
    end: Floats
    type_end: Floats
    is_kept: Flags  # not retired
    is_running: Flags  # and not silent either
    fleet: Ints
    gaps: Gaps

    def on_record_until(self, visits: Visits) -> Floats:
        """The day on which the records next stop after each visit, for good or at a gap."""
        until = self.end[visits.machine]
        gaps = self.gaps.take(self.gaps.fleet == self.fleet[visits.machine[0]])
        for start, end in zip(gaps.start / DAY, gaps.end / DAY, strict=True):
            until = np.where(visits.day < end, np.minimum(until, start), until)
        return until


def watch_of(history: History) -> Watch:
    machines, timeline = history.register.machines, history.timeline
    fleet, size = machines.fleet, len(machines)
    start = np.fmax(history.watched_from, history.first_late_failure[fleet])
    is_kept = history.is_machine & ~(machines.retired_at <= timeline.as_of)
    end = np.fmin(history.log_end, timeline.periods.end[fleet])
    type_end = greatest(fleet, end, size)[fleet]
    is_running = is_kept & ~history.silent & (type_end - end <= SHORTEST_SILENCE)
    days = (start / DAY, end / DAY, type_end / DAY)
    return Watch(*days, is_kept, is_running, fleet, timeline.periods.gaps)


@dataclass(frozen=True)
class Practice:
    """`on_trial` marks the visits that were made at a trial's interval, which do not count."""

    task: Task
    history: History
    watch: Watch
    stated_interval: float | None
    on_trial: Flags
    with_failure: Flags  # the visit was on the day of one

    @cached_property
    def machines(self) -> Ints:
        return self.task.visits.machine[~self.task.visits.is_followed]

    @cached_property
    def last_done(self) -> Floats:
        return self.task.visits.day[~self.task.visits.is_followed]

    @cached_property
    def days_since(self) -> Floats:
        return np.fmax(self.watch.end[self.machines] - self.last_done, 0)

    @cached_property
    def _ever(self) -> Flags:
        visits = self.task.visits
        is_on_record = visits.day + visits.to_next <= self.watch.on_record_until(visits) + 1
        usual = is_on_record & ~self.on_trial
        return usual if usual.sum() >= FEWEST_GAPS else visits.is_followed

    @cached_property
    def _present(self) -> Flags:
        """The visits whose gaps show today's interval: all, unless it has plainly changed."""
        visits = self.task.visits
        span = max(_RECENT_DAYS, _RECENT_INTERVALS * visits.usual_gap)
        recent = self._ever & (visits.day + visits.to_next > visits.day.max() - span)
        gaps = visits.to_next[recent]
        if len(gaps) < _FEWEST_RECENT:
            return self._ever
        usual, tolerance = quantile(gaps, 0.5), np.log(ON_TIME_AS_USUAL)
        is_steady = np.mean(abs(np.log(gaps / usual)) < tolerance) >= 0.7
        has_changed = abs(np.log(usual / visits.usual_gap)) > tolerance
        return recent if is_steady and has_changed else self._ever

    @cached_property
    def earlier_interval(self) -> float | None:
        earlier = self.task.visits.to_next[self._ever & ~self._present]
        return quantile(earlier, 0.5) if len(earlier) else None

    @cached_property
    def gaps(self) -> Floats:
        return self.task.visits.to_next[self._present]

    @cached_property
    def interval(self) -> float:
        """NaN where most machines have yet to have the task a second time."""
        still_open = self.days_since[~self.on_trial[~self.task.visits.is_followed]]
        # A visit that a breakdown brought forward says nothing of the schedule.
        as_due = self.gaps[~np.roll(self.with_failure, -1)[self._present]]
        is_enough = len(as_due) >= max(len(self.gaps) / 3, _FEWEST_RECENT)
        return median_gap(as_due if is_enough else self.gaps, still_open)

    @cached_property
    def mean_gap(self) -> float:
        """Skipped visits lengthen it. With ragged dates, so does the time since the last."""
        still_open = 0 if self.task.visits.is_steady else self.days_since[self.is_current].sum()
        return float((self.gaps.sum() + still_open) / len(self.gaps))

    @cached_property
    def _allowed(self) -> float:
        if self.stated_interval:
            return ON_TIME_AS_STATED * self.stated_interval
        return ON_TIME_AS_USUAL * self.interval

    @cached_property
    def _usage(self) -> Floats:
        visits, meters = self.task.visits, self.history.timeline.meters
        if not len(meters.at):
            return np.full(len(visits), np.nan)
        at = visits.day * DAY
        first, last = meters.first_at()[visits.machine], meters.last_at()[visits.machine]
        is_read = (at >= first - 1) & (at <= last + 1)
        return np.where(is_read, meters.usage_at(visits.machine, at), np.nan)

    @cached_property
    def _usage_gaps(self) -> Floats:
        gaps = np.diff(self._usage, append=np.nan)[self._present]
        return gaps[gaps > 0]

    @cached_property
    def usage_interval(self) -> float | None:
        is_known = len(self._usage_gaps) >= max(FEWEST_GAPS, len(self.gaps) / 4)
        if not is_known or len(self.history.usage_units(self.machines)) > 1:
            return None
        return quantile(self._usage_gaps, 0.5)

    @cached_property
    def is_by_meter(self) -> bool:
        """The meter explains the dates better than the calendar does."""
        if self.usage_interval is None or self.stated_interval:
            return False
        by_meter = np.median(abs(np.log(self._usage_gaps / self.usage_interval)))
        return bool(by_meter < 0.7 * np.median(abs(np.log(self.gaps / self.interval))))

    @cached_property
    def on_time(self) -> float:
        if self.is_by_meter and self.usage_interval:
            return float(np.mean(self._usage_gaps <= ON_TIME_AS_USUAL * self.usage_interval))
        if self.unlike_intervals and not self.stated_interval:
            own = np.searchsorted(self.machines, self.task.visits.machine[self._present])
            return float(np.mean(self.gaps <= ON_TIME_AS_USUAL * self._own_gaps[0][own]))
        overdue = self.is_current & ~self._is_trying & (self.days_since > self._allowed)
        return float((self.gaps <= self._allowed).sum() / (len(self.gaps) + overdue.sum()))

    @property
    def _is_trying(self) -> Flags:
        return self.on_trial[~self.task.visits.is_followed]

    @cached_property
    def is_current(self) -> Flags:
        """Which of `machines` still get the task."""
        lapse = max(LAPSE * self.interval, quantile(self.gaps, 0.95), _SHORTEST_LAPSE)
        return self.watch.is_running[self.machines] & (self.days_since <= lapse)

    @cached_property
    def _own_gaps(self) -> tuple[Floats, Floats]:
        """Each machine's mean gap, and the number of its gaps."""
        own = np.searchsorted(self.machines, self.task.visits.machine[self._present])
        counts = total(own, np.ones(len(own)), len(self.machines))
        return ratio(total(own, self.gaps, len(self.machines)), counts), counts

    @cached_property
    def unlike_intervals(self) -> tuple[float, float] | None:
        """The short and the long one, where steady machines are on different schedules."""
        means, counts = self._own_gaps
        means = means[counts >= _FEWEST_RECENT]
        if len(means) < 2 or self.is_by_meter or not self.task.visits.is_steady:
            return None
        short, long = quantile(means, 0.15), quantile(means, 0.85)
        return (short, long) if long > _UNLIKE * short else None

    @cached_property
    def has_missed(self) -> Flags:
        """A machine that is seldom used, or is on trial, is held to its own longer interval."""
        if not self.is_current.any():
            return self.is_current
        if self.is_by_meter and self.usage_interval:
            at_last = self._usage[~self.task.visits.is_followed]
            used = self.history.timeline.end_usage[self.machines] - at_last
            intervals = used / self.usage_interval
        else:
            expected = self.stated_interval or np.fmax(self._own_gaps[0], self.interval)
            intervals = self.days_unrecorded / expected
        allowed = _MISSED * np.where(self._is_trying, STEP, 1)
        return self.watch.is_kept[self.machines] & (intervals > allowed)

    @cached_property
    def days_unrecorded(self) -> Floats:
        """A machine that fell silent may only have been forgotten, so its time runs on."""
        silent = ~self.watch.is_running[self.machines]
        return np.where(
            silent, self.watch.type_end[self.machines] - self.last_done, self.days_since
        )

    def lacking(self, of_type: Ints) -> Ints:
        """Machines that never had what most of their type get, though there was time."""
        watch = self.watch
        running = of_type[watch.is_running[of_type]]
        since = np.fmax(watch.start[running], self.task.visits.day.min())
        had_time = watch.end[running] - since > 2 * self.interval
        lacking = running[had_time & ~np.isin(running, self.machines)]
        return lacking if len(lacking) < self.is_current.sum() else lacking[:0]

    def a_visit(self, values: Floats) -> float | None:
        """The mean of the orders' costs or hours, over the visits that have any."""
        visits = self.task.visits
        own = values[visits.orders]
        known = np.count_nonzero(starts_group(visits.visit_of_orders[~np.isnan(own)]))
        return to_number(np.nansum(own) / known) if known and np.nansum(own) > 0 else None

    @cached_property
    def free_share(self) -> float:
        """Of the visits that have a cost, those whose cost is zero."""
        visits, costs = self.task.visits, self.task.programme.orders.cost
        own = costs[visits.orders]
        known, paid = (
            starts_group(visits.visit_of_orders[rows]).sum() for rows in (own >= 0, own > 0)
        )
        return float(1 - paid / max(known, 1))

    def yearly_visits(self, asked: Flags) -> float:
        return float((self.is_current & asked[self.machines]).sum() * YEAR_DAYS / self.mean_gap)
