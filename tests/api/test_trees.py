import math
from dataclasses import asdict
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.methods.trees.examples import PAPER_NODES

PAPER = {"name": "Paper", "root": "root", "nodes": [asdict(node) for node in PAPER_NODES]}
START, TODAY = datetime(2018, 1, 1, tzinfo=UTC), datetime(2024, 1, 1, tzinfo=UTC)


def tree_of(**inputs):
    nodes = [{"name": name, "inputs": children} for name, children in inputs.items()]
    return {"name": "Test", "root": "root", "nodes": nodes}


def assess(client, **body):
    return client.post("/v1/trees/1/assess", json=body).json()


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_the_papers_tree_is_stored_calibrated_and_assessed(client):
    response = client.post("/v1/trees", json=PAPER)
    tree = response.json()
    assert (response.status_code, codes(tree)) == (201, ["uneven_branches"])
    assert client.get("/v1/trees/1").json() == tree
    assert client.post("/v1/trees", json=PAPER).json()["widths"] == tree["widths"]
    errors = [
        assess(client, reliabilities=dict.fromkeys(tree["leaves"], r))["nodes"]["root"] - r
        for r in np.arange(1, 10) / 10
    ]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(tree["calibration_rmse"])
    assert tree["calibration_rmse"] < 0.04


def test_branches_calibrated_one_by_one_are_even(client):
    assert codes(client.post("/v1/trees", json=PAPER | {"calibration": "branch"}).json()) == []


def test_the_node_that_ciftcioglu_prints(client):
    body = tree_of(root={"n": 1}, n={"a": 0.6, "b": 0.4, "c": 0.3})
    body["nodes"][1]["width"] = 0.06705
    assert client.post("/v1/trees", json=body).json()["widths"] == {"n": 0.06705}
    answer = assess(client, reliabilities={"a": 1, "b": 0.9, "c": 1})
    assert round(answer["nodes"]["n"], 3) == 0.837
    assert (answer["weakest_path"], codes(answer)) == (["root", "n", "b"], ["poor_calibration"])


def test_root_weights_are_scaled_to_one_with_a_warning(client):
    tree = client.post("/v1/trees", json=tree_of(root={"a": 2, "b": 3})).json()
    assert codes(tree) == ["root_weights_scaled"]
    answer = assess(client, reliabilities={"a": 0.978, "b": 1})
    assert (round(answer["value"], 3), answer["sensitivity"]) == (0.991, {"a": 0.4, "b": 0.6})


@pytest.mark.parametrize("weight", [1e-9, 1e6])
def test_the_size_of_a_nodes_weights_does_not_matter(client, weight):
    client.post("/v1/trees", json=tree_of(root={"n": weight}, n={"a": weight, "b": 0}))
    answer = assess(client, reliabilities={"a": 0.5, "b": 0.5})
    assert (answer["value"], answer["sensitivity"]["b"]) == (pytest.approx(0.5, abs=0.01), 0)


def test_a_cycle_and_a_missing_leaf_are_refused_by_name(client):
    body = tree_of(root={"pump": 1}, pump={"motor": 1}, motor={"pump": 1})
    assert "pump -> motor -> pump" in client.post("/v1/trees", json=body).json()["detail"]
    client.post("/v1/trees", json=tree_of(root={"seal": 0.5, "shaft": 0.5}))
    problem = assess(client, reliabilities={"seal": 1})
    assert (problem["status"], problem["code"]) == (422, "missing_leaf")
    assert "shaft" in problem["detail"]
    assert assess(client, window_days=30)["code"] == "no_parts"


def test_trees_are_listed_replaced_and_deleted(client):
    client.post("/v1/trees", json=tree_of(root={"a": 1}))
    client.put("/v1/trees/1", json=tree_of(root={"b": 1}) | {"name": "Other"})
    assert [tree["name"] for tree in client.get("/v1/trees").json()["items"]] == ["Other"]
    assert assess(client, reliabilities={"b": 0.5})["value"] == 0.5
    assert client.delete("/v1/trees/1").status_code == 204
    assert assess(client)["status"] == 404


