"""Every part of a plan, with its lives and its present state."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.methods.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    distinct_by_owner,
    greatest,
    group_by,
    least,
    ratio,
    total,
)
from app.methods.history.clocks import UNNAMED_USAGE_UNIT
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE, Parts
from app.methods.history.spans import Lives, Renewals, build_lives, find_renewals
from app.methods.instants import DAY
from app.methods.plan.evidence import PartNow
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.keys import last_marks
from app.methods.plan.populations import Census, Population
from app.methods.plan.results import SuggestedCosts

# A log is out of date once a quarter of a usual life has passed since its end, within these days.
_STALE_SHARE = 0.25
_STALE_DAYS = (30, 180)


@dataclass(frozen=True)
class PartStatus:
    """Arrays have one row a part, unless said. A part's numbers are in its population's unit."""

    history: History
    census: Census
    request: PlanRequest

    @property
    def populations(self) -> list[Population]:
        return self.census.populations

    @property
    def parts(self) -> Parts:
        return self.census.parts

    @cached_property
    def merge_days(self) -> float:
        return self.request.merge_days or 0.0

    @cached_property
    def lives(self) -> Lives:
        return build_lives(self.history.timeline, self.parts, merge_days=self.merge_days)

    @cached_property
    def renewals(self) -> Renewals:
        return find_renewals(self.history.timeline, self.parts, self.merge_days)

    @cached_property
    def population_of(self) -> Ints:
        sizes = [population.rows.stop - population.rows.start for population in self.populations]
        return np.arange(len(sizes)).repeat(sizes or 0)

    @cached_property
    def wanted(self) -> Flags:
        """The parts asked for. The rest only lend their lives."""
        asked = self.request.component
        named = [asked is None or same_name(asked, one.component) for one in self.populations]
        selected = self.history.register.selected[self.parts.machine] & self.census.listed
        return selected & np.array(named, dtype=bool)[self.population_of]

    @cached_property
    def assessed(self) -> Flags:
        """Every part of the machines asked for that are commissioned and not retired."""
        register, as_of = self.history.register, self.history.timeline.as_of
        machines = register.machines
        out_of_service = (machines.retired_at <= as_of) | (machines.commissioned_at > as_of)
        return (register.selected & ~out_of_service)[self.parts.machine] & self.census.listed

    @cached_property
    def in_service(self) -> Flags:
        """Those of them that are of the component asked for."""
        return self.wanted & self.assessed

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
        spans, size = self.lives.spans, len(self.populations)
        population = self.population_of[spans.part]
        days = np.nan_to_num(spans.ended_at - spans.started_at) / DAY
        usual = ratio(total(population, days, size), total(population, ~spans.running, size))
        limit = np.clip(_STALE_SHARE * np.nan_to_num(usual, nan=np.inf), *_STALE_DAYS)
        gap = (self.history.timeline.as_of - self.history.log_end[self.parts.machine]) / DAY
        return (gap > limit[self.population_of]) | self.history.silent[self.parts.machine]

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
        """Each part's last renewal as it was recorded. Orders merged on request count as one."""
        timeline, part = self.history.timeline, self.part_of_events
        renews = timeline.log.kind != SERVICE
        if self.request.merge_days:
            last = greatest(self.renewals.part, self.renewals.at, len(self.parts))
            renews &= ~(timeline.log.at > np.append(last, np.nan)[part])
        return last_marks(timeline, part, renews, len(self.parts))

    @cached_property
    def event_mark(self) -> Floats:
        """The same for its newest event of any kind."""
        part = self.part_of_events
        return last_marks(self.history.timeline, part, part != NONE, len(self.parts))

    @cached_property
    def part_of_events(self) -> Ints:
        return self.parts.of_events(self.history.timeline.log)

    @cached_property
    def suggested_costs(self) -> list[SuggestedCosts | None]:
        """One a population. A part's orders at one instant are one job; a free job is unpriced."""
        planned, replacements = self._mean_costs(REPLACEMENT)
        failure, failures = self._mean_costs(FAILURE)
        return [
            SuggestedCosts(p if r else None, c if f else None, r, f) if r or f else None
            for p, c, r, f in zip(planned, failure, replacements, failures, strict=True)
        ]

    @cached_property
    def failure_modes(self) -> list[list[str]]:
        """One list a population."""
        log, part = self.history.timeline.log, self.part_of_events
        named = (part != NONE) & (log.kind == FAILURE) & (log.mode != NONE)
        population = self.population_of[part[named]]
        codes = distinct_by_owner(population, log.mode[named], len(self.populations))
        return [[self.history.modes[code] for code in own] for own in codes]

    def part_now(self, part: int) -> PartNow:
        machine = self.parts.machine[part]
        return PartNow(
            as_of=self.history.timeline.as_of,
            window_days=self.request.window_days,
            renewed_at=float(self.lives.states.renewed_at[part]),
            usage=float(self.usage_now[machine]),
            daily_use=float(self.daily_use[machine]),
            usage_unit=self.history.register.usage_units[machine] or UNNAMED_USAGE_UNIT,
        )

    def since(self, at: Floats, usage: Floats) -> Floats:
        """The time on each part's clock from that date and meter value to `as_of`."""
        used = self.usage_now[self.parts.machine] - usage
        days = (self.history.timeline.as_of - at) / DAY
        return np.maximum(np.where(self.parts.on_usage, used, days), 0.0)

    def _usage_at(self, at: Floats) -> Floats:
        timeline, machine = self.history.timeline, self.parts.machine
        carried_on = self.usage_now[machine] - (timeline.as_of - at) / DAY * self.rate
        recent = at > timeline.end_usage_at[machine]
        return np.where(recent, carried_on, timeline.meters.usage_at(machine, at))

    def _mean_costs(self, kind: int) -> tuple[list[float], list[int]]:
        log, part = self.history.timeline.log, self.part_of_events
        rows = np.flatnonzero((part != NONE) & (log.kind == kind) & (np.abs(log.cost) > 0))
        first_order, job = group_by(part[rows], self.history.timeline.recorded[rows])
        cost = total(job, log.cost[rows], len(first_order))
        population = self.population_of[part[rows][first_order][cost > 0]]
        counts = np.bincount(population, minlength=len(self.populations))
        spent = total(population, cost[cost > 0], len(self.populations))
        return ratio(spent, counts).tolist(), counts.tolist()
