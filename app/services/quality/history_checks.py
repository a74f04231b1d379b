"""Checks on whole histories. They use the analysis's own tests, so that the two agree."""

from collections.abc import Callable

import numpy as np

from app.methods.arrays import Flags
from app.methods.history.history import History
from app.methods.instants import DAY, to_datetime
from app.plant_time import local_date
from app.services.quality import findings
from app.services.quality.findings import MAX_CASES, Example, Finding


def silent_equipment(history: History) -> Finding:
    register, heard = history.register, history.last_heard_at

    def example(row: int) -> Example:
        if np.isnan(heard[row]):
            return Example(register.tags[row], "It has no record at all.")
        since, days = to_datetime(heard[row]), (history.timeline.end[row] - heard[row]) / DAY
        message = f"No record for {days:,.0f} days since {local_date(since)}."
        return Example(register.tags[row], message, since)

    return _collect(findings.SILENT_EQUIPMENT, history.silent & register.selected, example)


def meters_backwards(history: History) -> Finding:
    meters = history.timeline.meters
    recorded = meters.usage - meters.correction

    def example(point: int) -> Example:
        at = to_datetime(meters.at[point])
        message = (
            f"From {recorded[point - 1]:,.10g} to {recorded[point]:,.10g} on {local_date(at)}."
        )
        return Example(history.register.tags[meters.machine[point]], message, at)

    # One wrong value makes a fall and a leap, and counts once.
    back = meters.falls & (np.diff(recorded, prepend=np.nan) < 0)
    own = back | meters.falls & ~np.roll(back, 1) & ~np.roll(back, -1)
    falls = own & history.register.selected[meters.machine]
    return _collect(findings.METERS_BACKWARDS, falls, example)


def failures_logged_late(history: History) -> Finding:
    register = history.register
    fleet = register.machines.fleet

    def example(number: int) -> Example:
        first = to_datetime(history.first_late_failure[number])
        tag = register.tags[np.flatnonzero(register.selected & (fleet == number))[0]]
        kind = register.types[number] or "equipment without a type"
        return Example(tag, f"The first failure of any {kind} is on {local_date(first)}.", first)

    in_scope = np.isin(np.arange(len(register.types)), fleet[register.selected])
    late = in_scope & ~np.isnan(history.first_late_failure[: len(in_scope)])
    return _collect(findings.LOGGED_LATE, late, example)


def missing_types(history: History) -> Finding:
    register = history.register
    untyped = np.array([kind is None for kind in register.types], dtype=bool)
    return _collect(
        findings.MISSING_TYPES,
        untyped[register.machines.fleet] & history.has_events & register.selected,
        lambda row: Example(register.tags[row], "It has no type."),
    )


def _collect(check: Finding, hits: Flags, example: Callable[[int], Example]) -> Finding:
    rows = np.flatnonzero(hits)
    return check.found(len(rows), [example(row) for row in rows[:MAX_CASES].tolist()])
