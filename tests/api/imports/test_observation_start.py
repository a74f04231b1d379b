from tests.api.imports.sending import load, stored

FAILURES = "Asset,Date\nP-1,2024-03-01\n"
STATED = "kind=failure&type=pump&observed_from=2024-01-01"


def left_out(report):
    return [w["message"] for w in report["warnings"] if w["code"] == "observed_from_missing"]


def test_machines_of_the_type_with_no_row_are_named_until_they_have_the_date(client):
    load(client, "Asset,Date,Asset type\nP-2,2024-02-01,pump\nF-1,2024-02-01,fan", "kind=service")
    (message,) = left_out(load(client, FAILURES, STATED))
    assert "P-2" in message
    assert "F-1" not in message

    remedy = client.post("/v1/imports/equipment?observed_from=2024-01-01", content="Tag\nP-2\n")
    assert left_out(remedy.json()) == []
    assert dict(stored(client, "tag observed_from", "equipment"))["P-2"] == "2024-01-01T00:00:00Z"
    assert left_out(load(client, FAILURES, STATED)) == []


def test_machines_that_a_later_file_adds_are_named(client):
    assert left_out(load(client, FAILURES, STATED)) == []
    later = "Asset,Date\nP-1,2024-04-01\nP-2,2024-04-01\n"
    (message,) = left_out(load(client, later, "kind=service&type=pump"))
    assert "P-2" in message
    assert "P-1" not in message
