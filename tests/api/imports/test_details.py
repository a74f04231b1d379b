"""An order's routine, activity, labour and renewal."""

import json

from tests.api.imports.sending import load, stored
from tests.plants import codes

DETAILS = "routine activity labour_hours renews"


def test_sap_keeps_the_maintenance_plan_and_the_activity_type(client):
    file = """Order,Equipment,Maintenance Plan,Order Type,MaintActivityType,Basic start date
1,E,000000004711,PRM,SVC,2024-01-01
2,E,,CRM,CHO,2024-02-01
"""
    load(client, file, "kinds=PRM:service&kinds=CRM:failure")
    assert stored(client, DETAILS) == [("4711", "SVC", None, None), (None, "CHO", None, None)]


def test_maximo_keeps_the_pm_number_and_the_labour(client):
    load(
        client,
        "wonum,assetnum,reportdate,pmnum,actlabhrs\n1,A,2024-01-01,PM-7,1:30",
        "kind=service",
    )
    assert stored(client, DETAILS) == [("PM-7", None, 1.5, None)]


def test_a_recurring_request_in_odoo_is_a_routine(client):
    request = {
        "name": "Oil", "maintenance_type": "preventive", "request_date": "2023-04-05",
        "equipment_id": [4, "Saw"], "done": True,
    }  # fmt: skip
    both = [request | {"id": n, "recurring_maintenance": n == 1} for n in (1, 2)]
    load(client, json.dumps(both))
    assert stored(client, "routine") == [("Oil",), (None,)]


def test_rows_that_differ_only_in_labour_are_one_job_and_a_bad_cell_loses_no_row(client):
    file = """Order,Asset,Date,Labour hours,Renews
1,A,2024-01-01,2,no
1,A,2024-01-01,3,yes
2,A,2024-02-01,all day,
"""
    assert "values_not_read" in codes(load(client, file, "kind=service"))
    assert stored(client, "labour_hours renews") == [(5, True), (None, None)]
