"""A row for each stint of a part: when it was fitted, when it came out, and whether it failed."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from app.services.events.storing import EventRecord
from app.services.imports.fields import FieldReader

Moments = list[datetime | None]


def has_stints(reader: FieldReader) -> bool:
    return "fitted_at" in reader.columns


def still_fitted(reader: FieldReader) -> set[int]:
    """The rows without a removal. Words such as "in service" may stand in its place."""
    if not has_stints(reader):
        return set()
    texts = reader.texts("removed_at")
    return {i for i, text in enumerate(texts) if not set(text or "") & set("123456789")}


def read_stint_dates(reader: FieldReader) -> tuple[Moments, Moments]:
    """When each part was fitted, and the row's last date: its removal, or else its fitting."""
    fitted = reader.values(reader.rows.times(reader.columns["fitted_at"]))
    parsed = reader.rows.times(reader.columns["removed_at"])
    for index in still_fitted(reader):
        parsed.errors.pop(index, None)
    removed = reader.values(parsed)
    for index in reader.live:
        start, end = fitted[index], removed[index]
        if start and end and end < start:
            reader.reject(index, "removed_at", "The part was removed before it was fitted.")
    return fitted, [end or start for start, end in zip(fitted, removed, strict=True)]


def split_stints(
    events: Mapping[int, EventRecord],
    fitted: Mapping[int, datetime | None],
    running: Collection[int],
) -> tuple[dict[int, EventRecord], dict[int, EventRecord], list[int]]:
    """Each row's own event, the fittings that no removal on the same date stands for, and the
    removals that no fitting follows."""
    fittings = {
        index: EventRecord(
            event.equipment, "replacement", at, component=event.component, position=event.position
        )
        for index, event in events.items()
        if (at := fitted[index])
    }
    own = {i: fittings.get(i, event) if i in running else event for i, event in events.items()}
    removals = {_place_and_time(event): i for i, event in events.items() if i not in running}
    refitted = set(map(_place_and_time, fittings.values()))
    vacant = [index for key, index in removals.items() if key not in refitted]
    further = {
        index: event
        for index, event in fittings.items()
        if index not in running and _place_and_time(event) not in removals
    }
    return own, further, vacant


def warn_of_gaps(reader: FieldReader, vacant: Sequence[int]) -> None:
    if vacant:
        reader.run.warn(
            "stint_gaps",
            f"No part was fitted on the date of the removal in {reader.row_list(vacant)}. The "
            "time that the place stood empty counts as a part that did not fail, which makes lives "
            "look longer.",
        )


def _place_and_time(event: EventRecord) -> tuple[object, ...]:
    return event.equipment, event.component, event.position, event.at
