"""Meter values, among which a 0 often means that nobody read the meter."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from app.services.events.storing import EventRecord
from app.services.imports.fields import FieldReader

# A machine may have run this many times faster before its first reading than after it.
_FASTEST = 3

Reading = tuple[datetime, float]


def read_usage(reader: FieldReader) -> list[float | None]:
    if (column := reader.columns.get("usage")) is None:
        return reader.nothing()
    as_duration = any(":" in cell for cell in reader.rows.cells(column))
    return reader.values(reader.rows.hours(column) if as_duration else reader.rows.numbers(column))


def without_false_zeros(
    reader: FieldReader, events: dict[int, EventRecord]
) -> dict[int, EventRecord]:
    zeros = {index: e.at for index, e in events.items() if e.usage == 0 and e.at}
    if not zeros:
        return events
    readings = _readings(events)
    false = [
        index
        for index, at in zeros.items()
        if not _may_be_zero(events[index], at, readings[events[index].equipment])
    ]
    if false:
        reader.run.warn(
            "zero_meter",
            f"A meter of 0 was read as not recorded in {reader.row_list(false)}, as nothing shows "
            "that the meter was new then. These events keep their dates.",
        )
    return events | {index: events[index]._replace(usage=None) for index in false}


def _readings(events: Mapping[int, EventRecord]) -> Mapping[str, list[Reading]]:
    readings = defaultdict(list)
    for event in events.values():
        if event.at and event.usage:
            readings[event.equipment].append((event.at, event.usage))
    for own in readings.values():
        own.sort()
    return readings


def _may_be_zero(event: EventRecord, at: datetime, readings: Sequence[Reading]) -> bool:
    """It may where the meter starts again after it, or where a new machine's first part goes in."""
    place = bisect_left(readings, (at, 0.0))
    if place == len(readings):
        return False
    (next_at, next_usage), (last_at, last_usage) = readings[place], readings[-1]
    if place:
        return next_usage < readings[place - 1][1]
    if event.kind == "failure" or next_at == at:
        return False
    if last_at == next_at or last_usage <= next_usage:
        return True
    later_rate = (last_usage - next_usage) / (last_at - next_at).total_seconds()
    return next_usage / (next_at - at).total_seconds() <= _FASTEST * later_rate
