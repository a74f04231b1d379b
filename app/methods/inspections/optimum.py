"""The cheapest interval for a system in a given state of wear."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Floats
from app.methods.inspections.cost import CostCurve, CostSplit, cost_curve
from app.methods.inspections.reliability import failure_curves, system_life_bound
from app.methods.inspections.system import System

# Once a system is this unlikely to be running, a longer interval only adds downtime.
_ALL_BUT_DEAD = 1e-5


@dataclass(frozen=True)
class Optimum:
    """`pays` is false where leaving the system down for ever would cost no more."""

    interval: float
    costs: CostSplit
    pays: bool
    curve: CostCurve
    held_by_floor: bool = False


def cheapest_interval(
    system: System, wear: Floats, min_reliability: float | None = None
) -> Optimum | None:
    """The global minimum of the cost rate, or None for a system that is already down."""
    if system.is_down(wear):
        return None
    curve = cost_curve(system, wear, system_life_bound(system, wear, _ALL_BUT_DEAD))
    interval = curve.cheapest()
    longest = _time_to_floor(system, wear, min_reliability, interval) if min_reliability else None
    if longest is not None:
        interval = cost_curve(system, wear, longest).cheapest()
    costs = curve.split(interval)
    return Optimum(interval, costs, costs.total < system.downtime_cost, curve, longest is not None)


def given_interval(system: System, wear: Floats, interval: float) -> Optimum:
    """An interval chosen elsewhere, priced exactly. Its curve ends at that interval."""
    curve = cost_curve(system, wear, interval)
    costs = curve.split(interval)
    return Optimum(interval, costs, costs.total < system.downtime_cost, curve)


def _time_to_floor(system: System, wear: Floats, floor: float, latest: float) -> float | None:
    """The last time at which reliability is at least `floor`; None if it holds up to `latest`."""
    safe, unsafe = 0.0, latest
    for _ in range(60):
        times = np.linspace(safe, unsafe, 9)
        below = np.flatnonzero(failure_curves(system, wear, times[1:]).system > 1 - floor)
        if below.size == 0:
            return None if unsafe == latest else unsafe
        safe, unsafe = float(times[below[0]]), float(times[below[0] + 1])
        if unsafe - safe < 1e-6 * unsafe:
            break
    return safe or unsafe
