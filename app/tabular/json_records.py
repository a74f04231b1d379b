"""JSON and JSON Lines: the list of records is found, and each is flattened to a row."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from app.errors import InvalidInput
from app.tabular import limits
from app.tabular.cells import StoredNumber
from app.tabular.sheet import Line, Sheet
from app.tabular.source import Source
from app.warnings import AnswerWarning

Record = dict[str, Any]

# Also after a comment or a code fence, so that the refusal speaks of JSON.
_START = re.compile(r'\s*(?:(?://|```).*\n\s*)?(?:\{\s*["}]|\[\s*[\[{\]])')
# Where Maximo, OData, MaintainX, Odoo and others keep the records.
_LIST_KEYS = frozenset(
    {"member", "rdfs:member", "results", "result", "value", "items", "data", "records", "rows"}
    | {"workorders"}
)
_NEXT_PAGE_KEYS = ("nextPage", "oslc:nextPage", "__next", "@odata.nextLink", "nextPageUrl")
_MAX_DEPTH = 8
_MAX_KEY_LENGTH = 200  # an object's key is repeated for each of its fields
# A hook written in Python lets other threads run while a large document is parsed.
_DECODER = json.JSONDecoder(object_hook=lambda record: record, strict=False)
_BETWEEN_VALUES = re.compile(r"[\s\x1a]*")


def looks_like_json(source: Source, encoding: str) -> bool:
    with source.open_text(encoding) as text:
        return bool(_START.match(text.read(4096)))


def read_json(source: Source, encoding: str, list_name: str | None) -> Sheet:
    """Rows are numbered by line in JSON Lines, and by position in a list."""
    limits.check_bytes(source.size, limits.MAX_DOCUMENT_BYTES, "The JSON file")
    with source.open_text(encoding) as text:
        documents = _documents(text.read())
    last = documents[-1][1]
    # Several documents are JSON Lines, unless each is a page of an API's answer.
    if len(documents) > 1 and not all(_is_page(document) for _, document in documents):
        numbered, last = documents, None
    else:
        pages = (_record_list(document, list_name) for _, document in documents)
        numbered = list(enumerate((record for page in pages for record in page), start=1))
    if numbered and all(isinstance(record, list) for _, record in numbered):
        return Sheet(lambda: ((number, list(map(_cell, row))) for number, row in numbered))
    keys: dict[str, int] = {}
    rows = [(number, _flat(number, record, keys)) for number, record in numbered]
    return Sheet(partial(_lines, rows, len(keys)), keys=tuple(keys), warnings=_more_pages(last))


def _documents(text: str) -> list[tuple[int, Any]]:
    documents = []
    position = counted = 0
    line = 1
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        line += text.count("\n", counted, gap.end())
        counted = gap.end()
        try:
            document, position = _DECODER.raw_decode(text, counted)
        except json.JSONDecodeError as error:
            raise _invalid(f"{error.msg} at line {error.lineno}, column {error.colno}") from error
        except (RecursionError, ValueError) as error:
            raise _invalid(f"line {line} is nested too deeply or has a huge number") from error
        documents.append((line, document))
    return documents


def _invalid(cause: str) -> InvalidInput:
    return InvalidInput("invalid_json", f"The JSON cannot be read: {cause}. Export it again.")


def _lists(document: Any, path: str = "", depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """Every list of objects that is not inside another list, with its dotted path."""
    if isinstance(document, list) and all(isinstance(item, dict) for item in document[:1]):
        yield path, document
    elif isinstance(document, dict) and depth < _MAX_DEPTH:
        for key, value in document.items():
            yield from _lists(value, f"{path}.{key[:_MAX_KEY_LENGTH]}".lstrip("."), depth + 1)


def _usual(paths: Iterable[str]) -> list[str]:
    return [path for path in paths if path.rpartition(".")[2].lower() in _LIST_KEYS]


def _is_page(document: Any) -> bool:
    if isinstance(document, list):
        return bool(document) and isinstance(document[0], dict)
    return bool(_usual(path for path, records in _lists(document) if records))


def _record_list(document: Any, name: str | None) -> list[Any]:
    if isinstance(document, list):
        return document
    lists = dict(_lists(document))
    if name in lists:
        return lists[name]
    paths = _usual(lists) or _lists_in_envelope(document, lists)
    if len(paths) > 1 or (name and paths):
        raise InvalidInput(
            "ambiguous_sheet",
            f"The JSON holds these lists of records: {', '.join(list(lists)[:20])}. "
            f"Name the one to read, such as sheet={paths[0]}.",
        )
    return lists[paths[0]] if paths else [document]


def _lists_in_envelope(document: Any, lists: dict[str, list[Any]]) -> list[str]:
    """An object with more fields of its own than its lists' items have is itself a record."""
    paths = [path for path in lists if lists[path]]
    own = sum(not isinstance(value, list | dict) for value in document.values()) if paths else 0
    return [path for path in paths if len(lists[path][0]) > own or len(lists[path]) > own]


def _flat(number: int, record: Any, keys: dict[str, int]) -> dict[int, str]:
    """The record's cells by column. `keys` gains the columns that are new."""
    if not isinstance(record, dict):
        raise _invalid(f"record {number} is not an object")
    cells = {}
    try:
        for key, cell in _fields(record, ""):
            cells[keys.setdefault(key, len(keys))] = cell
            limits.check_count(len(keys), limits.MAX_COLUMNS, "columns")
    except RecursionError as error:
        raise _invalid(f"record {number} is nested too deeply") from error
    return cells


def _fields(record: Record, prefix: str) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{key[:_MAX_KEY_LENGTH]}.")
        else:
            yield prefix + key, _cell(value)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or value == []:
        return ""
    if isinstance(value, bool | list | dict):
        return json.dumps(value, ensure_ascii=False)
    return StoredNumber.of(value)


def _lines(rows: list[tuple[int, dict[int, str]]], width: int) -> Iterator[Line]:
    for number, cells in rows:
        yield number, [cells.get(column, "") for column in range(width)]


def _more_pages(envelope: Any) -> tuple[AnswerWarning, ...]:
    if not isinstance(envelope, dict):
        return ()
    parts = [envelope, *(part for part in envelope.values() if isinstance(part, dict))]
    if not any(part.get(key) for part in parts for key in _NEXT_PAGE_KEYS):
        return ()
    message = "The JSON points to a next page, which is not in it. Import the other pages too."
    return (AnswerWarning("more_pages", message),)
