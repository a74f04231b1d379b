import gzip

import pytest

from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

ORDERS = """WO No.,Asset ID,Failure Date,Work Type,Component,Total Cost ($),Downtime (min)
17,007,2024-01-15 08:00,CM,seal,120.5,90
18,007,2024-02-20,PM,,0,
19,P-2,2024-03-25,CM,bearing,,30
"""
KINDS = "kinds=CM:failure&kinds=PM:service&type=pump"


def test_common_headers_need_no_mapping_and_a_second_import_changes_nothing(client):
    report = load(client, ORDERS, KINDS)
    assert (counts(report), report["warnings"]) == ((3, 0, 0, 0, 0), [])
    assert stored(client, "external_id equipment at kind component cost downtime_hours") == [
        ("17", "007", "2024-01-15T08:00:00Z", "failure", "seal", 120.5, 1.5),
        ("18", "007", "2024-02-20T00:00:00Z", "service", None, 0, None),
        ("19", "P-2", "2024-03-25T00:00:00Z", "failure", "bearing", None, 0.5),
    ]
    before = client.get("/v1/events").json(), client.get("/v1/equipment").json()
    assert counts(load(client, ORDERS, KINDS)) == (0, 0, 3, 0, 0)
    assert (client.get("/v1/events").json(), client.get("/v1/equipment").json()) == before


@pytest.mark.parametrize(
    "body",
    [
        {"content": ORDERS, "headers": {"Content-Type": "application/x-www-form-urlencoded"}},
        {"content": ORDERS, "headers": {"Content-Type": "application/json"}},
        {"content": ORDERS, "headers": {"Content-Type": "multipart/form-data"}},
        {"content": gzip.compress(ORDERS.encode(), mtime=0)},
        {"files": {"file": ("orders.csv", ORDERS)}},
        {"files": {"file": (None, ORDERS)}},
    ],
)
def test_ways_to_send_a_file(client, body):
    assert client.post(f"/v1/imports/events?{KINDS}", **body).json()["created"] == 3


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"content": b""}, 422, "empty_file"),
        ({"files": {"file": ("a", ORDERS)}, "data": {"dry_run": "true"}}, 422, "invalid_upload"),
        (
            {"content": "x", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            422,
            "invalid_upload",
        ),
        ({"content": "x", "headers": {"Content-Length": str(2**40)}}, 413, "file_too_large"),
    ],
)
def test_bodies_that_are_no_file(client, body, status, code):
    answer = client.post(f"/v1/imports/events?{KINDS}", **body)
    assert (answer.status_code, answer.json()["code"]) == (status, code)


@pytest.mark.parametrize(
    ("query", "code", "named"),
    [
        ("kinds=CM:failure&on_error=skip", "unmapped_kinds", "CM (2), PM (1)"),
        ("kinds=CM:broken", "invalid_option", "CODE:KIND"),
        (f"{KINDS}&kinds=CM:skip", "invalid_option", "two meanings"),
        (f"{KINDS}&map=equipment:Nope", "unknown_column", "Asset ID"),
        (f"{KINDS}&map=machine:Asset ID", "unknown_field", "equipment"),
        (f"{KINDS}&map=equipment:", "missing_column", "map=equipment:"),
        (f"{KINDS}&map=at:", "missing_column", "map=at:"),
        ("map=kind:", "missing_column", "kind=failure"),
        (f"{KINDS}&observed_until=later", "invalid_option", "last_record"),
        (f"{KINDS}&timezone=Mars", "unknown_timezone", "Mars"),
        (f"{KINDS}&mapping=none", "unknown_mapping", "save_as"),
        (f"{KINDS}&dryrun=true", "invalid_request", "dry_run"),
    ],
)
def test_a_refusal_names_the_remedy_and_stores_nothing(client, query, code, named):
    answer = send(client, ORDERS, query)
    assert (answer.status_code, answer.json()["code"]) == (422, code)
    assert named in answer.json()["detail"]
    assert stored(client, "id", "equipment") == stored(client, "id", "imports") == []


@pytest.mark.parametrize(
    ("query", "kinds", "warning"),
    [
        ("kinds=cm:failure,*:skip", ["failure"] * 2, None),
        ("kinds=PM:replacement&kind=failure", ["failure", "replacement", "failure"], None),
        ("kind=failure", ["failure"] * 3, "work_types_ignored"),
        ("kinds=XX:failure&kinds=*:service", ["service"] * 3, "kinds_not_found"),
    ],
)
def test_work_types(client, query, kinds, warning):
    assert codes(load(client, ORDERS, f"{query}&type=pump")) == {warning} - {None}
    assert stored(client, "kind") == [(kind,) for kind in kinds]


