"""The recorded past of some equipment, ready to be cut into lives."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property

import numpy as np
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.methods.lives import (
    DAY,
    NONE,
    SERVICE,
    Log,
    MeterReadings,
    Timeline,
    build_timeline,
    ends_of_logs,
    failures_logged_late,
    silent_machines,
)
from app.methods.lives.log import Flags, Floats, Ints, greatest
from app.services.lives.columns import Register, load_log, load_meter_readings, load_register
from app.services.readings import last_read_at

CALENDAR_UNIT = "days"
UNNAMED_USAGE_UNIT = "usage"
METER_LAG_DAYS = 90
_UNSEEN = -2  # the code of a name that no event has


@dataclass(frozen=True)
class Records:
    """All that is stored of some equipment, whatever its date."""

    register: Register
    log: Log
    components: list[str]
    modes: list[str]
    meters: MeterReadings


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
        """Each machine's last moment that the records vouch for."""
        fleet, heard = self.register.machines.fleet, self.last_heard_at
        heard = np.where(np.isnan(heard), greatest(fleet, heard, len(fleet))[fleet], heard)
        return np.where(self.silent, heard, self.timeline.end)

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
    def renewed_components(self) -> list[list[int]]:
        """By fleet number, the codes of the components with a failure or a replacement."""
        log = self.timeline.log
        renews = log.kind != SERVICE
        fleet = self.register.machines.fleet[log.machine[renews]]
        found: list[list[int]] = [[] for _ in self.register.types]
        for key in np.unique((fleet << 32) + log.component[renews] - NONE).tolist():
            found[key >> 32].append((key & 0xFFFFFFFF) + NONE)
        return found

    def component_name(self, code: int) -> str | None:
        return None if code == NONE else self.components[code]

    def usage_units(self, machines: Ints) -> list[str]:
        """The distinct units of these machines' meters, whatever their letter case."""
        units = {self.register.usage_units[row] for row in machines.tolist()}
        return sorted({unit.casefold(): unit for unit in sorted(filter(None, units))}.values())

    def as_whole_machines(self) -> "History":
        """The same history with every event's component forgotten."""
        log = self.timeline.log
        merged = replace(log, component=np.full(len(log.component), NONE))
        return replace(self, timeline=replace(self.timeline, log=merged))

    def without_dead_time(self) -> "History":
        """The same history, in which the time since a type's log stopped is not survival."""
        end = ends_of_logs(self.timeline, self.silent, self.last_heard_at)
        if not (end < self.timeline.end).any():
            return self
        timeline = replace(self.timeline, end=end)
        silent = silent_machines(timeline, self.last_heard_at)
        return replace(self, timeline=timeline, silent=silent)


def code_of(name: str, names: list[str]) -> int:
    return names.index(name) if name in names else _UNSEEN


def load_history(
    session: Session, selected: ColumnElement[bool], as_of: datetime | None = None
) -> History:
    """`selected` is a condition on `Equipment`; `as_of` is now by default."""
    return history_at(session, load_records(session, selected), as_of)


def load_records(session: Session, selected: ColumnElement[bool]) -> Records:
    register = load_register(session, selected)
    return Records(register, *load_log(session, register), load_meter_readings(session, register))


def history_at(session: Session, records: Records, as_of: datetime | None = None) -> History:
    now, register = datetime.now(UTC), records.register
    as_of = as_of or now
    timeline = build_timeline(
        register.machines, records.log, records.meters, as_of.timestamp(), now.timestamp()
    )
    size = len(register.ids)
    heard = np.fmax(
        greatest(timeline.log.machine, timeline.log.at, size), timeline.meters.last_at()
    )
    silent = silent_machines(timeline, heard)
    if silent.any():
        heard = np.fmax(heard, _last_read_at(session, register, silent, as_of))
        silent = silent_machines(timeline, heard)
    return History(register, timeline, records.components, records.modes, as_of, silent, heard)


def _last_read_at(session: Session, register: Register, wanted: Flags, as_of: datetime) -> Floats:
    read = last_read_at(session, register.ids[wanted].tolist(), as_of)
    rows = register.rows_of(np.array(list(read), dtype=np.int64))
    return greatest(rows, np.array([at.timestamp() for at in read.values()]), len(register.ids))
