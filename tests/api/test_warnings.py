from app.api.models import Analysis
from app.warnings import AnswerWarning, gravest_first


def served(*warnings):
    return Analysis.model_validate({"unit": "days", "warnings": warnings}).model_dump()["warnings"]


def test_the_catalogue_is_served(client):
    items = {item["code"]: item for item in client.get("/v1/warnings").json()["items"]}
    assert all(item["meaning"] and item["remedy"] for item in items.values())
    costs = items["costs_missing"]
    assert (costs["method"], costs["route"], costs["field"]) == ("PUT", "/v1/strategies", "costs")


def test_an_answer_puts_the_gravest_warning_first(client):
    histories = [{"failures": [30, 10, 20], "end": 50}]
    warnings = client.post("/v1/trends/test", json={"histories": histories}).json()["warnings"]
    assert [(warning["code"], warning["gravity"]) for warning in warnings] == [
        ("unsorted_failures", "critical"),
        ("few_failures", "caution"),
        ("no_bounds", "note"),
    ]


def test_stored_and_new_warnings_get_their_remedy_and_come_once():
    stale, idle = served(
        {"code": "idle", "message": "Still."},
        AnswerWarning("stale", "Old.", {"as_of": "2020-01-01"}),
        {"code": "idle", "message": "Still.", "values": {}},
    )
    assert (stale["field"], stale["values"]) == ("as_of", {"as_of": "2020-01-01"})
    assert (idle["message"], idle["route"], idle["values"]) == ("Still.", "/v1/readings", {})


def test_an_unknown_code_does_not_fail_the_answer():
    (warning,) = served(AnswerWarning("unheard_of", "Odd."))
    assert (warning["message"], warning["gravity"], warning["remedy"]) == ("Odd.", "caution", None)


def test_no_message_or_value_is_lost():
    first, second = AnswerWarning("stale", "One."), AnswerWarning("stale", "Two.")
    dated = AnswerWarning("stale", "One.", {"as_of": "2020-01-01"})
    once = gravest_first([first, dated, second, first, second, dated])
    assert once == [AnswerWarning("stale", "One. Two."), dated]
    assert gravest_first([*once, second]) == once
