import json

import numpy as np
import pytest

from tests.api.inspections.calls import codes, post, reader
from tests.methods.inspections.reference import PAPER, interval_table, simulate_policy, variant

WORN = {"c1": 5, "c2": 10, "c3": 12}


def test_every_reference_case_matches(client, shared_data):
    cases = json.loads((shared_data / "inspection" / "cases.json").read_text())
    tolerances = {
        "interval": {"rel": 1e-3},
        "cost_rate": {"rel": 1e-4},
        "reliability": {"abs": 1e-5},
    }
    assert len(cases) == 13
    for case in cases:
        answer = post(client, "next", **case["request"])
        for name, expected in case["expected"].items():
            assert answer[name] == pytest.approx(expected, **tolerances.get(name, {}))


def test_the_split_and_the_curve_agree_with_the_optimum(client):
    answer = post(client, "next", system=PAPER, wear=WORN)
    curve, best = answer["cost_curve"], np.argmin(answer["cost_curve"]["cost_rate"])
    assert sum(answer["costs"].values()) == pytest.approx(answer["cost_rate"])
    assert answer["costs"]["inspection"] == pytest.approx(5 / answer["interval"])
    assert curve["interval"][best] == answer["interval"]
    assert {name: curve[name][best] for name in answer["costs"]} == pytest.approx(answer["costs"])

    curves = post(client, "reliability", system=PAPER, wear=WORN, times=[answer["interval"]])
    failed = sum(1 - part[0] for part in curves["components"].values())
    assert curves["system"] == pytest.approx([answer["survival_probability"]])
    assert answer["costs"]["replacement"] == pytest.approx(10 * failed / answer["interval"], 1e-4)


def test_default_curves_run_from_sure_to_dead(client):
    curves = post(client, "reliability", system=variant(required=2), wear=WORN)
    assert curves["system"][0] == 1 and curves["system"][-1] < 0.01
    assert (np.diff(curves["system"]) <= 1e-9).all()


def test_a_system_that_is_down_has_no_interval_and_says_so(client):
    answer = post(client, "next", system=PAPER, wear={"c2": 31}, reliability_at=[0, 1])
    assert (answer["action"], answer["replace"]) == ("replace_now", ["c2"])
    assert (answer["interval"], answer["cost_curve"], answer["reliability"]) == (None, None, [0, 0])
    assert answer["after_replacement"]["interval"] == pytest.approx(3.628, abs=1e-3)
    assert codes(answer) == ["no_useful_interval", "component_failed", "wear_assumed"]


def with_part(**changes):
    return PAPER | {"components": [PAPER["components"][0] | changes, *PAPER["components"][1:]]}


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"system": PAPER, "wear": {"c9": 1}}, 422, "unknown_component"),
        ({"system": PAPER, "wear": {"c1": -1}}, 422, "wear_out_of_range"),
        ({"system": PAPER | {"required": 4}}, 422, "too_many_required"),
        ({"system": with_part(name="c2")}, 422, "repeated_component"),
        ({"system": with_part(wear_limit=-20)}, 422, "no_room_to_wear"),
        ({"system": with_part(gamma_rate=1e-12)}, 422, "implausible_wear"),
        ({"system": with_part(shock_size=None)}, 422, "shock_size_missing"),
        ({"system": variant(shock_rate=1e6, damage=0)}, 422, "too_many_shocks"),
        ({"system": with_part(fit_id=7)}, 404, "fit_not_found"),
        ({"system_id": 7}, 404, "system_not_found"),
    ],
)
def test_a_wrong_request_is_refused_by_name(client, body, status, code):
    assert post(client, "next", status, **body)["code"] == code


def test_the_papers_policy_costs_at_most_7_7_in_an_independent_simulation(client):
    policy = post(client, "policy", system=PAPER)
    rate, error = simulate_policy(PAPER, policy["replace_at"], interval_table(PAPER), 12_000)
    assert rate + 2 * error < 7.7
    assert policy["cost_rate"] == pytest.approx(rate, abs=4 * error)
    assert (policy["schedule"], policy["stored"]) == ("adaptive", False)

    baselines = policy["baselines"]
    assert baselines["fixed_interval_with_thresholds"]["cost_rate"] == pytest.approx(7.8, abs=0.05)
    fixed = baselines["fixed_interval"]
    rate, error = simulate_policy(PAPER, fixed["replace_at"], lambda _: fixed["interval"], 8_000)
    assert fixed["cost_rate"] == pytest.approx(rate, abs=4 * error)


def test_no_policy_is_offered_where_inspection_never_pays(client):
    policy = post(client, "policy", system=variant(costs={"inspection": 500, "downtime": 80}))
    assert (policy["schedule"], policy["cost_rate"]) == ("never", 80)
    assert codes(policy) == ["inspection_never_pays"]


def test_a_read_key_gets_a_policy_and_changes_no_system(client, engine, session):
    post(client, "systems", 201, **variant(1))
    with reader(engine, session) as viewer:
        policy = post(viewer, "policy", system_id=1, inspections=10_000)
        assert (policy["stored"], codes(policy)) == (False, ["not_stored"])
        assert viewer.get("/v1/inspections/systems/1").json()["replace_at"] == {}
