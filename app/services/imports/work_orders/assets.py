"""Which equipment each order is for."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress

from sqlalchemy import select

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.imports import EquipmentRevision
from app.errors import InvalidInput
from app.services.imports import lexicon
from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.tags import resolve_tags
from app.services.imports.vocabulary import EQUIPMENT, PLACES, PLANT, names
from app.services.merges import Aliases
from app.wording import counted, listed

# The start of a reference such as Odoo's [7, "Drill"].
_KEY = re.compile(r"\[(\d{1,18}), ?\"")

_NAMING = lexicon.MACHINE | lexicon.NUMBER | lexicon.NAME | lexicon.TYPE | lexicon.FILLER


def read_tags(reader: FieldReader, preset: Preset, sites: Texts, cancelled: list[int]) -> Texts:
    if tag := reader.run.options.equipment:
        return [tag] * len(reader.rows)
    numbers = reader.identifiers("equipment")
    if none := preset.no_equipment:
        numbers = [None if text and text.casefold() == none else text for text in numbers]
    if "equipment_suffix" in reader.columns:
        parts = zip(numbers, reader.identifiers("equipment_suffix"), strict=True)
        numbers = [f"{first} {last}" if first and last else first for first, last in parts]
    missing = [index for index in reader.live if numbers[index] is None]
    # In a CMMS's own export the field is optional, so an empty one is no fault of the file.
    for index in missing:
        if preset.equipment_optional:
            reader.skip(index)
        else:
            reader.reject(index, "equipment", "The equipment is missing.")
    if missing and preset.equipment_optional:
        reader.run.warn(
            "no_equipment",
            f"Left out {counted(len(missing), 'order')} without equipment, so any failures among "
            f"them are missing from the analysis: {reader.row_list(missing)}. To analyse by "
            "location instead, read the location as the equipment.",
        )
    _refuse_shared_names(reader, preset, numbers)
    _warn_of_shared_numbers(reader, numbers)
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


def tell_namesakes_apart(
    reader: FieldReader, tags: Texts, aliases: Aliases
) -> tuple[Texts, Mapping[str, str]]:
    """Where a cell has the source's id beside the name, a second Lathe becomes 'Lathe #8'.

    Also gives the id of each tag, to be stored: the next file may have only one of the two.
    """
    cells = reader.texts("equipment")
    keys = {cell: found[1] for cell in set(cells) if cell and (found := _KEY.match(cell))}
    if not keys:
        return tags, {}
    assets = {
        (tag, keys[cell]) for tag, cell in zip(tags, cells, strict=True) if tag and cell in keys
    }
    query = (
        select(Equipment.tag, EquipmentRevision.asset_key)
        .join_from(EquipmentRevision, Equipment)
        .where(among(Equipment.tag, {aliases.tag(tag) for tag, _ in assets}))
        .where(EquipmentRevision.asset_key.is_not(None))
        .order_by(EquipmentRevision.id.desc())
    )
    owners = {row.tag: row.asset_key for row in reader.run.consult_register(query)}
    for tag, key in sorted(assets, key=lambda asset: int(asset[1])):
        owners.setdefault(aliases.tag(tag), key)
    renamed = {
        (tag, key): f"{tag} #{key}"
        for tag, key in assets
        if aliases.tag(tag) == tag and owners[tag] != key
    }
    if renamed:
        reader.run.warn(
            "tags_by_key",
            "Several machines have one name, so the later ones were tagged with their id in the "
            f"source: {listed(sorted(renamed.values()))}.",
        )
    pairs = zip(tags, cells, strict=True)
    return [
        tag and renamed.get((tag, keys.get(cell or "", "")), tag) for tag, cell in pairs
    ], owners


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
            if lexicon.MACHINE.found_in(p.header) and _names_one(p.header)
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


def _warn_of_shared_numbers(reader: FieldReader, tags: Texts) -> None:
    if "site" in (*reader.columns, *reader.run.options.map):
        return
    for column in candidates(reader.headers, PLANT)[:1]:
        if shared := _with_several(tags, reader.rows.texts(column)):
            header = reader.run.headers[column]
            reader.run.warn(
                "tags_in_several_plants",
                f"Some tags occur with more than one {header!r}, and were each taken as one "
                f"machine: {listed(shared)}. If each plant has its own, read that column as the "
                "site.",
                map=f"site:{header}",
            )


def _with_several(tags: Texts, values: Texts) -> Sequence[str]:
    found = defaultdict(set)
    for tag, value in zip(tags, values, strict=True):
        if tag and value:
            found[tag].add(value)
    return [tag for tag in found if len(found[tag]) > 1]
