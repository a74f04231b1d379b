"""Columns are known by their values too. Each file is read as its dry runs suggest."""

from datetime import date, datetime, time, timedelta
from itertools import cycle

import pytest

from tests.api.imports.sending import accept, counts, load, stored, workbook
from tests.plants import codes

FAILURES = "kind=failure&type=t"


def log(rows=24, **columns):
    """A CSV file with a date, whose other columns go round their values."""
    values = [cycle(text.split("|")) for text in columns.values()]
    days = (date(2023, 1, 13) + timedelta(days=8 * row) for row in range(rows))
    lines = (",".join([str(day), *map(next, values)]) for day in days)
    return "\n".join([",".join(["Date", *columns]), *lines])


def asked(client, file, query=""):
    questions = load(client, file, f"{query}&dry_run=true")["questions"]
    return {(q["option"], q["subject"]): q["suggestion"] for q in questions}


def tags(client):
    return sorted(tag for (tag,) in stored(client, "tag", "equipment"))


@pytest.mark.parametrize("classes", ["Ventilator", "Ventilator|Scanner"])
@pytest.mark.parametrize("header", ["Serial_number", "Inventario", "Code"])
def test_a_class_of_machines_is_their_type_and_not_one_machine(client, classes, header):
    accept(client, log(Equipment=classes, **{header: "K17|K18|K19|K20"}))
    types = dict(stored(client, "tag type", "equipment"))
    assert (len(types), types["K17"]) == (4, "Ventilator")


def test_a_tag_stays_the_machine_when_its_unit_is_swapped(client):
    accept(client, log(Equipment="P-1|P-2", Serial_number="K17|K18|K19|K20"))
    assert tags(client) == ["P-1", "P-2"]


@pytest.mark.parametrize("place", ["Linha", "Production_line", "Area"])
def test_each_line_may_have_a_machine_of_one_name(client, place):
    file = log(Machine="Mixer|Oven", **{place: "A|B|C"})
    assert "tags_in_several_plants" in codes(load(client, file, f"{FAILURES}&dry_run=true"))
    accept(client, file)
    assert tags(client) == [f"{name} {line}" for name in ("Mixer", "Oven") for line in "ABC"]


def test_the_id_of_a_class_is_not_suggested_as_the_machine(client):
    guids = "0a1b2c3d-0000-4000-8000-00000000000a|0a1b2c3d-0000-4000-8000-00000000000b"
    file = log(XY_Asset_Class_Guid=guids, XY_Asset_No="10-1|10-2|10-3|10-4")
    assert asked(client, file)["map", "equipment"] == "XY_Asset_No"


def test_two_columns_that_fit_as_well_are_a_question(client):
    file = log(Asset_ID="A1|A2|A3", Equipment_ID="E1|E2")
    report = load(client, file, FAILURES)
    assert "column_guessed" in codes(report)
    assert set(report["questions"][0]["choices"]) == {"Asset_ID", "Equipment_ID"}


def test_no_work_type_is_suggested_where_none_is_likely(client):
    file = log(Machine="M1|M2|M3", Year="2023", Customer="Ames|Birch", Phone="555 0101|555 0102")
    assert asked(client, file) == {("kind", None): "failure"}


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Prev / Corr", "CORR|PREV|CORR"),
        ("Zz", "Parada no programada|Reparación programada|No planificado"),
    ],
)
def test_the_work_type_is_the_column_that_tells_failures_from_plans(client, header, values):
    accept(client, log(Machine="M1|M2", Type="Band|Roller|Frame|Guard", **{header: values}))
    assert stored(client, "kind").count(("failure",)) == 16


def test_productions_stops_are_no_failures(client):
    reasons = "Mechanical|Changeover|Electrical|No material|Pallets|Lunch"
    accept(client, log(Machine="M1|M2|M3|M4|M5", Stop_reason=reasons))
    assert stored(client, "kind") == [("failure",)] * 8


def test_failures_that_their_own_code_calls_routine_are_questioned(client):
    file = log(60, Machine="M1", Preventive="no|no|yes", Job="Cleaning|Shaft broken|Cleaning")
    texts = [q["text"] for q in load(client, file, "dry_run=true")["questions"]]
    assert any("'Job' calls 50%" in text for text in texts)
    assert "routine_failures" in codes(load(client, file, "kinds=no:failure,yes:service"))
    assert "routine_failures" in codes(load(client, file, "kind=failure&map=kind:"))


