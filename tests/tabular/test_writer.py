import csv
import io
from datetime import UTC, date, datetime, timedelta, timezone

import openpyxl
import pytest

from app.tabular import write_csv, write_xlsx
from tests.tabular.samples import table_of

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "{=A1}", '=HYPERLINK("x","y")']
MOMENT = datetime(2024, 1, 31, 15, 30, tzinfo=timezone(timedelta(hours=1)))
TYPED = ["007", -1.5, 3, True, None, date(2024, 1, 31), MOMENT]


def test_csv_marks_formulas_as_text_but_not_negative_numbers():
    content = write_csv(["=h"], [["=1+1"], [" @x"], ["\t=1"], ["a\r=1"], [-1.5]])
    cells = [row[0] for row in csv.reader(io.StringIO(content.decode(), newline=""))]
    assert cells == ["'=h", "'=1+1", "' @x", "'\t=1", "a\r=1", "-1.5"]


def test_xlsx_holds_text_as_text_and_the_rest_typed_according_to_openpyxl():
    book = openpyxl.load_workbook(
        io.BytesIO(write_xlsx(list("abcdefg"), [FORMULAS, TYPED], "Plan"))
    )
    _, texts, typed = book["Plan"].iter_rows()
    assert [(cell.value, cell.data_type) for cell in texts[:6]] == [(f, "s") for f in FORMULAS]
    assert [cell.value for cell in typed[:5]] == TYPED[:5]
    assert typed[6].value.replace(tzinfo=UTC) == MOMENT


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_what_is_written_reads_back(write):
    texts = [*FORMULAS, "007", "Kühler\n泵"]
    rows = table_of(write(["tag", "date"], [[text, MOMENT] for text in texts])).load()
    assert rows.texts(0) == texts
    assert rows.times(1).values == [MOMENT] * len(texts)
