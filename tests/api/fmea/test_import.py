import io
import json
import random
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from tests.api.fmea import layouts
from tests.api.fmea.layouts import AFTER, ENGLISH, FIELDS, ROWS, as_csv, as_xlsx
from tests.api.imports.sending import counts
from tests.plants import codes

CLEAN = as_csv([ENGLISH, *ROWS])
RATINGS = ("severity", "occurrence", "detection")


def send(client, content, status=200, **options):
    response = client.post("/v1/imports/fmea", content=content, params=options)
    assert response.status_code == status, response.text
    report = response.json()
    if status == 200:
        assert sum(counts(report)) == report["rows"]
    return report


def items(client, report):
    return client.get(f"/v1/fmea/worksheets/{report['worksheet_id']}").json()["items"]


def as_rows(stored):
    return [tuple(item[name] for name in FIELDS) for item in stored]


def after_ratings(stored):
    return [item["after"] and tuple(item["after"][name] for name in RATINGS) for item in stored]


def worksheet_count(client):
    return len(client.get("/v1/fmea/worksheets").json()["items"])


@pytest.mark.parametrize("name", layouts.LAYOUTS | layouts.RATED_AGAIN)
def test_every_layout_reads_as_the_plain_table(client, name):
    report = send(client, (layouts.LAYOUTS | layouts.RATED_AGAIN)[name]())
    stored = items(client, report)
    assert as_rows(stored) == ROWS
    assert after_ratings(stored) == [AFTER if name in layouts.RATED_AGAIN else None] + [None] * 5
    assert "rpn_mismatch" not in codes(report)


@pytest.mark.parametrize("header", layouts.HEADERS, ids=lambda header: header[:20])
def test_headers_in_six_languages(client, header):
    names = header.split("|")
    report = send(client, as_csv([names, *layouts.with_results(ROWS)]))
    stored = items(client, report)
    assert as_rows(stored) == ROWS
    assert (after_ratings(stored)[0], stored[0]["action"]) == (AFTER, "Fit a trip")
    assert (report["columns"]["rpn"], report["warnings"]) == (names[7], [])


def test_grouped_columns_are_joined_and_levels_become_the_system(client):
    first = items(client, send(client, layouts.classic_workbook()))[0]
    assert first["controls"] == "Procedure; Inspect every 500 h"
    assert (first["action"], first["owner"]) == ("Fit a trip", "Ana")
    first = items(client, send(client, layouts.aiag_vda()))[0]
    assert (first["system"], first["function"]) == ("Pump", "Contain")
    assert (first["controls"], first["action"]) == ("Review; Test", "Fit a trip")


def test_json_records(client):
    records = [dict(zip(FIELDS, row, strict=True)) for row in ROWS]
    assert as_rows(items(client, send(client, json.dumps(records)))) == ROWS


def test_the_mining_truck_sheet_of_leow_hodkiewicz_and_woods(client, shared_data):
    report = send(client, (shared_data / "fmea" / "uwa_mining_truck_fmea.csv").read_bytes())
    stored = items(client, report)
    assert (report["rows"], len(stored), sum(item["rpn"] for item in stored)) == (330, 330, 4897)
    assert all(item[name] for item in stored for name in FIELDS)
    assert (stored[1]["system"], stored[1]["item"]) == ("Power Unit / Fuel System", "Fuel Tank")
    assert codes(report) == {"low_ratings", "rpn_mismatch"}
    assert "1 row: row 289 states '0' for 12" in str(report["warnings"])


def test_the_semicolon_sheet_of_bahr(client, shared_data):
    report = send(client, (shared_data / "fmea" / "kg_rag_semicolon_fmea.csv").read_bytes())
    stored = items(client, report)
    assert (len(stored), sum(item["rpn"] for item in stored), codes(report)) == (15, 594, set())


def test_the_broken_machinery_sheet_is_refused_row_by_row(client, shared_data):
    content = (shared_data / "fmea" / "machinery_compiled_fmea.csv").read_bytes()
    assert send(client, content, 422)["code"] == "invalid_rows"
    report = send(client, content, on_error="skip")
    # Of the 112 rows with ten fields, 20 lack a rating, are shifted, or are another header.
    assert (report["rows"], report["created"]) == (159, 92)
    assert len(report["rejected"]) >= 159 - 112