def test_planned_work_is_dated_by_the_work_and_a_failure_by_its_report(client):
    file = """Asset,Date raised,Work started,Work type
A,2023-01-05,2023-03-20,replacement
A,2023-06-01,2023-06-09,failure
"""
    load(client, file)
    assert [at[:10] for (at,) in stored(client, "at")] == ["2023-03-20", "2023-06-01"]


def test_an_outage_is_dated_by_its_start_and_not_by_its_report(client):
    file = "Asset,Reported,Stoppage began,Stoppage finished\n"
    load(client, f"{file}A,2023-01-09,2023-01-05 22:00,2023-01-06 01:30", FAILURES)
    assert stored(client, "at downtime_hours") == [("2023-01-05T22:00:00Z", 3.5)]


def test_neither_words_nor_a_meter_are_a_date(client):
    file = (
        "Equipo,Estado de la fecha límite,Hour meter,Fecha de apertura\nA,Vencida,45000,13/01/2023"
    )
    load(client, file, FAILURES)
    assert stored(client, "at usage") == [("2023-01-13T00:00:00Z", 45000)]


def test_times_past_midnight_are_on_the_next_day(client):
    day, late = date(2023, 1, 5), datetime.fromisoformat("1900-01-01")
    times = [(time(8), time(9))] + [(time(hour), time(hour, 30)) for hour in range(10, 15)]
    times += [(time(23), late), (late, "0:15"), (late.replace(hour=1), late.replace(hour=3))]
    rows = [["Asset", "Date", "Start", "End"], *(["A", day, *pair] for pair in times)]
    load(client, workbook(Log=rows), FAILURES)
    assert stored(client, "at downtime_hours")[-3:] == [
        ("2023-01-05T23:00:00Z", 1),
        ("2023-01-06T00:00:00Z", 0.25),
        ("2023-01-06T01:00:00Z", 2),
    ]


def test_a_night_on_which_the_clocks_change_has_its_true_length(client):
    file = "Asset,Date,From,To\nA,2023-03-11,23:00,05:00\nA,2023-11-04,23:00,05:00"
    load(client, file, f"{FAILURES}&timezone=America/Chicago")
    assert stored(client, "downtime_hours") == [(5,), (7,)]


def test_the_start_may_be_when_the_machine_ran_again(client):
    load(client, log(6, Asset="A", Stop_time="08:00|14:30", Start_time="08:45|15:15"), FAILURES)
    assert set(stored(client, "downtime_hours")) == {(0.75,)}


def test_spans_that_outlast_the_machines_are_no_downtime(client):
    file = log(Asset="A", Fault_resolved="2023-12-01")
    assert "column_not_read" in codes(load(client, file, FAILURES))
    assert set(stored(client, "downtime_hours")) == {(None,)}


def test_an_order_that_either_status_says_did_not_happen_is_left_out(client):
    file = """Job status,Job outcome,Asset,Date
Closed,Done,A,2023-01-05
Closed,Not done,A,2023-02-05
Closed,Duplicate,A,2023-03-05
Cancelled,,A,2023-04-05
Closed,Late,A,2023-05-05
"""
    assert counts(load(client, file, FAILURES)) == (2, 0, 0, 3, 0)
    assert counts(load(client, file, f"{FAILURES}&map=status:Job status")) == (2, 0, 2, 1, 0)


def test_downtime_and_cost_are_read_under_longer_headers_and_a_bad_cell_costs_no_row(client):
    file = "Asset,Date,Stop start time,Machine stoppage (min),Servicing costs\n"
    file += "A,2023-01-05,07:00,45,80\nA,2023-02-05,09:00,15,ask Jo"
    assert "values_not_read" in codes(load(client, file, FAILURES))
    assert stored(client, "downtime_hours cost") == [(0.75, 80), (0.25, None)]


@pytest.mark.parametrize(
    "columns",
    [
        {"Downtime": "30|45|120"},
        {"Downtime": "30|31|7", "UOM": "minutes"},
        {"Downtime": "30|7|8", "From": "08:00", "To": "08:30|08:07|08:08"},
    ],
)
def test_minutes_are_told_from_hours(client, columns):
    accept(client, log(Asset="A", **columns))
    assert stored(client, "downtime_hours")[0] == (0.5,)


def test_a_few_bad_rows_are_a_question(client):
    report = accept(client, log(10, Asset="A|A|A|A|", Cost="5|5|?"), FAILURES)
    assert (counts(report), "values_not_read" in codes(report)) == ((8, 0, 0, 0, 2), True)


