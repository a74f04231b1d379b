"""An asset register as a file."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy.orm import Session

from app.services.equipment.locks import lock_register
from app.services.equipment.register import (
    find_faults,
    tags_named,
    with_merged_names,
    write_equipment,
)
from app.services.imports import odoo
from app.services.imports import vocabulary as says
from app.services.imports.attributes import (
    AttributeColumns,
    Attributes,
    by_machine,
    read_attributes,
    store_attributes,
)
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, recogniser
from app.services.imports.journal import snapshot
from app.services.imports.options import ImportOptions, Upload
from app.services.imports.overview import Overview, rows_left_out
from app.services.imports.phrases import NAMED
from app.services.imports.precedents import kept_columns, precedents_of
from app.services.imports.presets import ODOO, tag_padding
from app.services.imports.report import PREVIEW_ROWS, ImportReport, Question
from app.services.imports.run import ImportRun, read_and_store
from app.services.imports.tags import resolve_tags, warn_of_new_tags, warn_of_similar_types
from app.services.imports.vocabulary import EQUIPMENT_FIELDS, EVENT_FIELDS, OUT_OF_SERVICE
from app.services.imports.work_orders.headings import header_score
from app.services.jobs import Progress
from app.services.merges import aliases_of
from app.tabular import read_table
from app.wording import listed

_NAMES = ("site", "name", "type", "parent", "usage_unit")
_DATES = ("commissioned_at", "observed_from", "observed_until", "retired_at")
_YEAR = re.compile(r"(?:19|20)\d\d")

# By the row's index. An empty cell sets nothing, so it cannot wipe a stored value.
Items = dict[int, dict[str, Any]]


def import_equipment(
    session: Session, upload: Upload, options: ImportOptions, progress: Progress | None = None
) -> ImportReport:
    return read_and_store(
        session, "equipment", upload, options, _read_file, _check_and_store, progress
    )


def _read_file(run: ImportRun, upload: Upload) -> tuple[FieldReader, Items, AttributeColumns]:
    known = recogniser([EQUIPMENT_FIELDS], run.options.map)
    table = read_table(upload.file, run.options.reading, known)
    reader = FieldReader(run, table.shelve(lambda: run.follow(upload, 0.2)), table.warnings)
    try:
        _choose_columns(reader)
        attributes = read_attributes(reader)
        items = _read(reader)
        _warn_of_undated_retirements(reader, items)
    finally:
        run.warnings.extend(table.warnings)
    run.advance(0.4)
    return reader, items, attributes


def _check_and_store(run: ImportRun, read: tuple[FieldReader, Items, AttributeColumns]) -> None:
    reader, items, attributes = read
    lock_register(run.session)
    _apply_tags(reader, items)
    if run.preset == ODOO.name:
        _apply_odoo_ids(reader, items)
    merged = with_merged_names(list(items.values()), aliases_of(run.session))
    items = dict(zip(items, map(dict, merged), strict=True))
    # Leaving out one row can close another loop, through the parent that is stored.
    while faults := find_faults(run.session, list(items.values()), create_parents=True):
        indexes = list(items)
        for fault in faults:
            reader.reject(indexes[fault.index], fault.field, fault.message)
        items = {index: items[index] for index in reader.live}
    run.check_rows()
    run.advance(0.6)
    tags = [item["tag"] for item in items.values()]
    run.repeated = len(tags) - len(set(tags))
    if repeated := [tag for tag, rows in Counter(tags).items() if rows > 1]:
        run.warn(
            "tag_on_several_rows",
            f"Several rows have one tag, and were taken as one machine: {listed(repeated)}. If "
            "they are separate machines, give each a tag of its own.",
        )
    _store(run, list(items.values()), by_machine(reader, attributes, tags))
    run.preview = [
        {"row": reader.rows.row_numbers[index], **items[index]}
        for index in list(items)[:PREVIEW_ROWS]
    ]


def _choose_columns(reader: FieldReader) -> None:
    options = reader.run.options
    # Every other import calls the tag `equipment`.
    mapping = {"tag" if name == "equipment" else name: to for name, to in options.map.items()}
    reader.run.options = replace(options, map=mapping)
    own = odoo.REGISTER_HEADERS if odoo.is_register(reader.headers) else {}
    aliases = {name: (*own.get(name, ()), *usual) for name, usual in EQUIPMENT_FIELDS.items()}
    reader.match(aliases, mapping | ({"type": ""} if options.type else {}))
    if "tag" not in (*reader.columns, *mapping):
        _infer_the_tag(reader)
    alike = precedents_of(reader, "equipment", EQUIPMENT_FIELDS)
    if "tag" in (kept := kept_columns(reader, alike, reader.columns.copy(), mapping)):
        reader.columns["tag"] = kept["tag"]
        reader.describe()
    # Earlier versions knew Odoo's machines by one column alone.
    if own and "tag" not in mapping and all(one.headers is not None for one in alike):
        reader.run.preset = ODOO.name
    if "tag" not in reader.columns:
        _ask_for_the_tag(reader)
        raise reader.refuse_missing({"tag": ""})
    reader.warn_of_repeated_headers()
    for field, words in (("parent", says.PARENT), ("commissioned_at", says.COMMISSIONED)):
        unread = (p for p in reader.profiles if p.column not in reader.columns.values())
        likely = next((p for p in unread if words.found_in(p.header)), None)
        if likely and field not in (*reader.columns, *mapping):
            reader.warn_of_unread(field, likely.column)
    reader.warn_of_overruled("type", options.type, EQUIPMENT_FIELDS["type"])


def _infer_the_tag(reader: FieldReader) -> None:
    fitting = [
        profile.column
        for profile in reader.profiles
        if profile.variety == 1
        and header_score("equipment", profile.header) >= NAMED
        and profile.column not in reader.columns.values()
    ]
    if len(fitting) == 1:
        reader.columns["tag"] = fitting[0]
        reader.describe()
        header = reader.run.columns["tag"]
        reader.run.warn(
            "columns_inferred",
            f"From its words and values, {header!r} was read as the tag. Confirm it or choose "
            "another column.",
            map=[f"tag:{header}"],
        )


def _ask_for_the_tag(reader: FieldReader) -> None:
    """In a register, each row has a tag of its own."""
    unique = [p.header for p in reader.profiles if p.holds_names and p.variety == 1]
    unique.sort(key=lambda h: -says.MACHINE.found_in(h) - says.NUMBER.found_in(h))
    best = next(iter(unique), None)
    reader.run.questions.append(
        Question("map", "tag", "Which column holds the tag?", unique, best, required=True)
    )


def _read(reader: FieldReader) -> Items:
    values: dict[str, Sequence[Any]] = {field: reader.names(field) for field in _NAMES}
    values["tag"] = reader.identifiers("tag")
    if not set(values["parent"]) & set(values["tag"]) - {None}:
        values["parent"] = reader.identifiers("parent")
    for field, column in reader.columns.items():
        if field in _DATES:
            values[field] = _read_dates(reader, field)
        elif field == "original_parts":
            values[field] = reader.values(reader.rows.flags(column))
    for index in [index for index in reader.live if values["tag"][index] is None]:
        reader.reject(index, "tag", "The tag is missing.")
    options = reader.run.options
    for field, value in (("type", options.type), ("observed_from", options.start())):
        if value:
            values[field] = [value] * len(reader.rows)
    return {
        index: {field: cells[index] for field, cells in values.items() if cells[index] is not None}
        for index in reader.live
    }


def _read_dates(reader: FieldReader, field: str) -> list[datetime | None]:
    """Of an old machine, a register often knows only the year."""
    dates = reader.rows.times(reader.columns[field])
    texts = reader.texts(field) if field == "commissioned_at" else reader.nothing()
    years = {index: text for index in dates.errors if _YEAR.fullmatch(text := texts[index] or "")}
    for index, year in years.items():
        del dates.errors[index]
        dates.values[index] = datetime(int(year), 1, 1, tzinfo=UTC)
    if years:
        reader.run.warn(
            "year_only",
            f"{reader.run.columns[field]!r} has only a year in {reader.row_list(list(years))}. It "
            "was read as 1 January, so these machines may seem up to a year too old.",
        )
    return reader.values(dates)


def _warn_of_undated_retirements(reader: FieldReader, items: Items) -> None:
    for column in candidates(reader.headers, EVENT_FIELDS["status"])[:1]:
        statuses = reader.rows.texts(column)
        undated = [
            item["tag"]
            for index, item in items.items()
            if (statuses[index] or "").casefold() in OUT_OF_SERVICE and "retired_at" not in item
        ]
        if undated:
            reader.run.warn(
                "retired_without_date",
                f"The column {reader.headers[column]!r} shows these machines as out of service, "
                f"with no date: {listed(undated)}. They count as running until they have a date of "
                "retirement.",
            )


def _apply_tags(reader: FieldReader, items: Items) -> None:
    """A parent is looked for at its child's site, unless the file has it only elsewhere."""
    own = {(item["tag"], item.get("site")) for item in items.values()}
    elsewhere = dict(sorted(own, key=str))
    parents = {}
    for index, item in items.items():
        if parent := item.get("parent"):
            here = (parent, item.get("site"))
            parents[index] = here if here in own else (parent, elsewhere.get(parent, here[1]))
    tags = resolve_tags(reader.run, {*own, *parents.values()}, tag_padding(reader.headers))
    for index, item in items.items():
        item["tag"] = tags[item["tag"], item.get("site")]
        if index in parents:
            item["parent"] = tags[parents[index]]


