"""Tell a file's format from its content, and choose the sheet that holds the table."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import IO

from app.errors import InvalidInput
from app.tabular.decoding import find_encoding
from app.tabular.delimited import read_delimited
from app.tabular.header import MayJoin, Recogniser, find_header
from app.tabular.json_records import looks_like_json, read_json
from app.tabular.merged import with_merged_cells_filled
from app.tabular.options import ReadOptions
from app.tabular.sheet import Sheet
from app.tabular.side_notes import without_side_notes
from app.tabular.source import Source
from app.tabular.stacking import ALL_SHEETS, repeat_one_another, sheets_like, stacked
from app.tabular.table import Table
from app.tabular.web_page import looks_like_web_page, read_web_page
from app.tabular.workbook import looks_like_workbook, read_workbook
from app.tabular.xml_workbook import looks_like_xml_workbook, read_xml_workbook
from app.warnings import AnswerWarning

_NOT_A_TABLE = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:%PDF|\x89PNG|\xff\xd8\xff|PAR1|7z\xbc|Rar!|BZh\d|\xfd7zXZ"
    rb"|SQLite format|MIME-Version:"
    rb"|<\?xml(?![^>]*>\s*(?:<[?!][^>]*>\s*)*<(?:\w+:)?(?:html|Workbook)\b))",
    re.IGNORECASE,
)


def read_sheets(
    content: bytes | IO[bytes], options: ReadOptions, known: Recogniser = lambda header: False
) -> list[Sheet]:
    """Every sheet of a workbook or table of a page, or the one that `options` names."""
    options.zone()  # a wrong name is refused even if no date turns out to need it
    source = Source(content)
    if looks_like_workbook(source):
        return _chosen(read_workbook(source), options.sheet)
    if _NOT_A_TABLE.match(source.head):
        raise InvalidInput(
            "unsupported_format",
            "The file is XML, a web archive, a PDF or another format that is not read, whatever "
            "its name says. Save it as CSV, xlsx, xls, ods or JSON.",
        )
    encoding, warnings = find_encoding(source, options.encoding, known)
    if looks_like_xml_workbook(source, encoding):
        sheets = _chosen(read_xml_workbook(source, encoding), options.sheet)
    elif looks_like_web_page(source, encoding):
        sheets = _chosen(read_web_page(source, encoding), options.sheet)
    elif looks_like_json(source, encoding):
        sheets = [read_json(source, encoding, options.sheet)]
    else:
        sheets = [read_delimited(source, encoding, options.delimiter)]
    return [replace(sheet, warnings=warnings + sheet.warnings) for sheet in sheets]


def read_table(
    content: bytes | IO[bytes],
    options: ReadOptions,
    known: Recogniser = lambda header: False,
    worth: Callable[[Table], float] = lambda table: 0,
    may_join: MayJoin = lambda before, after: False,
) -> Table:
    """The file's table. `known` recognises headers, which helps to find their sheet and row.

    Among several sheets, `worth` outranks the number of known headers.
    """
    tables = [
        _table(sheet, options, *header, known)
        for sheet in read_sheets(content, options, known)
        if (header := find_header(sheet, options, known, may_join))
    ]
    if not tables and options.header_row:
        message = f"The file has nothing from row {options.header_row} on. Correct header_row."
        raise InvalidInput("no_header", message)
    if not tables:
        raise InvalidInput("empty_file", "The file is empty. Send a header and rows of data.")

    def promise(table: Table) -> tuple[bool, bool, float, int, bool]:
        recognised = sum(map(known, table.headers))
        is_wide = len(table.headers) > 1
        return not table.sheet.hidden, table.has_rows, worth(table), recognised, is_wide

    best = max(tables, key=promise) if len(tables) > 1 else tables[0]
    alike = sheets_like(best, tables)
    others = [table for table in tables if table is not best and not table.sheet.hidden]
    if options.sheet == ALL_SHEETS and best.sheet.name:
        others = [table for table in others if table not in alike]
        best = stacked(best, alike)
    elif len(alike) > 1 and not repeat_one_another(alike):
        best.continued_on = [table.sheet.name for table in alike if table is not best]
    if others := [table for table in others if table.has_rows]:
        names = ", ".join(f"'{table.sheet.name}'" for table in others)
        message = (
            f"Sheet '{best.sheet.name}' was read, but not {names}. Choose another sheet if that is "
            "wrong."
        )
        best.warn(AnswerWarning("other_sheets", message))
    return best


def _table(
    sheet: Sheet, options: ReadOptions, names: list[str], header_row: int, known: Recogniser
) -> Table:
    if not options.columns:
        sheet, names = without_side_notes(sheet, names, header_row, known)
    return Table(with_merged_cells_filled(sheet, header_row), options, names, header_row)


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    if not name or name == ALL_SHEETS:
        return sheets
    for sheet in sheets:
        if sheet.name.strip().casefold() == name.strip().casefold():
            return [sheet]
    if name in map(str, range(1, len(sheets) + 1)):
        return [sheets[int(name) - 1]]
    names = ", ".join(f"'{sheet.name}'" for sheet in sheets)
    raise InvalidInput(
        "unknown_sheet", f"The workbook has no sheet '{name}'. Set sheet= to one of: {names}."
    )