def test_a_placeholder_is_no_machine(client):
    assert counts(load(client, log(4, Asset="A|#|Unknown|B"), FAILURES)) == (2, 0, 0, 2, 0)


@pytest.mark.parametrize(
    ("header", "numbers"), [("Operation", ["7/10", "7/20"]), ("Xq", [None] * 2)]
)
def test_an_order_may_have_several_rows(client, header, numbers):
    accept(client, log(2, Order="7", Asset="A", Cost="30|12", **{header: "10|20"}))
    assert stored(client, "external_id cost") == list(zip(numbers, [30, 12], strict=True))


@pytest.mark.parametrize(
    ("header", "statuses"),
    [
        ("Orden;Clase de orden;Status sistema;Inicio real;Equipo;Costes tot.reales", "CTEC|ABIE"),
        ("Ordem;Tipo de ordem;Status sistema;Data-base iníc.;Equipamento;Total real", "ENTE|LIB"),
    ],
)  # fmt: skip
def test_sap_in_spanish_and_portuguese(client, header, statuses):
    done, pending = statuses.split("|")
    file = f"{header}\n1;ZC;{done} NMAT;13.01.2023;E;7,50\n2;ZP;{pending} NMAT;14.02.2023;E;0"
    assert load(client, file, "kinds=ZC:failure,ZP:service")["preset"] == "sap_orders"
    assert stored(client, "external_id cost") == [("1", 7.5)]


def test_the_log_beats_a_view_of_one_day(client):
    rows = [[date(2023, 1, day), f"Press {day % 3}", f"Leak {day}"] for day in range(1, 29)]
    today = [["Date", "Asset", "Description", "Status"], [*rows[-1], "Open"]]
    file = workbook(Today=today, Book=[["Date", "Machine or area", "What happened"], *rows])
    assert accept(client, file)["created"] == 28


def test_sheets_with_one_header_are_offered_as_one_table(client):
    def sheet(day):
        return [["Date", "Description"], *([date(2023, m, day), "Leak"] for m in range(1, 7))]

    accept(client, workbook(**{"K-101": sheet(13), "K-102": sheet(14)}))
    assert (tags(client), len(stored(client, "id"))) == (["K-101", "K-102"], 12)


def test_a_header_over_two_rows_is_joined_unless_a_mapping_names_the_old_one(client):
    rows = [["Asset", "Date", "Stoppage", None], [None, None, "Start", "End"]]
    file = workbook(Log=[*rows, ["A", date(2023, 1, 5), time(8), time(10)]])
    assert "Stoppage" in load(client, file, "map=time:Stoppage&dry_run=true")["headers"]
    load(client, file, FAILURES)
    assert stored(client, "at downtime_hours") == [("2023-01-05T08:00:00Z", 2)]


def test_days_and_months_that_a_spreadsheet_swapped_are_swapped_back(client):
    days = [*(date(2023, day, 6) for day in range(1, 9)), "6/20/2023", "6/27/2023"]
    report = load(client, workbook(Log=[["Asset", "Date"], *(["A", d] for d in days)]), FAILURES)
    assert "mixed_dates" in codes(report)
    assert {at[:7] for (at,) in stored(client, "at")} == {"2023-06"}


@pytest.mark.parametrize(
    ("header", "encoding"), [("Оборудование;Дата отказа", "cp1251"), ("设备编号;故障日期", "gbk")]
)
def test_a_code_page_is_known_by_the_headers_that_it_spells(client, header, encoding):
    report = load(client, f"{header}\nN1;2023-01-05".encode(encoding), FAILURES)
    assert list(report["columns"].values()) == header.split(";")


def test_a_column_that_nobody_asked_for_refuses_no_file(client):
    file = "Asset;Date;Labour hours;Job cost\nA;2023-01-05;1.250;1.250"
    report = load(client, file, FAILURES)
    assert (list(report["columns"]), codes(report)) == (["equipment", "at"], {"column_not_read"})


def test_an_export_without_rows_is_known_by_its_headers(client):
    assert "no_events" in codes(load(client, "Máquina,Fecha de avería\n", FAILURES))


def test_a_number_that_seldom_recurs_does_not_make_names_a_class(client):
    numbers = "|".join(f"R-{row - 2 * (row % 6 == 5)}" for row in range(24))
    load(client, log(Machine="Thor|Odin", Number=numbers), FAILURES)
    assert tags(client) == ["Odin", "Thor"]


