"""Headers that are not known, and what one dry run tells."""

import io

import openpyxl
import pytest

from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

UNKNOWN = """Kohde,Ilmoitettu,Korjattu,Laji,Osa,Tila,Selite
K-01,03/01/2023,04/01/2023,A1,bearing,Closed,Bearing seized at night
K-02,05/02/2023,06/02/2023,B2,belt,Closed,Replace the drive belt
K-01,07/03/2023,08/03/2023,A1,seal,Cancelled,Seal is leaking badly
K-02,09/04/2023,10/04/2023,B2,belt,Q9,Belt changed as planned
K-03,09/05/2023,10/05/2023,A1,belt,Closed,Belt torn in two
"""


def test_one_dry_run_asks_all_that_is_needed_and_its_suggestions_import_the_file(client):
    report = load(client, UNKNOWN, "dry_run=true")
    assert [error["field"] for error in report["refusal"]["errors"]] == ["equipment", "at", "kind"]
    asked = {(q["option"], q["subject"]): q["suggestion"] for q in report["questions"]}
    assert asked == {
        ("map", "equipment"): "Kohde", ("map", "at"): "Ilmoitettu", ("map", "kind"): "Laji",
        ("map", "component"): "Osa", ("map", "status"): "Tila", ("map", "description"): "Selite",
        ("kinds", "A1"): "failure", ("kinds", "B2"): "replacement",
        ("statuses", "Q9"): None, ("date_order", None): None,
    }  # fmt: skip
    assert report["work_types"][0]["samples"][0] == "Bearing seized at night"
    assert report["samples"]["Laji"] == ["A1", "B2"]

    answers = [f"{option}={subject}:{to}" for (option, subject), to in asked.items() if to]
    query = "&".join([*answers, "statuses=Q9:open", "date_order=dmy"])
    done = load(client, UNKNOWN, query)
    assert (counts(done), done["questions"]) == ((3, 0, 0, 2, 0), [])


@pytest.mark.parametrize(
    "header",
    [
        "N° machine;Date de la panne;Type d'intervention;Coût réparation;Composant concerné",
        "cod_equipo;fecha_averia;tipo_trabajo;costo_total;nombre_componente",
        "Turbine_ID;FaultStartDate;Activity type;Job cost;Damaged part",
        "Код оборудования;Дата отказа;Вид ремонта;Стоимость;Узел",
    ],
)
def test_headers_are_understood_from_their_words(client, header):
    report = load(client, f"{header}\nW1;2023-01-05;X;12,5;pitch\n", "kinds=*:failure&type=w")
    assert stored(client, "equipment at cost component") == [
        ("W1", "2023-01-05T00:00:00Z", 12.5, "pitch")
    ]
    assert report["columns"]["kind"] == header.split(";")[2]
    assert "columns_inferred" in codes(report)


def test_a_header_with_other_words_or_other_values_is_not_read(client):
    file = """Asset,Date,Cost center,Estimated cost,Part number,Machine status,Job cost,Plankosten
A,2023-01-05,4100,10,77-1,Active,see invoice,5
"""
    assert load(client, file, "kind=failure")["columns"] == {"equipment": "Asset", "at": "Date"}


def test_a_refusal_names_all_that_is_missing_and_the_sheets(client):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for sheet in (book.active, book.create_sheet("Loki")):
        sheet.append(["Aa", "Bb"])
        sheet.append(["x", "y"])
    book.save(file)
    detail = send(client, file.getvalue()).json()["detail"]
    for words in ("the equipment or the date or the work type", "'Sheet'", "'Loki'"):
        assert words in detail


def test_one_wrong_column_leaves_the_others_shown(client):
    report = load(client, "Asset,Date\nA,2023-01-05\n", "dry_run=true&map=cost:Nope")
    assert report["refusal"]["code"] == "unknown_column"
    assert report["columns"] == {"equipment": "Asset", "at": "Date"}


@pytest.mark.parametrize("headers", ["Machine,Asset no", "Tipo de máquina,Nº máquina"])
def test_two_columns_that_name_a_machine_can_be_joined(client, headers):
    file = f"Date,{headers}\n2023-01-05,Mill,1\n2023-01-06,Drill,1\n2023-01-07,Mill,2\n"
    warnings = load(client, file, "kind=failure&dry_run=true")["warnings"]
    (warning,) = [w for w in warnings if w["code"] == "second_equipment_column"]
    assert all(repr(header) in warning["message"] for header in headers.split(","))
    first, last = headers.split(",")
    load(client, file, f"kind=failure&map=equipment:{first}&map=equipment_suffix:{last}")
    assert stored(client, "equipment") == [("Mill 1",), ("Drill 1",), ("Mill 2",)]


def test_repeats_are_told_from_stored_rows_and_from_rows_that_differ_unread(client):
    load(client, "Asset,Date\nA,2023-01-01\n", "kind=failure&type=t")
    file = "Asset,Date,Crew\nA,2023-01-01,x\nA,2023-01-05,x\nA,2023-01-05,x\nA,2023-01-05,y\n"
    report = load(client, file, "kind=failure")
    assert (report["created"], report["unchanged"], report["repeated"]) == (1, 3, 2)
    messages = {warning["code"]: warning["message"] for warning in report["warnings"]}
    assert "row 4" in messages["repeated_rows"]
    assert "'Crew'" in messages["distinct_rows_merged"]
    load(client, file, "kind=failure&map=description:Crew")
    assert stored(client, "description", "events")[-1] == ("y",)
    assert [at[:10] for (at,) in stored(client, "at")].count("2023-01-05") == 2


def test_one_order_may_renew_two_positions(client):
    file = "Order,Asset,Date,Part,Position\n5,T,2023-01-05,tyre,left\n5,T,2023-01-05,tyre,right\n"
    load(client, file, "kind=replacement")
    assert stored(client, "external_id position") == [("5", "left"), ("5/right", "right")]


def test_a_register_is_asked_for_its_tag_and_warned_of_spellings(client):
    file = "Type,Tunnus\nFan,F-1\nFAN,F-2\nFan,F-3\n"
    (question,) = load(client, file, "dry_run=true", "equipment")["questions"]
    assert (question["subject"], question["suggestion"]) == ("tag", "Tunnus")
    assert codes(load(client, file, "map=tag:Tunnus", "equipment")) == {"similar_types"}


def test_a_registers_tag_is_understood_from_its_words(client):
    load(client, "cod_equipo,Nombre\nB-7,Bomba\n", kind="equipment")
    assert stored(client, "tag name", "equipment") == [("B-7", "Bomba")]
