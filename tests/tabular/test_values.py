"""Numbers, durations and dates in the ways that people and programs write them."""

from datetime import UTC, datetime, time, timedelta

import pytest

from app.errors import InvalidInput
from tests.tabular.samples import as_xls, as_xlsx, column, table_of

MOMENT = datetime(2024, 1, 31, 14, 30, tzinfo=UTC)
DAY = datetime(2024, 1, 31, tzinfo=UTC)


def utc(text):
    return datetime.fromisoformat(text + "Z")


@pytest.mark.parametrize(
    "cell",
    [
        "1234.5",
        "1234,5",
        "1,234.50",
        "1.234,50",
        "1 234,5",
        "1\u202f234,5",
        "1'234.5",
        "$1,234.50",
        "1.234,50 €",
        "EUR 1234.5",
        "R$ 1.234,50",
        "+1234.5",
        "1.2345E+03",
        "1,2345e3",
        "1234.500",
        " 1234.5 ",
    ],
)
def test_spellings_of_a_number(cell):
    assert column([cell]).numbers(1).values == [1234.5]


@pytest.mark.parametrize(
    "cell", ["-20", "−20", "20-", "(20.00)", "-$20", "$-20", "($20)", "20,00-"]
)
def test_spellings_of_a_negative_number(cell):
    assert column([cell]).numbers(1).values == [-20]


@pytest.mark.parametrize(
    "cell", ["abc", "1_000", "inf", "1e999", "1.2.3", "12,34,5", "1 2", "--5", "5-7", "<0.1", "5k"]
)
def test_what_is_no_number_is_an_error_with_its_place(cell):
    parsed = column(["1", cell]).numbers(1)
    assert parsed.values == [1, None]
    assert (parsed.errors[1].row, parsed.errors[1].column) == (3, "x")


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (["1.234", "2,5"], ";", [1234, 2.5]),
        (["1.234", "2.5"], ";", [1.234, 2.5]),
        (["1.234", "1.000.000"], ",", [1234, 1e6]),
        (["1,234", "0,125"], ",", [1.234, 0.125]),
        (["1,234", "7.25"], ",", [1234, 7.25]),
        (["1,234"], ";", [1.234]),
        (["$1,234"], ",", [1234]),
        (["1.234"], ",", [1.234]),
        (["1,23,456"], ",", [123456]),
    ],
)
def test_the_column_settles_the_decimal_mark(cells, delimiter, values):
    assert column(cells, delimiter).numbers(1).values == values


def test_evidence_in_a_later_batch_or_another_column_counts():
    table = table_of("tag;x\n" + "A;1.234\n" * 4_000 + "A;2,5\n")
    assert next(table.batches()).numbers(1).values[0] == 1234
    assert table_of("tag;x;y\nA;1.234;2,5\n").load().numbers(1).values == [1234]


def test_an_address_or_a_list_in_another_column_settles_nothing():
    assert table_of('tag,x,y\nA,1.234,"1,2"\n').load().numbers(1).values == [1.234]


@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)]
)
def test_an_unsettled_decimal_mark_is_asked_for(cell, point, comma):
    with pytest.raises(InvalidInput, match=f"row 3, '{cell}'.*decimal=point or decimal=comma"):
        column(["5", cell], ";" if "." in cell else ",").numbers(1)
    assert column([cell], ";", decimal="point").numbers(1).values == [point]
    assert column([cell], ";", decimal="comma").numbers(1).values == [comma]


def test_a_comma_taken_for_the_usual_one_is_warned_of():
    rows = column(["1,234"], ";")
    rows.numbers(1)
    assert [notice.code for notice in rows.table.warnings] == ["decimal_assumed"]


def test_a_stored_number_is_never_ambiguous():
    rows = table_of(as_xlsx([["tag", "x"], ["A", 1.234], ["A", "1.234"], ["A", "2,5"]])).load()
    assert rows.numbers(1).values == [1.234, 1234, 2.5]


