"""From a file's rows to events."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.db.tables.events import EventKind
from app.services.events.storing import LARGEST_AMOUNT, EventRecord, find_clashes
from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.tags import unpadded
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.assets import read_tags
from app.services.imports.work_orders.columns import choose_columns, require_columns
from app.services.imports.work_orders.kinds import find_work_types, read_kinds
from app.services.imports.work_orders.statuses import leave_out_non_events, leave_out_pending
from app.services.imports.work_orders.times import read_dates, read_downtime, read_stopped
from app.wording import counted

MAX_DESCRIPTION_LENGTH = 20_000
# An order number that a spreadsheet has shown with thousands separators.
_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")

Numbers = list[float | None]


@dataclass(frozen=True)
class WorkOrders:
    # By the row's index.
    events: dict[int, EventRecord]
    # The tag and number of each order that the file says is cancelled.
    cancelled: set[tuple[str, str]]
    # What the rows say of their equipment: field, then tag, then value.
    equipment: dict[str, dict[str, str]]


def read_work_orders(reader: FieldReader, preset: Preset) -> WorkOrders:
    choose_columns(reader, preset)
    cancelled = leave_out_non_events(reader, preset)
    # Early, so that a dry run shows the codes even while another column is missing.
    find_work_types(reader, preset)
    require_columns(reader)
    sites = reader.names("site")
    tags = read_tags(reader, preset, sites, cancelled)
    kinds = read_kinds(reader, preset)
    leave_out_pending(reader, preset, kinds)

    numbers = _read_order_numbers(reader, preset)
    fields = (
        read_dates(reader, preset, kinds),
        _bounded(reader, "usage", _read_usage(reader), 0),
        reader.names("component"),
        _read_modes(reader, preset),
        _read_descriptions(reader),
        _bounded(reader, "downtime_hours", read_downtime(reader, preset), 0),
        _bounded(reader, "cost", _read_costs(reader, preset), -LARGEST_AMOUNT),
        numbers,
    )
    facts = {"name": reader.names("equipment_name"), "type": reader.names("type"), "site": sites}
    events = {
        index: EventRecord(tags[index], kinds[index], *values)
        for index, values in enumerate(zip(*fields, strict=True))
        if index in reader.live
    }
    events = _sound(reader, events)
    _warn_of_running_failures(reader, preset, kinds)
    return WorkOrders(
        events,
        {(tag, number) for i in cancelled if (tag := tags[i]) and (number := numbers[i])},
        {
            name: {e.equipment: value for i, e in events.items() if (value := values[i])}
            for name, values in facts.items()
        },
    )


def _read_order_numbers(reader: FieldReader, preset: Preset) -> Texts:
    """An order with a row for each of its items gives an event for each."""
    width = preset.padded.get("external_id", 0)
    numbers = [
        number
        and unpadded(re.sub("[, ]", "", number) if _GROUPED.fullmatch(number) else number, width)
        for number in reader.identifiers("external_id")
    ]
    return [
        f"{number}/{item.lstrip('0')}" if number and item and item.lstrip("0") else number
        for number, item in zip(numbers, reader.names("item"), strict=True)
    ]


def _read_usage(reader: FieldReader) -> Numbers:
    if (column := reader.columns.get("usage")) is None:
        return reader.nothing()
    as_duration = any(":" in cell for cell in reader.rows.cells(column))
    return reader.values(reader.rows.hours(column) if as_duration else reader.rows.numbers(column))


def _read_modes(reader: FieldReader, preset: Preset) -> Texts:
    """A source's own columns for the mode stand in for one another, row by row."""
    modes = reader.names("failure_mode")
    if "failure_mode" not in reader.run.options.map:
        own = candidates(reader.headers, names(preset.headers.get("failure_mode", "")))
        for column in own[1:]:
            others = reader.names("failure_mode", column)
            modes = [mode or other for mode, other in zip(modes, others, strict=True)]
    return modes


def _read_descriptions(reader: FieldReader) -> Texts:
    texts = reader.texts("description")
    if long := [i for i in reader.live if len(texts[i] or "") > MAX_DESCRIPTION_LENGTH]:
        reader.run.warn(
            "descriptions_cut",
            f"Cut the description to {MAX_DESCRIPTION_LENGTH:,} characters in "
            f"{reader.row_list(long)}.",
        )
    return [text and text[:MAX_DESCRIPTION_LENGTH] for text in texts]


def _read_costs(reader: FieldReader, preset: Preset) -> Numbers:
    if "cost" in reader.columns:
        return reader.values(reader.rows.numbers(reader.columns["cost"]))
    columns = candidates(reader.headers, names(preset.cost_parts))
    if not columns or "cost" in reader.run.options.map:
        return reader.nothing()
    reader.run.warn(
        "costs_added",
        "There is no total cost, so the cost is the sum of "
        f"{', '.join(reader.headers[column] for column in columns)}.",
    )
    parts = [reader.values(reader.rows.numbers(column)) for column in columns]
    given = ([part for part in row if part is not None] for row in zip(*parts, strict=True))
    return [round(sum(row), 6) if row else None for row in given]


def _bounded(reader: FieldReader, field: str, values: Numbers, least: float) -> Numbers:
    for index in list(reader.live):
        value = values[index] or 0
        if least <= value <= LARGEST_AMOUNT:
            continue
        fault = "negative" if value < 0 and least == 0 else "too large"
        reader.reject(index, field, f"The {field} {value:g} is {fault}. Correct it.")
    return values


def _sound(reader: FieldReader, events: Mapping[int, EventRecord]) -> dict[int, EventRecord]:
    for index, event in events.items():
        if event.at is None and event.usage is None:
            field = "at" if "at" in reader.columns else "usage"
            reader.reject(index, field, "The row has neither a date nor a meter value.")
    indexes: Sequence[int] = list(reader.live)
    for clash in find_clashes([events[index] for index in indexes]):
        event = events[indexes[clash.index]]
        reader.reject(
            indexes[clash.index],
            "external_id",
            f"An earlier row has the order {event.external_id!r} on {event.equipment!r} with other "
            "values. If an order has a row for each of its items, name their column with "
            "map=item:COLUMN, or read no order numbers with map=external_id:.",
        )
    return {index: events[index] for index in reader.live}


def _warn_of_running_failures(
    reader: FieldReader, preset: Preset, kinds: Mapping[int, EventKind]
) -> None:
    stopped = read_stopped(reader, preset)
    running = [i for i in reader.live if stopped and kinds[i] == "failure" and not stopped[i]]
    if running:
        reader.run.warn(
            "failures_without_breakdown",
            f"Stored {counted(len(running), 'failure')} without the breakdown flag: "
            f"{reader.row_list(running)}. To count only breakdowns, read the flag's column as the "
            "work type.",
            kinds=["X:failure", "*:service"],
        )