@pytest.fixture
def plant(client):
    """A simulated unit whose pump seals wear out. Gives each seal's age today, in days."""
    span = {"commissioned_at": START.isoformat(), "observed_until": TODAY.isoformat()}
    equipment = [
        {"tag": "SITE"},
        {"tag": "UNIT", "parent": "SITE"},
        {"tag": "T-1", "parent": "SITE", "type": "tank"},
        {"tag": "OLD", "parent": "UNIT", "type": "fan", "retired_at": "2019-01-01"},
        *({"tag": f"P-{n}", "parent": "UNIT", "type": "pump"} | span for n in (1, 2, 3)),
    ]
    client.put("/v1/equipment", json={"items": equipment})
    random, events, ages = np.random.default_rng(0), [], {}
    for tag in ("P-1", "P-2", "P-3"):
        at = START
        while (failure := at + timedelta(days=200 * random.weibull(3))) < TODAY:
            at = failure
            events.append({"equipment": tag, "at": at.isoformat(), "component": "seal"})
        ages[tag] = (TODAY - at) / timedelta(days=1)
    client.post("/v1/events", json={"items": [event | {"kind": "failure"} for event in events]})
    rows = [
        {"item": item, "severity": severity, "occurrence": 3, "detection": 3}
        for item, severity in (("Seal", 6), ("Seal", 8), ("Shaft", 4))
    ]
    client.post("/v1/fmea/worksheets", json={"name": "Pumps", "type": "pump", "items": rows})
    return ages


def test_a_tree_is_built_from_the_hierarchy_with_fmea_weights(client, plant):
    tree = client.post("/v1/trees/from-hierarchy", json={"under": "SITE"}).json()
    inputs = {node["name"]: node["inputs"] for node in tree["nodes"]}
    assert inputs["SITE"] == pytest.approx({"UNIT": 0.8 / 1.3, "T-1": 0.5 / 1.3})
    assert inputs["UNIT"] == {"P-1": 0.8, "P-2": 0.8, "P-3": 0.8}
    assert inputs["P-2"] == {"P-2/seal": 0.8, "P-2/Shaft": 0.4}
    assert tree["widths"]["P-1"] == tree["widths"]["P-2"] == tree["widths"]["P-3"]
    assert codes(tree) == ["unrated_parts"]
    problem = client.post("/v1/trees/from-hierarchy", json={"under": "T-1"}).json()
    assert problem["code"] == "nothing_to_build"


def test_leaves_are_filled_with_the_chance_of_surviving_the_window(client, plant):
    client.post("/v1/trees/from-hierarchy", json={"under": "UNIT"})
    window = {"as_of": TODAY.isoformat(), "window_days": 60}
    assert "P-1/Shaft" in assess(client, **window)["detail"]

    answer = assess(client, reliabilities={"P-1/Shaft": 0.99}, default_reliability=1, **window)
    scope = {"type": "pump", "component": "seal", "as_of": TODAY.isoformat()}
    fit = client.post("/v1/weibull/fit", json={"scope": scope}).json()
    for tag, age in plant.items():
        now, later = ((days / fit["scale"]) ** fit["shape"] for days in (age, age + 60))
        assert answer["leaves"][f"{tag}/seal"] == pytest.approx(math.exp(now - later), rel=1e-3)
    oldest = max(plant, key=plant.get)
    assert answer["weakest_path"] == ["UNIT", oldest, f"{oldest}/seal"]
    assert (answer["leaves"]["P-1/Shaft"], codes(answer)) == (0.99, ["assumed_leaves"])
    assert answer["assumed"] == ["P-2/Shaft", "P-3/Shaft"]
    assert "stale_leaves" in codes(assess(client, default_reliability=1))


def test_a_trees_own_leaves_can_stand_for_parts(client, plant):
    body = tree_of(root={"seal": 1})
    for parts, code in (
        ({"seal": {"equipment": "P-9"}}, "unknown_equipment"),
        ({"root": {"equipment": "P-1"}}, "unknown_leaf"),
    ):
        assert client.post("/v1/trees", json=body | {"parts": parts}).json()["code"] == code
    parts = {"seal": {"equipment": "P-1", "component": "seal"}}
    client.post("/v1/trees", json=body | {"parts": parts})
    month, year = (assess(client, as_of="2024-01-01", window_days=d)["value"] for d in (30, 365))
    assert 1 > month > 0.3 > year


def test_a_plot_and_a_warning_name_parts_in_plain_words(client, plant):
    tree = client.post("/v1/trees/from-hierarchy", json={"under": "SITE"}).json()
    assert tree["warnings"][0]["message"].endswith(": T-1 as a whole.")
    query = {"tree_id": 1, "default_reliability": 1, "as_of": TODAY.isoformat()}
    drawn = client.get("/v1/plots/tree", params=query).text
    assert ">P-2 seal<" in drawn and ">P-2/seal<" not in drawn
