"""Columns kept as attributes of equipment, such as maker, duty or size."""

import re
from collections.abc import Iterable, Mapping, Sequence

from sqlalchemy import update

from app.db.tables.equipment import Equipment
from app.errors import InvalidInput
from app.services.events.storing import LARGEST_AMOUNT
from app.services.imports.fields import FieldReader
from app.services.imports.headers import locate
from app.services.imports.run import ImportRun
from app.services.imports.vocabulary import MAX_NAME_LENGTH
from app.wording import listed

MOST_ATTRIBUTES = 50
_LEADING_ZERO = re.compile(r"0\d")

# By the attribute's name, one value for each of the file's rows.
AttributeColumns = Mapping[str, Sequence[str | float | None]]
# By tag, then by the attribute's name.
Attributes = dict[str, dict[str, str | float]]


def read_attributes(reader: FieldReader) -> AttributeColumns:
    named = reader.run.options.attributes or ()
    columns = [locate(reader.headers, "attributes", name, "attributes=") for name in named]
    return {reader.run.headers[c][:MAX_NAME_LENGTH]: _values(reader, c) for c in columns}


def _values(reader: FieldReader, column: int) -> Sequence[str | float | None]:
    """Numbers where the column is mostly numbers. Codes such as 007 stay text."""
    texts = reader.names("attribute", column)
    filled = [text for text in texts if text]
    if any(map(_LEADING_ZERO.match, set(filled))):
        return texts
    numbers = reader.rows.numbers(column)
    if 2 * len(numbers.errors) >= len(filled):
        return texts
    if numbers.errors:
        reader.run.warn(
            "attribute_not_numeric",
            f"The column {reader.headers[column]!r} holds numbers, except in "
            f"{reader.row_list(list(numbers.errors))}. Those values were kept as text.",
        )
    return [
        text if number is None or abs(number) > LARGEST_AMOUNT else number
        for text, number in zip(texts, numbers.values, strict=True)
    ]


def by_machine(reader: FieldReader, columns: AttributeColumns, tags: Iterable[str]) -> Attributes:
    """`tags` gives the machine of each live row. Its last row that has a value wins."""
    machines = list(tags) if columns else []
    attributes: Attributes = {}
    for name, values in columns.items():
        varying: dict[str, None] = {}
        for tag, value in zip(machines, reader.live.of(values), strict=True):
            if value is not None:
                own = attributes.setdefault(tag, {})
                if own.get(name, value) != value:
                    varying[tag] = None
                own[name] = value
        if varying:
            reader.run.warn(
                "attribute_varies",
                f"The column {name!r} differs between the rows of {listed(varying)}. An attribute "
                "describes a machine, so the value in its last row was kept.",
            )
    return attributes


def store_attributes(run: ImportRun, attributes: Attributes, ids: Mapping[str, int]) -> None:
    """Add them to those that the claimed equipment has."""
    changes = []
    for tag, given in attributes.items():
        stored = run.journal.before[ids[tag]]["attributes"]
        if len(merged := stored | given) > MOST_ATTRIBUTES:
            raise InvalidInput(
                "invalid_option",
                f"{tag!r} would have more than {MOST_ATTRIBUTES} attributes. Name fewer columns.",
            )
        if merged != stored:
            changes.append({"id": ids[tag], "attributes": merged})
    if changes:
        run.session.execute(update(Equipment), changes)
