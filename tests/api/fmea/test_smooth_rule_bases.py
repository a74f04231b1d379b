import pytest

from tests.plants import codes, ok

PATH = "/v1/fmea/rule-bases"
SMOOTH = {
    "severity": {
        "high": {"shape": "gaussian", "mean": 7, "sigma": 1},
        "very_high": {"shape": "s", "start": 6, "end": 9},
    }
}


def fuzzy_score(client, rule_base_id):
    request = {"items": [{"severity": 8, "occurrence": 4, "detection": 3}]}
    request |= {"rule_base_id": rule_base_id, "operators": {"defuzzifier": "centroid"}}
    return ok(client.post("/v1/fmea/score", json=request))["items"][0]["fuzzy_score"]


def test_smooth_sets_score_and_outlive_a_client_that_does_not_know_them(client):
    stored = ok(client.post(PATH, json={"name": "Soft", "smooth_memberships": SMOOTH}))
    path, smooth_score = f"{PATH}/{stored['id']}", fuzzy_score(client, stored["id"])
    assert stored["smooth_memberships"] == SMOOTH
    assert stored["memberships"]["severity"]["very_high"] == [6, 9, 10, 10]
    assert smooth_score > fuzzy_score(client, None) + 20

    released = {name: stored[name] for name in ("name", "rules", "memberships", "operators")}
    assert ok(client.put(path, json=released)) == stored
    released["memberships"]["severity"]["high"] = [5, 7.5, 10]
    assert "smooth_sets_kept" in codes(ok(client.put(path, json=released)))
    assert fuzzy_score(client, stored["id"]) == smooth_score
    ok(client.put(path, json={"name": "Plain", "smooth_memberships": {}}))
    assert fuzzy_score(client, stored["id"]) == fuzzy_score(client, None)


@pytest.mark.parametrize(
    ("curve", "cause"),
    [
        ({"shape": "s", "start": 9, "end": 9}, "above its start"),
        ({"shape": "sigmoid", "center": 9, "slope": 0}, "must not be 0"),
        ({"shape": "gaussian", "mean": 30, "sigma": 1}, "outside 1 to 10"),
        ({"shape": "gaussian", "mean": 8, "sigma": 0.2}, "No set covers"),
        ({"shape": "z", "start": 2, "end": 4}, "must peak above"),
    ],
)
def test_unusable_curves_are_refused(client, curve, cause):
    request = {"name": "Bad", "smooth_memberships": {"detection": {"very_high": curve}}}
    assert cause in client.post(PATH, json=request).json()["detail"]
