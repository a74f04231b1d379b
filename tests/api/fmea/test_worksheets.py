from datetime import date, timedelta

import pytest

from app.services.fmea.evidence import worst_failure_modes

URL = "/v1/fmea/worksheets"


def row(item, mode, severity, occurrence, detection):
    ratings = {"severity": severity, "occurrence": occurrence, "detection": detection}
    return {"item": item, "failure_mode": mode, **ratings}


ROWS = [row("seal", "drip", 1, 7, 7), row("seal", "leak", 8, 4, 1), row("shaft", "snap", 10, 7, 1)]


def create(client, rows=ROWS, **settings):
    response = client.post(URL, json={"name": "Pumps", "type": "pump", "items": rows, **settings})
    assert response.status_code == 201, response.text
    return response.json()


def modes(worksheet):
    return [(item["failure_mode"], item["rank"]) for item in worksheet["items"]]


def test_a_worksheet_is_read_in_sheet_order_or_by_rank_in_pages(client):
    created = create(client)
    assert client.get(f"{URL}/1").json() == created
    assert modes(created) == [("drip", 3), ("leak", 2), ("snap", 1)]
    first = client.get(f"{URL}/1?order=rank&limit=2").json()
    second = client.get(f"{URL}/1?order=rank&cursor={first['next_cursor']}").json()
    assert modes(first) + modes(second) == modes(created)[::-1]


def test_worksheets_are_listed_by_type_and_deleted(client):
    create(client)
    create(client, [], type="fan")
    assert [(w["id"], w["rows"]) for w in client.get(URL).json()["items"]] == [(1, 3), (2, 0)]
    assert [w["id"] for w in client.get(f"{URL}?type=fan").json()["items"]] == [2]
    assert client.delete(f"{URL}/1").status_code == 204
    assert client.get(f"{URL}/1").status_code == 404


def test_editing_rows_ranks_them_again(client):
    create(client)
    edited = client.patch(f"{URL}/1/rows/1", json={"severity": 10, "after": {"severity": 2}}).json()
    assert (edited["item"], edited["rank"], edited["after"]["rpn_change"]) == ("seal", 1, -392)
    assert client.patch(f"{URL}/1/rows/1", json={"owner": "Ana"}).json()["after"] == edited["after"]
    assert client.patch(f"{URL}/1/rows/1", json={"after": None}).json()["after"] is None
    added = client.post(f"{URL}/1/rows", json={"items": [row("case", "rust", 2, 2, 2)]}).json()
    assert modes(added) == [("rust", 4)]
    assert client.delete(f"{URL}/1/rows/3").status_code == 204
    assert modes(client.get(f"{URL}/1").json()) == [("drip", 1), ("leak", 2), ("rust", 3)]


def test_a_row_is_reached_only_through_its_own_worksheet(client):
    create(client)
    create(client)
    assert client.delete(f"{URL}/2/rows/1").status_code == 404


def test_a_refused_change_leaves_the_worksheet_as_it_was(client):
    created = create(client)
    refusals = [
        client.patch(f"{URL}/1", json={"name": "Other", "scale": "1-5"}),
        client.patch(f"{URL}/1", json={"name": None}),
        client.patch(f"{URL}/1/rows/1", json={"severity": None}),
        client.patch(f"{URL}/1/rows/1", json={"owner": "Ana", "after": {"detection": 11}}),
        client.post(f"{URL}/1/rows", json={"items": [ROWS[0], row("a", "b", 0, 1, 1)]}),
    ]
    assert [response.status_code for response in refusals] == [422] * 5
    assert refusals[3].json()["errors"][0]["field"] == "after.detection"
    assert client.get(f"{URL}/1").json() == created


@pytest.fixture
def fail(client):
    """Two pumps observed for five years each. Call it to record some of their failures."""
    span = {"type": "pump", "observed_from": "2015-01-01", "observed_until": "2020-01-01"}
    client.put("/v1/equipment", json={"items": [{"tag": tag} | span for tag in ("P-1", "P-2")]})

    def record(count, component, mode, first=date(2015, 2, 1)):
        event = {"equipment": "P-1", "kind": "failure", "component": component}
        days = (first + timedelta(days=20 * n) for n in range(count))
        events = [event | {"failure_mode": mode, "at": day.isoformat()} for day in days]
        assert client.post("/v1/events", json={"items": events}).is_success

    return record