def test_tags_that_are_names_of_classes_are_questioned(client):
    assert "column_guessed" in codes(load(client, log(Asset="Pump|Conveyor|Other"), FAILURES))


def test_a_status_may_be_a_code(client):
    file = log(4, Asset="A", Status_code="CMPLT|CANCL")
    assert counts(load(client, file, FAILURES)) == (2, 0, 0, 2, 0)


def test_a_model_with_a_fleet_is_not_one_machine(client):
    numbers = "|".join(map(str, range(101, 117)))
    accept(client, log(48, Equipment="HD-785|D-10", Plate=numbers))
    assert tags(client) == numbers.split("|")


@pytest.mark.parametrize("header", ["parkid", "Site_no"])
def test_classes_are_joined_with_the_number_that_tells_them_apart(client, header):
    accept(client, log(Asset="Pump|Conveyor", **{header: "11|12|13"}))
    assert tags(client) == [f"{name} {n}" for name in ("Conveyor", "Pump") for n in (11, 12, 13)]


@pytest.mark.parametrize(
    "columns", [{"Asset": "Pump|Conveyor"}, {"Asset": "A1|A2", "Drive_serial": "K1|K2|K3"}]
)
def test_no_suggestion_silences_a_doubt_about_the_machine(client, columns):
    report = accept(client, log(**columns))
    assert "column_guessed" in codes(report)
    assert [(q["subject"], q["suggestion"]) for q in report["questions"]] == [("equipment", None)]


@pytest.mark.parametrize(("problems", "failures"), [("Drift|Stall", 24), ("OK|Stall", 12)])
def test_a_row_without_an_alarm_is_a_failure_if_it_has_a_problem(client, problems, failures):
    accept(client, log(Asset="A1|A2|A3", Alarm="Normal|E4", Problem_type=problems))
    assert stored(client, "kind") == [("failure",)] * failures


@pytest.mark.parametrize("day", ["Date", "Failure date"])
def test_a_code_is_judged_by_its_texts_all_over_the_file(client, day):
    texts = ["Broken belt"] * 100 + ["Monthly inspection"] * 400
    rows = [f"A{n},2024-01-05,X1,{text}" for n, text in enumerate(texts)]
    file = "\n".join([f"Asset,{day},Work type,Description", *rows, "B,2024-01-05,X2,Oil leak"])
    assert asked(client, file) == {("kinds", "X1"): "service", ("kinds", "X2"): "failure"}


def test_a_schedule_is_no_log_of_failures_nor_proof_of_work_done(client):
    file = log(Asset="A1|A2", Plan="Inspection|Fan").replace("Date", "Due date")
    assert "completion_missing" in codes(accept(client, file))
    assert set(stored(client, "kind")) == {("service",)}


def test_a_status_whose_orders_are_never_completed_is_likely_open(client):
    file = log(
        Asset="A", Status="Closed|Closed|QX|QY", Date_completed="2024-01-05|" * 2 + "|2024-01-05"
    )
    found = asked(client, file, "kind=service")
    assert (found["statuses", "QX"], found["statuses", "QY"]) == ("open", None)


def test_a_downtime_with_gaps_is_questioned_beside_a_full_one(client):
    file = log(Asset="A", Downtime="2|", Stop_hours="2|3")
    assert "column_not_read" in codes(load(client, file, FAILURES))


def test_swapped_dates_are_mended_in_a_log_that_lacks_some_months(client):
    converted = [date(2023, day, month) for month in range(1, 11) for day in (2, 3, 4, 5, 6, 7, 12)]
    days = [
        *converted,
        date(2023, 1, 11),
        date(2023, 2, 11),
        *(f"{m}/20/2023" for m in range(1, 11)),
    ]
    load(client, workbook(Log=[["Asset", "Date"], *(["A", d] for d in days)]), FAILURES)
    assert max(stored(client, "at")) == ("2023-11-02T00:00:00Z",)


def test_a_stray_time_of_completion_is_no_downtime(client):
    load(client, log(Asset="A", Start_time="08:00", End_time="09:00" + "|" * 23), FAILURES)
    assert set(stored(client, "downtime_hours")) == {(None,)}


def test_one_frequent_job_does_not_make_all_inspections_renew_parts(client):
    texts = "Check after roll change|" * 4 + "Check oil|Check guards"
    file = log(Asset="A", Work_type="Inspection", Description=texts)
    assert asked(client, file)["kinds", "Inspection"] == "service"
