"""The tables of a web page, which some report tools send under the name .xls."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser

from app.errors import InvalidInput
from app.tabular import limits
from app.tabular.sheet import Line, MergedRange, Sheet
from app.tabular.source import Source

_START = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype html|html|head|meta|table)\b", re.I)
_CHUNK = 2**16


def looks_like_web_page(source: Source, encoding: str) -> bool:
    with source.open_text(encoding) as text:
        return bool(_START.match(text.read(4096)))


def read_web_page(source: Source, encoding: str) -> list[Sheet]:
    """A sheet for each table, named by its number."""
    limits.check_bytes(source.size, limits.MAX_DOCUMENT_BYTES, "The web page")
    parser = _Parser()
    with source.open_text(encoding) as text:
        while chunk := text.read(_CHUNK):
            try:
                parser.feed(chunk)
            except AssertionError as error:  # how the parser refuses a broken declaration
                raise _no_table() from error
            # What is left unparsed is parsed again with every chunk.
            limits.check_bytes(len(parser.rawdata), limits.MAX_LINE_BYTES, "One tag of the page")
    if parser.open or not parser.tables:
        raise _no_table()
    return [
        Sheet(table.copies, str(number), merged=tuple(table.merged))
        for number, table in enumerate(parser.tables, start=1)
    ]


def _no_table() -> InvalidInput:
    return InvalidInput(
        "unsupported_format",
        "The file is a web page that has no table, or is cut short. If it is a sign-in page, the "
        "download failed; export the list again.",
    )


class _Table:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.merged: list[MergedRange] = []
        self.text: list[str] | None = None  # of the cell that is open
        self._column = 0
        self._covered_until: dict[int, int] = {}  # by column, the last row of a cell above

    def copies(self) -> Iterator[Line]:
        return ((number, list(cells)) for number, cells in self.lines)

    def start_row(self) -> None:
        self.end_cell()
        self.lines.append((len(self.lines) + 1, []))

    def start_cell(self, rows: int, columns: int) -> None:
        self.end_cell()
        if not self.lines:
            self.start_row()
        row, cells = self.lines[-1]
        while self._covered_until.get(len(cells), 0) >= row:
            cells.append("")
        self.text, self._column = [], len(cells)
        cells += [""] * columns
        limits.check_count(len(cells), limits.MAX_COLUMNS, "columns")
        if rows > 1:
            self.merged.append(MergedRange(row, row + rows - 1, self._column, len(cells) - 1))
            self._covered_until |= dict.fromkeys(range(self._column, len(cells)), row + rows - 1)

    def end_cell(self) -> None:
        if self.text is not None:
            self.lines[-1][1][self._column] = " ".join("".join(self.text).split())
            self.text = None


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.open.append(_Table())
            self.tables.append(self.open[-1])
            limits.check_count(len(self.tables), limits.MAX_PAGE_TABLES, "tables")
        elif self.open and tag == "tr":
            self.open[-1].start_row()
        elif self.open and tag in ("td", "th"):
            spans = dict(attrs)
            rows, columns = _span(spans.get("rowspan")), _span(spans.get("colspan"))
            self._cells += rows * columns
            limits.check_count(self._cells, limits.MAX_LOADED_CELLS, "cells")
            self.open[-1].start_cell(rows, columns)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and (text := self.open[-1].text) is not None:
            text.append(data)


def _span(value: str | None) -> int:
    return int(value) if value and re.fullmatch("[1-9][0-9]{0,3}", value) else 1
