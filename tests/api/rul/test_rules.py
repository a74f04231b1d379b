import numpy as np
import pytest

from tests.rul_fleet import cut, predict, send_fleet, simulated, train

FAST_WEAR = {"temperature": "high", "vibration": "high", "age": "low"}


@pytest.fixture
def model(client, run_jobs):
    send_fleet(client, simulated(8, seed=1))
    send_fleet(client, [cut(simulated(1, seed=2)[0], 0.8)], prefix="N")
    return train(client, run_jobs, method="anfis")


def change(client, model, path="rules", **request):
    return client.post(f"/v1/rul/models/{model['id']}/{path}", json=request)


def by_hand(model, values):
    """The paper's equations 1 to 7, from what the API prints of a model."""
    strengths, outputs = [], []
    for rule in model["rules"]:
        strength, output = 1.0, rule["then"]["intercept"]
        for own in model["inputs"]:
            name = own["name"]
            (chosen,) = (s for s in own["sets"] if s["label"] == rule["when"][name])
            z = (values[name] - chosen["centre"]) / chosen["width"]
            strength *= np.exp(-(z**2)) if chosen["shape"] == "gaussian" else 1 / (1 + np.exp(-z))
            output += rule["then"]["coefficients"][name] * (values[name] - own["healthy"])
        strengths.append(strength)
        outputs.append(output)
    return np.array(strengths) / sum(strengths), np.array(outputs)


def test_the_printed_rules_give_the_prediction(client, model):
    assert [set(rule["when"].values()) for rule in model["rules"]] == [
        {"low"},
        {"normal"},
        {"high"},
    ]
    assert model["rules"][2]["text"].startswith("IF temperature is high (above ")
    for own in model["inputs"]:
        low, normal, high = (chosen["centre"] for chosen in own["sets"])
        assert low < normal < high
    (item,) = predict(client, model)["items"]
    reading = client.get("/v1/readings?equipment=N-0&limit=1000").json()["items"][-1]
    strengths, outputs = by_hand(model, reading["values"] | {"age": reading["usage"]})
    share = strengths @ outputs
    assert item["life_used"] == pytest.approx(share)
    assert item["rul"] == pytest.approx(item["age"] * (1 - share) / share)
    strongest = item["fired_rules"][0]
    assert strongest["id"] == strengths.argmax() + 1
    assert strongest["strength"] == pytest.approx(strengths.max())


def test_a_rule_is_mixed_from_the_base_rules_and_makes_a_new_version(client, model):
    trial = change(client, model, "rules/evaluate", add=[{"when": FAST_WEAR}]).json()
    assert len(client.get("/v1/rul/models").json()["items"]) == 1
    answer = change(client, model, add=[{"when": FAST_WEAR}])
    larger = answer.json()
    assert (answer.status_code, larger["version"], larger["parent_id"]) == (201, 2, model["id"])
    assert larger["effect"] == trial["effect"]
    assert larger["effect"]["rmse_before"] == model["validation"]["rmse"]
    assert (
        larger["effect"]["rmse_after"]
        == larger["validation"]["rmse"]
        != model["validation"]["rmse"]
    )
    assert client.get(f"/v1/rul/models/{model['id']}").json() == model

    low, _, high, added = (rule["then"] for rule in larger["rules"])
    assert added["coefficients"] == high["coefficients"] | {"age": low["coefficients"]["age"]}
    assert added["intercept"] == pytest.approx((2 * high["intercept"] + low["intercept"]) / 3)

    back = client.delete(f"/v1/rul/models/{larger['id']}/rules/4").json()
    assert (back["version"], back["rules"]) == (3, model["rules"])
    assert client.delete(f"/v1/rul/models/{model['id']}").status_code == 204
    assert back["validation"] == pytest.approx(model["validation"])
    assert predict(client, back)["items"][0]["rul"] > 0

    for request, code in [
        ({"add": [{"when": FAST_WEAR}]}, "duplicate_rule"),
        ({"add": [{"when": {"vibration": "high"}}]}, "wrong_rule_inputs"),
        ({"remove": [1]}, "base_rule"),
        ({"remove": [9]}, "rule_not_found"),
    ]:
        assert change(client, larger, **request).json()["code"] == code


