"""Each file is a reconstruction from the vendor's documented fields, with made-up rows."""

import json

import pytest

from tests.api.imports.sending import counts, load, send, stored
from tests.plants import codes

MAXIMO_KINDS = "kinds=CM:failure&kinds=PM:replacement"
MAXIMO = """{}
1001,N,11430,CM,CLOSE,2024-01-10 06:00,2024-01-11 09:00,2024-01-12 10:00,PUMPS,LEAK,Y,N,250
1002,N,11430,CM,INPRG,,2024-02-11 09:00,,PUMPS,,N,N,0
1003,N,11430,CM,CAN,,2024-02-12 09:00,,,,N,N,0
1004,N,11430,,CLOSE,,2024-02-13 09:00,,,,N,Y,0
1005,N,,CM,CLOSE,,2024-02-14 09:00,,,,N,N,0
1006,N,11430,PM,COMP,,2024-03-01 00:00,2024-03-20 12:00,,,Y,N,80
1007,N,11430,PM,WAPPR,,2024-04-01 00:00,,,,Y,N,0
"""
ATTRIBUTES = (
    "WONUM,SITEID,ASSETNUM,WORKTYPE,STATUS,FAILDATE,REPORTDATE,ACTFINISH,FAILURECODE,PROBLEMCODE,"
    "DOWNTIME,ISTASK,ACTTOTALCOST"
)
TITLES = (
    "Work Order,Site,Asset,Work Type,Status,Failed Date,Reported Date,Actual Finish,Failure Class,"
    "Problem Code,Downtime,Is Task,Actual Total Cost"
)


@pytest.mark.parametrize("header", [ATTRIBUTES, TITLES])
def test_maximo_list(client, header):
    assert "kinds=CM:failure" in send(client, MAXIMO.format(header)).json()["detail"]
    report = load(client, MAXIMO.format(header), MAXIMO_KINDS)
    assert (report["preset"], counts(report)) == ("maximo", (3, 0, 0, 4, 0))
    assert codes(report) >= {"cancelled_rows", "task_rows", "no_equipment", "pending_rows"}
    assert stored(client, "equipment at failure_mode downtime_hours cost") == [
        ("11430", "2024-01-10T06:00:00Z", "LEAK", None, 250),
        ("11430", "2024-02-11T09:00:00Z", None, None, 0),
        ("11430", "2024-03-20T12:00:00Z", None, None, 80),
    ]


@pytest.mark.parametrize("prefix", ["", "spi:"])
def test_maximo_rest(client, prefix):
    def keys(**fields):
        return {prefix + name: value for name, value in fields.items()}

    order = keys(
        wonum="1001", assetnum="11430", worktype="CM", failurecode="PUMPS", downtime=True,
        status="SHUT", status_maxvalue="CLOSE", reportdate="2004-09-01T09:01:16+08:00",
        actlabcost=10.1, actmatcost=20.2, historyflag=False, location={"location": "BR430"},
        failurereport=[
            keys(type="CAUSE", failurecode="WEAR"), keys(type="PROBLEM", failurecode="LEAK")
        ],
    )  # fmt: skip
    others = [keys(wonum="2", status_maxvalue="CAN"), keys(woclass="ACTIVITY"), keys(assetnum="")]
    file = json.dumps({"member": [order, *(order | other for other in others)]})
    assert "no_closed_orders" in codes(load(client, file, MAXIMO_KINDS))
    assert stored(client, "equipment at failure_mode downtime_hours cost") == [
        ("11430", "2004-09-01T01:01:16Z", "LEAK", None, 30.3)
    ]


def test_maximo_downtime_as_one_and_zero_and_a_failure_class_alone_are_not_read(client):
    file = "wonum,assetnum,reportdate,failurecode,downtime\n1,A,2024-01-01,PUMPS,1\n"
    load(client, file, "kind=failure")
    assert stored(client, "failure_mode downtime_hours") == [(None, None)]


def test_orders_with_only_locations_use_them(client):
    load(client, "wonum,assetnum,location,reportdate\n1,,BR430,2024-01-01\n", "kind=failure")
    assert stored(client, "equipment") == [("BR430",)]


