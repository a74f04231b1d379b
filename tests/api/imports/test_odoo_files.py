"""Odoo's names change and repeat, and gain a serial number in requests."""

import json

import pytest

from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

REGISTER = """Equipment Name,Serial Number,Equipment Category,Effective Date
Saw,X9,Cutting,2022-01-05
Drill,,Boring,2022-01-05
Drill,,Boring,2022-01-05
"""
EXPORT = """ID,Subjects,Equipment,Category,Maintenance Type,Request Date,Stage
1,Jam,Saw/X9,Cutting,Corrective,2023-01-05,Repaired
"""


def requests(*machines, **fields):
    shared = {"name": "Jam", "maintenance_type": "corrective", "stage_id": [3, "Repaired"]}
    shared |= fields or {"request_date": "2023-01-05"}
    return json.dumps([shared | {"id": key, "equipment_id": [key, name]} for key, name in machines])


def test_a_register_joins_its_requests_and_warns_of_two_machines_of_one_name(client):
    assert "tag_on_several_rows" in codes(load(client, REGISTER, kind="equipment"))
    assert load(client, EXPORT)["columns"]["type"] == "Category"
    assert stored(client, "tag type", "equipment") == [("Saw/X9", "Cutting"), ("Drill", "Boring")]


@pytest.mark.parametrize("register_first", [True, False])
def test_the_id_decides(client, register_first):
    machines = [(4, "Saw", "X9"), (5, "Drill", False), (6, "Drill", False)]
    shared = {"category_id": False, "effective_date": "2022-01-05"}
    register = [shared | {"id": key, "name": name, "serial_no": no} for key, name, no in machines]
    files = [
        (json.dumps(register), "equipment"),
        (requests((4, "Saw/X9"), (5, "Drill"), (6, "Drill")), "events"),
    ]
    for file, kind in files if register_first else files[::-1]:
        load(client, file, kind=kind)
    renamed = load(client, requests((4, "Band saw/X9"), (6, "Drill/Y2")))
    assert (counts(renamed), "known_by_key" in codes(renamed)) == ((0, 0, 2, 0, 0), True)
    assert stored(client, "tag external_id", "equipment") == [
        ("Saw/X9", "odoo:4"),
        ("Drill", "odoo:5"),
        ("Drill #6", "odoo:6"),
    ]


def test_the_default_export_is_refused_with_the_fields_to_tick(client):
    detail = send(client, "Subjects,Technician,Category,Stage\nJam,Al,Cutting,Repaired").json()[
        "detail"
    ]
    assert "tick ID, Subjects, Equipment" in detail and "map=" not in detail


@pytest.mark.parametrize(("state", "days"), [("normal", ["2023-01-05"]), ("cancelled", [])])
def test_requests_of_versions_without_a_request_date(client, state, days):
    dates = {"schedule_date": "2023-02-01 08:00:00", "create_date": "2023-01-05 09:00:00"}
    load(client, requests((4, "Saw"), state=state, close_date=False, **dates))
    assert [at[:10] for (at,) in stored(client, "at")] == days


def test_an_export_without_ids_leaves_an_order_on_its_namesake(client):
    load(client, requests((1, "Drill"), (2, "Drill")))
    export = EXPORT.replace("Saw/X9", "Drill").replace("\n1,", "\n2,")
    assert load(client, export)["created"] == 0
