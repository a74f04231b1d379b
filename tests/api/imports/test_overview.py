"""The lines with which an import opens. The logs are simulated."""

from datetime import date, timedelta

import pytest

from tests.api.imports.sending import load
from tests.plants import ok

ORDERS = """Asset,Date,Work type,Status,Cost,Downtime (h)
DZ-1,2024-01-05,CM,Done,100,2
DZ-1,2024-01-05,CM,Done,100,2
DZ-2,2024-02-01,CM,Done,250,1.5
TL-1,2024-03-09,PM,Done,40,
TL-2,2024-03-10,PR,Done,1000,
TL-2,2024-03-11,CM,Cancelled,70,
TL-2,2024-03-12,PM,Open,30,
TL-2,2024-03-13,XX,Done,20,
TL-2,soon,CM,Done,9,
TL-1,2024-09-01,CM,Done,5,4
"""
OPTIONS = (
    "kinds=CM:failure&kinds=PM:service&kinds=PR:replacement&kinds=XX:skip&on_error=skip"
    "&observed_until=2024-06-30&timezone=Asia/Tokyo"
)


def lines(report):
    return [line.replace("\xa0", " ") for line in report["overview"]["lines"]]


def test_every_row_and_all_the_money_are_accounted_for(client):
    trial, report = load(client, ORDERS, f"{OPTIONS}&dry_run=true"), load(client, ORDERS, OPTIONS)
    assert lines(report) == [
        "4 machines with no type. They can be planned as their tags suggest, with 2 types: DZ (2), "
        "TL (2).",
        "2 failure orders, 1 planned replacement and 1 service, from 5 Jan 2024 to 30 Jun 2024.",
        "They cost 1,390, and downtime is 3.5 hours.",
        "Left out 6 rows: 1 unreadable (costing 9), 1 cancelled (costing 70), 1 not yet done "
        "(costing 30), 1 skipped (costing 20), 1 repeated (costing 100), 1 stored but dated "
        "outside that period (costing 5).",
    ]
    past = ok(client.get(f"/v1/imports/{report['id']}"))
    assert trial["overview"] == report["overview"] == past["overview"]
    assert load(client, ORDERS, OPTIONS)["overview"] == report["overview"]


def test_files_of_equipment_and_readings_open_in_the_same_way(client):
    register = client.post("/v1/imports/equipment", content="Tag,Type\nA,fan\nB,fan\nC,mill")
    assert lines(ok(register))[0] == "3 machines of 2 types: fan (2), mill (1)."
    text = "Asset,Date,Speed,Noise\nA,2024-01-01,1,2\nA,2024-02-01,1,2"
    assert lines(ok(client.post("/v1/imports/readings", content=text))) == [
        "1 machine of the type fan.",
        "Readings of Speed, Noise from 1 Jan 2024 to 1 Feb 2024.",
        "No row was left out.",
    ]


def order(n):
    kind = "failure" if n % 3 == 0 else "service"
    return {"tag": f"P-{n % 7}", "day": 4 * n, "kind": kind, "cost": 100 + n, "hours": 2}


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        (lambda n: {}, None),
        (lambda n: {"tag": "X-ray"}, "All 500 orders are on one machine"),
        (lambda n: {"tag": f"WO{n}"}, "Hardly any machine has a second order"),
        (lambda n: {"kind": "service"} if n > 15 else {}, "Only 6 of 500 orders are failures"),
        (lambda n: {"kind": "service"} if 183 <= n < 274 else {}, "there are 0 in 2017"),
        (lambda n: {"day": 900} if n % 3 == 0 else {}, "167 of 167 failures are dated"),
        (lambda n: {"hours": 1200}, "longer than the whole log on 7 machines"),
        (lambda n: {"cost": 9_000_000} if n == 9 else {}, "One order of 9,000,000"),
        (lambda n: {"cost": -n}, "less than nothing"),
        (lambda n: {"kind": "skip", "cost": 900} if n % 5 == 1 else {}, "left out hold 39%"),
    ],
)
def test_what_no_plant_would_have_is_questioned(client, change, doubt):
    rows = [
        f"{n},{one['tag']},{date(2015, 1, 1) + timedelta(days=one['day'])},{one['kind']},"
        f"{one['cost']},{one['hours']}"
        for n in range(500)
        for one in [order(n) | change(n)]
    ]
    text = "\n".join(["Order,Asset,Date,Kind,Cost,Downtime (h)", *rows])
    report = load(client, text, "map=equipment:Asset&kinds=skip:skip")
    doubts = [one["message"] for one in report["warnings"] if one["code"] == "doubtful_totals"]
    assert [doubt in message for message in doubts] == ([True] if doubt else [])
    assert all(any(d.replace("\xa0", " ") in line for line in lines(report)) for d in doubts)
