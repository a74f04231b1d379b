"""Patterns and tasks over HTTP."""

import csv
import json

import numpy as np
import pytest

from tests.plants import codes, event, machine, ok, simulate, store

COSTS = {"planned": 400, "failure": 5000}
PAPER = {"shape": 2.608, "scale": 642.822}
BEARINGS = {"type": "pump", "component": "bearing"}


def classify(client, **request):
    return ok(client.post("/v1/patterns/classify", json=request))


def recommend(client, **request):
    return ok(client.post("/v1/tasks/recommend", json=request))


def failures(times):
    return [{"time": float(time), "status": "failure"} for time in times]


def public_lives(shared_data, name):
    with (shared_data / "life" / f"{name}.csv").open() as file:
        return [{key: value for key, value in row.items() if value} for row in csv.DictReader(file)]


def test_the_papers_example_is_c_and_turns_to_a_time_based_task_with_age(client):
    young, old = (recommend(client, weibull=PAPER, age=age) for age in (20, 300))

    assert classify(client, weibull=PAPER)["pattern"] == old["pattern"] == "C"
    assert old["max_age"] == pytest.approx(642.822 * (-np.log(0.9)) ** (1 / 2.608))
    assert young["urgency"]["on_condition"] > young["urgency"]["time_based"]
    assert old["urgency"]["time_based"] > old["urgency"]["on_condition"]
    assert (old["task"], old["due_in"]) == ("time_based", pytest.approx(old["max_age"] - 300))
    assert old["replacement"] is old["run_to_failure_cost_rate"] is None


@pytest.mark.parametrize("name", ["aarset", "device_g"])
def test_published_bathtubs_are_a_and_get_an_age_in_their_wear_out(client, shared_data, name):
    lives = public_lives(shared_data, name)
    longest = max(float(life["time"]) for life in lives)

    found = recommend(client, lives=lives, costs=COSTS)

    assert classify(client, lives=lives)["pattern"] == found["pattern"] == "A"
    assert found["task"] == "time_based"
    assert 0.6 * longest < found["interval"] < longest


@pytest.mark.parametrize("name", ["electronics", "defective_sample", "integrated_circuits_lfp"])
def test_published_infant_mortality_is_not_mistaken_for_a_bathtub(client, shared_data, name):
    found = recommend(client, lives=public_lives(shared_data, name), costs=COSTS)

    assert (found["pattern"], found["replacement"]) == ("F", None)


def test_hard_cases_of_the_replacement_age(client, shared_data):
    cases = json.loads((shared_data / "life" / "hard_cases.json").read_text())
    never, soon = (case for case in cases if "cost_planned" in case["input"])

    def answer(shape, scale, cost_planned, cost_failure):
        costs = {"planned": cost_planned, "failure": cost_failure}
        return recommend(client, weibull={"shape": shape, "scale": scale}, costs=costs)

    unplanned, planned = answer(**never["input"]), answer(**soon["input"])["replacement"]

    assert (unplanned["task"], unplanned["replacement"]) == ("run_to_failure", None)
    assert unplanned["run_to_failure_cost_rate"] == pytest.approx(never["expected"]["cost_rate"])
    assert planned["age"] == pytest.approx(soon["expected"]["age"])
    assert planned["cost_rate"] == pytest.approx(soon["expected"]["cost_rate"])


@pytest.mark.parametrize("name", ["electronics", "bearing_cage"])
def test_figures_beyond_the_longest_life_are_flagged(client, shared_data, name):
    found = recommend(client, lives=public_lives(shared_data, name), costs=COSTS)

    assert "extrapolation" in codes(found)


def test_every_compared_model_gives_one_task_whether_fitted_or_stated(client):
    rng = np.random.default_rng(3)
    lives = failures(np.append(rng.normal(400, 60, 25), rng.normal(900, 120, 75)))
    compared = ok(client.post("/v1/distributions/compare", json={"lives": lives}))["items"]

    assert len(compared) >= 6
    for item in compared:
        model = {"name": item["name"], "parameters": item["parameters"]}
        fitted = recommend(client, lives=lives, model=item["name"], costs=COSTS)
        stated = recommend(client, distribution=model, costs=COSTS)
        assert fitted["model"] == stated["model"] == model
        assert fitted["replacement"] == stated["replacement"]
        assert (fitted["task"] == "time_based") == (item["name"] != "exponential")


def test_a_scope_takes_its_stored_strategy_unless_the_request_differs(client):
    strategy = BEARINGS | {"costs": COSTS, "consequence": "safety", "pf_interval": 40}
    store(client, *simulate("pump", 12, 3.5, 400, 1500), [strategy])

    stored = recommend(client, scope=BEARINGS)
    changed = recommend(client, scope=BEARINGS, pf_interval=None, max_failure_probability=0.01)

    assert (stored["task"], stored["interval"], stored["unit"]) == ("on_condition", 20, "days")
    assert changed["interval"] == changed["max_age"] < changed["replacement"]["age"]
    assert classify(client, scope=BEARINGS)["probabilities"] == stored["probabilities"]


def test_a_stored_pf_interval_in_days_is_not_read_as_usage(client):
    store(client, *simulate("pump", 8, 1, 900, 900, rate=10), [BEARINGS | {"pf_interval": 40}])

    found = recommend(client, scope=BEARINGS | {"clock": "usage"})

    assert found["interval"] is None
    assert "pf_interval_on_other_clock" in codes(found)


def test_a_strategy_serves_an_undated_history_whatever_its_letter_case(client):
    events = [event("P-1", usage=usage, component="bearing") for usage in (100, 250, 700)]
    store(
        client, [machine("P-1")], events, [BEARINGS | {"component": "Bearing", "pf_interval": 40}]
    )

    assert recommend(client, scope=BEARINGS | {"clock": "usage"})["interval"] == 20


def test_lives_that_support_no_fit_have_no_pattern_and_call_for_data(client):
    store(client, [machine("P-1")])
    running = [{"time": 100, "status": "suspension"}]

    refusal = client.post("/v1/patterns/classify", json={"lives": running})

    assert (refusal.status_code, refusal.json()["code"]) == (422, "no_finite_estimate")
    for source in ({"lives": running}, {"scope": BEARINGS}):
        found = recommend(client, **source)
        assert (found["task"], found["pattern"], found["urgency"]) == ("collect_data", None, None)
        assert "thin_evidence" in codes(found)


def test_a_pattern_from_few_or_zero_lives_says_so(client):
    found = classify(client, lives=failures([0, 30, 80, 200]))

    assert {"zero_times", "few_failures"} <= codes(found)


@pytest.mark.parametrize(
    "request_",
    [
        {},
        {"weibull": PAPER, "lives": failures([1])},
        {"weibull": PAPER, "model": "gamma"},
        {"weibull": PAPER, "age": -1},
        {"weibull": PAPER, "costs": {"planned": 0, "failure": 5}},
        {"weibull": PAPER, "max_failure_probability": 1},
    ],
)
def test_bad_requests_are_refused(client, request_):
    assert client.post("/v1/tasks/recommend", json=request_).status_code == 422