def test_retuning_mends_a_bad_rule_but_keeps_its_stated_consequent(client, run_jobs, model):
    wrong = {"when": FAST_WEAR | {"age": "normal"}, "then": {"intercept": 0.3}}
    worse = change(client, model, add=[wrong]).json()
    assert worse["effect"]["change"] > 0
    queued = change(client, worse, "retune")
    assert queued.status_code == 202
    run_jobs()
    retuned = client.get(f"/v1/rul/models/{queued.json()['id']}").json()
    assert retuned["validation"]["mae"] < worse["validation"]["mae"]
    assert retuned["rules"][3]["then"] == worse["rules"][3]["then"]
    assert retuned["rules"][3]["text"].endswith("THEN life used = 0.3")
    assert [own["healthy"] for own in retuned["inputs"]] == [
        own["healthy"] for own in model["inputs"]
    ]


def test_a_suggestion_has_the_effect_it_promises(client, model):
    bad = {"when": FAST_WEAR | {"age": "normal"}, "then": {"intercept": 0.3}}
    model = change(client, model, add=[bad]).json()
    items = client.get(f"/v1/rul/models/{model['id']}/rules/suggestions").json()["items"]
    changes = [item["effect"]["change"] for item in items]
    assert changes == sorted(changes)
    assert changes[-1] < 0
    taken = change(client, model, add=[{"when": items[0]["rule"]["when"]}]).json()
    assert taken["effect"] == pytest.approx(items[0]["effect"])
    assert "worse_than_parent" not in [doubt["code"] for doubt in taken["warnings"]]


def test_starting_values_fix_the_healthy_level(client, run_jobs):
    send_fleet(client, simulated(4, seed=1))
    starts = {"vibration": {"healthy": 0.021, "normal": 0.4, "worn": 0.8}}
    model = train(client, run_jobs, method="anfis", starting_values=starts)
    vibration = model["inputs"][1]
    assert vibration["healthy"] == vibration["sets"][0]["centre"] == 0.021

    plain = train(client, run_jobs, method="ridge")
    assert change(client, plain, "retune").json()["code"] == "model_has_no_rules"


def test_a_version_that_predicts_worse_says_so(client, model):
    wrong = {
        "when": dict.fromkeys(FAST_WEAR, "high") | {"age": "normal"},
        "then": {"intercept": 0.1},
    }
    worse = change(client, model, add=[wrong]).json()
    assert worse["effect"]["change"] > 0
    assert "worse_than_parent" in [doubt["code"] for doubt in predict(client, worse)["warnings"]]
    assert "worse_than_parent" not in [doubt["code"] for doubt in model["warnings"]]


def test_a_clearly_worse_version_waits_until_it_is_adopted(client, model):
    def planned():
        (row,) = client.get("/v1/plan?equipment=N-0").json()["items"]
        warned = [w["values"]["id"] for w in row["warnings"] if w["code"] == "worse_than_parent"]
        return row["evidence"][0]["source_id"], warned

    def adopt(version):
        return change(client, version, "adopt").json()

    wrong = {"when": FAST_WEAR | {"age": "normal"}, "then": {"intercept": 0.1}}
    assert change(client, model, "rules/evaluate", add=[wrong]).json()["clearly_worse"]
    worse = change(client, model, add=[wrong]).json()
    assert worse["awaits_adoption"]
    assert planned() == (model["id"], [worse["id"]])

    no_better = change(client, worse, add=[{"when": FAST_WEAR}]).json()
    assert no_better["awaits_adoption"]
    assert not adopt(worse)["awaits_adoption"]
    assert client.get("/v1/rul/models").json()["in_plan"] == [worse["id"]]
    adopt(model)
    assert planned()[0] == model["id"]
    mended = change(client, worse, remove=[4]).json()
    assert planned() == (mended["id"], [])