@pytest.mark.parametrize(
    "cell",
    [
        "40.5",
        "40,5",
        "40:30",
        "40:30:00",
        "PT40H30M",
        "P1DT16H30M",
        "40h 30m",
        "40,5 h",
        "2430 min",
        "1 day, 16:30:00",
        "1.16:30:00",
        "1900-01-01T16:30:00",
    ],
)
def test_spellings_of_a_duration(cell):
    assert column([cell]).hours(1).values == [40.5]


def test_durations_and_times_of_day_in_a_workbook():
    cells = [DAY.replace(tzinfo=None), time(14, 30), timedelta(hours=40)]
    rows = table_of(as_xlsx([["date", "time", "down"], cells])).load()
    assert (rows.times(0, 1).values, rows.hours(2).values) == ([MOMENT], [40])


@pytest.mark.parametrize(
    "cell",
    [
        "2024-01-31T14:30:00Z",
        "2024-01-31 14:30",
        "2024-01-31T15:30:00+01:00",
        "2024-01-31 09:30:00.000-0500",
        "2024-01-31 22:30:00+08",
        "2024-01-31 14:30:00 UTC",
        "2024/1/31 14:30",
        "31/01/2024 14:30",
        "31.01.24 14:30:00",
        "1/31/24 2:30 PM",
        "01-31-2024 02:30:00 p.m.",
        "1/31/2024, 2:30\u202fPM",
        "31-JAN-24 14:30",
        "31. Januar 2024 14:30 Uhr",
        "Jan 31st, 2024 at 2:30pm",
        "Wed, 31 Jan 2024 15:30:00 GMT+0100",
        "31 de enero de 2024 14:30",
        "31JAN2024:14:30:00",
        "Wed Jan 31 14:30:00 2024",
        "31-JAN-24 02.30.00.000000 PM",
        "2024年1月31日 14:30",
        "45322.6041666667",
        "45322,6041666667",
        "1706711400",
        "1706711400000",
        "/Date(1706711400000)/",
        "/Date(1706711400000+0060)/",
        "20240131143000",
        "20240131T143000Z",
        "2024-01-31 15:30 CET",
    ],
)
def test_spellings_of_a_moment(cell):
    assert column([cell]).times(1).values == [MOMENT]


@pytest.mark.parametrize(
    "cell", ["20240131", "45322", "31-Jan-2024", "1/31/2024 12:00 AM", "30.01.2024 24:00:00"]
)
def test_spellings_of_a_day(cell):
    assert column([cell]).times(1).values == [DAY]


@pytest.mark.parametrize(
    "cell",
    ["", "0", "0/1/00", "1/0/1900", "00.00.0000", "00000000", "0001-01-01T00:00:00", "false"],
)
def test_spellings_of_no_date(cell):
    parsed = column([cell]).times(1)
    assert (parsed.values, parsed.errors) == ([None], {})


@pytest.mark.parametrize(
    "cell",
    [
        "soon",
        "2024",
        "17",
        "2024-02-30",
        "31/31/2024",
        "Jan 2024",
        "14:30",
        "2024-01-31 25:00",
        "2024-01-31 14:30 IST",
        "0224-01-31",
        "1/31/2024 13:00 AM",
        "2024-01-31T00:00:00+99:00",
    ],
)
def test_what_is_no_date_is_an_error(cell):
    assert list(column([cell]).times(1).errors) == [0]


@pytest.mark.parametrize("cell", ["14:30", "2:30:00 PM", "PT14H30M00S", "143000", "0.6041666667"])
@pytest.mark.parametrize("day", ["31.01.2024", "2024-01-31 00:00:00", "/Date(1706659200000)/"])
def test_date_and_time_in_two_columns(day, cell):
    rows = table_of(f"date;time\n{day};{cell}\n", timezone="Europe/Berlin").load()
    assert rows.times(0, 1).values == [MOMENT - timedelta(hours=1)]


