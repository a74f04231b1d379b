"""Which equipment each order is for."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress

from app.errors import InvalidInput
from app.services.equipment import ids_by_tag
from app.services.imports import odoo
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader, Texts, in_words
from app.services.imports.headers import candidates
from app.services.imports.phrases import NAMED, Phrase
from app.services.imports.presets import ODOO, Preset
from app.services.imports.report import Question
from app.services.imports.tags import resolve_tags
from app.services.imports.vocabulary import EQUIPMENT, PLACES, names
from app.services.imports.words import Words, folded
from app.services.merges import Aliases
from app.wording import counted, listed

# The start of a reference such as Odoo's [7, "Drill"].
_KEY = re.compile(r"\[(\d{1,18}), ?\"")

_A_LINE, _A_PLACE = (
    Phrase(0.9, (words,), (says.NUMBER, says.NAME, Words("production, wind")))
    for words in (says.LINE, says.PLACE)
)
# A machine that was moved, or a slip, splits only a few of its rows.
_OFTEN = 0.2
_NAMING = says.MACHINE | says.NUMBER | says.NAME | says.TYPE | says.FILLER


def read_tags(reader: FieldReader, preset: Preset, sites: Texts, cancelled: list[int]) -> Texts:
    if tag := reader.run.options.equipment:
        return [tag] * len(reader.rows)
    numbers = reader.identifiers("equipment")
    if none := preset.no_equipment:
        numbers = [None if text and text.casefold() == none else text for text in numbers]
    if placeholders := _placeholders(reader, numbers):
        unnamed = [index for index in reader.live if numbers[index] in placeholders]
        numbers = [None if text in placeholders else text for text in numbers]
        _leave_out_unnamed(reader, unnamed)
    if "equipment_suffix" in reader.columns:
        parts = zip(numbers, reader.identifiers("equipment_suffix"), strict=True)
        numbers = [f"{first} {last}" if first and last else first for first, last in parts]
    missing = [index for index in reader.live if numbers[index] is None]
    # In a CMMS's own export the field is optional, so an empty one is no fault of the file.
    if preset.equipment_optional:
        _leave_out_unnamed(reader, missing)
    else:
        for index in missing:
            reader.reject(index, "equipment", "The equipment is missing.")
    _refuse_shared_names(reader, preset, numbers)
    _ask_of_shared_names(reader, numbers)
    _warn_of_second_column(reader, numbers)
    named = reader.live.mask.copy()
    for index in cancelled:
        named[index] = bool(numbers[index])
    assets = set(compress(zip(numbers, sites, strict=True), named))
    tags = resolve_tags(
        reader.run, {(n, site) for n, site in assets if n}, preset.padded.get("equipment", 0)
    )
    rows = zip(numbers, sites, named, strict=True)
    return [tags[number, site] if number and is_named else None for number, site, is_named in rows]


def _placeholders(reader: FieldReader, numbers: Texts) -> set[str]:
    """Such as "#" and "Unknown", which would make one machine of many. A stored one stays."""
    found = [
        text
        for text in set(numbers)
        if text and len(text) < 20 and (says.NO_TAG.is_all_of(text) or not folded(text))
    ]
    return {*found} - {*reader.run.look_up(ids_by_tag, found)} if found else set()


def _leave_out_unnamed(reader: FieldReader, indexes: Sequence[int]) -> None:
    for index in indexes:
        reader.skip(index)
    if indexes:
        reader.run.warn(
            "no_equipment",
            f"Left out {counted(len(indexes), 'order')} without equipment, so any failures among "
            f"them are missing from the analysis: {reader.row_list(indexes)}. To analyse by "
            "location instead, read the location as the equipment.",
        )


def tell_namesakes_apart(
    reader: FieldReader, tags: Texts, aliases: Aliases
) -> tuple[Texts, Mapping[str, str]]:
    """Where a cell has the source's id beside the name, the id decides.

    Also gives the id of each tag, to be stored: the next file may have only one of the two.
    """
    cells = reader.texts("equipment")
    keys = {cell: found[1] for cell in set(cells) if cell and (found := _KEY.match(cell))}
    if not keys and (reader.run.preset != ODOO.name or reader.run.options.equipment):
        return tags, {}
    assets = [(tag, keys.get(cell or "")) for tag, cell in zip(tags, cells, strict=True)]
    known = odoo.tags_of(reader.run, {(tag, key) for tag, key in assets if tag}, aliases)
    own = [tag and known[tag, key] for tag, key in assets]
    if not keys and (moved := odoo.orders_of_namesakes(reader.run)):
        orders = zip(own, reader.texts("external_id"), strict=True)
        own = [tag and moved.get((tag, order or ""), tag) for tag, order in orders]
    return own, {tag: key for (_, key), tag in known.items() if key}


def _warn_of_second_column(reader: FieldReader, tags: Texts) -> None:
    """A number may count within a kind of machine: Saw 1 is not Press 1."""
    if {"equipment", "equipment_suffix"} & reader.run.options.map.keys():
        return
    chosen = reader.columns["equipment"]
    others = [
        *candidates(reader.headers, EQUIPMENT),
        *(
            p.column
            for p in reader.profiles
            if says.MACHINE.found_in(p.header) and _names_one(p.header)
        ),
    ]
    passed = (chosen, *candidates(reader.headers, (*PLACES, "serial number")))
    for column in dict.fromkeys(column for column in others if column not in passed):
        if shared := _with_several(tags, reader.column_texts(column)):
            pair = sorted((chosen, column), key=lambda c: reader.profiles[c].holds_numbers)
            first, last = (reader.run.headers[part] for part in pair)
            reader.run.warn(
                "second_equipment_column",
                f"The equipment was read from {reader.run.headers[chosen]!r}, but "
                f"{reader.run.headers[column]!r} tells apart the rows of {listed(shared)}. If it "
                "takes both columns to name a machine, join them.",
                map=[f"equipment:{first}", f"equipment_suffix:{last}"],
            )
            return


def _names_one(header: str) -> bool:
    return not _NAMING.removed_from(header)


def _refuse_shared_names(reader: FieldReader, preset: Preset, tags: Texts) -> None:
    if "equipment" in reader.run.options.map:
        return
    for column in candidates(reader.headers, names(preset.equipment_key)):
        if shared := _with_several(tags, reader.rows.texts(column)):
            raise InvalidInput(
                "ambiguous_equipment",
                f"Several assets are named {shared[0]!r}, and their histories would merge. Tell "
                f"them apart with map=equipment:{reader.headers[column]}.",
            )


def _ask_of_shared_names(reader: FieldReader, tags: Texts) -> None:
    """Each line may have its Filler, and each plant its number 1."""
    if "equipment_suffix" in (*reader.columns, *reader.run.options.map):
        return
    machines = reader.profiles[reader.columns["equipment"]]
    are_words = machines.share(re.compile(r"\D{4,}").fullmatch) > 0.5
    are_codes = machines.share(re.compile(r"\d{3}").search) > 0.5
    plants = candidates(reader.headers, says.PLANT)
    for place in reader.profiles:
        is_plant = place.column in plants
        field = "site" if is_plant else "equipment_suffix"
        if place.column in reader.columns.values() or field in reader.run.options.map:
            continue
        is_named = (_A_PLACE if are_words else _A_LINE).score(place.header) >= NAMED
        is_split = (is_plant or is_named) and machines.split_by(place) >= _OFTEN
        if not (is_split or is_plant) or field in reader.columns:
            continue
        if shared := _with_several(tags, reader.column_texts(place.column)):
            header = reader.run.headers[place.column]
            reader.run.warn(
                "tags_in_several_plants",
                f"Some tags occur with more than one {header!r}, and were each taken as one "
                f"machine: {listed(shared)}. If each {header!r} has its own, read that column as "
                f"the {in_words(field)}.",
                map=f"{field}:{header}",
            )
            text = f"Does each {header!r} have its own {shared[0]!r}?"
            likely = header if is_split and not are_codes else None
            reader.run.questions.append(Question("map", field, text, [header], likely))
            return


def _with_several(tags: Texts, values: Texts) -> Sequence[str]:
    found = defaultdict(set)
    for tag, value in zip(tags, values, strict=True):
        if tag and value:
            found[tag].add(value)
    return [tag for tag in found if len(found[tag]) > 1]