def observed(worksheet, *names):
    return [i["observed"] and tuple(i["observed"][n] for n in names) for i in worksheet["items"]]


def test_occurrence_is_suggested_from_the_failures_of_that_part_and_mode(client, fail):
    fail(30, "seal", "FACE_LEAK")
    fail(5, "seal", "FACE_LEAK", first=date(2010, 1, 1))
    fail(3, "casing", "face leak")
    fail(1, "brg", "seized")
    rows = [
        row("Seal", "Face leak", 5, 3, 5),
        row("Seal", "Face leak", 5, 2, 5),
        row("Casing", "Face leak", 5, 4, 5),
        row("Drive-end bearing", "Seized", 5, 9, 5),
        row("Seal", "Cracked", 5, 5, 5),
    ]
    worksheet = create(client, rows)
    assert observed(worksheet, "failures", "suggested_occurrence", "disagrees") == [
        (30, 7, True),
        (30, 7, False),
        (3, 4, False),
        (1, 3, True),
        None,
    ]
    assert observed(worksheet, "machine_years", "rate")[0] == pytest.approx((10, 3), rel=1e-3)
    assert [warning["code"] for warning in worksheet["warnings"]] == ["occurrence_disagrees"]


def test_failures_without_a_mode_keep_a_high_rating_from_being_flagged(client, fail):
    fail(1, "seal", "leak")
    fail(40, "seal", None, first=date(2016, 1, 1))
    assert observed(create(client, [row("seal", "leak", 5, 8, 5)]), "disagrees") == [(False,)]


def test_the_suggestion_follows_the_teams_scale_and_table(client, fail):
    fail(30, "seal", "leak")
    rows = [row("seal", "leak", 3, 3, 3)]
    assert observed(create(client, rows, scale="1-4"), "suggested_occurrence") == [(3,)]
    worksheet = create(client, rows, occurrence_rates=[2**n for n in range(9)])
    assert observed(worksheet, "suggested_occurrence", "disagrees") == [(3, False)]


def test_the_plan_gets_each_items_worst_row_on_the_scale_of_ten(client, session):
    create(client, [row("Seal", "leak", 8, 9, 9), row("shaft", "snap", 6, 2, 2)])
    create(client, [row("seal", "burst", 5, 1, 1)], scale="1-5")
    create(client, type="fan")
    worst = worst_failure_modes(session, ["pump", "valve"])
    assert [(w.component, w.failure_mode, w.severity, w.occurrence) for w in worst] == [
        ("Seal", "leak", 10, 9),
        ("shaft", "snap", 6, 2),
    ]


def test_the_recorded_failures_that_a_sheet_lacks_are_offered_with_their_rates(client):
    watched = {"observed_from": "2020-01-01", "observed_until": "2024-01-01"}
    client.put("/v1/equipment", json={"items": [{"tag": "P-1", "type": "pump"} | watched]})
    recorded = [("Seal", "Leak")] * 6 + [("bearing", None)] * 3 + [("Seal", "Burst"), (None, None)]
    events = [
        {"equipment": "P-1", "kind": "failure", "component": component, "failure_mode": mode}
        | {"at": str(date(2020, 2, 1) + timedelta(days=120 * number))}
        for number, (component, mode) in enumerate(recorded)
    ]
    client.post("/v1/events", json={"items": events})

    def offered():
        found = client.get(f"{URL}/1", params={"with_unlisted": True}).json()["unlisted"]
        return [
            (one["item"], one["failure_mode"], seen["rate"], seen["suggested_occurrence"])
            for one in found
            for seen in [one["observed"]]
        ]

    assert create(client, rows=[])["unlisted"] is None
    burst = ("Seal", "Burst", 1 / 4, 4)
    assert offered() == [("Seal", "Leak", 6 / 4, 6), ("bearing", None, 3 / 4, 5), burst]
    rows = [row("seal", "LEAK", 8, 6, 3), row("Bearing", "Seizure", 5, 5, 5)]
    client.post(f"{URL}/1/rows", json={"items": rows})
    assert offered() == [burst]
