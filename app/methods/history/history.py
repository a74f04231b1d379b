"""The recorded past of some equipment as of one date, ready to be cut into lives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from app.methods.arrays import NONE, Flags, Floats, Ints, distinct_by_owner, greatest, least, ratio
from app.methods.history.checks import ends_of_logs, failures_logged_late, silent_machines
from app.methods.history.names import distinct_names
from app.methods.history.periods import SHORTEST_THIN_END
from app.methods.history.records import FAILURE, SERVICE, Log, Records, Register
from app.methods.history.timeline import Timeline, build_timeline
from app.methods.instants import DAY

METER_LAG_DAYS = 90
# A machine whose first record comes this many of its own gaps after its type's joined later.
_LATE_ARRIVAL_GAPS = 10


@dataclass(frozen=True)
class History:
    """Whole types are loaded: a type's log start and life model belong to all its machines."""

    register: Register
    timeline: Timeline
    components: list[str]
    modes: list[str]
    as_of: datetime
    silent: Flags
    last_heard_at: Floats  # each machine's newest event or reading
    spellings: Mapping[tuple[int, int], str] = field(default_factory=dict)
    positions: Sequence[str] = ()
    excluded: Log | None = None  # events up to `as_of` that the timeline leaves out
    booked: "History | None" = None  # as it is before the evidence is weighed, if that differs

    @cached_property
    def has_events(self) -> Flags:
        return np.bincount(self.timeline.log.machine, minlength=len(self.register.ids)) > 0

    @cached_property
    def is_machine(self) -> Flags:
        """False for plants and units: equipment that holds other equipment and has no log."""
        fleet = self.register.machines.fleet
        typed = np.array([kind is not None for kind in self.register.types], dtype=bool)
        type_has_log = typed & (np.bincount(fleet, self.has_events, len(typed)) > 0)
        return self.has_events | type_has_log[fleet] | ~self.register.has_children

    @cached_property
    def log_end(self) -> Floats:
        """Each machine's last moment up to which its records are complete."""
        fleet, heard = self.register.machines.fleet, self.last_heard_at
        heard = np.where(np.isnan(heard), greatest(fleet, heard, len(fleet))[fleet], heard)
        return np.where(self.silent, heard, self.timeline.end)

    @cached_property
    def watched_from(self) -> Floats:
        """The start of the log or of the machine's service, whichever is later.

        Only where neither is stated can the machine's first record show that it came later.
        """
        timeline = self.timeline
        log, machines, size = timeline.log, timeline.machines, len(timeline.machines)
        start = np.fmax(timeline.log_start, machines.commissioned_at)
        first = least(log.machine, log.at, size)
        gap = ratio(self.log_end - first, np.bincount(log.machine, minlength=size) - 1)
        unstated = np.isnan(machines.commissioned_at) & ~timeline.start_is_stated
        return np.where(unstated & (first - start > _LATE_ARRIVAL_GAPS * gap), first, start)

    def time_watched(self, start: Floats | float, end: float = np.inf) -> Floats:
        """Each machine's seconds on record between two instants. A gap in the log is not."""
        start, until = np.fmax(self.watched_from, start), np.minimum(self.log_end, end)
        watched, gaps = np.fmax(until - start, 0.0), self.timeline.periods.gaps
        for fleet, gap_start, gap_end in zip(gaps.fleet, gaps.start, gaps.end, strict=True):
            rows = self.register.machines.fleet == fleet
            lost = np.minimum(until[rows], gap_end) - np.maximum(start[rows], gap_start)
            watched[rows] -= np.fmax(lost, 0.0)
        return watched

    def strays_after(self, machines: Ints) -> float | None:
        """Where these machines' logs all but stop, if stray orders carry the records on."""
        log, fleet = self.timeline.log, self.register.machines.fleet
        fleets = np.unique(fleet[machines])
        ends = self.timeline.periods.end[fleets]
        if np.isnan(ends).all():
            return None
        last = greatest(fleet[log.machine], log.at, len(fleet))[fleets]
        end = np.nanmax(np.fmin(ends, last))
        return float(end) if np.nanmax(last) - end >= SHORTEST_THIN_END * DAY else None

    @cached_property
    def meter_behind(self) -> Flags:
        """The meter was last read long before the end, or never since commissioning."""
        timeline = self.timeline
        unread = np.isnan(timeline.end_usage)
        read_at = np.where(unread, timeline.machines.commissioned_at, timeline.end_usage_at)
        return timeline.end - read_at > METER_LAG_DAYS * DAY

    @cached_property
    def first_late_failure(self) -> Floats:
        """By fleet number, where failures seem not to have been logged from the start."""
        return failures_logged_late(self.timeline)

    @cached_property
    def work(self) -> Log:
        """Every event up to `as_of`. An excluded one is no evidence, but it was still work done."""
        log = self.timeline.log
        return log if self.excluded is None else Log.joined([log, self.excluded])

    @cached_property
    def work_recorded(self) -> Floats:
        """The date of each, or else its meter value: never an estimate, which new meters shift."""
        excluded = self.work.take(slice(len(self.timeline.recorded), None))
        own = np.where(np.isnan(excluded.at), excluded.usage, excluded.at)
        return np.append(self.timeline.recorded, own)

    @cached_property
    def renewed_components(self) -> list[list[int]]:
        """By fleet number, the codes of the components booked with a failure or a replacement."""
        log = self.work
        renews = (log.kind != SERVICE) | log.demoted
        fleet = self.register.machines.fleet[log.machine[renews]]
        return distinct_by_owner(fleet, log.component[renews], len(self.register.types))

    def component_name(self, code: int, fleet: int = NONE) -> str | None:
        """As that type's records first spelt it."""
        return None if code == NONE else self.spellings.get((fleet, code), self.components[code])

    def usage_units(self, machines: Ints) -> list[str]:
        return distinct_names(self.register.usage_units[row] for row in machines.tolist())

    def as_whole_machines(self) -> "History":
        """The same history with every event's component forgotten."""
        log = self.timeline.log
        merged, excluded = log.unnamed(), self.excluded and self.excluded.unnamed()
        return replace(self, timeline=replace(self.timeline, log=merged), excluded=excluded)

    def with_small_jobs(self) -> "History":
        """The same history for counting a machine's failures, of which small jobs are some."""
        log = self.timeline.log
        counted = replace(log, kind=np.where(log.is_failure, FAILURE, log.kind))
        return replace(self, timeline=replace(self.timeline, log=counted))

    def without_dead_time(self) -> "History":
        """The same history, in which the time since a type's log stopped is not survival."""
        end = ends_of_logs(self.timeline, self.silent, self.last_heard_at)
        if not (end < self.timeline.end).any():
            return self
        timeline = replace(self.timeline, end=end)
        silent = silent_machines(timeline, self.last_heard_at)
        return replace(self, timeline=timeline, silent=silent)


def build_history(
    records: Records,
    as_of: datetime | None = None,
    last_read_at: Callable[[Flags, datetime], Floats] | None = None,
) -> History:
    """`last_read_at` dates the newest reading of the machines whose events have fallen silent."""
    now, register = datetime.now(UTC), records.register
    as_of = as_of or now
    log, excluded = records.log, None
    if log.excluded.any():
        later = log.at > as_of.timestamp()
        log, excluded = log.take(~log.excluded), log.take(log.excluded & ~later)
    timeline = build_timeline(
        register.machines, log, records.meters, as_of.timestamp(), now.timestamp()
    )
    last_event = greatest(timeline.log.machine, timeline.log.at, len(register.ids))
    heard = np.fmax(last_event, timeline.meters.last_at())
    silent = silent_machines(timeline, heard)
    if last_read_at and silent.any():
        heard = np.fmax(heard, last_read_at(silent, as_of))
        silent = silent_machines(timeline, heard)
    names = records.components, records.modes
    return History(
        register,
        timeline,
        *names,
        as_of,
        silent,
        heard,
        records.spellings,
        records.positions,
        excluded,
    )