def test_a_blank_is_not_filled_from_an_unrelated_row(client):
    lines = [
        ENGLISH,
        ROWS[0],
        ("Seal", "Squeals", "", 3, "Dry faces", 2, 2),
        ("Shaft", "Bends", "Rubs", 6, "", 2, 2),
        ("Shaft", "Breaks", "Stops", "", "Fatigue", 2, 2),
        ("Shaft", "Breaks", "Stops", 9, "Overload", 2, ""),
    ]
    report = send(client, as_csv(lines), on_error="skip")
    assert [(row["row"], row["column"]) for row in report["rejected"]] == [
        (5, "Severity"),
        (6, "Detection"),
    ]
    _, squeals, bends = items(client, report)
    assert (squeals["effect"], bends["cause"]) == (None, None)


def test_a_stated_rpn_proves_that_a_blank_rating_is_as_above(client):
    lines = [(*ENGLISH, "RPN"), (*ROWS[0], 160), ("Shaft", "Bends", "Rubs", "", "Heat", 2, "", 80)]
    report = send(client, as_csv(lines))
    assert as_rows(items(client, report))[1] == ("Shaft", "Bends", "Rubs", 8, "Heat", 2, 5)
    assert codes(report) == {"ratings_from_above"}


def test_a_line_with_only_another_action_adds_to_the_row_above(client):
    lines = [(*ENGLISH, "Action"), (*ROWS[0], "Fit a trip"), [""] * 7 + ["Train operators"]]
    (stored,) = items(client, send(client, as_csv(lines)))
    assert stored["action"] == "Fit a trip; Train operators"


def test_a_row_that_lost_a_cell_is_not_read_with_its_rpn_as_a_rating(client):
    content = "Item,Mode,Cause,S,O,D,RPN\nSeal,Leak,Wear,7,2,2,28\nSeal,Drip,1,2,3,6\n"
    (error,) = send(client, content, 422)["errors"]
    assert (error["row"], "6 cells for 7 columns" in error["message"]) == (3, True)


def test_rows_without_ratings_are_skipped_and_named(client):
    report = send(client, as_csv([ENGLISH, ROWS[0], ("Shaft", "Bends", "Rubs", "", "Heat")]))
    assert (report["created"], report["skipped"], codes(report)) == (1, 1, {"unrated_rows"})


def test_ratings_in_words_are_refused(client):
    problem = send(client, as_csv([ENGLISH, ("Seal", "Leak", "Fire", "High", "Wear", 3, 3)]), 422)
    assert "'High' is not a number" in problem["detail"]


def test_two_severities_need_a_choice(client):
    content = "Mode,Severity (safety),Severity (cost),O,D\nLeak,9,3,2,2\n"
    assert send(client, content, 422)["code"] == "ambiguous_column"
    assert items(client, send(client, content, map="severity:Severity (cost)"))[0]["rpn"] == 12


def test_unknown_headers_can_be_mapped_under_a_title(client):
    header = ["Osa", "Vika", "Seuraus", "Vakavuus", "Syy", "Yleisyys", "Havaittavuus"]
    content = as_xlsx({"Cover": [["Hello"]], "Data": [*layouts.TITLE_BLOCK, header, *ROWS]})
    assert send(client, content, 422)["code"] == "missing_column"
    mapping = [f"{field}:{name}" for field, name in zip(FIELDS, header, strict=True)]
    assert as_rows(items(client, send(client, content, map=mapping))) == ROWS


def test_a_second_fmea_sheet_is_named_and_can_be_chosen(client):
    content = as_xlsx({"Pump": [ENGLISH, *ROWS], "Spare": [ENGLISH, ROWS[0]]})
    assert "but not 'Spare'" in str(send(client, content)["warnings"])
    assert send(client, content, sheet="Spare")["created"] == 1


def test_ratings_above_ten_need_a_scale_even_when_skipping(client):
    lines = [ENGLISH, ROWS[0], *((*row[:3], row[3] * 10, *row[4:]) for row in ROWS)]
    problem = send(client, as_csv(lines), 422, on_error="skip")
    assert (problem["code"], worksheet_count(client)) == ("rating_out_of_scale", 0)
    report = send(client, as_csv(lines), scale="severity:0-100")
    assert items(client, report)[1]["rpn"] == 80 * 4 * 5


def test_low_ratings_are_doubted_until_the_scale_is_stated(client):
    content = "Mode,S,O,D\nLeak,5,4,3\nDrip,2,2,1\n"
    first = send(client, content)
    assert (codes(first), items(client, first)[0]["action_priority"]) == ({"low_ratings"}, "L")
    second = send(client, content, scale="1-5")
    assert (second["worksheet_id"], second["updated"]) == (first["worksheet_id"], 2)
    assert (codes(second), items(client, second)[0]["action_priority"]) == (set(), "H")


