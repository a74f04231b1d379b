"""From a file's rows to events."""

import re
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Floats
from app.services.events.storing import LARGEST_AMOUNT, component_merger
from app.services.imports.attributes import Attributes, by_machine, read_attributes
from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.precedents import as_before, precedents_of
from app.services.imports.presets import Preset
from app.services.imports.report import WorkType
from app.services.imports.tags import unpadded
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.assets import read_tags, tell_namesakes_apart
from app.services.imports.work_orders.columns import choose_columns, missing_columns
from app.services.imports.work_orders.details import read_details
from app.services.imports.work_orders.downtime import read_downtime, read_stopped
from app.services.imports.work_orders.groups import Groups
from app.services.imports.work_orders.items import with_items
from app.services.imports.work_orders.kinds import Kinds, find_work_types, kinds_of_rows, read_kinds
from app.services.imports.work_orders.meters import read_usage
from app.services.imports.work_orders.questions import ask_about_bad_rows, ask_for_conventions
from app.services.imports.work_orders.repeats import warn_of_repeats
from app.services.imports.work_orders.statuses import (
    Progresses,
    leave_out_non_events,
    leave_out_pending,
    read_progress,
)
from app.services.imports.work_orders.stints import (
    Moments,
    has_stints,
    read_stint_dates,
    still_fitted,
)
from app.services.imports.work_orders.survey import Survey, survey_orders
from app.services.imports.work_orders.times import read_dates
from app.tabular import Parsed, clean_text
from app.wording import counted

MAX_DESCRIPTION_LENGTH = 20_000
# Of an import's progress.
_SHARE_OF_FIELDS, SHARE_OF_READING = 0.35, 0.45
# An order number that a spreadsheet has shown with thousands separators.
_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+")

Numbers = list[float | None]


@dataclass(frozen=True)
class ShelvedOrders:
    groups: Groups
    survey: Survey
    # The equipment that gets events, in the file's order.
    tags: Sequence[str]
    # What the rows say of their equipment: field, then tag, then value.
    equipment: dict[str, dict[str, str]]
    attributes: Attributes
    # By tag, the source's id of the asset.
    asset_keys: Mapping[str, str]
    # The shared name and the number of each order whose machine is told apart by its id.
    on_namesakes: set[tuple[str, str]]
    cancelled_rows: Sequence[int]
    pending_rows: Sequence[int] = ()
    costs: Floats = field(default_factory=lambda: np.empty(0))  # of every row, stored or not


def shelve_work_orders(reader: FieldReader, preset: Preset) -> ShelvedOrders:
    """All that can be asked is found before any refusal, so that one dry run shows it."""
    alike = precedents_of(reader, "events", preset.aliases)
    preset = as_before(preset, alike)
    likely = choose_columns(reader, preset, alike)
    missing = missing_columns(reader)
    progress = read_progress(reader, preset, likely)
    cancelled = leave_out_non_events(reader, preset, progress)
    types = find_work_types(reader, preset, likely)
    try:
        if missing:
            raise reader.refuse_missing(missing, preset.advice)
        orders = _read_rows(reader, preset, progress, cancelled, types)
    except InvalidInput:
        ask_for_conventions(reader, likely)
        raise
    ask_about_bad_rows(reader)
    return orders


