"""What an order says of the programme: its routine, activity, labour, and whether it renewed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from app.services.events.storing import LARGEST_AMOUNT, EventRecord
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.tags import unpadded
from app.services.imports.vocabulary import MAX_NAME_LENGTH, names
from app.services.imports.work_orders.downtime import read_hours
from app.services.imports.work_orders.durations import unit_in_header

DETAILS = ("routine", "labour_hours", "renews", "activity")
_NONE_GIVEN: dict[str, Any] = dict.fromkeys(DETAILS)
_JOINED_BY: dict[str, Callable[[list[Any]], Any]] = {
    "routine": min,
    "labour_hours": sum,
    "renews": any,
    "activity": min,
}


def read_details(reader: FieldReader, preset: Preset) -> Iterator[tuple[str, Sequence[object]]]:
    """Each one that the file has. No row is lost for the sake of one."""
    columns = reader.columns
    if routines := _read_routines(reader, preset):
        yield "routine", routines
    if "activity" in columns:
        yield "activity", [text and text[:MAX_NAME_LENGTH] for text in reader.texts("activity")]
    if "renews" in columns:
        renewed = reader.readable("renews", reader.rows.flags(columns["renews"]))
        yield "renews", renewed
    if "labour_hours" in columns:
        yield "labour_hours", _read_labour(reader, columns["labour_hours"])


def with_shared_details(events: Sequence[EventRecord]) -> list[EventRecord]:
    """Rows that differ only in details are one job, such as an order's row for each trade."""
    alike: dict[EventRecord, dict[EventRecord, None]] = defaultdict(dict)
    bare = [event._replace(**_NONE_GIVEN) for event in events]
    for job, event in zip(bare, events, strict=True):
        alike[job][event] = None
    joined = {job: _joined(list(rows)) for job, rows in alike.items()}
    return [joined[job] for job in bare]


def _joined(rows: Sequence[EventRecord]) -> EventRecord:
    if len(rows) == 1:
        return rows[0]
    given = {n: [v for row in rows if (v := getattr(row, n)) is not None] for n in DETAILS}
    return rows[0]._replace(**{name: _JOINED_BY[name](own) for name, own in given.items() if own})


def _read_routines(reader: FieldReader, preset: Preset) -> list[str | None]:
    if "routine" in reader.columns:
        texts = reader.texts("routine")
        width = preset.padded.get("routine", 0)
        plain = {t: t and unpadded(t.removesuffix(".0"), width)[:MAX_NAME_LENGTH] for t in {*texts}}
        return [plain[text] for text in texts]
    recurring = candidates(reader.headers, names(preset.recurring))
    if not recurring or "routine" in reader.run.options.map:
        return []
    rows = zip(reader.rows.flags(recurring[0]).values, reader.texts("description"), strict=True)
    return [title[:MAX_NAME_LENGTH] if recurs and title else None for recurs, title in rows]


def _read_labour(reader: FieldReader, column: int) -> Sequence[float | None]:
    unit = unit_in_header(reader.headers[column]) or 1
    parsed, in_hours = read_hours(reader, column, unit)
    for index, value in enumerate(parsed.values):
        if value and not 0 <= value <= LARGEST_AMOUNT:
            parsed.values[index] = None
            parsed.errors[index] = reader.rows.error(index, column, "It is out of range.")
        elif value and unit != 1 and index not in in_hours:
            parsed.values[index] = round(value * unit, 9)
    return reader.readable("labour_hours", parsed)
