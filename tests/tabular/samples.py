"""One small table, and ways of reading and writing it."""

import csv
import io
from datetime import UTC, datetime

import odf.opendocument
import odf.table
import odf.text
import openpyxl
import xlwt

from app.tabular import ReadOptions, read_table

HEADERS = ["tag", "date", "cost", "note"]
TEXT_ROWS = [
    ["007", "2024-01-31 14:30:00", "1234.5", "Kühler geprüft"],
    ["1001", "2024-02-01 00:00:00", "-20", 'Leak, 3" pipe; see log'],
    ["P-101/A", "2023-12-05 09:05:00", "", ""],
]
CLEAN = [
    ("007", datetime(2024, 1, 31, 14, 30, tzinfo=UTC), 1234.5, "Kühler geprüft"),
    ("1001", datetime(2024, 2, 1, tzinfo=UTC), -20.0, 'Leak, 3" pipe; see log'),
    ("P-101/A", datetime(2023, 12, 5, 9, 5, tzinfo=UTC), None, None),
]
# As a spreadsheet holds them: the tag 1001 has become a number.
TYPED_ROWS = [
    [1001.0 if tag == "1001" else tag, at.replace(tzinfo=None), cost, note]
    for tag, at, cost, note in CLEAN
]


def table_of(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, ReadOptions(**options), lambda text: text.lower() in HEADERS)


def records(content, **options):
    table = table_of(content, **options)
    rows = table.load()
    tag, date, cost, note = map([header.lower() for header in table.headers].index, HEADERS)
    times, costs = rows.times(date), rows.numbers(cost)
    assert not (rows.faults or times.errors or costs.errors)
    return list(zip(rows.texts(tag), times.values, costs.values, rows.texts(note), strict=True))


def column(cells, delimiter="\t", **options):
    """The rows of a table whose column 1 holds these cells."""
    text = as_csv([["tag", "x"], *(["P-1", cell] for cell in cells)], delimiter=delimiter)
    return table_of(text, **options).load()


def as_csv(rows=(HEADERS, *TEXT_ROWS), **dialect):
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def saved(workbook):
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def xlsx_book(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def as_xlsx(rows):
    return saved(xlsx_book(Data=rows))


def as_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    moment = xlwt.easyxf(num_format_str="DD/MM/YYYY hh:mm")
    for row, cells in enumerate(rows):
        for at, cell in enumerate(cells):
            sheet.write(row, at, cell, *([moment] if isinstance(cell, datetime) else []))
    return saved(book)


def as_ods(rows):
    book = odf.opendocument.OpenDocumentSpreadsheet()
    sheet = odf.table.Table(name="Data")
    for cells in rows:
        row = odf.table.TableRow()
        for value in cells:
            if isinstance(value, datetime):
                cell = odf.table.TableCell(valuetype="date", datevalue=value.isoformat())
            elif isinstance(value, float):
                cell = odf.table.TableCell(valuetype="float", value=value)
            else:
                cell = odf.table.TableCell(valuetype="string")
                cell.addElement(odf.text.P(text=value or ""))
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    return saved(book)
