"""Planned work counts only once it is finished."""

import json

import pytest

from app.services.imports.work_orders.statuses import meaning_of
from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

KINDS = "type=lift&kinds=CM:failure&kinds=IN:service&kinds=RP:replacement"
MEANINGS = {
    "done": "Closed, Completed|COMP|TECO CNF PRC|REL CNF|Erledigt|Concluída|Clôturé|已完成|Закрыт",
    "open": "WAPPR|INPRG|Assigned|Draft|Pendiente|En cours|In Bearbeitung|Not Started|ON_HOLD|"
    "Not completed|Nicht erledigt|Não iniciada|Closed, Incomplete|未完成|REL NMAT|Awaiting parts",
    "cancelled": "Closed - Cancelled|CAN|Anulada|Storniert|Annullato|Отменён|CLSD DLFL",
    None: "Z4|Completed, pending approval|Completed, no fault found|Not cancelled|Valmis|7",
}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_a_status_is_understood_from_its_words(meaning):
    statuses = MEANINGS[meaning].split("|")
    assert {status: meaning_of(status) for status in statuses} == dict.fromkeys(statuses, meaning)


def test_unfinished_work_is_no_event_and_extends_nothing_but_an_open_failure_counts(client):
    file = """Asset,Date,Work Type,Status
L1,2023-02-01,IN,Finished
L1,2023-03-01,CM,Assigned
L1,2023-09-01,IN,Assigned
L1,2024-09-01,RP,Draft
"""
    assert counts(load(client, file, KINDS)) == (2, 0, 0, 2, 0)
    assert stored(client, "kind") == [("service",), ("failure",)]
    assert stored(client, "observed_until", "equipment") == [("2023-03-01T00:00:00Z",)]


def test_a_machine_with_only_an_unfinished_order_is_observed_no_longer(client):
    header = "Order,Asset,Date,Work Type,Status\n"
    load(client, f"{header}1,L1,2023-02-01,CM,Done\n", KINDS)
    load(client, f"{header}2,L1,2023-05-01,IN,Open\n3,L2,2023-06-01,CM,Done\n", KINDS)
    ends = [end[:10] for (end,) in stored(client, "observed_until", "equipment")]
    assert ends == ["2023-02-01", "2023-06-01"]


def test_an_open_repair_is_dated_by_its_order_and_not_by_its_planned_start(client):
    file = """Order,Order Type,Equipment,Created On,Basic start date,System status
1,CM,L1,2023-01-01,2023-01-03,TECO
2,CM,L1,2023-05-01,2025-01-01,CRTD
"""
    load(client, file, KINDS)
    assert stored(client, "at") == [("2023-01-03T00:00:00Z",), ("2023-05-01T00:00:00Z",)]


@pytest.mark.parametrize("number", ["Order", "Row"])
def test_a_status_that_is_not_understood_is_named_and_can_be_explained(client, number):
    file = f"{number},Asset,Date,Work Type,Text,Status\n1,L1,2023-02-01,RP,Rope,Valmis\n"
    file += "2,L1,2023-03-01,RP,Brake,Kesken\n"
    report = load(client, file, KINDS)
    (warning,) = report["warnings"]
    assert warning["code"] == "statuses_not_understood"
    assert "'Kesken' (1 row)" in warning["message"]
    assert report["statuses"][1] == {
        "code": "Kesken", "count": 1, "meaning": None, "samples": ["Brake"]
    }  # fmt: skip

    query = f"{KINDS}&statuses=valmis:done&statuses=*:open&save_as=fi"
    assert counts(load(client, file, query)) == (0, 1, 1, 0, 0)
    assert stored(client, "description") == [("Rope",)]
    assert counts(load(client, file, "mapping=fi")) == (0, 0, 1, 1, 0)
    assert send(client, file, "statuses=Kesken:later").json()["code"] == "invalid_option"


@pytest.mark.parametrize("header", ["Ticket Status", "Estado de la OT", "Bearbeitungsstatus"])
def test_a_status_column_is_found_by_a_word_and_its_values(client, header):
    file = f"Asset,Date,{header}\nL1,2023-02-01,Closed\nL1,2023-03-01,Cancelled\n"
    assert counts(load(client, file, "kind=failure")) == (1, 0, 0, 1, 0)


@pytest.mark.parametrize("headers", ["Xq,Status", "Warranty status,Status"])
def test_statuses_in_a_column_that_is_not_read_are_pointed_out(client, headers):
    file = f"Asset,Date,{headers}\nL1,2023-02-01,Closed,Done\nL1,2023-03-01,Cancelled,Done\n"
    query = "kind=failure&type=lift" + "&map=description:Status" * headers.startswith("Xq")
    assert codes(load(client, file, query)) == {"column_not_read"}


def test_a_missing_completion_date_is_pointed_out_and_can_mean_open(client):
    file = "Asset,Date,Completed on\nL1,2023-02-01,2023-02-02\nL1,2023-03-01,\n"
    assert "completion_missing" in codes(load(client, file, "kind=service&dry_run=true"))
    assert counts(load(client, file, "kind=service&map=done:Completed on")) == (1, 0, 0, 1, 0)


def test_odoo_knows_machines_by_id_and_finished_work_by_its_flag(client):
    def requests(*rows):
        shared = {"name": "Oil", "maintenance_type": "preventive", "request_date": "2023-04-05"}
        return json.dumps(
            [
                shared | {"id": n, "equipment_id": [key, "Saw"], "stage_id": [1, "Z"], "done": done}
                for n, key, done in rows
            ]
        )

    report = load(client, requests((1, 40, True), (2, 40, False)), "type=saw")
    assert "statuses_not_understood" not in codes(report)
    load(client, requests((3, 9, True)))
    load(client, requests((1, 40, True), (3, 9, True), (4, 9, True)))
    assert stored(client, "external_id equipment") == [
        ("1", "Saw"),
        ("3", "Saw #9"),
        ("4", "Saw #9"),
    ]
