import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from app.services.readings import load_readings, spool
from tests.api.imports import sending
from tests.api.test_readings import counts, hour, listed

WIDE = "equipment,at,x,y\n007,2024-01-01 00:00,1.5,2\n007,2024-01-01 01:00,,4\n"
STORED = [
    {"equipment": "007", "at": hour(0), "usage": None, "values": {"x": 1.5, "y": 2}},
    {"equipment": "007", "at": hour(1), "usage": None, "values": {"y": 4}},
]


send = partial(sending.send, kind="readings")
imported = partial(sending.load, kind="readings")


def undo(client, report):
    client.post(f"/v1/imports/{report['id']}/undo").raise_for_status()


def long_file(headers):
    rows = [("00:00", "x", 1.5), ("01:00", "y", 4), ("00:00", "Y", 2), ("01:00", "x", "NA")]
    return headers + "".join(f"\n007,2024-01-01 {at},{name},{value},mm" for at, name, value in rows)


@pytest.mark.parametrize(
    ("text", "query"),
    [
        (WIDE, ""),
        (long_file("equipment,at,channel,value,unit"), ""),
        (long_file("Asset,Timestamp,Tag,Value,Unit"), ""),
        (long_file("ASSETNUM,READINGDATE,METERNAME,READING,UOM"), ""),
        (long_file("a,b,c,d,e"), "map=equipment:a&map=at:b&map=channel:c&map=value:d"),
        (json.dumps({"items": STORED}), ""),
        (
            "Messwerte\n\nMaschine;Datum;Uhrzeit;x;y;Status\n"
            "007;01.01.2024;01:00;1,5;2;ok\n007;01.01.2024;02:00;-;4;ok\n",
            "timezone=Europe/Berlin",
        ),
        ("time,x,y\n1704067200,1.5,2\n1704070800,,4\n", "equipment=007"),
        (WIDE.replace("x,y", "A,B"), "map=values.x:A&map=values.y:B"),
        (WIDE.partition("\n")[2], "columns=equipment,at,x,y"),
    ],
)
def test_every_layout_stores_the_same_readings_once(client, text, query):
    imported(client, text, query)
    assert listed(client) == STORED
    assert sending.counts(imported(client, text, query))[:2] == (0, 0)


def test_a_header_in_other_letter_case_is_the_same_channel(client):
    imported(client, WIDE)
    assert sending.counts(imported(client, WIDE.upper()))[:4] == (0, 0, 2, 0)


@pytest.mark.parametrize(
    ("text", "query", "reading"),
    [
        ("unit,time,x\n1,0,5\n", "", (None, 0, {"x": 5})),
        ("tag,date,hours\nA,2024-01-01,12:30\n", "", (hour(0), 12.5, {})),
        ("tag,timestamp,time\nA,2024-01-01 01:00,1200\n", "", (hour(1), None, {"time": 1200})),
        (",id,tag,cycle,x,y\n0,9,A,3,1,2\n", "map=values.y:", (None, 3, {"x": 1})),
    ],
)
def test_columns_are_understood_by_what_they_hold(client, text, query, reading):
    imported(client, text, query)
    assert [(item["at"], item["usage"], item["values"]) for item in listed(client)] == [reading]


def test_bad_rows_refuse_the_file_or_are_skipped_whole(client):
    text = WIDE + "B,2024-01-01,1,high\n,2024-01-01,1,1\nB,,1,1\n007,2024-01-01 01:00,7,5\n"
    refusal = send(client, text)
    assert (refusal.status_code, refusal.json()["errors"][0]["row"]) == (422, 4)
    assert listed(client, "/v1/equipment") == []
    report = imported(client, text, "on_error=skip")
    places = [(error["row"], error["column"]) for error in report["rejected"]]
    assert places == [(4, "y"), (5, "equipment"), (6, "at"), (7, None)]
    assert listed(client) == STORED
    assert [item["tag"] for item in listed(client, "/v1/equipment")] == ["007"]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ("1 1 0.5\n1 2 0.6\n", "columns="),
        ("at,x\n2024-01-01,1\n", "equipment=TAG"),
        ("tag,x\nA,1\n", "map=usage:"),
        ("tag,at,note\nA,2024-01-01,fine\n", "map=values."),
        ("tag,at,x\nA,01/02/2024,1\n", "date_order="),
        ("tag,at,x\nA,2024-01-01,1\nA,2024-01-01,2\n", "map=time:"),
    ],
)
def test_a_refusal_names_the_option_that_helps(client, text, remedy):
    answer = send(client, text)
    assert answer.status_code == 422
    assert remedy in answer.json()["detail"]
    assert listed(client) == []


