"""No event doubles when its row is now read more fully, or its names were merged."""

import pytest
from sqlalchemy import insert, text

from app.db.tables.aliases import Alias
from tests.api.imports.sending import counts, load, stored
from tests.plants import codes, ok

FILE = """Date,Machine,Work Type,Hora inicio,Damaged part,Parada (minutos),Ticket state
2023-01-05,A,CM,08:00,seal,30,Closed
2023-01-05,A,CM,17:00,seal,30,Closed
2023-02-05,A,PM,09:00,belt,60,Assigned
"""
KINDS = "type=t&kinds=CM:failure&kinds=PM:service&timezone=Asia/Tokyo"
LATER_ROW = "2023-03-05,A,CM,10:00,belt,6,Closed\n"


@pytest.fixture
def read_by_an_earlier_version(client, engine):
    unread = "".join(f"&map={field}:" for field in ("time", "component", "status"))
    load(client, FILE, f"{KINDS}{unread}&downtime_unit=h")
    with engine.begin() as connection:
        connection.execute(text("UPDATE imports SET format = 1"))
    return stored(client, "id at component downtime_hours")


def test_a_longer_export_corrects_the_events_and_can_be_undone(client, read_by_an_earlier_version):
    report = load(client, FILE + LATER_ROW, KINDS)
    assert counts(report) == (2, 2, 0, 0, 0)
    assert stored(client, "at component downtime_hours") == [
        ("2023-01-04T23:00:00Z", "seal", 0.5),
        ("2023-01-05T08:00:00Z", "seal", 0.5),
        ("2023-03-05T01:00:00Z", "belt", 0.1),
    ]
    assert counts(load(client, FILE + LATER_ROW, KINDS)) == (0, 0, 3, 1, 0)
    ok(client.post(f"/v1/imports/{report['id']}/undo"))
    assert stored(client, "id at component downtime_hours") == read_by_an_earlier_version


def test_an_edit_survives_the_fuller_reading(client, read_by_an_earlier_version):
    ok(client.patch("/v1/events/1", json={"cost": 9}))
    load(client, FILE, KINDS)
    assert stored(client, "component cost") == [("seal", 9), ("seal", None)]


def test_a_file_with_other_columns_replaces_nothing(client, read_by_an_earlier_version):
    other = "Asset,Date,Part\nA,2023-01-05 12:00,motor\n"
    assert load(client, other, "kind=failure&timezone=Asia/Tokyo")["created"] == 1


def test_merged_names_stay_merged(client, engine):
    load(client, "Asset,Date,Part\nP1,2023-01-05,seal\n", "kind=failure&type=pump")
    aliases = [("tag", None, "P-1", "P1"), ("type", None, "Pump", "pump")]
    aliases += [("component", "pump", "gland", "seal")]
    with engine.begin() as connection:
        names = ("kind", "within_type", "alias", "name")
        connection.execute(insert(Alias), [dict(zip(names, row, strict=True)) for row in aliases])

    file = "Asset,Date,Part\nP-1,2023-01-05,Gland\nP2,2023-01-06,gland\n"
    assert counts(load(client, file, "kind=failure&type=Pump")) == (1, 0, 1, 0, 0)
    event = {"equipment": "P-1", "kind": "failure", "at": "2023-01-05T00:00Z", "component": "gland"}
    assert ok(client.post("/v1/events", json={"items": [event]}))["unchanged"] == 1
    assert load(client, "Tag,Type\nP-1,Pump\n", kind="equipment")["unchanged"] == 1
    assert stored(client, "equipment component") == [("P1", "seal"), ("P2", "seal")]
    assert stored(client, "tag type", "equipment") == [("P1", "pump"), ("P2", "pump")]


def as_if_released(engine):
    """Its columns were stated only to stand for what an earlier version chose by itself."""
    with engine.begin() as connection:
        forget = "format = 2, report = report - 'headers', options = options - 'map'"
        connection.execute(text(f"UPDATE imports SET {forget}"))


def test_a_file_keeps_the_columns_that_an_earlier_version_knew_its_records_by(client, engine):
    rows = [f"Scanner,S{n % 3},2023-02-{n + 10},2023-01-{n + 10} 08:00," for n in range(9)]
    # Only the last row has an order number.
    file = "\n".join(["Device,Serial number,Reported on,Outage began,Order", *rows]) + "77"
    first = load(client, file, "kind=failure&map=equipment:Device&map=at:Reported on")
    as_if_released(engine)
    for _ in range(2):
        again = load(client, file, "kind=failure")
        assert (counts(again), "read_as_before" in codes(again)) == ((0, 0, 9, 0, 0), True)
        ok(client.post(f"/v1/imports/{again['id']}/undo"))
    ok(client.post(f"/v1/imports/{first['id']}/undo"))
    assert load(client, file, "kind=failure")["columns"]["equipment"] == "Serial number"


def test_a_short_export_is_read_like_the_long_one_before_it(client):
    rows = [f"Scanner,S{n % 3},2023-01-{n + 10}\n" for n in range(9)]
    load(client, "Device,Serial number,Date\n" + "".join(rows), "kind=failure")
    assert load(client, "Device,Serial number,Date\n" + rows[0], "kind=failure")["unchanged"] == 1


def test_an_odoo_register_of_an_earlier_version_keeps_its_tags(client, engine):
    register = "Equipment Name,Serial Number,Equipment Category,Effective Date\nSaw,X9,c,2022-01-05"
    load(client, register, "map=tag:Equipment Name", "equipment")
    as_if_released(engine)
    load(client, register, kind="equipment")
    load(
        client, "Subjects,Equipment,Maintenance Type,Request Date\nJam,Saw/X9,Corrective,2023-01-05"
    )
    assert stored(client, "tag", "equipment") == [("Saw",)]


def test_a_longer_export_that_gives_more_columns_doubles_nothing(client):
    file = "Asset,Date,Job cost\nA,2023-01-05,ask Jo\nA,2023-01-06,ask Al\nA,2023-01-07,7\n"
    assert "cost" not in load(client, file, "kind=failure")["columns"]
    report = load(client, f"{file}A,2023-02-01,8\nA,2023-02-02,9", "kind=failure")
    assert counts(report) == (2, 1, 2, 0, 0)
