"""Faulty sensors, stops and late renewals in predictions."""

from dataclasses import replace

import numpy as np
import pytest

from tests.rul_fleet import by_date, cut, post, predict, send_fleet, simulated, train


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def lifted(run):
    return replace(run, values=run.values + 3)


def test_faulty_sensors_are_named_and_stops_are_not_wear(client, run_jobs):
    send_fleet(client, [lifted(run) for run in simulated(8, seed=1)])
    model = train(client, run_jobs, method="ridge")
    run = lifted(cut(simulated(1, seed=2)[0], 0.8))
    late = np.arange(len(run.ages)) >= 0.7 * len(run.ages)
    frozen, stepped, stopped = (run.values.copy() for _ in range(3))
    frozen[late, 1] = frozen[late, 1][0]
    stepped[late, 1] -= 0.6
    stopped[[3, 4, -1]] = 0
    runs = [run.select(slice(-1)), *(replace(run, values=v) for v in (frozen, stepped, stopped))]
    tags = send_fleet(client, runs, prefix="N")
    sound, *faulty = predict(client, model, equipment=tags)["items"]
    assert [codes(item) - codes(sound) - {"outside_training_range"} for item in faulty] == [
        {"sensor_frozen"},
        {"sensor_stepped"},
        {"stop_zeros"},
    ]
    assert "vibration" in faulty[0]["warnings"][0]["message"]
    assert faulty[2]["rul"] == pytest.approx(sound["rul"], rel=0.05)


def test_a_renewal_after_the_end_of_observation_starts_a_new_run(client, run_jobs):
    send_fleet(client, simulated(4, seed=1), clock=by_date)
    model = train(client, run_jobs, method="ridge")
    run = cut(simulated(1, seed=2)[0], 0.8)
    machine = {"observed_until": by_date(50)["at"]}
    send_fleet(client, [run], prefix="N", clock=by_date, machine=machine)
    renewal = {"equipment": "N-0", **by_date(run.end - 30), "kind": "replacement"}
    post(client, "events", [renewal])
    assert predict(client, model, equipment=["N-0"])["items"][0]["age"] == pytest.approx(30)

    (event,) = client.get("/v1/events?equipment=N-0").json()["items"]
    client.patch(f"/v1/events/{event['id']}", json={"excluded": "Wrong machine"}).raise_for_status()
    answer = predict(client, model, equipment=["N-0"])
    assert answer["items"][0]["age"] > 100 and "events_excluded" in codes(answer)
    assert "events_excluded" in codes(train(client, run_jobs, method="age"))