def _read_rows(
    reader: FieldReader,
    preset: Preset,
    progress: Progresses,
    cancelled: list[int],
    types: Mapping[str, WorkType],
) -> ShelvedOrders:
    sites = reader.names("site")
    shared_names = read_tags(reader, preset, sites, cancelled)
    aliases = reader.run.aliases
    tags, asset_keys = tell_namesakes_apart(reader, shared_names, aliases)
    if aliases:
        tags, shared_names = ([aliases.tag(tag) for tag in own] for own in (tags, shared_names))
    untyped = array("q", reader.live)
    kinds = read_kinds(reader, preset, types)
    rejected = {error.row for error in reader.run.rejected}
    skipped = [
        i for i in untyped if i not in reader.live and reader.rows.row_numbers[i] not in rejected
    ]
    pending = leave_out_pending(reader, progress, kinds)
    left_out = cancelled + skipped + pending
    for index, kind in kinds_of_rows(reader, preset, cancelled).items():
        kinds[index] = kind

    groups = Groups(tags, reader.live, left_out)
    costs = _shelve_fields(reader, preset, progress, kinds, groups)
    facts = {"name": reader.names("equipment_name"), "type": reader.names("type"), "site": sites}
    attributes = read_attributes(reader)
    if aliases:
        given, rows = reader.run.options.type, zip(tags, kinds, facts["type"], strict=True)
        new_types = {t: type for t, kind, own in rows if t and kind and (type := given or own)}
        groups.merged_component = reader.run.look_up(
            component_merger, aliases, set(filter(None, tags)), new_types
        )
    survey = survey_orders(reader, groups, (_SHARE_OF_FIELDS, SHARE_OF_READING))
    _warn_of_running_failures(reader, preset, kinds)
    machines = list(filter(None, reader.live.of(tags)))
    by_tag = by_machine(reader, attributes, machines)
    warn_of_repeats(reader, survey.repeats)
    first_named = filter(None, (tags[index] for index in survey.with_fitting))
    return ShelvedOrders(
        groups,
        survey,
        list(dict.fromkeys(first_named) | dict.fromkeys(machines)),
        {name: _last_given(machines, reader.live.of(values)) for name, values in facts.items()},
        by_tag,
        asset_keys,
        _on_namesakes(groups, shared_names) if tags != shared_names else set(),
        cancelled,
        pending,
        costs,
    )


def _shelve_fields(
    reader: FieldReader, preset: Preset, progress: Progresses, kinds: Kinds, groups: Groups
) -> Floats:
    """One at a time, in the order that decides which of a row's faults is told. Gives the costs."""

    def put(share: float, name: str, values: Iterable[object]) -> None:
        groups.put(name, values)
        reader.run.advance(share)

    put(0.15, "kind", kinds)
    put(0.15, "position", reader.names("position"))
    put(0.19, "external_id", _read_order_numbers(reader, preset))
    put(0.25, "at", _read_dates(reader, preset, progress, kinds, groups))
    put(0.26, "usage", _bounded(reader, "usage", read_usage(reader), 0))
    put(0.27, "component", with_items(reader, preset, "component", reader.names("component")))
    put(
        0.28,
        "failure_mode",
        with_items(reader, preset, "failure_mode", _read_modes(reader, preset)),
    )
    put(0.31, "description", _read_descriptions(reader))
    put(
        0.33, "downtime_hours", _bounded(reader, "downtime_hours", read_downtime(reader, preset), 0)
    )
    costs = _bounded(reader, "cost", _read_costs(reader), -LARGEST_AMOUNT)
    put(0.35, "cost", costs)
    for name, values in read_details(reader, preset):
        put(0.35, name, values)
    return np.array(costs, float)


def _read_dates(
    reader: FieldReader, preset: Preset, progress: Progresses, kinds: Kinds, groups: Groups
) -> Moments:
    if not has_stints(reader):
        unfinished = array("q", (index for index in reader.live if progress[index] == "open"))
        return read_dates(reader, preset, kinds, unfinished)
    fitted, dates = read_stint_dates(reader)
    groups.put("fitted_at", fitted)
    groups.running = still_fitted(reader) if fitted else None
    return dates


def _last_given(tags: Iterable[str], values: Iterable[str | None]) -> dict[str, str]:
    return {tag: value for tag, value in zip(tags, values, strict=True) if value}


def _on_namesakes(groups: Groups, shared_names: Texts) -> set[tuple[str, str]]:
    return {
        (name, event.external_id)
        for group in map(groups.orders, range(len(groups)))
        for index, event in (*group.events.items(), *group.left_out.items())
        if event.external_id and (name := shared_names[index]) and name != event.equipment
    }