def test_sites_never_share_a_history_and_tags_never_change(client):
    def orders(*rows):
        lines = [f"{number},{site},{asset},2024-01-01" for number, site, asset in rows]
        load(client, "\n".join(["wonum,siteid,assetnum,reportdate", *lines]), "kind=failure")

    orders((1, "N", "A"), (2, "N", "B"), (2, "S", "B"))
    orders((3, "S", "A"), (4, "S", "B"))
    orders((5, "N", "A"), (6, "S", "A"))
    assert [tag for (tag,) in stored(client, "equipment")] == [
        "A",
        "N/B",
        "S/B",
        "S/A",
        "S/B",
        "A",
        "S/A",
    ]


SAP_LISTS = [
    "Notification;Notifictn type;Description;Equipment;Description;Malfunct. start;Start Malfn (T);"
    "Malfunct.end;Malfunction end;Breakdown;Notif.date;System status",
    "Meldung;Meldungsart;Kurztext;Equipment;Beschreibung;Störungsbeginn (Datum);Störungsbeginn "
    "(Uhrzeit);Störungsende (Datum);Störungsende (Uhrzeit);Ausfall;Meldungsdatum;Systemstatus",
    "QMNUM;QMART;QMTXT;EQUNR;EQKTX;AUSVN;AUZTV;AUSBS;AUZTB;MSAUS;QMDAT;System status",
]


@pytest.mark.parametrize("header", SAP_LISTS)
def test_sap_notification_list(client, header):
    file = f"""{header}
000010000001;M2;Leak;000000000210100094;Pump;13.01.2024;08:00:00;14.01.2024;10:30:00;X;15.01.2024;NOCO
10000002;M2;Noise;210100094;Pump;00.00.0000;00:00:00;;00:00:00;;20.02.2024;OSNO
10000003;M2;Wrong;210100094;Pump;21.02.2024;08:00:00;;00:00:00;X;21.02.2024;DLFL NOCO
"""
    report = load(client, file.encode("cp1252"), "kinds=M2:failure&timezone=Europe/Berlin")
    assert "failures_without_breakdown" in codes(report)
    assert stored(client, "external_id equipment at description downtime_hours") == [
        ("10000001", "210100094", "2024-01-13T07:00:00Z", "Leak", 26.5),
        ("10000002", "210100094", "2024-02-19T23:00:00Z", "Noise", None),
    ]


def test_sap_items_of_one_notification(client):
    file = """Notification,Item,Notifictn type,Equipment,Malfunct. start,ObjPartCodeText,Prob. code text,Breakdown dur.,Unit
7,0001,M2,E,2024-01-01,Seal,Leak,90,MIN
7,0002,M2,E,2024-01-01,Shaft,Bent,2,H
"""  # noqa: E501
    load(client, file, "kinds=M2:failure")
    assert stored(client, "external_id component failure_mode downtime_hours") == [
        ("7/1", "Seal", "Leak", 1.5),
        ("7/2", "Shaft", "Bent", 2),
    ]


