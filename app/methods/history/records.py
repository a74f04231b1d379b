"""A plant's records as columns. Instants are Unix seconds, and NaN is a missing value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from app.methods.arrays import (
    NONE,
    Columns,
    Flags,
    Floats,
    Ints,
    missing_column,
    pair_keys,
    rows_in,
)

KINDS = ("failure", "replacement", "service")
FAILURE, REPLACEMENT, SERVICE = range(3)


@dataclass(frozen=True)
class Machines(Columns):
    """One row a machine; other columns refer to a machine by its row."""

    fleet: Ints  # machines of one type share a number, counted from 0
    commissioned_at: Floats
    observed_from: Floats
    observed_until: Floats
    retired_at: Floats
    original_parts: Flags

    def __len__(self) -> int:
        return len(self.fleet)


@dataclass(frozen=True)
class Log(Columns):
    """One row an event, in any order."""

    machine: Ints
    at: Floats
    usage: Floats
    kind: Ints
    component: Ints
    mode: Ints
    cost: Floats
    downtime_hours: Floats
    position: Ints = missing_column(NONE)
    excluded: Flags = missing_column(False)
    inferred: Flags = missing_column(False)  # the component was read from the order's text
    demoted: Flags = missing_column(False)  # a small job: booked as a renewal, now a service
    minor_failure: Flags = missing_column(False)  # a small job that was booked as a failure
    id: Ints = missing_column(NONE)  # of the stored event
    renews: Ints = missing_column(np.int8(NONE))  # 1 or 0, where a file, person or setting says
    wording: Ints = missing_column(np.int32(NONE))  # its row in `Records.wordings`
    chance: Floats = missing_column(np.float32(np.nan))  # of being a changeout, where weighed
    booked: Ints = missing_column(np.int8(NONE))  # the kind before weighing, where that changed it
    position_assumed: Flags = missing_column(False)

    @property
    def is_failure(self) -> Flags:
        """The machine's failures, whether or not they ended a part's life."""
        return (self.kind == FAILURE) | self.minor_failure

    @property
    def booked_kind(self) -> Ints:
        return np.where(self.booked == NONE, self.kind, self.booked)

    def unnamed(self) -> "Log":
        """The same events, with their components and positions forgotten."""
        none = np.full(len(self.machine), NONE)
        return replace(self, kind=self.booked_kind, component=none, position=none)


class Job(IntEnum):
    """What an order's words say of its component."""

    UNREAD = 0
    REPLACED = 1  # 'change out engine'
    PERHAPS_REPLACED = 2  # 'replace main engine', but also 'replace belt engine'
    DESTROYED = 3  # 'engine seized'
    TROUBLED = 4  # 'engine noisy', 'repair engine'
    MINOR = 5  # 'replace engine sender', 'inspect engine'


class Wording(NamedTuple):
    """What an order's text and codes tell."""

    job: Job = Job.UNREAD
    phrase: str = ""  # the text without its tags, numbers and positions
    activity: str = ""
    planned: bool = False  # it speaks of a schedule, and of no fault
    position: str | None = None
    every_position: bool = False  # 'both engines'
    kind_is_set: bool = False  # by a person
    of_system: bool = False  # its component is many parts, as 'hydraulics' is
    of_major: bool = False  # its component is named like a major one
    names_more: bool = False  # than its component


@dataclass(frozen=True)
class MeterReadings(Columns):
    """Meter values that came with readings."""

    machine: Ints
    at: Floats
    usage: Floats


@dataclass(frozen=True)
class Parts(Columns):
    """The histories to cut into lives: one row a machine's component."""

    machine: Ints
    component: Ints
    on_usage: Flags
    position: Ints = missing_column(NONE)

    def __len__(self) -> int:
        return len(self.machine)

    def of_events(self, log: "Log | Parts") -> Ints:
        """Each event's row here, or NONE: that of its position, else its component's first."""
        keys = pair_keys(self.machine, self.component)
        first = rows_in(keys, pair_keys(log.machine, log.component))
        if (self.position == NONE).all():
            return first
        own = rows_in(pair_keys(rows_in(keys, keys), self.position), pair_keys(first, log.position))
        return np.where(own == NONE, first, own)


@dataclass(frozen=True)
class Register:
    """The equipment of whole types, by type and then tag, in the rows of `machines`."""

    ids: Ints
    tags: Sequence[str]
    names: Sequence[str | None]
    usage_units: Sequence[str | None]
    types: list[str | None]  # by fleet number; None gathers the equipment without a type
    selected: Flags
    has_children: Flags
    machines: Machines
    attributes: Sequence[Mapping[str, str | float]] = ()  # empty if no machine has any

    def rows_of(self, ids: Ints) -> Ints:
        """The row of each equipment id, or NONE."""
        return rows_in(self.ids, ids)


@dataclass(frozen=True)
class Records:
    """All that is stored of some equipment, whatever its date.

    Names that match share a code. `spellings` holds a type's own spelling of a component, by fleet
    and code, where it has been spelt in several ways. `prices` has the same keys.
    """

    register: Register
    log: Log
    components: list[str]
    modes: list[str]
    meters: MeterReadings
    spellings: Mapping[tuple[int, int], str] = field(default_factory=dict)
    positions: Sequence[str] = ()
    wordings: Sequence[Wording] = ()
    prices: Mapping[tuple[int, int], float] = field(default_factory=dict)  # stated, of a changeout

    def open_ended(self) -> "Records":
        """For readings, which count after the end of observation, as renewals then must too."""
        register = self.register
        machines = replace(register.machines, observed_until=np.full(len(register.ids), np.nan))
        return replace(self, register=replace(register, machines=machines))