def test_the_same_rows_again_change_nothing_and_spare_edits(client):
    first = send(client, CLEAN, type="pump")
    client.patch("/v1/fmea/worksheets/1/rows/1", json={"owner": "Ana"})
    again = send(client, as_xlsx({"FMEA": [ENGLISH, *ROWS]}), type="pump")
    assert (again["worksheet_id"], again["unchanged"]) == (first["worksheet_id"], 6)
    assert (codes(again), items(client, again)[0]["owner"]) == ({"worksheet_differs"}, "Ana")
    assert send(client, CLEAN, type="fan")["created"] == 6


def test_simultaneous_imports_of_one_file_make_one_worksheet(client):
    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda _: send(client, CLEAN), range(4)))
    assert sorted(report["created"] for report in reports) == [0, 0, 0, 6]
    assert worksheet_count(client) == 1


def test_a_dry_run_stores_nothing(client):
    report = send(client, CLEAN, dry_run=True)
    assert (report["created"], report["worksheet_id"], worksheet_count(client)) == (6, None, 0)
    assert as_rows(report["preview"]) == ROWS


def test_a_revision_updates_rows_and_can_be_undone(client):
    first = send(client, CLEAN, type="pump")
    original = items(client, first)
    revised = [(*ROWS[0][:6], 9), *ROWS[1:5], ("Shaft", "Bends", "Rubs", 6, "Heat", 2, 2)]
    second = send(client, as_csv([ENGLISH, *revised]), worksheet_id=first["worksheet_id"])
    assert [second[name] for name in ("created", "updated", "unchanged")] == [1, 1, 4]
    assert as_rows(items(client, second)) == [*revised[:5], ROWS[5], revised[5]]
    assert codes(second) == {"rows_not_in_file"}

    assert client.post(f"/v1/imports/{first['id']}/undo").json()["code"] == "worksheet_changed"
    assert client.post(f"/v1/imports/{second['id']}/undo").is_success
    assert items(client, first) == original
    assert client.post(f"/v1/imports/{first['id']}/undo").is_success
    assert worksheet_count(client) == 0


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_holds_no_formula_and_imports_as_it_was(client, format):
    row = {"severity": 4, "occurrence": 2.5, "detection": 100, "after": {"detection": 30}}
    texts = {"system": "Drive", "item": "=1+1", "failure_mode": "@SUM(A1)", "cause": "-2+3"}
    rows = [row | texts, row | {"item": "Total", "failure_mode": "Leak", "owner": "Ana"}]
    body = {"name": "Odd", "scale": "1-4,1-5,0-100", "items": rows}
    original = client.post("/v1/fmea/worksheets", json=body).json()["items"]
    content = client.get("/v1/fmea/worksheets/1/export", params={"format": format}).content
    if format == "csv":
        assert b"Drive,'=1+1,,'@SUM(A1),,'-2+3," in content
    else:
        cell = openpyxl.load_workbook(io.BytesIO(content)).active["B2"]
        assert (cell.value, cell.data_type) == ("=1+1", "s")
    copies = items(client, send(client, content))
    assert [item | {"id": 0} for item in copies] == [item | {"id": 0} for item in original]


def test_a_damaged_sheet_is_read_or_refused_and_never_crashes(client):
    oddities = [
        "",
        '"',
        "N/A",
        "1e308",
        "-1",
        "7,5",
        "S",
        "Severity (1-5)",
        "After",
        "Total",
        "{0}",
    ]
    for seed in range(40):
        dice = random.Random(seed)
        lines = [line[: dice.choice([5, 12, 99, 99, 99])] for line in layouts.classic_form()]
        for line in dice.choices([line for line in lines if line], k=8):
            line[dice.randrange(len(line))] = dice.choice(oddities)
        response = client.post("/v1/imports/fmea?on_error=skip", content=as_csv(lines))
        assert response.status_code in (200, 422), (seed, response.text)


@pytest.mark.parametrize(
    ("content", "status", "code"),
    [
        ("\n\n", 422, "empty_file"),
        ("Mode,S,O,D\n", 422, "no_rated_rows"),
        ("Mode,S,D\nLeak,3,3\n", 422, "missing_column"),
        ("Mode,S,O,D\n" + "Leak,3,3,3\n" * 10_001, 413, "too_many_rows"),
    ],
    ids=["empty", "header alone", "no occurrence", "too long"],
)
def test_files_that_hold_no_fmea_are_refused(client, content, status, code):
    assert send(client, content, status)["code"] == code