def _apply_odoo_ids(reader: FieldReader, items: Items) -> None:
    """Tags become those of Odoo's requests, which name a machine with its serial number."""

    def texts(headers: str) -> list[str | None]:
        found = candidates(reader.headers, says.names(headers))
        cells = reader.column_texts(found[0]) if found else reader.nothing()
        return [None if text == "false" else text for text in cells]

    serials, keys = texts("serial_no, Serial Number"), texts("id")
    assets = {}
    for index, item in items.items():
        name, serial, key = item["tag"], serials[index], keys[index]
        if serial and not name.endswith(f"/{serial}"):
            name = f"{name}/{serial}"[: says.MAX_NAME_LENGTH]
        assets[index] = name, key if re.fullmatch(r"\d{1,18}", key or "") else None
    tags = odoo.tags_of(reader.run, {*assets.values()}, aliases_of(reader.run.session))
    for index, (name, key) in assets.items():
        items[index] |= {"tag": tags[name, key]} | (
            {"external_id": odoo.PREFIX + key} if key else {}
        )
        if items[index].get("type") == "false":
            del items[index]["type"]


def _store(run: ImportRun, items: Sequence[dict[str, Any]], attributes: Attributes) -> None:
    ids = run.claim_equipment(tags_named(items))
    run.created = write_equipment(run.session, items, ids, run.journal.created).created
    store_attributes(run, attributes, ids)
    run.extend_observation({})
    # Counted last, because the option observed_until can be all that changes.
    old = {ids[item["tag"]] for item in items if item["tag"] not in run.journal.created}
    run.updated = sum(
        row != run.journal.before[key] for key, row in snapshot(run.session, old).items()
    )
    run.unchanged = len(items) - run.created - run.updated
    if parents := sorted(set(run.journal.created) - {item["tag"] for item in items}):
        run.warn(
            "parents_created",
            f"Added parents that have no row of their own: {listed(parents)}. Check their "
            "spelling.",
        )
    warn_of_new_tags(run)
    warn_of_similar_types(run, {item.get("type") for item in items})
    overview = Overview(left_out=rows_left_out(run.skipped, len(run.rejected)))
    run.overview = overview.of_machines(run.session, [ids[item["tag"]] for item in items])
