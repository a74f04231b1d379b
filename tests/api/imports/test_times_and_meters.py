"""Dates in parts, durations and their units, ends of outages, meters and stints."""

import io
import json
from datetime import timedelta

import openpyxl
import pytest

from app.services.imports.work_orders.durations import unit_in_header, worded_hours
from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes, ok

FAILURES = "kind=failure&type=press"


def test_units_in_headers():
    units = {
        "Durée d'arrêt (jours)": 24, "Простой, мин": 1 / 60, "停机时间（分钟）": 1 / 60,
        "Minutes down": 1 / 60, "Downtime hours per day": 1, "Durée d'arrêt": None,
        "Downtime (0.1 h)": None, "Downtime (shifts)": None, "停机分钟": 1 / 60,
    }  # fmt: skip
    assert {header: unit_in_header(header) for header in units} == units


def test_durations_in_words():
    hours = {
        "3 heures": 3, "1h30": 1.5, "2 días y 6 horas": 54, "1 Std. 15 Min.": 1.25,
        "2小时30分": 2.5, "90 минут": 1.5, "3 turnos": None, "1 30": None, "5 min 2 h": None,
    }  # fmt: skip
    assert {text: worded_hours(text, float) for text in hours} == hours


def test_a_cells_own_unit_wins_over_the_headers(client):
    file = "Asset;Date;Fermo (minuti)\nA;2023-01-05;30\nA;2023-02-05;1,5 ore\n"
    load(client, file, FAILURES)
    assert stored(client, "downtime_hours") == [(0.5,), (1.5,)]


@pytest.mark.parametrize("header", ["Downtime (shifts)", "Διακοπή (λεπτά)", "Katko"])
def test_a_unit_that_is_not_understood_is_asked_for(client, header):
    file, query = (
        f"Asset,Date,{header}\nA,2023-01-05,30\n",
        f"{FAILURES}&map=downtime_hours:{header}",
    )
    assert codes(load(client, file, query)) == {"downtime_unit_assumed"}
    assert codes(load(client, file, f"{query}&downtime_unit=min")) == set()
    assert stored(client, "downtime_hours") == [(0.5,)]


@pytest.mark.parametrize("header", ["Downtime", "Downtime (h:mm)"])
@pytest.mark.parametrize("cell", [timedelta(hours=26), "26:00"])
def test_a_duration_of_over_a_day_in_a_workbook(client, header, cell):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Asset", "Date", header])
    book.active.append(["A", "2023-01-05", cell])
    book.save(file)
    assert codes(load(client, file.getvalue(), FAILURES)) == set()
    assert stored(client, "downtime_hours") == [(26,)]


@pytest.mark.parametrize(
    ("headers", "query"),
    [
        ("Hora inicio,Hora fin", ""),
        ("Von,Bis", ""),
        ("Alku,Loppu", "&map=time:Alku&map=ended_at:Loppu"),
    ],
)
def test_an_end_that_is_a_time_of_day_may_be_after_midnight(client, headers, query):
    file = f"Date,Asset,{headers}\n2023-01-05,A,06:00,06:45\n2023-01-05,A,23:00,02:00\n"
    load(client, file, f"{FAILURES}&timezone=Europe/Madrid{query}")
    assert stored(client, "at downtime_hours") == [
        ("2023-01-05T05:00:00Z", 0.75),
        ("2023-01-05T22:00:00Z", 3),
    ]


@pytest.mark.parametrize(
    ("end", "stated", "warnings"),
    [
        ("2023-01-05 07:00", "", {"end_before_start"}),
        ("2023-01-05 10:00", "120", {"downtime_contradicted"}),
        ("2023-01-05 10:02", "2", set()),
    ],
)
def test_a_downtime_is_checked_against_its_ends(client, end, stated, warnings):
    file = f"Asset,Outage start,Outage end,Downtime\nA,2023-01-05 08:00,{end},{stated}\n"
    assert codes(load(client, file, FAILURES)) == warnings


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Año,Mes,Día", "2023,marzo,7"),
        ("Tag,Monat,Jahr", "7,3,23"),
        ("Year,Month,Date", "2023,03,7"),
    ],
)
def test_a_date_in_parts(client, headers, cells):
    load(client, f"Asset,{headers},Time\nA,{cells},08:30\n", FAILURES)
    assert stored(client, "equipment at") == [("A", "2023-03-07T08:30:00Z")]


