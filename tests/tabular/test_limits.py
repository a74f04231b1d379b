import gzip
import io
import zipfile

import pytest

from app.errors import TooLarge
from app.tabular import limits
from tests.tabular.samples import HEADERS, as_csv, as_xlsx, saved, table_of, xlsx_book


def zip_of_zeros():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(200_000))
    return content.getvalue()


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 100, as_csv()),
        ("MAX_BYTES", 10_000, gzip.compress(b"a,b\n" * 10_000)),
        ("MAX_LINE_BYTES", 100, "a" * 200),
        ("MAX_ROWS", 3, as_csv()),
        ("MAX_LOADED_ROWS", 2, as_csv()),
        ("MAX_LOADED_CELLS", 11, as_csv()),
        ("MAX_LOADED_CELLS", 11, "<table><td colspan=4 rowspan=3>a</table>"),
        ("MAX_LOADED_TEXT", 50, as_csv()),
        ("MAX_PAGE_TABLES", 1, "<table></table>" * 2),
        ("MAX_COLUMNS", 3, as_csv()),
        ("MAX_CELLS_IN_LINE", 30, as_csv() + "," * 40),
        ("MAX_COLUMNS", 3, as_xlsx([HEADERS, HEADERS])),
        ("MAX_COLUMNS", 1, '[{"a": 1}, {"b": 2}]'),
        ("MAX_DOCUMENT_BYTES", 10, '[{"a": 1}, {"b": 2}]'),
        ("MAX_WORKBOOK_BYTES", 100_000, zip_of_zeros()),
    ],
    ids=lambda value: value if str(value).startswith("MAX") else "",
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(TooLarge):
        table_of(content).load()


def test_a_stray_cell_in_the_far_corner_is_refused_without_ending_the_process():
    book = xlsx_book(Data=[HEADERS])
    book["Data"]["XFD1048576"] = "x"
    with pytest.raises(TooLarge, match="stray cells"):
        table_of(saved(book))


def test_empty_columns_out_to_the_edge_of_a_sheet_do_not_count():
    assert table_of(as_csv().replace("\n", "," * 16_000 + "\n")).headers == HEADERS