def test_sap_odata(client):
    notification = {
        "__metadata": {"type": "API_MAINTNOTIFICATION.MaintenanceNotificationType"},
        "MaintenanceNotification": "10000000",
        "NotificationType": "M2",
        "TechnicalObject": "000000000210100094",
        "MalfunctionStartDate": "/Date(1492041600000)/",
        "MalfunctionStartTime": "PT11H43M53S",
        "MalfunctionEndDate": "/Date(1492041600000)/",
        "MalfunctionEndTime": "PT13H43M53S",
        "MaintenanceObjectIsDown": True,
        "MaintObjectDowntimeDuration": "7200",
        "MaintObjDowntimeDurationUnit": "H",
        "NotificationTimeZone": "CET",
        "IsDeleted": False,
    }
    deleted = notification | {"MaintenanceNotification": "2", "IsDeleted": True}
    load(client, json.dumps({"d": {"results": [notification, deleted]}}), "kinds=M2:failure")
    assert stored(client, "equipment at downtime_hours") == [
        ("210100094", "2017-04-13T09:43:53Z", 2)
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Equipment,Order,Order Type,Total planned costs,Total actual costs,"
        "Basic start date,System status",
        "Equipment,Auftrag,Auftragsart,Summe Plankosten,Summe Istkosten,"
        "Eckstarttermin,Systemstatus",
    ],
)  # fmt: skip
def test_sap_order_list(client, header):
    file = f"""{header}
E,1,CRM,99,10,2024-01-01,REL  NMAT
E,2,PRM,99,20,2024-02-01,REL  CNF
E,3,PRM,99,0,2024-03-01,CRTD NMAT
E,4,CRM,99,0,2024-04-01,CLSD DLFL
,5,CRM,99,0,2024-05-01,TECO
"""
    assert load(client, file, "kinds=CRM:failure&kinds=PRM:replacement")["preset"] == "sap_orders"
    assert stored(client, "external_id cost") == [("1", 10), ("2", 20)]


def test_maintainx(client):
    order = {
        "id": 9, "sequentialId": 1, "title": "Jam", "type": "REACTIVE", "status": "DONE",
        "createdAt": "2022-01-01T00:00:00.000Z", "completedAt": "2022-01-03T00:00:00.000Z",
        "deletedAt": None, "asset": {"id": 5, "name": "Packer"},
    }  # fmt: skip
    others = [
        {"id": 10, "type": "PREVENTIVE"},
        {"id": 11, "status": "CANCELED"},
        {"id": 12, "status": "SKIPPED"},
        {"id": 13, "deletedAt": "2022-02-01T00:00:00.000Z"},
    ]
    report = load(client, json.dumps({"workOrders": [order, *(order | other for other in others)]}))
    assert "kinds_assumed" in codes(report)
    assert stored(client, "equipment kind at description") == [
        ("Packer", "failure", "2022-01-01T00:00:00Z", "Jam"),
        ("Packer", "service", "2022-01-03T00:00:00Z", "Jam"),
    ]
    twins = json.dumps([order, order | {"id": 20, "asset": {"id": 6, "name": "Packer"}}])
    assert "map=equipment:asset.id" in send(client, twins).json()["detail"]


def test_limble(client):
    task = {
        "taskID": 1, "name": "Jam", "assetID": 44, "type": 2, "status": 1, "template": False,
        "createdDate": 1700000000, "dateCompleted": 0, "downtime": 5400,
    }  # fmt: skip
    others = [
        {"taskID": 2, "template": True},
        {"taskID": 3, "assetID": 0},
        {"taskID": 4, "type": 8},
    ]
    load(client, json.dumps([task, *(task | other for other in others)]))
    assert stored(client, "equipment kind at downtime_hours") == [
        ("44", "failure", "2023-11-14T22:13:20Z", 1.5)
    ]


def test_odoo(client):
    request = {
        "id": 1, "name": "Jam", "equipment_id": [7, "Drill/SN1"], "maintenance_type": "corrective",
        "request_date": "2024-01-05", "close_date": False, "stage_id": [3, "Repaired"],
        "duration": 1.0, "archive": False, "description": "<p>Stuck</p>",
    }  # fmt: skip
    others = [
        {"id": 2, "archive": True},
        {"id": 3, "equipment_id": False},
        {"id": 4, "maintenance_type": "preventive"},
    ]
    load(client, json.dumps({"result": [request, *(request | other for other in others)]}))
    assert stored(client, "equipment kind at description downtime_hours") == [
        ("Drill/SN1", "failure", "2024-01-05T00:00:00Z", "Jam", None),
        ("Drill/SN1", "service", "2024-01-05T00:00:00Z", "Jam", None),
    ]


def test_every_listed_preset_can_be_named(client):
    for (name,) in stored(client, "name", "imports/presets"):
        query = f"preset={name}&kind=failure&dry_run=true"
        assert load(client, "Asset,Date\nA,2024-01-01", query)["preset"] == name
