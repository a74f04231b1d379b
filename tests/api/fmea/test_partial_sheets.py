"""Sheets without a detection, beside a list of actions, or with a key; and a rank's reason."""

import io

import openpyxl
import pytest

from tests.api.fmea.test_import import items, send
from tests.plants import codes, ok

TWO = "Nr,Bauteil,Fehlerart,Bedeutung,Auftreten,RPZ\n1,Seil,Riss,5,2,10\n2,Rad,Abrieb,2,4,8\n"
PRESENT = [("Mode", "S", "O", "D"), ("Leak", 8, 5, 4), ("Jam", 6, 6, 3), ("Rust", 3, 7, 2)]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_two_ratings_are_stored_with_a_stated_detection_that_follows_the_scale(client):
    report = send(client, TWO)
    path = f"/v1/fmea/worksheets/{report['worksheet_id']}"
    assert codes(report) == {"detection_assumed", "low_ratings"}
    assert [(row["detection"], row["rank"]) for row in items(client, report)] == [(5, 1), (5, 2)]

    sheet = ok(client.patch(path, json={"scale": "1-5"}))
    assert (sheet["detection_assumed"], codes(sheet)) == (True, {"detection_assumed"})
    assert (
        [row["detection"] for row in sheet["items"]] == [sheet["assumed_detection"]] * 2 == [3, 3]
    )
    assert send(client, TWO, scale="1-5")["worksheet_id"] == report["worksheet_id"]
    copy = send(client, client.get(f"{path}/export").content)
    assert codes(copy) == {"detection_assumed", "scale_from_headers"}

    rated = "Item,Mode,S,O,D\nSeil,Riss,5,2,4\nRad,Abrieb,2,4,1\n"
    revision = send(client, rated, worksheet_id=report["worksheet_id"])
    assert not ok(client.get(path))["detection_assumed"]
    assert send(client, TWO, worksheet_id=report["worksheet_id"])["unchanged"] == 2
    ok(client.post(f"/v1/imports/{revision['id']}/undo"))
    assert ok(client.get(path)) == sheet


def test_a_priority_and_a_way_of_detecting_are_no_detection_rating(client):
    sheet = "Mode,S,O,Detection,Priority\nLeak,8,5,Drip tray is checked,1\nJam,6,6,Torque alarm,2\n"
    assert items(client, send(client, sheet))[1]["controls"] == "Torque alarm"


@pytest.mark.parametrize("third", ["Wykrywalność\nLeak,8,5,4\nJam,6,6,9", "RPN\nLeak,8,5,160"])
def test_a_detection_under_an_unknown_header_does_not_pass_for_none(client, third):
    assert "map=detection:" in send(client, f"Mode,S,O,{third}", 422)["detail"]
    assert "detection_assumed" in codes(send(client, f"Mode,S,O,{third}", map="detection:"))


@pytest.mark.parametrize(
    "header",
    [
        ("Modo de fallo", "Acción", "Responsable", "Nueva S", "Nueva O", "Nueva D"),
        ("Failure mode", "Action", "Owner", "S", "O", "D"),
    ],
)
def test_the_ratings_after_action_are_not_taken_for_the_present_risk(client, header):
    later = [header, ("Leak", "New seal", "Ana", 8, 2, 2)]
    report = send(client, workbook(First=later, Second=PRESENT))
    assert [row["rpn"] for row in items(client, report)] == [160, 108, 42]
    assert codes(report) == {"other_sheets"}


def test_revised_ratings_alone_are_read_with_a_warning(client):
    report = send(client, "Mode,Residual S,Residual O,Residual D\nLeak,8,2,2\n")
    assert "ratings_after_action" in codes(report)


def test_a_key_beside_the_sheet_lends_it_no_columns(client):
    key = [("Rating", "Detection"), *((n, f"Found {10 - n} times in 10") for n in range(1, 7))]
    rows = [
        (*row, None, *beside) for row, beside in zip(PRESENT + [[None] * 4] * 3, key, strict=True)
    ]
    report = send(client, workbook(FMEA=rows))
    assert codes(report) == {"side_notes"}
    assert [row["controls"] for row in items(client, report)] == [None] * 3
    assert report["rows"] == 3


def test_a_rank_is_explained_where_the_scores_disagree(client):
    sheet = "Mode,S,O,D\nBurst,10,1,2\nDrip,3,7,6\nRattle,2,8,8\n"
    first = items(client, send(client, sheet))[0]
    assert (first["rank"], first["action_priority"]) == (1, "L")
    for words in ("Rank 1 of 3.", "very high severity (10)", "lowest occurrence", "rank it 3"):
        assert words in first["explanation"]
