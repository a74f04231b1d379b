"""From a file's rows to events."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from app.db.tables.events import EventKind
from app.errors import InvalidInput
from app.services.events.storing import (
    LARGEST_AMOUNT,
    EventRecord,
    find_clashes,
    under_merged_names,
)
from app.services.imports.attributes import Attributes, by_machine, read_attributes
from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.report import WorkType
from app.services.imports.tags import unpadded
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.assets import read_tags, tell_namesakes_apart
from app.services.imports.work_orders.columns import choose_columns, missing_columns
from app.services.imports.work_orders.downtime import read_downtime, read_stopped
from app.services.imports.work_orders.items import with_items
from app.services.imports.work_orders.kinds import find_work_types, kinds_of_rows, read_kinds
from app.services.imports.work_orders.meters import read_usage
from app.services.imports.work_orders.repeats import find_repeats
from app.services.imports.work_orders.statuses import (
    Progresses,
    leave_out_non_events,
    leave_out_pending,
    read_progress,
)
from app.services.imports.work_orders.stints import has_stints, read_stint_dates, split_stints
from app.services.imports.work_orders.suggestions import ask_for_conventions, suggest_columns
from app.services.imports.work_orders.times import read_dates
from app.services.merges import Aliases, aliases_of
from app.wording import counted

MAX_DESCRIPTION_LENGTH = 20_000
# An order number that a spreadsheet has shown with thousands separators.
_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")

Numbers = list[float | None]


@dataclass(frozen=True)
class WorkOrders:
    # By the row's index.
    events: dict[int, EventRecord]
    # The tag and number of each order that is cancelled, or is planned work not yet done.
    cancelled: set[tuple[str, str]]
    # What the rows say of their equipment: field, then tag, then value.
    equipment: dict[str, dict[str, str]]
    attributes: Attributes = field(default_factory=dict)
    # The events that those orders would have given, by which to know them without a number.
    left_out: Sequence[EventRecord] = ()
    # By the row's index, the second event of a part's whole stint. None if the rows are orders.
    fittings: Mapping[int, EventRecord] | None = None
    # By tag, the source's id of the asset.
    asset_keys: Mapping[str, str] = field(default_factory=dict)
    # The shared name and the number of each order whose machine is told apart by its id.
    on_namesakes: set[tuple[str, str]] = field(default_factory=set)
    # The indexes of rows that repeat an earlier one.
    repeats: set[int] = field(default_factory=set)


def read_work_orders(reader: FieldReader, preset: Preset) -> WorkOrders:
    """All that can be asked is found before any refusal, so that one dry run shows it."""
    traps = choose_columns(reader, preset)
    missing = missing_columns(reader)
    likely = suggest_columns(reader, missing, traps) | reader.columns
    progress = read_progress(reader, preset, likely)
    cancelled = leave_out_non_events(reader, preset, progress)
    types = find_work_types(reader, preset, likely)
    try:
        if missing:
            raise reader.refuse_missing(missing)
        return _read_rows(reader, preset, progress, cancelled, types)
    except InvalidInput:
        ask_for_conventions(reader, likely)
        raise


def _read_rows(
    reader: FieldReader,
    preset: Preset,
    progress: Progresses,
    cancelled: list[int],
    types: Mapping[str, WorkType],
) -> WorkOrders:
    sites = reader.names("site")
    shared_names = read_tags(reader, preset, sites, cancelled)
    aliases = aliases_of(reader.run.session)
    tags, asset_keys = tell_namesakes_apart(reader, shared_names, aliases)
    if aliases:
        tags, shared_names = ([aliases.tag(tag) for tag in own] for own in (tags, shared_names))
    kinds = read_kinds(reader, preset, types)
    left_out = cancelled + leave_out_pending(reader, progress, kinds)
    kinds |= kinds_of_rows(reader, preset, cancelled)

    positions = reader.names("position")
    numbers = _numbered_by_position(_read_order_numbers(reader, preset), tags, positions)
    if has_stints(reader):
        fitted, dates = read_stint_dates(reader)
    else:
        unfinished = [index for index in reader.live if progress[index] == "open"]
        fitted, dates = [], read_dates(reader, preset, kinds, unfinished)
    fields = (
        dates,
        _bounded(reader, "usage", read_usage(reader), 0),
        with_items(reader, preset, "component", reader.names("component")),
        with_items(reader, preset, "failure_mode", _read_modes(reader, preset)),
        _read_descriptions(reader),
        _bounded(reader, "downtime_hours", read_downtime(reader, preset), 0),
        _bounded(reader, "cost", _read_costs(reader, preset), -LARGEST_AMOUNT),
        numbers,
        positions,
    )
    facts = {"name": reader.names("equipment_name"), "type": reader.names("type"), "site": sites}
    attributes = read_attributes(reader)
    records = {
        index: EventRecord(tag, kinds[index], *values)
        for index, (tag, *values) in enumerate(zip(tags, *fields, strict=True))
        if tag and index in kinds
    }
    records = _with_merged_components(reader, aliases, records, facts["type"])
    events = _sound(reader, records)
    fittings = None
    if fitted:
        events, fittings = split_stints(reader, events, fitted)
    _warn_of_running_failures(reader, preset, kinds)
    machines = {index: event.equipment for index, event in events.items()}
    renamed = [index for index in (*events, *left_out) if tags[index] != shared_names[index]]
    return WorkOrders(
        events,
        _orders(left_out, tags, numbers),
        {
            name: {tag: value for index, tag in machines.items() if (value := values[index])}
            for name, values in facts.items()
        },
        by_machine(reader.run, attributes, machines),
        [records[index] for index in left_out if index in records],
        fittings,
        asset_keys,
        _orders(renamed, shared_names, numbers),
        find_repeats(reader, events),
    )


def _with_merged_components(
    reader: FieldReader, aliases: Aliases, records: dict[int, EventRecord], types: Texts
) -> dict[int, EventRecord]:
    if not aliases:
        return records
    given = reader.run.options.type
    new_types = {e.equipment: type for i, e in records.items() if (type := given or types[i])}
    merged = under_merged_names(reader.run.session, aliases, list(records.values()), new_types)
    return dict(zip(records, merged, strict=True))


def _orders(indexes: Sequence[int], tags: Texts, numbers: Texts) -> set[tuple[str, str]]:
    return {(tag, number) for i in indexes if (tag := tags[i]) and (number := numbers[i])}


def _numbered_by_position(numbers: Texts, tags: Texts, positions: Texts) -> Texts:
    """One order may renew the left tyre and the right. Its first row keeps the plain number."""
    if not any(positions):
        return numbers
    first: dict[tuple[str | None, str | None], str | None] = {}
    return [
        f"{number}/{position}"
        if number and first.setdefault((tag, number), position) != position and position
        else number
        for number, tag, position in zip(numbers, tags, positions, strict=True)
    ]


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


def _bounded(reader: FieldReader, name: str, values: Numbers, least: float) -> Numbers:
    for index in list(reader.live):
        value = values[index] or 0
        if least <= value <= LARGEST_AMOUNT:
            continue
        fault = "negative" if value < 0 and least == 0 else "too large"
        reader.reject(index, name, f"The {name} {value:g} is {fault}. Correct it.")
    return values


def _sound(reader: FieldReader, events: Mapping[int, EventRecord]) -> dict[int, EventRecord]:
    for index, event in events.items():
        if index in reader.live and event.at is None and event.usage is None:
            name = "at" if "at" in reader.columns else "usage"
            reader.reject(index, name, "The row has neither a date nor a meter value.")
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
