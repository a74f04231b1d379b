"""Tables to CSV and xlsx, in which users' text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from itertools import chain
from typing import Any

Cell = str | int | float | bool | date | datetime | None

CSV_MEDIA_TYPE = "text/csv; charset=utf-8"
XLSX_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_MAX_COLUMN_WIDTH = 60


def write_csv(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8. Text that a spreadsheet would evaluate gets an apostrophe, which the reader drops."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in chain([headers], rows))
    content = text.getvalue()
    # Excel needs the byte-order mark to see UTF-8, but it trips other programs: only if needed.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        risky = cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
        return f"'{cell}" if risky else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    return cell.isoformat() if isinstance(cell, date) else cell


@dataclass(frozen=True)
class Worksheet:
    """`number_formats` are Excel's, by header. A sheet `to_read` wraps its text and prints well."""

    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    number_formats: Mapping[str, str] = field(default_factory=dict)
    to_read: bool = False


def write_xlsx(
    headers: Sequence[str], rows: Iterable[Sequence[Cell]], sheet: str = "Sheet1"
) -> bytes:
    return write_workbook([Worksheet(sheet, headers, rows)])


def write_workbook(sheets: Iterable[Worksheet]) -> bytes:
    """Each sheet has a frozen, filterable header. Excel has no zones, so times are in UTC."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        for sheet in sheets:
            _write_sheet(workbook, sheet)
    return content.getvalue()


def _write_sheet(workbook: Any, sheet: Worksheet) -> None:
    page = workbook.add_worksheet(sheet.name)
    look = {"text_wrap": True, "valign": "top", "align": "left"} if sheet.to_read else {}
    bold, text = workbook.add_format(look | {"bold": True}), workbook.add_format(look)
    day, moment, *numbers = (
        workbook.add_format(look | {"num_format": code})
        for code in (
            "yyyy-mm-dd",
            "yyyy-mm-dd hh:mm",
            *(sheet.number_formats.get(header, "General") for header in sheet.headers),
        )
    )
    widths = [0] * len(sheet.headers)
    for row, cells in enumerate(chain([sheet.headers], sheet.rows)):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                page.write_string(row, column, cell, text if row else bold)
            elif isinstance(cell, datetime):
                utc = cell.astimezone(UTC) if cell.tzinfo else cell
                page.write_datetime(row, column, utc.replace(tzinfo=None), moment)
            elif isinstance(cell, date):
                page.write_datetime(row, column, cell, day)
            elif cell is not None:
                page.write(row, column, cell, numbers[column])
            shown = f"{cell:,.0f}" if sheet.to_read and isinstance(cell, float) else str(cell)
            widths[column] = max(widths[column], len(shown))
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width + 2, _MAX_COLUMN_WIDTH))
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, row, len(sheet.headers) - 1)
    if sheet.to_read:
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