def test_unknown_headers_are_mapped_or_found_by_their_content(client):
    file = "Thing,Kirjattu,Due date,Zz,Part\nA,2024-01-01,2024-02-02,X1,seal\n"
    report = load(client, file, "map=equipment:thing&map=component:&kinds=X1:failure")
    assert report["columns"] == {"equipment": "Thing", "kind": "Zz", "at": "Kirjattu"}
    assert "column_guessed" in codes(report)


def test_bad_rows_are_named_and_skipped_only_on_request(client):
    file = """equipment,at,kind,cost,downtime_hours,external_id
A,2024-01-01,failure,1,,1
A,2024-02-30,failure,oops,,
,2024-01-03,failure,1,,
B,2024-01-04,failur,1,,
B,,service,1,,
B,2024-01-06,service,1,-2,
A,2024-01-07,failure,1,,1
"""
    places = [
        (3, "at"),
        (4, "equipment"),
        (5, "kind"),
        (6, "at"),
        (7, "downtime_hours"),
        (8, "external_id"),
    ]
    refusal = send(client, file).json()
    assert [(error["row"], error["column"]) for error in refusal["errors"]] == places
    assert stored(client, "id") == []
    report = load(client, file, "on_error=skip")
    assert [(error["row"], error["column"]) for error in report["rejected"]] == places
    assert stored(client, "tag", "equipment") == [("A",)]


def test_a_dry_run_shows_what_would_be_stored(client):
    dry = load(client, ORDERS, f"{KINDS}&dry_run=true&save_as=x")
    for route in ("events", "equipment", "imports", "mappings"):
        assert stored(client, "id", route) == []
    assert load(client, ORDERS, KINDS) | {"id": None, "dry_run": True} == dry
    first = client.get("/v1/events").json()["items"][0]
    assert dry["preview"][0].pop("row") == 2
    assert dry["preview"][0].items() <= first.items()


def test_a_dry_run_gives_headers_and_codes_before_anything_is_mapped(client):
    report = load(client, ORDERS, "dry_run=true&kinds=PM:skip")
    assert report["refusal"]["code"] == "unmapped_kinds"
    assert report["work_types"] == [
        {"code": "CM", "count": 2, "kind": None, "suggestion": "failure"},
        {"code": "PM", "count": 1, "kind": "skip", "suggestion": "service"},
    ]
    report = load(client, "Foo,Bar,Foo,Type\nx,2024-01-01,y,Z\n", "dry_run=true")
    assert report["refusal"]["code"] == "missing_column"
    assert report["headers"] == ["Foo", "Bar", "Foo#2", "Type"]
    assert [found["code"] for found in report["work_types"]] == ["Z"]


@pytest.mark.parametrize(
    ("option", "ends"),
    [
        ("", ["2024-03-25T00", "2024-03-25T00"]),
        ("observed_until=last_record", ["2024-02-20T00", "2024-03-25T00"]),
        ("observed_until=2024-03-01", ["2024-03-01T00", "2024-03-01T00"]),
        ("observed_until=2024-06-01&timezone=Asia/Tokyo", ["2024-05-31T15", "2024-05-31T15"]),
    ],
)
def test_how_far_a_file_extends_observation(client, option, ends):
    report = load(client, ORDERS + "20,P-2,2124-01-01,CM,,,\n", f"{KINDS}&{option}")
    assert "future_dates" in codes(report)
    load(client, "Asset,Date\n007,2020-01-01\n", "kind=service")
    assert [end[:13] for (end,) in stored(client, "observed_until", "equipment")] == ends


def test_a_changed_order_updates_its_event_and_a_cancelled_one_withdraws_it(client):
    header = "Order,Asset,Date,Status,Cost\n"
    load(client, header + "1,A,2024-01-01,Open,5\n2,A,2024-02-01,Open,\n", "kind=failure")
    later = header + "1,A,2024-01-01,Done,8\n2,A,2024-02-01,Cancelled,\n3,B,junk,Cancelled,\n"
    assert counts(load(client, later, "kind=failure")) == (0, 2, 0, 1, 0)
    assert stored(client, "id cost") == [(1, 8)]
    assert stored(client, "tag", "equipment") == [("A",)]
    assert counts(load(client, later, "kind=failure")) == (0, 0, 1, 2, 0)


