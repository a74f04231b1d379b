"""Which column holds which field."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from app.errors import FieldError, InvalidInput
from app.wording import listed

# For each field, the headers that mean it, best first.
Aliases = Mapping[str, Sequence[str]]

_NAMESPACE = re.compile(r"\b(spi|spi_wm|oslc|dcterms):")
_BRACKETS = re.compile(r"\s*[(\[][^)\]]*[)\]]\s*$")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What is left of a header without its letter case, accents, spaces and punctuation."""
    text = _NAMESPACE.sub("", unicodedata.normalize("NFC", header).casefold()).translate(_UMLAUTS)
    return "".join(char for char in unicodedata.normalize("NFKD", text) if char.isalnum())


def bare_key(header: str) -> str:
    """The key without a closing remark, as in 'Cost (EUR)'."""
    return header_key(without_remark(header))


def without_remark(header: str) -> str:
    return _BRACKETS.sub("", header.replace("（", "(").replace("）", ")"))


def distinct_names(headers: Sequence[str]) -> list[str]:
    """A name for each column that `map` can use: a repeated header becomes 'Description#2'."""
    seen: Counter[str] = Counter()
    names = []
    for header in headers:
        seen[header] += 1
        names.append(header if seen[header] == 1 else f"{header}#{seen[header]}")
    return names


def recogniser(aliases: Iterable[Aliases], mapping: Mapping[str, str]) -> Callable[[str], bool]:
    """Tells the reader which texts are headers, so that it finds them under a title."""
    known = {header_key(name) for table in aliases for names in table.values() for name in names}
    known |= {header_key(header) for header in mapping.values()}
    known.discard("")
    return lambda header: header_key(header) in known or bare_key(header) in known


def candidates(headers: Sequence[str], names: Iterable[str]) -> list[int]:
    """The positions of the headers that are among the names, best first."""
    exact: dict[str, list[int]] = {}
    bare: dict[str, list[int]] = {}
    for position, header in enumerate(headers):
        exact.setdefault(header_key(header), []).append(position)
        bare.setdefault(bare_key(header), []).append(position)
    found = (exact.get(key) or bare.get(key, []) for key in map(header_key, names))
    return list(dict.fromkeys(position for positions in found for position in positions))


def match_columns(
    headers: Sequence[str],
    aliases: Aliases,
    mapping: Mapping[str, str],
    avoid: Collection[int] = (),
) -> dict[str, int]:
    """The column of each field: as mapped, else its best alias that no earlier field took.

    A field mapped to nothing is left out. Columns in `avoid` are read only when mapped.
    """
    if unknown := [field for field in mapping if field not in aliases]:
        raise InvalidInput(
            "unknown_field",
            f"map names the field {listed(unknown)}, which this import does not have. Write "
            f"map=FIELD:COLUMN with one of: {', '.join(aliases)}.",
        )
    columns = {f: locate(headers, f, name, f"map={f}:") for f, name in mapping.items() if name}
    for field, names in aliases.items():
        if field not in mapping:
            taken = {*columns.values(), *avoid}
            free = [position for position in candidates(headers, names) if position not in taken]
            if free:
                columns[field] = free[0]
    return {field: columns[field] for field in aliases if field in columns}


def missing_column(field: str, headers: Sequence[str], otherwise: str = "") -> InvalidInput:
    return InvalidInput(
        "missing_column",
        f"No column was recognised as {field}. Name it with map={field}:COLUMN{otherwise}. "
        f"The file's columns are: {listed(distinct_names(headers), 60)}.",
        [FieldError("No column was recognised for this field.", field=field)],
    )


def locate(headers: Sequence[str], field: str, name: str, option: str) -> int:
    names = distinct_names(headers)
    if name in names:
        return names.index(name)
    if header_key(name) and (found := candidates(names, [name])):
        return found[0]
    raise InvalidInput(
        "unknown_column",
        f"{option}{name} names a column that the file does not have. "
        f"Its columns are: {listed(names, 60)}.",
        [FieldError("The file has no such column.", field=field, column=name)],
    )
