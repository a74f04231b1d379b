"""Files as plants have them, to typed columns; and tables back to files.

Reading runs bytes -> sheets of text cells -> a table under its header -> typed columns.
"""

from app.tabular.cells import CellError, clean_text
from app.tabular.files import read_sheets, read_table
from app.tabular.limits import MAX_BYTES
from app.tabular.numbers import parse_number
from app.tabular.options import DateOrder, DecimalMark, ReadOptions
from app.tabular.rows import Columns, Parsed, Rows
from app.tabular.sheet import MergedRange, Sheet
from app.tabular.table import Table
from app.tabular.writer import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE, write_csv, write_xlsx

__all__ = [
    "CSV_MEDIA_TYPE",
    "MAX_BYTES",
    "XLSX_MEDIA_TYPE",
    "CellError",
    "Columns",
    "DateOrder",
    "DecimalMark",
    "MergedRange",
    "Parsed",
    "ReadOptions",
    "Rows",
    "Sheet",
    "Table",
    "clean_text",
    "parse_number",
    "read_sheets",
    "read_table",
    "write_csv",
    "write_xlsx",
]
