"""Any table, written in any form, is read back or refused: never misread, and never a crash."""

import gzip
from contextlib import suppress
from datetime import UTC, datetime

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from app.errors import InvalidInput, WearoutError
from tests.tabular.samples import HEADERS, as_csv, records, table_of

ROWS = st.lists(
    st.tuples(
        st.builds(str.format, st.sampled_from(["0{}", "{}", "P-{}/A"]), st.integers(0, 9999)),
        st.datetimes(datetime(1970, 1, 2), datetime(2049, 1, 1)).map(  # noqa: DTZ001
            lambda moment: moment.replace(second=0, microsecond=0, fold=0, tzinfo=UTC)
        ),
        st.none() | st.integers(-(10**9), 10**9).map(lambda number: number / 1000),
        st.none() | st.text('ab é,;|\t"\n', max_size=12).map(lambda text: f"x{text}x"),
    ),
    min_size=1,
    max_size=8,
)
DATES = {
    "%Y-%m-%dT%H:%MZ": None,
    "%d/%m/%Y %H:%M": "dmy",
    "%m/%d/%y %I:%M %p": "mdy",
    "%d.%m.%Y %H:%M:%S": "dmy",
    "%y-%m-%d %H:%M": "ymd",
    "%d %b %Y %H:%M": None,
}


@settings(max_examples=150)
@given(
    rows=ROWS,
    delimiter=st.sampled_from(",;\t|"),
    dates=st.sampled_from(list(DATES)),
    decimal=st.sampled_from(["point", "comma"]),
    numbers=st.sampled_from([".3f", ",.3f"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    title=st.sampled_from([[], [["Orders; all, by date"], []]]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_a_table_is_read_back_or_asks_for_the_option_that_reads_it(
    rows, delimiter, dates, decimal, numbers, line_end, encoding, title, pack
):
    # A cell whose further lines are as wide as rows is refused: stray quotes look the same.
    last_lines = [note.rpartition("\n")[2] for *_, note in rows if "\n" in (note or "")]
    assume(all(line.count(delimiter) != len(HEADERS) - 1 for line in last_lines))
    marks = str.maketrans(",.", ".," if decimal == "comma" else ",.")
    cells = [
        [tag, f"{at:{dates}}", "" if cost is None else f"{cost:{numbers}}".translate(marks), note]
        for tag, at, cost, note in rows
    ]
    text = as_csv([*title, HEADERS, *cells], delimiter=delimiter, lineterminator=line_end)
    content = pack(text.encode(encoding))
    try:
        assert records(content) == rows
    except InvalidInput as refusal:
        assert refusal.code in ("ambiguous_date", "ambiguous_number")
        assert records(content, date_order=DATES[dates], decimal=decimal) == rows


def test_marks_on_the_lines_of_a_long_cell_do_not_split_the_columns():
    notes = ["", "", *["worn;\nleaking; noisy"] * 3]
    rows = [["P-1", "2020-01-05", "1", note] for note in notes]
    text = as_csv([["Orders; all"], HEADERS, *rows], delimiter="\t")
    assert [record[3] or "" for record in records(text)] == notes


PIECES = [
    *',;\t| \n\r"\\:./-+0123T{}[]\0é٣²',
    "12",
    "2024",
    "PM",
    "Jan",
    "sep=",
    "total",
    "PT",
    "H",
]


@settings(max_examples=400)
@given(st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_any_content_gives_one_value_a_row_or_a_refusal(content):
    with suppress(WearoutError):
        table = table_of(content, timezone="Europe/Berlin")
        rows = table.load()
        for column in range(len(table.headers)):
            for parsed in (rows.numbers(column), rows.hours(column), rows.times(column, 0)):
                assert len(parsed.values) == len(rows)