def test_readings_long_after_the_last_records_warn_that_they_extend_observation(client):
    imported(client, WIDE)
    report = imported(client, WIDE.replace("2024-01", "2024-06"))
    assert [notice["code"] for notice in report["warnings"]] == ["observation_extended"]


def test_a_dry_run_shows_columns_and_rows_and_stores_nothing(client):
    report = imported(client, WIDE, "dry_run=true")
    assert report["columns"] == {
        "equipment": "equipment",
        "at": "at",
        "values.x": "x",
        "values.y": "y",
    }
    assert (report["preview"], report["created"]) == (STORED, 2)
    assert listed(client) == []


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_undo_restores_what_was_there_in_either_order(client, order, monkeypatch):
    monkeypatch.setattr(spool, "_GROUP_VALUES", 150)
    counts(client, *({"usage": n, "values": {"x": 1}} for n in range(300)))
    reports = [
        imported(client, "tag,usage,x\n" + "".join(f"A,{n},{value}\n" for n in steps))
        for value, steps in [(2, range(200, 600)), (3, range(250, 700))]
    ]
    counts(client, {"usage": 260, "values": {"x": 4}})

    def values():
        return {item["usage"]: item["values"].get("x") for item in listed(client, limit=1000)}

    first = dict.fromkeys(range(300), 1)
    left = dict.fromkeys(range(250, 700), 3) if order[0] == 0 else dict.fromkeys(range(200, 600), 2)
    undo(client, reports[order[0]])
    assert values() == first | left | {260: 4}
    undo(client, reports[order[1]])
    assert values() == first | {260: 4}


@pytest.mark.parametrize("group", [1_000, 7_000])
def test_a_shuffled_file_of_many_batches_is_stored_whole(client, session, monkeypatch, group):
    monkeypatch.setattr(spool, "_GROUP_VALUES", group)
    order = np.random.default_rng(1).permutation(30_000)
    text = "tag,usage,x\n" + "".join(f"M{n % 7},{n},{n / 4}\n" for n in order)
    report = imported(client, text + f"M{order[0] % 7},{order[0]},-1\n", "on_error=skip&type=fan")
    assert (report["created"], report["rejected"][0]["row"]) == (30_000, 30_002)
    for machine in listed(client, "/v1/equipment", type="fan"):
        series = load_readings(session, [machine["id"]])[machine["id"]]["x"]
        assert series.usage.tolist() == list(range(int(machine["tag"][1]), 30_000, 7))
        assert np.array_equal(series.values, series.usage / 4)


def test_overlapping_imports_at_once_store_each_value_once(client):
    def overlapping(part):
        rows = [f"M{m},{n},{n}\n" for m in range(6) for n in range(100 * part, 100 * part + 300)]
        return imported(client, "tag,usage,x\n" + "".join(rows[:: (-1) ** part]))

    with ThreadPoolExecutor(4) as pool:
        created = [
            sum(r["created"] for r in pool.map(overlapping, range(n, n + 4))) for n in (0, 4)
        ]
    assert created == [6 * 600, 6 * 400]
    assert [item["count"] for item in listed(client, "/v1/readings/channels")] == [1000] * 6


def test_cmapss_as_published_matches_numpy(client, session, shared_data):
    path = shared_data / "cmapss" / "test_FD001.txt"
    names = [f"s{number}" for number in range(1, 25)]
    report = imported(client, path.read_bytes(), f"columns=unit,cycle,{','.join(names)}")
    truth = np.loadtxt(path)
    assert report["created"] == len(truth) == 13_096
    loaded = load_readings(session, range(1, 101))
    stored = np.vstack(
        [np.column_stack([unit[n].values for n in names]) for unit in loaded.values()]
    )
    assert np.array_equal(stored, truth[:, 2:])


@pytest.mark.parametrize(
    ("name", "query", "expected"),
    [
        ("laser", "", [255, 0, 0, 0]),
        ("alloy_a", "", [262, 0, 0, 0]),
        ("milling", "map=equipment:case&map=values.VB:VB", [167, 0, 0, 0]),
    ],
)
def test_public_wear_data(client, shared_data, name, query, expected):
    content = (shared_data / "degradation" / f"{name}.csv").read_bytes()
    assert list(sending.counts(imported(client, content, query))[:4]) == expected
