"""Excel 2003's XML, which some portals still send under the name .xls."""

import re
from collections.abc import Iterator
from functools import partial
from xml.parsers import expat

from app.errors import InvalidInput
from app.tabular import limits
from app.tabular.cells import StoredNumber
from app.tabular.sheet import Line, MergedRange, Sheet
from app.tabular.source import Source

_START = re.compile(r"\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?Workbook\b")
_CHUNK = 2**16


def looks_like_xml_workbook(source: Source, encoding: str) -> bool:
    with source.open_text(encoding) as text:
        return bool(_START.match(text.read(4096)))


def read_xml_workbook(source: Source, encoding: str) -> list[Sheet]:
    limits.check_bytes(source.size, limits.MAX_DOCUMENT_BYTES, "The XML workbook")
    book, parser = _Workbook(), expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = book.start, book.end
    parser.CharacterDataHandler = book.characters
    # No workbook declares entities, and they can swell a small file without bound.
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        with source.open_text(encoding) as text:
            parser.Parse(text.read(_CHUNK).lstrip("\ufeff \t\n").encode())
            while chunk := text.read(_CHUNK):
                parser.Parse(chunk.encode())
        parser.Parse(b"", True)
    except (expat.ExpatError, ValueError, IndexError, OverflowError) as error:
        raise _unreadable(str(error)) from error
    return [
        Sheet(partial(_copies, lines), name, merged=tuple(merged))
        for name, lines, merged in book.sheets
    ]


class _Workbook:
    def __init__(self) -> None:
        self.sheets: list[tuple[str, list[Line], list[MergedRange]]] = []
        self._text: list[str] | None = None  # of the value that is open
        self._type = ""
        self._column = self._cells = 0
        self._in_comment = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        stated = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        match tag.rpartition(":")[2]:
            case "Worksheet":
                self.sheets.append((stated.get("Name", ""), [], []))
                limits.check_count(len(self.sheets), limits.MAX_PAGE_TABLES, "sheets")
            case "Row":
                lines = self.sheets[-1][1]
                following = lines[-1][0] + 1 if lines else 1
                lines.append((max(int(stated.get("Index", 0)), following), []))
            case "Cell":
                self._start_cell(stated)
            case "Comment":
                self._in_comment = True
            case "Data" if not self._in_comment:
                self._text, self._type = [], stated.get("Type", "")

    def characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "Comment":
                self._in_comment = False
            case "Data" if self._text is not None:
                self.sheets[-1][1][-1][1][self._column] = _value("".join(self._text), self._type)
                self._text = None

    def _start_cell(self, stated: dict[str, str]) -> None:
        _, lines, merged = self.sheets[-1]
        row, cells = lines[-1]
        self._column = max(int(stated.get("Index", 0)) - 1, len(cells))
        last = self._column + max(int(stated.get("MergeAcross", 0)), 0)
        limits.check_count(last + 1, limits.MAX_COLUMNS, "columns")
        self._cells += last + 1 - len(cells)
        limits.check_count(self._cells, limits.MAX_LOADED_CELLS, "cells")
        cells += [""] * (last + 1 - len(cells))
        if (down := int(stated.get("MergeDown", 0))) > 0:
            merged.append(MergedRange(row, row + down, self._column, last))


def _value(text: str, kind: str) -> str:
    if kind == "Number" and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d\d?)?", text.strip()):
        return StoredNumber.of(float(text))
    if kind == "Boolean":
        return "TRUE" if text.strip() == "1" else "FALSE"
    if kind == "DateTime":
        # A time of day is written on the day before Excel's first.
        return text.removeprefix("1899-12-31T").removesuffix(".000")
    return "" if kind == "Error" else text


def _copies(lines: list[Line]) -> Iterator[Line]:
    return ((number, list(cells)) for number, cells in lines)


def _refuse_doctype(*_: object) -> None:
    raise _unreadable("it has a DOCTYPE")


def _unreadable(cause: str) -> InvalidInput:
    return InvalidInput(
        "unreadable_file",
        f"The XML workbook cannot be read: {cause}. Export it again, or save it as xlsx.",
    )
