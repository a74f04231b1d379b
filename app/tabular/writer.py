"""Tables to CSV and xlsx, in which users' text never becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from itertools import chain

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


def write_xlsx(
    headers: Sequence[str], rows: Iterable[Sequence[Cell]], sheet: str = "Sheet1"
) -> bytes:
    """One sheet with a frozen, filterable header. Excel has no zones, so times are in UTC."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        page = workbook.add_worksheet(sheet)
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        moment = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        widths = [0] * len(headers)
        for row, cells in enumerate(chain([headers], rows)):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    page.write_string(row, column, cell, None if row else bold)
                elif isinstance(cell, datetime):
                    utc = cell.astimezone(UTC) if cell.tzinfo else cell
                    page.write_datetime(row, column, utc.replace(tzinfo=None), moment)
                elif isinstance(cell, date):
                    page.write_datetime(row, column, cell, day)
                else:
                    page.write(row, column, cell)
                widths[column] = max(widths[column], len(str(cell)))
        for column, width in enumerate(widths):
            page.set_column(column, column, min(width + 2, _MAX_COLUMN_WIDTH))
        page.freeze_panes(1, 0)
        page.autofilter(0, 0, row, len(headers) - 1)
    return content.getvalue()
