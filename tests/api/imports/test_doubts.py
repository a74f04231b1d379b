"""Files that could be misread without a word."""

import pytest

from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

FAILURES = "kind=failure&type=pump"


@pytest.mark.parametrize("headers", ["Failure Date,Time", "Date,Time of day", "Date,Failure time"])
def test_a_time_beside_the_date_keeps_two_failures_of_a_day_apart(client, headers):
    load(client, f"Asset,{headers}\nA,2024-01-05,08:00\nA,2024-01-05,17:30\n", FAILURES)
    assert stored(client, "at") == [("2024-01-05T08:00:00Z",), ("2024-01-05T17:30:00Z",)]


def test_time_spent_is_no_time_of_day(client):
    load(client, "Asset,Date,Time\nA,2024-01-05,1.5\nA,2024-01-06,0.5\n", FAILURES)
    assert stored(client, "at") == [("2024-01-05T00:00:00Z",), ("2024-01-06T00:00:00Z",)]


def test_cancelled_orders_are_known_however_they_are_marked(client):
    marks = ["Closed - Cancelled,N", "CAN (Canceled),", "CNCL,", "Closed,Y", "Can start,N"]
    rows = "".join(f"A,2024-01-0{day},{mark}\n" for day, mark in enumerate(marks, start=1))
    report = load(client, f"Asset,Date,State,Cancelled\n{rows}", FAILURES)
    assert counts(report) == (1, 0, 0, 4, 0)
    assert stored(client, "at") == [("2024-01-05T00:00:00Z",)]


@pytest.mark.parametrize("kind", ["equipment", "events", "readings"])
def test_a_tag_that_a_spreadsheet_has_rounded_is_refused(client, kind):
    answer = send(client, "Asset,Date,x\n2.10E+11,2024-01-05,1\n", FAILURES, kind).json()
    assert (answer["code"], answer["errors"][0]["column"]) == ("invalid_rows", "Asset")


@pytest.mark.parametrize(
    ("kind", "header", "query", "code"),
    [
        ("events", "Plant", FAILURES, "tags_in_several_plants"),
        ("events", "Asset type", FAILURES, "column_overruled"),
        ("events", "Asset tag", f"{FAILURES}&equipment=B", "column_overruled"),
        ("readings", "Unit", "type=pump", "mixed_units"),
    ],
)
def test_a_column_that_tells_rows_apart_is_not_passed_over(client, kind, header, query, code):
    file = f"Asset,Date,Sensor,Value,{header}\nA,2024-01-05,t,60,C\nA,2024-01-06,t,140,F\n"
    assert code in codes(load(client, file, query, kind))
    assert code not in codes(load(client, file.replace(",F", ",C"), query, kind))


def test_a_register_with_years_and_statuses(client):
    file = "Tag,Year installed,Status\nA,1998,Operating\nB,2005-03-01,Decommissioned\n"
    report = load(client, file, "type=pump", "equipment")
    assert codes(report) == {"year_only", "retired_without_date"}
    dates = stored(client, "commissioned_at", "equipment")
    assert dates == [("1998-01-01T00:00:00Z",), ("2005-03-01T00:00:00Z",)]


def test_the_plus_of_an_offset_need_not_be_escaped(client):
    load(client, "Asset,Date\nA,2024-01-05\n", f"{FAILURES}&observed_until=2024-02-01T02:00+02:00")
    assert stored(client, "observed_until", "equipment") == [("2024-02-01T00:00:00Z",)]


@pytest.mark.parametrize(
    ("headers", "rows", "tags"),
    [
        ("Asset", ["1.0", "2.0"], ["1", "2"]),
        ("Asset,Site", ["7,N", "7,S"], ["N/7", "S/7"]),
        ("Equipment,Functional Loc.", [f"{41:018},L", f"{42:018},L"], ["41", "42"]),
    ],
)
def test_readings_name_a_machine_as_the_register_does(client, headers, rows, tags):
    file = f"Date,x,{headers}\n" + "".join(f"2024-01-05,{x},{row}\n" for x, row in enumerate(rows))
    load(client, file, kind="equipment")
    report = load(client, file, kind="readings")
    assert [row["equipment"] for row in report["preview"]] == tags
    assert sorted(stored(client, "tag", "equipment")) == [(tag,) for tag in tags]
    values = dict(stored(client, "equipment values", "readings"))
    assert values == {tags[0]: {"x": 0}, tags[1]: {"x": 1}}


@pytest.mark.parametrize(
    ("file", "code"),
    [
        ("Asset,Date,t\n,,degC\nA,2024-01-05,60\n", "units_row"),
        (
            "Asset,Date,Tag,Value,Quality\nA,2024-01-05,t,60,Good\nA,2024-01-06,t,0,Bad\n",
            "bad_quality",
        ),
    ],
)
def test_rows_that_hold_no_reading_are_skipped(client, file, code):
    report = load(client, file, "type=pump", "readings")
    assert (counts(report), codes(report)) == ((1, 0, 0, 1, 0), {code})
    assert stored(client, "values", "readings") == [({"t": 60},)]


def test_a_loggers_placeholder_is_pointed_out(client):
    report = load(client, "Asset,Date,t\nA,2024-01-05,-9999\n", "type=pump", "readings")
    assert codes(report) == {"placeholder_values"}


def test_a_saved_mapping_holds_the_scale(client):
    load(client, "Failure mode,S,O,D\nLeak,80,40,30\n", "scale=0-100&save_as=team", "fmea")
    (saved,) = client.get("/v1/mappings").json()["items"]
    assert saved["options"] == {"scale": "0-100"}
    assert load(client, "Failure mode,S,O,D\nWear,70,20,30\n", "mapping=team", "fmea")["created"]
    wrong = {"name": "team", "options": {"scale": "high"}}
    assert client.put("/v1/mappings", json={"items": [wrong]}).status_code == 422
