"""The public logs as published. The fits were checked against lifelines."""

import pytest

from tests.api.imports.sending import counts, load, stored
from tests.plants import assert_fit, codes

EXCAVATORS = "type=excavator&kinds=PM01:failure&kinds=PM02:replacement&kinds=*:service"


@pytest.fixture
def log(shared_data):
    return lambda name: (shared_data / "logs" / name).read_bytes()


def test_excavators_by_last_record_and_by_file_end(client, log):
    file = log("uwa_excavators_raw.csv")
    report = load(client, file, f"{EXCAVATORS}&observed_until=last_record")
    assert counts(report) == (5127, 0, 358, 0, 0)
    assert "silent_equipment" not in codes(report)
    assert_fit(client, {"type": "excavator"}, 2997, 49, 0.91861, 3.7152)

    again = load(client, file, f"{EXCAVATORS}&observed_until=file_end")
    assert counts(again) == (0, 0, 5485, 0, 0)
    assert "silent_equipment" in codes(again)
    assert_fit(client, {"type": "excavator"}, 2997, 53, 0.74995, 3.828)

    client.post(f"/v1/imports/{again['id']}/undo")
    assert_fit(client, {"type": "excavator"}, 2997, 49, 0.91861, 3.7152)


def test_cleaned_excavators_by_component_and_mode(client, log):
    report = load(client, log("uwa_excavators_cleaned.csv"), f"{EXCAVATORS}&on_error=skip")
    assert [row["row"] for row in report["rejected"]] == [1812]
    assert "usage" not in report["columns"]
    assert stored(client, "component failure_mode")[:2] == [
        ("Bucket", None),
        ("Bucket_Hydraulic Cylinders", "Leak"),
    ]


def test_chillers(client, log):
    query = "type=chiller&kinds=FALSE:failure&kinds=TRUE:service"
    report = load(client, log("ibm_chiller_work_orders.csv"), query)
    assert counts(report) == (4249, 0, 0, 0, 0)
    assert stored(client, "tag name", "equipment")[0] == ("CWC04013", "Chiller 13")
    assert_fit(client, {"type": "chiller"}, 673, 11, 0.56735, 45.1363)


def test_azure_with_and_without_observed_from(client, log):
    scope = {"type": "machine", "component": "comp1"}
    assert load(client, log("azure/PdM_machines.csv"), kind="equipment")["created"] == 100
    load(client, log("azure/PdM_failures.csv"), "kind=failure&type=machine")
    report = load(client, log("azure/PdM_maint.csv"), "kind=replacement&type=machine")
    assert "failures_logged_late" in codes(report)
    assert_fit(client, scope, 192, 619, 1.65806, 175.5429)
    load(client, log("azure/PdM_maint.csv"), "kind=replacement&observed_from=2015-01-01")
    assert_fit(client, scope, 192, 619, 1.7256, 143.749)
