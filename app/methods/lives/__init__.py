"""Lives from events: a work-order log becomes times to failure and suspensions.

`build_timeline` puts each record on both clocks, `build_lives` cuts each part's history at its
renewals, and the checks say where the log should not be taken at its word.
"""

from app.methods.lives.checks import ends_of_logs, failures_logged_late, silent_machines
from app.methods.lives.log import (
    DAY,
    FAILURE,
    KINDS,
    NONE,
    REPLACEMENT,
    SERVICE,
    Log,
    Machines,
    MeterReadings,
    Parts,
)
from app.methods.lives.spans import Lives, PartStates, Renewals, build_lives, find_renewals
from app.methods.lives.timeline import Timeline, build_timeline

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
