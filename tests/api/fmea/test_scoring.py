from concurrent.futures import ThreadPoolExecutor
from typing import get_args

import pytest

from app.methods.mamdani import Defuzzifier
from tests.methods.fmea.published import CASES

PUBLISHED = [{"severity": s, "occurrence": o, "detection": d} for s, o, d, *_ in CASES]
OCCURRENCE_ALONE = [
    {"occurrence": label, "category": label}
    for label in ("very_low", "low", "medium", "high", "very_high")
]


def score(client, items=PUBLISHED, **options):
    return client.post("/v1/fmea/score", json={"items": items, **options}).json()


def test_the_five_cases_of_puente(client):
    answer = score(client)
    assert [(i["rpn"], i["category"], i["rank"]) for i in answer["items"]] == [
        c[3:6] for c in CASES
    ]
    scores = [item["fuzzy_score"] for item in answer["items"]]
    assert scores == pytest.approx([case[6] for case in CASES], rel=0.05)
    assert answer["warnings"] == []


def test_no_items_get_no_scores(client):
    assert score(client, [], explain=True)["items"] == []


def test_a_score_explains_itself_and_shows_what_an_action_changes(client):
    row = {"severity": 10, "occurrence": 5, "detection": 5, "after": {"occurrence": 1}}
    (item,) = score(client, [row], explain=True)["items"]
    labels = {"severity": "very_high", "occurrence": "medium", "detection": "medium"}
    assert item["rules"] == [labels | {"category": "very_high", "strength": 1}]
    changes = [item["after"][f"{name}_change"] for name in ("rpn", "fuzzy_score", "category")]
    assert (item["after"]["action_priority"], changes) == ("L", [-200, -200, -1])


def test_fractional_ratings_are_scored_with_a_word_on_rounding(client):
    answer = score(client, [{"severity": 7.5, "occurrence": 2.5, "detection": 2.5}])
    assert (answer["items"][0]["rpn"], answer["items"][0]["fuzzy_score"]) == (46.875, 525)
    assert [warning["code"] for warning in answer["warnings"]] == ["fractional_ratings"]


@pytest.mark.parametrize("severity", [0, 11, 101, True, "high", None])
def test_a_bad_rating_is_refused_by_field(client, severity):
    problem = score(client, [PUBLISHED[0], PUBLISHED[0] | {"severity": severity}])
    assert (problem["status"], problem["errors"][0]["field"]) == (422, "items.1.severity")


def test_a_scale_may_be_a_number(client):
    (item,) = score(client, [dict.fromkeys(PUBLISHED[0], 5)], scale=5)["items"]
    assert (item["rpn"], item["category"]) == (125, "very_high")


def test_concurrent_requests_with_different_settings_do_not_mix(client):
    requests = [
        {"items": PUBLISHED[turn:], "operators": {"defuzzifier": defuzzifier}}
        for turn in range(4)
        for defuzzifier in get_args(Defuzzifier)
    ]
    in_turn = [score(client, **request) for request in requests]
    assert len({str(answer["items"]) for answer in in_turn}) == len(requests)
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda request: score(client, **request), requests * 5)) == in_turn * 5


def test_the_study_reports_the_default_beside_all_settings(client):
    answer = client.post("/v1/fmea/study").json()
    assert (len(answer["items"]), answer["current"]["categories_changed"]) == (60, 0)
    assert answer["items"][0]["mape"] <= answer["current"]["mape"] < 2.38


def test_a_stored_rule_base_scores_and_is_studied(client):
    body = {"name": "Own", "rules": OCCURRENCE_ALONE, "operators": {"defuzzifier": "bisector"}}
    created = client.post("/v1/fmea/rule-bases", json=body).json()
    assert client.get("/v1/fmea/rule-bases/1").json() == created
    categories = [item["category"] for item in score(client, rule_base_id=1)["items"]]
    assert categories == ["medium", "low", "high", "high", "high"]
    current = client.post("/v1/fmea/study", json={"rule_base_id": 1}).json()["current"]
    assert current["operators"]["defuzzifier"] == "bisector"


def test_the_default_can_be_edited_and_is_doubted_if_it_then_falls(client):
    default = client.get("/v1/fmea/rule-bases/default").json()
    body = {name: default[name] for name in ("name", "rules", "memberships", "operators")}
    body["memberships"]["risk"]["high"] = [400, 550, 590, 700]
    assert client.post("/v1/fmea/rule-bases", json=body).json()["warnings"] == []
    assert score(client, rule_base_id=1)["items"][0]["fuzzy_score"] == pytest.approx(562)

    body["rules"][-1]["category"] = "low"
    assert client.put("/v1/fmea/rule-bases/1", json=body).is_success
    assert score(client, rule_base_id=1)["warnings"][0]["code"] == "rules_not_monotone"


def test_an_incomplete_rule_base_is_not_stored(client):
    body = {"name": "Own", "rules": OCCURRENCE_ALONE[1:]}
    assert client.post("/v1/fmea/rule-bases", json=body).json()["code"] == "incomplete_rules"
    assert client.get("/v1/fmea/rule-bases").json()["items"] == []
    assert score(client, rule_base_id=1)["status"] == 404


def test_a_rule_base_in_use_cannot_be_deleted(client):
    client.post("/v1/fmea/rule-bases", json={"name": "Own", "rules": OCCURRENCE_ALONE})
    body = {"name": "Pump", "rule_base_id": 1, "items": PUBLISHED}
    assert client.post("/v1/fmea/worksheets", json=body).json()["items"][1]["category"] == "low"
    assert client.delete("/v1/fmea/rule-bases/1").json()["code"] == "rule_base_in_use"
    client.patch("/v1/fmea/worksheets/1", json={"rule_base_id": None})
    assert client.delete("/v1/fmea/rule-bases/1").status_code == 204