@pytest.mark.parametrize(
    ("second", "warning"),
    [
        ("Asset,Date,Text,Part\nP-1,2024-01-01,Leak,seal", "possible_duplicates"),
        ("ID,Asset,Date,Text\n1,P-1,2024-05-05,Noise", "ids_reused"),
        ("ID,Asset,Date,Text\n1,P-2,2024-01-01,Leak", "orders_moved"),
        ("Asset,Created,First fail date\nP-1,2024-05-05,2024-05-01", "column_not_read"),
        ("Unit,Date\nCrude,2024-05-05", "column_guessed"),
        ("Asset,Date\np 1,2024-05-05", "similar_tags"),
        ("Asset,Date,Part\nP-1,2024-05-05,Oring\nP-1,2024-06-06,O-ring", "similar_components"),
        ("Asset,Date,Dryer downtime\nP-1,2024-05-05,3", "column_not_read"),
        ("Asset,Date,Asset type\nP-1,2024-05-05,fan", "type_kept"),
        ("Asset,Date,Date\nP-1,2024-05-05,2024-06-06", "repeated_header"),
    ],
)
def test_doubts_are_voiced(client, second, warning):
    load(client, "ID,Asset,Date,Text\n1,P-1,2024-01-01,Leak", "kind=failure&type=pump")
    assert warning in codes(load(client, second, "kind=failure"))


@pytest.mark.parametrize(
    ("file", "at"),
    [
        ("Asset,Date,Time\nA,2024-01-05,14:30", "2024-01-05T14:30:00Z"),
        ("Asset,Failure time,Failure date\nA,14:30,2024-01-05", "2024-01-05T14:30:00Z"),
        ("Asset,Time\nA,2024-01-05 14:30", "2024-01-05T14:30:00Z"),
        ("Asset,Date,Time\nA,2024-01-05 08:00,1:30", "2024-01-05T08:00:00Z"),
        ("Asset,Repair date,Repair time\nA,2024-01-05,1:30", "2024-01-05T00:00:00Z"),
        ("Asset,Completed,Failure date\nA,2024-01-05,", "2024-01-05T00:00:00Z"),
        ("Asset,Cycles\nA,120", None),
    ],
)
def test_the_time_of_an_event(client, file, at):
    load(client, file, "kind=failure")
    assert stored(client, "at") == [(at,)]


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Downtime", "40:30:00", 40.5),
        ("DOWNTIMEMINUTES", "90", 1.5),
        ("Downtime [d]", "2", 48),
        ("Downtime", "Yes", None),
    ],
)
def test_downtime_in_the_unit_of_its_header(client, header, cell, hours):
    load(client, f"Asset,Date,{header}\nA,2024-01-05,{cell}", "kind=failure")
    assert stored(client, "downtime_hours") == [(hours,)]


def test_identifiers_that_were_formatted_as_numbers_still_match(client):
    load(client, "Order;Asset;Date\n1001;7;2024-01-05", "kind=failure")
    for row in ("1001.0;7.0", "1,001;7", "1 001;7"):
        assert load(client, f"Order;Asset;Date\n{row};2024-01-05", "kind=failure")["unchanged"] == 1


def test_the_log_of_one_machine_and_our_own_field_names(client):
    load(client, "Failure date\n2024-01-05", "equipment=A&kind=failure")
    load(client, "equipment,type,at,kind\nB,fan,2024-01-05,service")
    assert stored(client, "tag type", "equipment") == [("A", None), ("B", "fan")]


def test_a_saved_mapping_fills_in_what_the_request_leaves_out(client):
    load(client, ORDERS, f"{KINDS}&map=component:&save_as=nightly")
    assert counts(load(client, ORDERS, "mapping=nightly")) == (0, 0, 3, 0, 0)
    assert counts(load(client, ORDERS, "mapping=nightly&kinds=pm:replacement")) == (0, 1, 2, 0, 0)

    ((name, options),) = stored(client, "name options", "mappings")
    items = [{"name": name, "options": options}, {"name": "other", "options": {"kind": "service"}}]
    answer = client.put("/v1/mappings", json={"items": items})
    assert answer.json() == {"created": 1, "updated": 0, "unchanged": 1}
    assert client.delete("/v1/mappings/1").status_code == 204
    assert client.get("/v1/mappings/1").status_code == 404


def test_spellings_that_the_plan_joins_are_not_said_to_be_apart(client):
    text = "Asset,Date,Part\nP-1,2024-05-05,Oil seal\nP-1,2024-06-06,OIL  SEAL"
    assert "similar_components" not in codes(load(client, text, "kind=failure"))
