import numpy as np
import pytest

from tests.api.inspections.calls import codes, post
from tests.methods.inspections.reference import PAPER, variant

WORN = {"c1": 5, "c2": 10, "c3": 12}


def test_a_trained_surrogate_answers_in_its_range_and_falls_back_outside(client, run_jobs):
    post(client, "systems", 201, **PAPER)
    queued = post(client, "surrogates", 202, system_id=1, samples=300)
    assert post(client, "next", system_id=1, method="neural")["method"] == "exact"
    run_jobs()
    trained = client.get(f"/v1/inspections/surrogates/{queued['id']}").json()
    assert (trained["status"], trained["accuracy"]["test_cases"]) == ("succeeded", 90)
    assert trained["accuracy"]["r_squared"] > 0.99

    rng, intervals = np.random.default_rng(5), []
    for _ in range(20):
        system = variant()
        for part in system["components"]:
            part["gamma_shape"] *= rng.uniform(0.8, 1.2)
        wear = {p["name"]: p["wear_limit"] * rng.uniform(0, 0.85) for p in system["components"]}
        neural = post(client, "next", system=system, wear=wear, method="neural")
        exact = post(client, "next", system=system, wear=wear)
        assert (neural["method"], exact["method"]) == ("neural", "exact")
        assert 0 < neural["cost_rate"] / exact["cost_rate"] - 1 + 1e-6 < 0.01
        intervals.append((neural["interval"], exact["interval"]))
    assert np.corrcoef(np.transpose(intervals))[0, 1] ** 2 > 0.99

    for outside in (
        {"system": PAPER, "wear": WORN | {"c1": 18.5}},
        {"system": variant(regularity=1.3), "wear": WORN},
        {"system": variant(required=2), "wear": WORN},
        {"system": PAPER, "wear": WORN, "min_reliability": 0.999},
    ):
        answer = post(client, "next", **outside, method="neural")
        assert (answer["method"], codes(answer)[-1]) == ("exact", "outside_surrogate_range")
        assert answer["interval"] == post(client, "next", **outside)["interval"]


def test_deleting_a_queued_surrogate_cancels_its_job(client):
    queued = post(client, "surrogates", 202, system=PAPER)
    assert client.delete(f"/v1/inspections/surrogates/{queued['id']}").status_code == 204
    assert client.get(f"/v1/jobs/{queued['job_id']}").json()["status"] == "cancelled"
    assert client.get("/v1/inspections/surrogates").json()["items"] == []


@pytest.mark.parametrize(
    ("system", "code"),
    [
        (variant(costs={"inspection": 500, "downtime": 80}), "inspection_never_pays"),
        (variant(30), "too_many_samples"),
    ],
)
def test_training_that_is_useless_or_too_long_is_refused(client, system, code):
    assert post(client, "surrogates", 422, system=system, samples=20_000)["code"] == code
    assert client.get("/v1/jobs").json()["items"] == []