def test_an_empty_time_column_leaves_a_full_date_alone():
    rows = table_of("date,time\n2024-01-31 14:30,PT00H00M00S\n2024-01-31 14:30,\n").load()
    assert rows.times(0, 1).values == [MOMENT, MOMENT]


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["01/02/2024", "13/02/2024"], "2024-02-01"),
        (["01/02/2024", "02/13/2024"], "2024-01-02"),
        (["4/6/16", "3/23/15"], "2016-04-06"),
        (["01.02.2024"], "2024-02-01"),
        (["03/03/99"], "1999-03-03"),
        (["01-02-03", "98-12-31"], "2001-02-03"),
    ],
)
def test_the_column_settles_the_order_of_a_date(cells, first):
    assert column(cells).times(1).values[0] == utc(first + "T00:00")


def test_another_column_settles_the_order_of_a_date():
    rows = table_of("date,closed\n01/02/2024,01/15/2024\n").load()
    assert rows.times(0).values == [utc("2024-01-02T00:00")]


@pytest.mark.parametrize(
    "cells",
    [
        ["01/02/2024", "03/04/2024"],
        ["13/02/2024", "02/13/2024"],
        ["24-01-15", "24-02-20"],
        ["24/01/15", "24/02/20", "24/02/27"],
    ],
)
def test_an_unsettled_date_order_is_asked_for(cells):
    with pytest.raises(InvalidInput, match=f"'{cells[0]}'.*date_order=dmy"):
        column(cells).times(1)


def test_date_order_settles_it_and_names_rows_that_disagree():
    parsed = column(["01/02/2024", "02/13/2024", "2024-01-31"], date_order="dmy").times(1)
    assert parsed.values == [utc("2024-02-01T00:00"), None, DAY]
    assert list(parsed.errors) == [1]


def test_a_sheet_where_excel_took_some_dates_month_first_is_warned_of():
    # Opened in a US locale, 01/02/2024 became 2 January, while 13/02/2024 stayed text.
    cells = [["A", utc("2024-01-02T00:00").replace(tzinfo=None)], ["A", "13/02/2024"]]
    table = table_of(as_xls([["tag", "date"], *cells]))
    table.load().times(1)
    assert [notice.code for notice in table.warnings] == ["mixed_dates"]


def test_local_time_follows_daylight_saving():
    cells = ["2024-03-31 01:30", "2024-03-31 03:30", "2024-03-31 03:30Z"]
    rows = column(cells, timezone="Europe/Berlin")
    assert [moment.hour for moment in rows.times(1).values] == [0, 1, 3]
    assert not rows.table.warnings


@pytest.mark.parametrize(
    ("cell", "instant", "code"),
    [
        ("2024-03-31 02:30", "2024-03-31T01:30", "skipped_local_time"),
        ("2024-10-27 02:30", "2024-10-27T00:30", "repeated_local_time"),
    ],
)
def test_a_time_that_the_clocks_skip_or_repeat_is_warned_of(cell, instant, code):
    rows = column([cell], timezone="Europe/Berlin")
    assert rows.times(1).values == [utc(instant)]
    assert [notice.code for notice in rows.table.warnings] == [code]


@pytest.mark.parametrize("direction", [1, -1])
def test_the_order_of_a_log_tells_the_repeated_hour_apart(direction):
    clock = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"][::direction]
    rows = column([f"2024-10-27 {at}" for at in clock for _ in "AB"], timezone="Europe/Berlin")
    truth = [utc("2024-10-26T23:30") + timedelta(minutes=30 * step) for step in range(6)]
    assert rows.times(1, series="AB" * 6).values == [at for at in truth[::direction] for _ in "AB"]


def test_flags():
    parsed = column(["TRUE", "n", "X", "", "maybe"]).flags(1)
    assert (parsed.values, list(parsed.errors)) == ([True, False, True, None, None], [4])