def test_parts_that_make_no_date_are_a_bad_row(client):
    answer = send(client, "Asset,Year,Month,Day\nA,2023,2,30\n", FAILURES).json()
    assert (answer["code"], answer["errors"][0]["column"]) == ("invalid_rows", "Day")


@pytest.mark.parametrize(
    ("kind", "meters", "lives", "warned"),
    [
        ("failure", [0, 900, 1000, 1100], [100, 100], True),
        ("failure", [800, 900, 0, 1080], [100, 85, 95], True),
        ("replacement", [0, 90_000, 90_100], [100], True),
        ("replacement", [0, 100, 210, 300], [100, 110, 90], False),
        ("replacement", [800, 900, 0, 100, 220], [120], False),
    ],
)
def test_a_meter_of_zero_stands_only_where_the_meter_may_be_new(
    client, kind, meters, lives, warned
):
    rows = [f"A,2023-0{month}-01,{meter}" for month, meter in enumerate(meters, start=1)]
    load(client, "\n".join(["Asset,Date,Hour meter", *rows]), f"kind={kind}")
    found = client.get("/v1/lives?clock=usage").json()
    assert [round(life["time"]) for life in found["items"]] == lives
    assert ("zero_meter" in codes(found)) == warned
    for row in rows:
        assert load(client, f"Asset,Date,Hour meter\n{row}", f"kind={kind}")["created"] == 0


def test_odata_has_seconds_and_nested_items(client):
    def item(part, deleted=False):
        return {"MaintNotifObjPrtCodeName": part, "IsDeleted": deleted}

    notification = {
        "MaintenanceNotification": "9", "NotificationType": "M2", "TechnicalObjectLabel": "K1",
        "MalfunctionStartDate": "/Date(1672876800000)/", "MaintObjDowntimeDurationUnit": "H",
        "MaintObjectDowntimeDuration": "1.08E4", "ConcatenatedActiveSystStsName": "NOPR ORAS",
        "to_Item": {"results": [item("Shaft", deleted=True), item("Seal"), item("Gland")]},
    }  # fmt: skip
    deleted = {"MaintenanceNotification": "10", "ConcatenatedActiveSystStsName": "NOCO DLFL"}
    file = json.dumps({"d": {"results": [notification, notification | deleted]}})
    assert codes(load(client, file, "kinds=M2:failure&type=k")) == {
        "cancelled_rows",
        "items_not_read",
    }
    assert stored(client, "component downtime_hours") == [("Seal", 3)]


@pytest.mark.parametrize(
    "header",
    ["Position,Date fitted,Date removed,Failed", "Equipo,Fecha de montaje,Fecha de retiro,Falla"],
)
def test_a_row_for_each_stint_gives_its_lives(client, header):
    file = f"""{header}
N,2023-01-01,2023-01-31,yes
N,2023-01-31,2023-03-22,no
N,2023-03-22,,
S,2023-01-11,2023-03-22,yes
S,2023-03-22,in service,no
"""
    query = "type=roll&observed_until=2023-04-01"
    assert counts(load(client, file, query)) == (5, 0, 0, 0, 0)
    assert counts(load(client, file, query)) == (0, 0, 5, 0, 0)
    lives = ok(client.get("/v1/lives?type=roll"))["items"]
    assert sorted((life["time"], life["status"] == "failure") for life in lives) == [
        (10, False), (10, False), (30, True), (50, False), (70, True)
    ]  # fmt: skip
