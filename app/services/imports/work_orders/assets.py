"""Which equipment each order is for."""

from collections import defaultdict
from collections.abc import Sequence

from app.errors import InvalidInput
from app.services.imports.fields import FieldReader, Texts
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.tags import resolve_tags
from app.services.imports.vocabulary import PLANT, names
from app.wording import counted, listed


def read_tags(reader: FieldReader, preset: Preset, sites: Texts, cancelled: list[int]) -> Texts:
    if tag := reader.run.options.equipment:
        return [tag] * len(reader.rows)
    numbers = [
        None if text and text.casefold() == preset.no_equipment else text
        for text in reader.identifiers("equipment")
    ]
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
    assets = {i: (number, sites[i]) for i in (*reader.live, *cancelled) if (number := numbers[i])}
    tags = resolve_tags(reader.run, set(assets.values()), preset.padded.get("equipment", 0))
    return [tags[assets[index]] if index in assets else None for index in range(len(numbers))]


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
