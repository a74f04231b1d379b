"""Every part in scope, with its lives and its present state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import NONE, Flags, Floats, Ints, greatest, least, ratio
from app.methods.history.history import History
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE, Parts
from app.methods.history.spans import Lives, build_lives
from app.methods.instants import DAY
from app.services.lives import Scope
from app.services.plan.answers import SuggestedCosts
from app.services.plan.groups import Finding, Group, find_groups

# A log is out of date once a quarter of a usual life has passed since its end, within these days.
_STALE_SHARE = 0.25
_STALE_DAYS = (30, 180)


@dataclass(frozen=True)
class Survey:
    """Arrays have one row a part, unless said. A part's numbers are in its group's unit."""

    history: History
    scope: Scope
    groups: list[Group]
    parts: Parts
    lives: Lives

    @cached_property
    def group_of(self) -> Ints:
        sizes = [group.rows.stop - group.rows.start for group in self.groups]
        return np.arange(len(sizes)).repeat(sizes or 0)

    @cached_property
    def wanted(self) -> Flags:
        """The parts asked for. The rest only lend their lives."""
        named = np.array([self.scope.component in (None, g.component) for g in self.groups], bool)
        return self.history.register.selected[self.parts.machine] & named[self.group_of]

    @cached_property
    def in_service(self) -> Flags:
        """Wanted, commissioned and not retired."""
        machines, as_of = self.history.register.machines, self.history.timeline.as_of
        running = ~(machines.retired_at <= as_of) & ~(machines.commissioned_at > as_of)
        return self.wanted & running[self.parts.machine]

    @cached_property
    def daily_use(self) -> Floats:
        """A machine without a rate of its own takes the mean of its type."""
        timeline = self.history.timeline
        own, fleet = timeline.meters.recent_rate(), timeline.machines.fleet
        usual = ratio(np.bincount(fleet, np.nan_to_num(own)), np.bincount(fleet, ~np.isnan(own)))
        return np.where(np.isnan(own), usual[fleet], own)

    @cached_property
    def rate(self) -> Floats:
        """Units of the part's clock a day."""
        return np.where(self.parts.on_usage, self.daily_use[self.parts.machine], 1.0)

    @cached_property
    def usage_now(self) -> Floats:
        """Each machine's meter at `as_of`, carried on from its last value at the recent rate."""
        timeline = self.history.timeline
        days = (timeline.as_of - timeline.end_usage_at) / DAY
        return timeline.end_usage + np.nan_to_num(self.daily_use * days)

    @cached_property
    def stale(self) -> Flags:
        """The log ends so long before `as_of` that the part may have been renewed since."""
        spans, size = self.lives.spans, len(self.groups)
        group = self.group_of[spans.part]
        days = np.nan_to_num(spans.ended_at - spans.started_at) / DAY
        usual = ratio(np.bincount(group, days, size), np.bincount(group, ~spans.running, size))
        limit = np.clip(_STALE_SHARE * np.nan_to_num(usual, nan=np.inf), *_STALE_DAYS)
        gap = (self.history.timeline.as_of - self.history.log_end[self.parts.machine]) / DAY
        return (gap > limit[self.group_of]) | self.history.silent[self.parts.machine]

    @cached_property
    def age(self) -> Floats:
        """NaN where the last renewal is unknown, as it is when the log is stale."""
        now = self.since(self.lives.states.renewed_at, self.lives.states.origin)
        return np.where(self.stale, np.nan, now)

    @cached_property
    def least_age(self) -> Floats:
        """The age; where that is unknown, how long the log has watched the part."""
        timeline = self.history.timeline
        machines, log, size = timeline.machines, timeline.log, len(timeline.machines)
        first_record = np.maximum(least(log.machine, log.at, size), timeline.log_start)
        since = np.where(
            machines.commissioned_at < timeline.log_start, timeline.log_start, first_record
        )
        at = since[self.parts.machine]
        watched = np.nan_to_num(self.since(at, self._usage_at(at)))
        unwatched = self.stale | (self.lives.states.unplaced > 0)
        return np.where(np.isnan(self.age), np.where(unwatched, 0.0, watched), self.age)

    @cached_property
    def last_event(self) -> tuple[Floats, Floats]:
        """The date and meter value of each part's newest event of any kind."""
        part = self.part_of_events
        log, part = self.history.timeline.log.take(part != NONE), part[part != NONE]
        return greatest(part, log.at, len(self.parts)), greatest(part, log.usage, len(self.parts))

    @cached_property
    def renewal_mark(self) -> Floats:
        """Each part's last renewal as it was recorded, which new meter values cannot shift."""
        states = self.lives.states
        renews = self.history.timeline.log.kind != SERVICE
        return self._marks(renews, states.renewed_at, states.origin)

    @cached_property
    def event_mark(self) -> Floats:
        """The same for its newest event of any kind."""
        return self._marks(np.ones(len(self.part_of_events), dtype=bool), *self.last_event)

    @cached_property
    def part_of_events(self) -> Ints:
        return self.parts.of_events(self.history.timeline.log)

    @cached_property
    def suggested_costs(self) -> list[SuggestedCosts | None]:
        """One a group. Orders for a part at one instant are one job; a free job is unpriced."""
        planned, replacements = self._mean_costs(REPLACEMENT)
        failure, failures = self._mean_costs(FAILURE)
        return [
            SuggestedCosts(p if r else None, c if f else None, r, f) if r or f else None
            for p, c, r, f in zip(planned, failure, replacements, failures, strict=True)
        ]

    @cached_property
    def failure_modes(self) -> list[list[str]]:
        """One list a group."""
        log, part = self.history.timeline.log, self.part_of_events
        named = (part != NONE) & (log.kind == FAILURE) & (log.mode != NONE)
        modes: list[list[str]] = [[] for _ in self.groups]
        for key in np.unique((self.group_of[part[named]] << 32) + log.mode[named]).tolist():
            modes[key >> 32].append(self.history.modes[key & 0xFFFFFFFF])
        return modes

    def since(self, at: Floats, usage: Floats) -> Floats:
        """The time on each part's clock from that date and meter value to `as_of`."""
        used = self.usage_now[self.parts.machine] - usage
        days = (self.history.timeline.as_of - at) / DAY
        return np.maximum(np.where(self.parts.on_usage, used, days), 0.0)

    def _marks(self, events: Flags, at: Floats, usage: Floats) -> Floats:
        timeline, rows = self.history.timeline, events & (self.part_of_events != NONE)
        part, dates = self.part_of_events[rows], timeline.log.at[rows]
        same = np.where(np.isnan(dates), timeline.log.usage[rows] == usage[part], dates == at[part])
        return greatest(part[same], timeline.recorded[rows][same], len(self.parts))

    def _usage_at(self, at: Floats) -> Floats:
        timeline, machine = self.history.timeline, self.parts.machine
        carried_on = self.usage_now[machine] - (timeline.as_of - at) / DAY * self.rate
        recent = at > timeline.end_usage_at[machine]
        return np.where(recent, carried_on, timeline.meters.usage_at(machine, at))

    def _mean_costs(self, kind: int) -> tuple[list[float], list[int]]:
        log, part, size = self.history.timeline.log, self.part_of_events, len(self.groups)
        rows = np.flatnonzero((part != NONE) & (log.kind == kind) & (np.abs(log.cost) > 0))
        instant = self.history.timeline.recorded[rows]
        jobs, job = np.unique(part[rows] + 1j * instant, return_inverse=True)
        cost = np.bincount(job, log.cost[rows], len(jobs))
        group = self.group_of[jobs.real.astype(np.int64)[cost > 0]]
        counts = np.bincount(group, minlength=size)
        return ratio(np.bincount(group, cost[cost > 0], size), counts).tolist(), counts.tolist()


def take_survey(
    session: Session, history: History, scope: Scope, findings: list[Finding] | None = None
) -> Survey:
    history = history.without_dead_time()
    groups, parts = find_groups(session, history, findings or [], scope.clock)
    lives = build_lives(history.timeline, parts, merge_days=scope.merge_days)
    return Survey(history, scope, groups, parts, lives)
