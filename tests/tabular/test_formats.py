"""Every form of a file gives the clean file's records."""

import csv
import gzip
import html
import json
import unicodedata

import pytest

from app.errors import InvalidInput
from app.tabular import MergedRange, ReadOptions, read_sheets
from tests.tabular.samples import (
    CLEAN,
    HEADERS,
    TEXT_ROWS,
    TYPED_ROWS,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    records,
    saved,
    table_of,
    xlsx_book,
)

CSV = as_csv()
OBJECTS = [dict(zip(HEADERS, row, strict=True)) for row in TEXT_ROWS]
OBJECTS[1] |= {"tag": 1001.0, "cost": -20}
OBJECTS[2] = {"date": TEXT_ROWS[2][1], "tag": "P-101/A", "note": None}
WITH_NA = [HEADERS, *([cell or "NA" for cell in row] for row in TEXT_ROWS)]
BARS = ["|" + "|".join(f"{cell:25}" for cell in row) + "|" for row in [HEADERS, *TEXT_ROWS]]
TITLED = [["Work orders, north plant"], ["Printed:", "2024-03-01"], [], HEADERS]

FORMS = {
    "csv": CSV,
    "tsv": as_csv(delimiter="\t"),
    "semicolons": as_csv(delimiter=";"),
    "bars": as_csv(delimiter="|"),
    "framed list": "\n".join(["-" * 80, BARS[0], "|" + "-" * 78 + "|", *BARS[1:], "-" * 80]),
    "spaces": as_csv(WITH_NA, delimiter=" "),
    "aligned": "\n".join("".join(f"{cell:30}" for cell in row) for row in WITH_NA),
    "all quoted": as_csv(quoting=csv.QUOTE_ALL),
    "backslash escapes": CSV.replace('""', '\\"'),
    "space after comma": CSV.replace(",", ", ").replace(",  ", ", "),
    "sep line": "sep=^\n" + as_csv(delimiter="^"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "doubled cr": CSV.replace("\n", "\r\r\n"),
    "no last line end": CSV.rstrip(),
    "dos end of file": CSV + "\x1a",
    "decomposed accents": unicodedata.normalize("NFD", CSV),
    **{
        encoding: CSV.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CSV.encode("utf-16")),
    "title": as_csv([*TITLED, *TEXT_ROWS]),
    "title, semicolons": as_csv([*TITLED, *TEXT_ROWS], delimiter=";"),
    "empty rows": "\n,,,\n" + CSV.replace("\n", "\n\n , ,,\n"),
    "empty columns": as_csv(
        [["", *row[:2], "", *row[2:], "", ""] for row in (HEADERS, *TEXT_ROWS)]
    ),
    "trailing delimiter": as_csv([HEADERS, *([*row, ""] for row in TEXT_ROWS)]),
    "short rows": CSV.replace(",,\n", "\n"),
    "totals": CSV + 'Total,,"1,214.50",\n',
    "totals without a label": CSV + ",,1214.5,\n",
    "subtotal and footer": CSV.replace("1001,", "007 Total,,1234.5,\n1001,")
    + "\n3 rows selected\n",
    "header on each page": CSV.replace("1001,", "tag,date,cost,note\n1001,"),
    "repeated header name": as_csv([[*row, row[3]] for row in (HEADERS, *TEXT_ROWS)]),
    "nameless index": as_csv([[n or "", *row] for n, row in enumerate((HEADERS, *TEXT_ROWS))]),
    "case and spaces": CSV.replace("tag,date", " TAG\xa0,Date ").replace("007", " 007\u200b"),
    "kept as text": CSV.replace("007", '="007"').replace("1001", "'1001"),
    **{f"nothing as {m}": CSV.replace(",,", f",{m},{m}") for m in ("NA", "N/A", "-", "0/1/00")},
    "xlsx": as_xlsx([HEADERS, *TYPED_ROWS]),
    "xlsx of text": as_xlsx([HEADERS, *TEXT_ROWS]),
    "xlsx report": as_xlsx([[None, *row] for row in (*TITLED, *TYPED_ROWS, ["Sum", None, 1214.5])]),
    "xlsx after a cover": saved(xlsx_book(Cover=[["By", "Ann"]] * 3, Data=[HEADERS, *TYPED_ROWS])),
    "xlsx, gzipped": gzip.compress(as_xlsx([HEADERS, *TYPED_ROWS])),
    "xls": as_xls([HEADERS, *TYPED_ROWS]),
    "ods": as_ods([HEADERS, *TYPED_ROWS]),
    "json": json.dumps(OBJECTS, indent=2),
    "json lines": "\n\n".join(map(json.dumps, OBJECTS)),
    "json arrays": json.dumps([HEADERS, *TEXT_ROWS]),
    "json in utf-16": json.dumps(OBJECTS, ensure_ascii=False).encode("utf-16"),
    "maximo": json.dumps({"member": OBJECTS, "responseInfo": {"href": "x"}}),
    "odata 2": json.dumps({"d": {"results": OBJECTS}}),
    "odata 4": json.dumps({"value": OBJECTS, "links": [{"rel": "self"}]}),
    "any envelope": json.dumps({"ok": True, "errors": [], "answer": {"orders": OBJECTS}}),
    "pages": json.dumps({"items": OBJECTS[:2]}) + "\n" + json.dumps({"items": OBJECTS[2:]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_records(form):
    assert records(FORMS[form]) == CLEAN


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("csv", [2, 3, 4]),
        ("sep line", [3, 4, 5]),
        ("empty rows", [6, 9, 12]),
        ("xlsx report", [5, 6, 7]),
        ("json", [1, 2, 3]),
        ("json lines", [1, 3, 5]),
    ],
)
def test_rows_keep_their_source_numbers(form, numbers):
    assert table_of(FORMS[form]).load().row_numbers == numbers


def test_a_cell_of_several_lines_does_not_shift_later_row_numbers():
    rows = table_of('tag,note\r\nA,"one\r\ntwo"\r\nB,three\r\n').load()
    assert (rows.row_numbers, rows.texts(1)) == ([2, 4], ["one\ntwo", "three"])


@pytest.mark.parametrize(
    ("form", "code"),
    [
        ("cp1252", "encoding_assumed"),
        ("totals", "totals_row"),
        ("short rows", "short_rows"),
        ("xlsx after a cover", "other_sheets"),
    ],
)
def test_what_was_assumed_or_left_out_is_said(form, code):
    table = table_of(FORMS[form])
    table.load()
    assert [notice.code for notice in table.warnings] == [code]


@pytest.mark.parametrize("header_end", ["", ","])
def test_a_shifted_row_is_named(header_end):
    text = CSV.replace("note", "note" + header_end) + "P-2,2024-01-01,1,200,oil\n"
    (fault,) = table_of(text).load().faults.values()
    assert fault.row == 5
    assert "'oil'" in fault.message


def test_a_missing_value_between_spaces_is_a_fault_as_its_column_is_unknown():
    rows = table_of("tag a b\nA 1 2\nA 3\nA 4 5\nA 6 7\n").load()
    assert [fault.row for fault in rows.faults.values()] == [3]


def test_a_machine_called_total_is_kept():
    rows = table_of("tag,date,cost\nTotal,2024-01-01,5\nTotal,2024-01-02,\n").load()
    assert len(rows) == 2


@pytest.mark.parametrize(
    "text", ["tag\nPump 1\nPump 2\nPump 3", "Asset name\nPump 1\nPump 2\nPump 3"]
)
def test_a_single_column_is_not_split_at_spaces(text):
    assert table_of(text).load().texts(0) == ["Pump 1", "Pump 2", "Pump 3"]


def test_a_file_without_a_header_loses_no_row():
    text = "1 1 0,5  \n1 2 0,6  \n"
    assert table_of(text).headers == ["column_1", "column_2", "column_3"]
    table = table_of(text, columns=("unit", "cycle", "wear"))
    assert table.headers == ["unit", "cycle", "wear"]
    assert table.load().numbers(2).values == [0.5, 0.6]


def test_columns_replace_a_header():
    table = table_of("a,b\n1,2\n", columns=("tag", "cost"))
    assert (table.headers, table.load().row_numbers) == (["tag", "cost"], [2])


@pytest.mark.parametrize("text", ["A,fan,new\nB,pump,old\n", "A,2024-01-01,x\nB,2024-01-02,y\n"])
def test_columns_keep_a_first_row_that_is_mostly_text(text):
    assert table_of(text, columns=("a", "b", "c")).load().texts(0) == ["A", "B"]


def test_a_last_row_that_lacks_its_tag_is_no_total():
    assert len(table_of(CSV + ",,7,\n").load()) == 4


def test_error_cells_in_a_workbook_are_warned_of():
    table = table_of(as_xlsx([["tag", "cost"], ["A", "#REF!"]]))
    assert [notice.code for notice in table.warnings] == ["error_cells"]


def test_header_row_overrides_the_search():
    assert table_of("a,b\nc,d\ne,f\n", header_row=2).headers == ["c", "d"]
    assert len(table_of("a,b\nc,d\n", header_row=0).load()) == 2


def test_nested_json_is_flattened_and_a_next_page_is_noticed():
    record = {"asset": {"id": 7, "site": {"name": "N"}}, "done": True, "type": [3, "PM"]}
    table = table_of(json.dumps({"member": [record], "responseInfo": {"nextPage": {"href": "x"}}}))
    assert table.headers == ["asset.id", "asset.site.name", "done", "type"]
    assert table.load().grid == [["7", "N", "true", '[3, "PM"]']]
    assert [notice.code for notice in table.warnings] == ["more_pages"]


def test_one_json_record_is_not_mistaken_for_an_envelope():
    table = table_of('{"tag": "A", "date": "2024-01-01", "failurereport": [{"type": "CAUSE"}]}')
    assert table.headers == ["tag", "date", "failurereport"]


def test_workbook_gives_all_grids_with_merged_ranges():
    book = xlsx_book(Old=[HEADERS, *TYPED_ROWS], Risk=[[], [None, "Ratings"], ["Item", "S", "O"]])
    book["Risk"].merge_cells("B2:C2")
    book["Old"].sheet_state = "hidden"
    old, risk = read_sheets(saved(book), ReadOptions())
    assert (old.hidden, risk.hidden) == (True, False)
    assert risk.merged == (MergedRange(2, 2, 1, 2),)
    assert list(risk.lines()) == [(2, ["", "Ratings"]), (3, ["Item", "S", "O"])]
    assert records(saved(book), sheet="old") == CLEAN


def test_a_named_encoding_reads_what_is_refused_without_it():
    content = "tag,note\nA,Замена подшипника\n".encode("cp1251")
    with pytest.raises(InvalidInput, match=r"Row 2 .* encoding=cp1251"):
        table_of(content)
    assert table_of(content, encoding="cp1251").load().texts(1) == ["Замена подшипника"]


@pytest.mark.parametrize(
    ("content", "options", "code"),
    [
        (" \n,,\n", {}, "empty_file"),
        ('tag,note\nA,"open\nB,x\n', {}, "unclosed_quote"),
        ('tag,cost,note\nA,1,"pipe\nB,2,pipe 3"\n', {}, "unclosed_quote"),
        (CSV.encode() + b"P-2,2024-01-01,1,K\xfchler\n", {}, "unknown_encoding"),
        (CSV, {"encoding": "base64"}, "unknown_encoding"),
        (CSV, {"timezone": "../x"}, "unknown_timezone"),
        (CSV, {"delimiter": "ab"}, "unknown_delimiter"),
        (CSV, {"header_row": 9}, "no_header"),
        (FORMS["gzip"][:-9], {}, "unreadable_file"),
        (FORMS["xlsx"][:-99], {}, "unreadable_file"),
        (FORMS["xls"][:900], {}, "unreadable_file"),
        (FORMS["xlsx"], {"sheet": "Nope"}, "unknown_sheet"),
        ("<html><table><tr><td>cut short", {}, "unsupported_format"),
        ("<html>Sign in</html>", {}, "unsupported_format"),
        ("<?xml version='1.0'?><Orders/>", {}, "unsupported_format"),
        (FORMS["json"][:-9], {}, "invalid_json"),
        ("[" * 100_000, {}, "invalid_json"),
        ('{"a": [{"x": 1}], "b": [{"x": 2}]}', {}, "ambiguous_sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_unreadable_file_is_refused_with_its_cause(content, options, code):
    with pytest.raises(InvalidInput) as refusal:
        table_of(content, **options).load()
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ポンプ1", "cp932"),
        ("泵", "gbk"),
        ("펌프", "cp949"),
        ("да", "cp1251"),
        ("Kühler", "mac-roman"),
        ("Gehäuse", "cp850"),
    ],
)
def test_a_little_text_in_another_code_page_is_not_garbled(text, encoding):
    with pytest.raises(InvalidInput) as refusal:
        table_of(f"tag,note\nA,{text}\n".encode(encoding))
    assert refusal.value.code == "unknown_encoding"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ação", "cp1252"),
        ("1½” pipe", "cp1252"),
        ("à 5 m³/h ±2 °C", "cp1252"),
        ("Größe “½” – it’s 5 €", "cp1252"),
        ("ÄÖÜß: Kühler, Gehäuse, Öl, Lüfter, Düse", "cp1252"),
        ("ポンプ", "iso2022_jp"),
    ],
)
def test_western_text_and_text_that_marks_its_encoding_need_no_option(text, encoding):
    assert table_of(f"tag;note\nA;{text}\n".encode(encoding)).load().texts(1) == [text]


def test_a_web_page_saved_as_xls_is_read():
    rows = "".join(
        "<tr>" + "".join(f"<td><b>{html.escape(cell)}</b></td>\n" for cell in cells)
        for cells in [HEADERS, *TEXT_ROWS]
    )
    assert records(f"<html><style>td {{}}</style><table>{rows}</table></html>") == CLEAN


def test_a_cell_merged_down_belongs_to_each_of_its_rows():
    book = xlsx_book(Data=[["part", "tag"], ["seal", 7], ["belt"], ["fan"], ["rotor", "B"]])
    book["Data"].merge_cells("B2:B3")
    page = "<table><tr><th>tag<th>part<tr><td rowspan=2>7<td>seal<tr><td>belt<tr><td><td>fan"
    for content in (saved(book), page + "<tr><td>B<td>rotor</table>"):
        table = table_of(content)
        rows = table.load()
        assert rows.texts(table.headers.index("tag")) == ["7", "7", None, "B"]
        assert rows.texts(table.headers.index("part")) == ["seal", "belt", "fan", "rotor"]
        assert [warning.code for warning in table.warnings] == ["merged_cells"]


@pytest.mark.parametrize("wear", [(0, 0.1, 0.2, 0.3), (0, 0, 0, 0)])
def test_a_last_row_shaped_like_the_others_is_data_even_if_it_adds_up(wear):
    lines = [f",{10 * number},{value}" for number, value in enumerate(wear)]
    table = table_of("\n".join(["component,usage,wear", *lines]))
    assert table.load().texts(1) == ["0", "10", "20", "30"]
    assert "totals_row" not in [warning.code for warning in table.warnings]