def _read_order_numbers(reader: FieldReader, preset: Preset) -> Iterator[str | None]:
    """An order with a row for each of its items gives an event for each."""
    width = preset.padded.get("external_id", 0)

    def plain(number: str) -> str:
        return unpadded(re.sub("[, ]", "", number) if _GROUPED.fullmatch(number) else number, width)

    numbers = (
        plain(number) if number and number[0].isdecimal() else number
        for number in reader.identifiers("external_id")
    )
    if "item" not in reader.columns:
        return numbers
    return (
        f"{number}/{item.lstrip('0')}" if number and item and item.lstrip("0") else number
        for number, item in zip(numbers, reader.names("item"), strict=True)
    )


def _read_modes(reader: FieldReader, preset: Preset) -> Texts:
    """A source's own columns for the mode stand in for one another, row by row."""
    modes = reader.names("failure_mode")
    if "failure_mode" not in reader.run.options.map:
        own = candidates(reader.headers, names(preset.headers.get("failure_mode", "")))
        for column in own[1:]:
            others = reader.names("failure_mode", column)
            modes = [mode or other for mode, other in zip(modes, others, strict=True)]
    return modes


def _read_descriptions(reader: FieldReader) -> Iterator[str | None]:
    """As they are asked for: together they may be most of the file."""
    if "description" not in reader.columns:
        yield from reader.texts("description")
        return
    long = []
    for index, text in enumerate(
        map(clean_text, reader.rows.each_cell(reader.columns["description"]))
    ):
        if text and len(text) > MAX_DESCRIPTION_LENGTH:
            long += [index] if index in reader.live else []
            text = text[:MAX_DESCRIPTION_LENGTH]
        yield text
    if long:
        reader.run.warn(
            "descriptions_cut",
            f"Cut the description to {MAX_DESCRIPTION_LENGTH:,} characters in "
            f"{reader.row_list(long)}.",
        )


def _read_costs(reader: FieldReader) -> Numbers:
    if "cost" in reader.columns:
        return reader.values_of("cost", reader.rows.numbers(reader.columns["cost"]))
    if not (columns := reader.further.get("cost")):
        return reader.nothing()
    reader.run.warn(
        "costs_added",
        "There is no total cost, so the cost is the sum of "
        f"{', '.join(reader.headers[column] for column in columns)}.",
    )
    parts = [reader.values_of("cost", reader.rows.numbers(column)) for column in columns]
    given = ([part for part in row if part is not None] for row in zip(*parts, strict=True))
    return [round(sum(row), 6) if row else None for row in given]


def _bounded(reader: FieldReader, name: str, values: Numbers, least: float) -> Numbers:
    beyond = (i for i, value in enumerate(values) if value and not least <= value <= LARGEST_AMOUNT)
    errors = {}
    for index in list(beyond):
        value, values[index] = values[index] or 0, None
        fault = "negative" if value < 0 and least == 0 else "too large"
        message = f"The {name} {value:g} is {fault}. Correct it."
        errors[index] = FieldError(
            message, row=reader.rows.row_numbers[index], column=reader.run.columns.get(name)
        )
    return reader.values_of(name, Parsed(values, errors))


def _warn_of_running_failures(reader: FieldReader, preset: Preset, kinds: Kinds) -> None:
    stopped = read_stopped(reader, preset)
    if not stopped:
        return
    if running := [i for i in reader.live if kinds[i] == "failure" and not stopped[i]]:
        reader.run.warn(
            "failures_without_breakdown",
            f"Stored {counted(len(running), 'failure')} without the breakdown flag: "
            f"{reader.row_list(running)}. To count only breakdowns, read the flag's column as the "
            "work type.",
            kinds=["X:failure", "*:service"],
        )
