"""Failures, downtime and cost on record, and the figures that follow from them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.methods.arrays import (
    NONE,
    Columns,
    Flags,
    Floats,
    Ints,
    group_by,
    to_number,
    total,
)
from app.methods.history.records import FAILURE
from app.methods.instants import DAY
from app.methods.plan.status import PartStatus
from app.services.fleet.breakdown import ComponentLosses, MonthLosses, by_component, by_month
from app.warnings import AnswerWarning
from app.wording import counted

_HOURS_A_DAY = 24


@dataclass(frozen=True)
class Figures:
    """Of one machine, one type or the whole scope."""

    equipment: str | None
    name: str | None
    type: str | None
    machines: int
    observed_days: float | None
    failures: int
    downtime_hours: float | None
    cost: float | None
    mtbf: float | None
    mttr_hours: float | None
    availability: float | None


@dataclass(frozen=True)
class Performance:
    totals: Figures
    types: list[Figures]
    worst_by_failures: list[Figures]
    worst_by_downtime: list[Figures]
    worst_by_cost: list[Figures]
    components: list[ComponentLosses]
    months: list[MonthLosses]


@dataclass(frozen=True)
class _Sums(Columns):
    """One row a machine. A count beside each sum tells nothing recorded from zero."""

    days: Floats
    failures: Floats
    dated_failures: Floats
    downtime: Floats
    with_downtime: Floats
    repair_hours: Floats
    timed_repairs: Floats
    cost: Floats
    with_cost: Floats


class _Period(NamedTuple):
    start: Floats  # one a machine
    failures: Flags  # the renewals that count
    events: Flags


def measure_performance(
    status: PartStatus, since: datetime | None, top: int
) -> tuple[Performance, list[AnswerWarning]]:
    if status.history.timeline.log.minor_failure.any():
        status = replace(status, history=status.history.with_small_jobs())
    register = status.history.register
    in_scope = register.selected & status.history.is_machine
    machines, period = np.flatnonzero(in_scope), _period(status, since)
    sums, fleet = _sums(status, period), register.machines.fleet
    failures = period.failures & in_scope[status.parts.machine[status.renewals.part]]
    events = period.events & in_scope[status.history.timeline.log.machine]

    def worst(values: Floats) -> list[Figures]:
        rows = machines[np.argsort(-values[machines], kind="stable")[:top]]
        return [
            _figures(
                sums, [row], register.types[fleet[row]], register.tags[row], register.names[row]
            )
            for row in rows[values[rows] > 0].tolist()
        ]

    types = [
        _figures(sums, machines[fleet[machines] == number], register.types[number])
        for number in np.unique(fleet[machines]).tolist()
    ]
    performance = Performance(
        _figures(sums, machines),
        types,
        worst(sums.failures),
        worst(sums.downtime),
        worst(sums.cost),
        by_component(status, failures, events),
        by_month(status, failures, events),
    )
    return performance, list(_warnings(status, sums.take(machines), machines))


def _period(status: PartStatus, since: datetime | None) -> _Period:
    log = status.history.timeline.log
    start = np.fmax(status.history.watched_from, since.timestamp() if since else np.nan)

    def in_period(machine: Ints, at: Floats) -> Flags:
        too_early, undated = at < start[machine], np.isnan(at + start[machine])
        return ~(too_early | undated) if since else ~too_early

    renewals = status.renewals
    failing = status.parts.machine[renewals.part]
    counts = renewals.failed & status.wanted[renewals.part] & in_period(failing, renewals.at)
    events = in_period(log.machine, log.at)
    if status.request.component is not None:
        events &= np.append(status.wanted, False)[status.part_of_events]
    return _Period(start, counts, events)


def _sums(status: PartStatus, period: _Period) -> _Sums:
    log, size = status.history.timeline.log, len(status.history.register.ids)
    start, counts, events = period
    failing, part = status.parts.machine[status.renewals.part], status.part_of_events
    down, priced = events & ~np.isnan(log.downtime_hours), events & ~np.isnan(log.cost)
    repairs = down & (log.kind == FAILURE) & (part != NONE)
    # Orders for one part at one instant are one repair.
    instants = status.history.timeline.recorded
    jobs = part[repairs][group_by(part[repairs], instants[repairs])[0]]
    days = status.history.time_watched(start) / DAY * ~status.history.timeline.undated
    return _Sums(
        days=days,
        failures=total(failing, counts, size),
        dated_failures=total(failing, counts & (days[failing] > 0), size),
        downtime=total(log.machine[down], log.downtime_hours[down], size),
        with_downtime=total(log.machine, down, size),
        repair_hours=total(log.machine[repairs], log.downtime_hours[repairs], size),
        timed_repairs=np.bincount(status.parts.machine[jobs], minlength=size).astype(float),
        cost=total(log.machine[priced], log.cost[priced], size),
        with_cost=total(log.machine, priced, size),
    )


def _figures(
    sums: _Sums,
    rows: Ints | list[int],
    type: str | None = None,
    equipment: str | None = None,
    name: str | None = None,
) -> Figures:
    summed = {field.name: float(getattr(sums, field.name)[rows].sum()) for field in fields(sums)}
    days, down_days = summed["days"], summed["downtime"] / _HOURS_A_DAY
    # Downtime beyond the time observed is a fault in the records, and gives no figure.
    up_days = days - down_days if 0 < days >= down_days else np.nan

    def share(above: float, below: float) -> float | None:
        return to_number(above / below) if below else None

    return Figures(
        equipment=equipment,
        name=name,
        type=type,
        machines=len(rows),
        observed_days=days or None,
        failures=int(summed["failures"]),
        downtime_hours=summed["downtime"] if summed["with_downtime"] else None,
        cost=summed["cost"] if summed["with_cost"] else None,
        mtbf=share(up_days, summed["dated_failures"]),
        mttr_hours=share(summed["repair_hours"], summed["timed_repairs"]),
        availability=share(up_days, days) if summed["with_downtime"] else None,
    )


def _warnings(status: PartStatus, sums: _Sums, machines: Ints) -> Iterator[AnswerWarning]:
    failures, timed = int(sums.failures.sum()), int(sums.timed_repairs.sum())
    if len(machines) and not failures:
        yield AnswerWarning("no_failures", "No failure is recorded, so there is no MTBF or MTTR.")
    if len(machines) and not sums.with_downtime.any():
        yield AnswerWarning(
            "downtime_missing",
            "No event has a downtime, so there is no MTTR, availability or ranking by downtime.",
        )
    elif timed < failures:
        yield AnswerWarning(
            "downtime_incomplete",
            f"Only {timed:,} of {counted(failures, 'failure')} have a downtime, so "
            "availability looks better than it is.",
        )
    if len(machines) and not sums.with_cost.any():
        yield AnswerWarning("cost_missing", "No event has a cost, so there is no ranking by cost.")
    if impossible := int(((sums.downtime / _HOURS_A_DAY > sums.days) & (sums.days > 0)).sum()):
        yield AnswerWarning(
            "downtime_exceeds_time",
            f"Downtime exceeds the time observed on {counted(impossible, 'machine')}, which have "
            "no MTBF or availability. Check its unit, and for orders that repeat one stop.",
        )
    if undated := int((sums.failures - sums.dated_failures).sum()):
        yield AnswerWarning(
            "missing_dates",
            f"MTBF leaves out {counted(undated, 'failure')} on machines with no dated period.",
        )
    if silent := int((status.history.silent & status.history.has_events)[machines].sum()):
        yield AnswerWarning(
            "silent_equipment",
            f"Time observed stops at the last record of {counted(silent, 'machine')} that fell "
            "silent. Say when each was retired, or when its records end.",
        )
