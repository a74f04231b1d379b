"""The released names of `app.methods.history`."""

from app.methods.arrays import NONE
from app.methods.history.checks import ends_of_logs, failures_logged_late, silent_machines
from app.methods.history.records import (
    FAILURE,
    KINDS,
    REPLACEMENT,
    SERVICE,
    Log,
    Machines,
    MeterReadings,
    Parts,
)
from app.methods.history.spans import Lives, PartStates, Renewals, build_lives, find_renewals
from app.methods.history.timeline import Timeline, build_timeline
from app.methods.instants import DAY

__all__ = [
    "DAY",
    "FAILURE",
    "KINDS",
    "NONE",
    "REPLACEMENT",
    "SERVICE",
    "Lives",
    "Log",
    "Machines",
    "MeterReadings",
    "PartStates",
    "Parts",
    "Renewals",
    "Timeline",
    "build_lives",
    "build_timeline",
    "ends_of_logs",
    "failures_logged_late",
    "find_renewals",
    "silent_machines",
]
