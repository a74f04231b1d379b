"""Days counted from 1904, hours formatted as times, and notes beside a table."""

import io
from datetime import UTC, datetime

import pytest
import xlsxwriter
import xlwt

from app.errors import InvalidInput
from app.tabular import ReadOptions, read_table
from tests.plants import codes, every_item, ok
from tests.tabular.samples import table_of

HOURS = [("[h]:mm", 26), ("h:mm", 26), ("h:mm", 24), ("h:mm", 1700.5), ("h:mm", 1.5)]


def xlsx(rows, from_1904=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                style, value = cell if isinstance(cell, tuple) else ("General", cell)
                sheet.write(row, column, value, book.add_format({"num_format": style}))
    return file.getvalue()


def xls(rows, from_1904):
    file, book = io.BytesIO(), xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Log")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            style, value = cell if isinstance(cell, tuple) else ("General", cell)
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=style))
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls])
@pytest.mark.parametrize(("from_1904", "serial"), [(False, 45292.5), (True, 43830.5)])
def test_dates_and_hours_read_alike_from_either_first_day(write, from_1904, serial):
    days = [serial, ("yyyy-mm-dd", serial), serial, serial, serial]
    cells = [[day, (style, hours / 24)] for day, (style, hours) in zip(days, HOURS, strict=True)]
    rows = table_of(write([["date", "note"], *cells], from_1904)).load()
    assert rows.times(0).values == [datetime(2024, 1, 1, 12, tzinfo=UTC)] * 5
    assert rows.hours(1).values == pytest.approx([hours for _, hours in HOURS])


LOG = [["tag", "kind"], ["A", "CM"], ["B", "PM"], ["C", "CM"], ["D", "CM"], ["E", "PM"]]
NOTES = {
    "remarks": [[], ["Checked by Jo"]],
    "a titled remark": [["Read me"], ["Dates are local"]],
    "a key": [["code", "note"], ["CM", "Corrective"], ["PM", "Preventive"]],
    "a long key": [["spare", "note"], *([f"T{n}", "Spare"] for n in range(8))],
}


@pytest.mark.parametrize("note", NOTES.values(), ids=NOTES)
@pytest.mark.parametrize("as_text", [False, True])
def test_a_note_beside_a_table_is_left_out(note, as_text):
    def padded(rows):
        return [[*row, "", ""][:2] for row in rows + [[]] * (9 - len(rows))]

    grid = [[*row, "", *beside] for row, beside in zip(padded(LOG), padded(note), strict=True)]
    table = table_of("\n".join(map(";".join, grid)) if as_text else xlsx(grid))
    rows = table.load()
    assert ([table.headers, *rows.grid], rows.faults) == (LOG, {})
    assert [warning.code for warning in table.warnings] == ["side_notes"]


def test_columns_of_the_table_past_an_empty_one_stay():
    costs = ["cost", "12", "", "", "", ""]
    table = table_of(xlsx([[*row, "", cost] for row, cost in zip(LOG, costs, strict=True)]))
    assert table.load().cells(3) == costs[1:]


def test_a_row_shifted_by_its_delimiter_is_still_a_fault():
    assert list(table_of("tag,note,cost\nA,x,1\nB,one,two,,5\nC,y,2\n").load().faults) == [1]


def test_work_orders_with_a_note_beside_them_in_a_workbook_from_1904(client):
    rows = [
        ["Asset", "Date", "Downtime", "", "", "Key"],
        ["A", 43830, ("[h]:mm", 26 / 24), "", "", "Times are local"],
        ["A", 43861, ("h:mm", 26 / 24)],
    ]
    report = client.post("/v1/imports/events?kind=failure", content=xlsx(rows, from_1904=True))
    assert "side_notes" in codes(ok(report))
    stored = [(e["at"][:10], e["downtime_hours"]) for e in every_item(client, "/v1/events")]
    assert stored == [("2024-01-01", 26), ("2024-02-01", 26)]


XML_WORKBOOK = """<?xml version="1.0"?>{}
<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="Stops"><Table>
<Row><Cell><Data>Tag</Data></Cell><Cell ss:Index="3"><Data>Hours</Data></Cell></Row>
<Row ss:Index="4"><Cell ss:MergeDown="1"><Data>Süd &amp; 1</Data><Comment><Data>x</Data></Comment></Cell>
<Cell><Data ss:Type="DateTime">1899-12-31T08:30:00.000</Data></Cell>
<Cell><Data ss:Type="Number">1.250</Data></Cell></Row>
<Row><Cell ss:Index="3"><Data ss:Type="Number">2</Data></Cell></Row>
</Table></Worksheet></Workbook>"""  # noqa: E501


def test_excel_2003_xml():
    rows = read_table(XML_WORKBOOK.format("").encode(), ReadOptions()).load()
    assert (rows.table.sheet.name, rows.row_numbers) == ("Stops", [4, 5])
    assert rows.grid == [["Süd & 1", "08:30:00", "1.25"], ["Süd & 1", "", "2"]]


@pytest.mark.parametrize(
    "text", [XML_WORKBOOK.format("<!DOCTYPE Workbook>"), XML_WORKBOOK.format("")[:-30]]
)
def test_excel_2003_xml_with_a_doctype_or_cut_short_is_refused(text):
    with pytest.raises(InvalidInput, match="XML workbook cannot be read"):
        read_table(text.encode(), ReadOptions())
