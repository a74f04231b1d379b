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
    rows_in,
    starts_group,
    total,
)
from app.methods.history.changeout_tally import ChangeoutTally, tally_changeouts
from app.methods.history.clocks import UNNAMED_USAGE_UNIT
from app.methods.history.follow_ups import follow_up_days
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.positions import latest
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE, Parts
from app.methods.history.spans import Lives, Renewals, Spans, build_lives, find_renewals
from app.methods.instants import DAY
from app.methods.plan.evidence import PartNow
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.populations import Census, Population
from app.methods.plan.results import SuggestedCosts
from app.methods.plan.stated_costs import RecordedCosts, recorded_costs

# A log is out of date once a quarter of a usual life has passed since its end, within these days.
_STALE_SHARE = 0.25
_STALE_DAYS = (30, 180)
# The gamma shape of a machine's rate of orders from one spell to the next. Real rates swing widely.
_STEADINESS = 1.0
_MAY_HAVE_LEFT = 0.9


@dataclass(frozen=True)
class Tally:
    """Counts with one row a population."""

    failures: Floats  # at a known age
    suspensions: Floats
    failures_recorded: Floats
    failures_inferred: Floats
    orders_merged: Floats
    left_out: Floats  # renewals and lives with no sound place on the clock
    silent: Floats  # the rest count parts
    meter_behind: Floats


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

    @property
    def population_of(self) -> Ints:
        return self.census.population_of

    @cached_property
    def orders(self) -> Renewals:
        """The renewals before any follow-up order is merged."""
        return find_renewals(self.history.timeline, self.parts)

    @cached_property
    def merge_days(self) -> Floats:
        """One a population: as asked, or else what its own gaps show."""
        if self.request.merge_days is not None:
            return np.full(len(self.populations), float(self.request.merge_days))
        fleets = np.array([population.fleet for population in self.populations], dtype=np.int64)
        watched_until = self.history.timeline.end[self.parts.machine]
        return follow_up_days(self.orders, watched_until, self.population_of, fleets)

    @cached_property
    def lives(self) -> Lives:
        merge_days = self.merge_days[self.population_of]
        return build_lives(self.history.timeline, self.parts, merge_days=merge_days)

    @cached_property
    def renewals(self) -> Renewals:
        if not self.merge_days.any():
            return self.orders
        return find_renewals(self.history.timeline, self.parts, self.merge_days[self.population_of])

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
    def usual_daily_use(self) -> Floats:
        """One a population: the mean over its machines."""
        return self.mean_by_population(self.daily_use[self.parts.machine])

    @cached_property
    def usual_rate(self) -> Floats:
        """The same for `rate`."""
        return self.mean_by_population(self.rate)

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
    def in_service_chance(self) -> Floats:
        """Below 1 for a stale part whose machine has been silent while its type's log went on.

        The machine has left, or else had no order in all that time: Bayes' rule weighs the two.
        """
        history, machine = self.history, self.parts.machine
        fleet, log_end = history.register.machines.fleet, history.log_end
        heard, size = np.fmax(history.last_heard_at, log_end), len(fleet)
        going_on = greatest(fleet, history.last_heard_at, size)[fleet]
        silence, watched = (
            np.fmax(going_on - heard, 0.0),
            np.fmax(log_end - history.watched_from, DAY),
        )
        orders = np.bincount(history.timeline.log.machine, minlength=size)
        gone = total(fleet, (silence > _STALE_DAYS[0] * DAY) & (orders > 0), size)
        leaving = ratio(gone, total(fleet, watched, size))[fleet]
        unheard = (1 + orders / watched * silence / _STEADINESS) ** -_STEADINESS
        chance = unheard / (unheard + leaving * silence)
        return np.where(self.stale & (chance < _MAY_HAVE_LEFT)[machine], chance[machine], 1.0)

    @cached_property
    def since_replacement(self) -> Floats:
        """Since the last planned one, whatever has failed meanwhile; NaN if there was none."""
        states = self.lives.states
        return self.since(states.overhauled_at, states.overhauled)

    @cached_property
    def has_services(self) -> Flags:
        part = self.part_of_events
        serviced = part[(self.history.timeline.log.kind == SERVICE) & (part != NONE)]
        return np.bincount(serviced, minlength=len(self.parts)) > 0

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
        since = np.where(timeline.start_is_stated, self.history.watched_from, since)
        at = since[self.parts.machine]
        watched = np.nan_to_num(self.since(at, self._usage_at(at)))
        unwatched = self.stale | (self.lives.states.unplaced > 0)
        return np.where(np.isnan(self.age), np.where(unwatched, 0.0, watched), self.age)

    @cached_property
    def first_stretches(self) -> Spans:
        """The time watched before a part's first recorded renewal, where its age is unknown."""
        timeline, machine, states = self.history.timeline, self.parts.machine, self.lives.states
        first = self.renewals.take(starts_group(self.renewals.part))
        on_usage, failed = self.parts.on_usage, np.zeros(len(machine), bool)
        end = np.where(on_usage, timeline.end_usage[machine], timeline.end[machine])
        ended_at = np.where(on_usage, timeline.end_usage_at[machine], end)
        end[first.part], ended_at[first.part] = first.position, first.at
        failed[first.part] = first.failed
        started_at = self.history.watched_from[machine]
        start, nothing = self._on_clock(started_at), np.zeros(len(machine))
        time = end / np.where(on_usage, 1.0, DAY) - start
        spans = Spans(
            np.arange(len(machine)), time, nothing, failed, nothing > 0, started_at, ended_at, start
        )
        return spans.take(states.first_span_dropped & (states.unplaced == 0) & (time > 0))

    @cached_property
    def machine_origin(self) -> Floats:
        """Where each part's machine was new, or else first watched, on the part's clock."""
        machine, spans = self.parts.machine, self.lives.spans
        new = self._on_clock(self.history.timeline.machines.commissioned_at[machine])
        new[self.parts.on_usage & np.isnan(new)] = 0.0
        watched = self._on_clock(self.history.watched_from[machine])
        return np.fmin(np.fmin(new, watched), least(spans.part, spans.start, len(machine)))

    @cached_property
    def real_age(self) -> Floats:
        """Since the machine was new or last overhauled, by the end of a stale log or else now."""
        machine, parts = self.parts.machine, np.arange(len(self.parts))
        until = np.where(self.stale, self.history.log_end[machine], self.history.timeline.as_of)
        usage = np.where(
            self.stale, self.history.timeline.end_usage[machine], self.usage_now[machine]
        )
        now = np.where(self.parts.on_usage, usage, until / DAY)
        return self.real_age_at(parts, now, self.lives.states.overhauled)

    @cached_property
    def last_event(self) -> tuple[Floats, Floats]:
        """The date and meter value of each part's newest event of any kind."""
        log, part = self.history.timeline.log, self.part_of_events
        return latest(self.parts, log, part, log.at), latest(self.parts, log, part, log.usage)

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
    def recorded_costs(self) -> RecordedCosts:
        population = np.append(self.population_of, NONE)[self.part_of_events]
        return recorded_costs(self.history.timeline.log, population, len(self.populations))

    @cached_property
    def changeouts(self) -> list[ChangeoutTally]:
        """One a population."""
        population = np.append(self.population_of, NONE)[self.part_of_events]
        return tally_changeouts(self.history.timeline.log, population, len(self.populations))

    @cached_property
    def failure_modes(self) -> list[list[str]]:
        """One list a population."""
        log, part = self.history.timeline.log, self.part_of_events
        named = (part != NONE) & (log.kind == FAILURE) & (log.mode != NONE)
        population = self.population_of[part[named]]
        codes = distinct_by_owner(population, log.mode[named], len(self.populations))
        return [[self.history.modes[code] for code in own] for own in codes]

    def real_age_at(self, part: Ints, position: Floats, overhauled: Floats) -> Floats:
        origin = np.where(np.isnan(overhauled), self.machine_origin[part], overhauled)
        return np.fmax(position - origin, 0.0)

    def mean_by_population(self, values: Floats) -> Floats:
        size, known = len(self.populations), ~np.isnan(values)
        summed = total(self.population_of[known], values[known], size)
        return ratio(summed, total(self.population_of, known, size))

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

    @cached_property
    def tally(self) -> Tally:
        history, spans, states = self.history, self.lives.spans, self.lives.states
        log, machine, every = history.timeline.log, self.parts.machine, np.arange(len(self.parts))

        def count(part: Ints, values: Floats | Flags) -> Floats:
            return total(self.population_of[part], values, len(self.populations))

        read = np.flatnonzero(log.inferred & (log.kind == FAILURE) & (self.part_of_events != NONE))
        recorded, kept = count(every, states.failures), self.renewals
        inferred = count(self.part_of_events[read], np.ones(len(read)))
        return Tally(
            failures=count(spans.part, spans.failed),
            suspensions=count(spans.part, ~spans.failed),
            failures_recorded=recorded,
            failures_inferred=np.minimum(inferred, recorded),
            orders_merged=count(self.orders.part, np.ones(len(self.orders.part)))
            - count(kept.part, np.ones(len(kept.part))),
            left_out=count(every, states.unplaced + states.broken_by_meter),
            silent=count(every, (history.silent & history.has_events)[machine]),
            meter_behind=count(every, history.meter_behind[machine]),
        )

    @cached_property
    def positions(self) -> list[tuple[str, ...]]:
        """One a population."""
        return [tuple(self.history.positions[c] for c in own) for own in self._position_codes]

    @cached_property
    def position_in_population(self) -> Ints:
        places = np.full(len(self.parts), NONE)
        for population, codes in zip(self.populations, self._position_codes, strict=True):
            if codes:
                places[population.rows] = rows_in(
                    np.array(codes), self.parts.position[population.rows]
                )
        return places

    @cached_property
    def real_age_at_renewal(self) -> Floats:
        """That of each part's machine at its last repair, or when watching began."""
        states, parts = self.lives.states, np.arange(len(self.parts))
        renewed = states.origin / np.where(self.parts.on_usage, 1.0, DAY)
        watched = self._on_clock(self.history.watched_from[self.parts.machine])
        return self.real_age_at(
            parts, np.where(np.isnan(renewed), watched, renewed), states.overhauled
        )

    @cached_property
    def _position_codes(self) -> list[list[int]]:
        named = self.parts.position != NONE
        size = len(self.populations)
        return distinct_by_owner(self.population_of[named], self.parts.position[named], size)

    def since(self, at: Floats, usage: Floats) -> Floats:
        """The time on each part's clock from that date and meter value to `as_of`."""
        used = self.usage_now[self.parts.machine] - usage
        days = (self.history.timeline.as_of - at) / DAY
        return np.maximum(np.where(self.parts.on_usage, used, days), 0.0)

    def _on_clock(self, at: Floats) -> Floats:
        """A date for each part, in days or as its meter's value."""
        if not self.parts.on_usage.any():
            return at / DAY
        return np.where(self.parts.on_usage, self._usage_at(at), at / DAY)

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
