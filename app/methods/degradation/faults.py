"""What is wrong with the sensor behind the part that is in service."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.methods.arrays import Floats
from app.methods.degradation.runs import Gauge, WearHistory, WearRun, logged_while_off
from app.methods.sensors import SensorFault, find_faults

# Only a fall between these shares of the way to the limit is surely a new part, not a new sensor.
_WORN, _NEW = 0.5, 0.2


@dataclass(frozen=True)
class SensorCheck:
    """Each fault's row is one of `times`."""

    times: Floats
    faults: tuple[SensorFault, ...]
    stop_zeros: int


def check_sensor(
    history: WearHistory, runs: Sequence[WearRun], gauge: Gauge, new_wear: float
) -> SensorCheck:
    """Of the readings since the part was last known to be new."""
    span = gauge.limit - new_wear
    first = runs[0]
    for before, run in pairwise(runs):
        if run.origin != "fall" or (
            before.wear[-1] - new_wear > _WORN * span and run.wear[0] - new_wear < _NEW * span
        ):
            first = run
    if not len(first.times):
        return SensorCheck(first.times, (), 0)
    off = logged_while_off(history, gauge.new_reads_zero)
    since = history.times >= first.times[0]
    times, values = history.times[since], np.where(off, np.nan, history.values)[since]
    faults = find_faults(times, values, span, history.last_heard)
    return SensorCheck(times, tuple(faults), int(off[since].sum()))
