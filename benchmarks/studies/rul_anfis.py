"""ANFIS on its paper's simulator, over HTTP, and what expert rules change.

Run with `python -m benchmarks.studies.rul_anfis`. Each of 20 seeds trains on ten simulated runs.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from app.methods.rul.simulator import Channel, Simulator
from app.methods.rul.validation import rmse
from benchmarks.harness import database, service
from benchmarks.support.rul import finish, predict_runs, send_runs, stopped_at_random, train
from tests.rul_fleet import simulated

SEEDS = range(20)
PARAMETERS = 27
# The paper's table 4: the channels and the life of each test run.
TEST_RUNS = [
    ((Channel(), Channel()), 1123),
    ((Channel(), Channel(start=0.04, gain=14, alpha=400, noise=0.25)), 760),
    ((Channel(gain=6), Channel(gain=6)), 1540),
]
PUBLISHED = {"3 rules": (4.53, 7.17, 5.90), "27 rules": (3.83, 6.24, 3.94)}


def variants(client, kind: str, seed: int) -> dict[str, dict]:
    # No life is as long as this horizon, so nothing is capped.
    request = {"type": kind, "horizon": 10_000, "seed": seed}
    base = train(client, method="anfis", **request)
    path = f"/v1/rul/models/{base['id']}/rules"
    names = [own["name"] for own in base["inputs"]]
    labels = [own for own in product(("low", "normal", "high"), repeat=3) if len(set(own)) > 1]
    mixed = [{"when": dict(zip(names, own, strict=True))} for own in labels]
    full = client.post(path, json={"add": mixed}).raise_for_status().json()
    best = client.get(f"{path}/suggestions?limit=1").json()["items"]
    suggested = [{"when": item["rule"]["when"]} for item in best]
    return {
        "3 rules": base,
        "27 rules": full,
        "27 rules, retuned": finish(client, client.post(f"/v1/rul/models/{full['id']}/retune")),
        "3 rules and the best suggestion": (
            client.post(path, json={"add": suggested}).json() if suggested else base
        ),
        "age alone": train(client, method="age", **request),
    }


def aic(client, model: dict, tag: str, life: float) -> float:
    query = {"equipment": tag, "model_id": model["id"]}
    moments = client.get("/v1/rul/history", params=query).raise_for_status().json()["items"]
    errors = [100 * (moment["life_used"] - moment["age"] / life) for moment in moments]
    return float(np.log(np.var(errors)) + 2 * PARAMETERS / len(errors))


def paper_mode(client, seed: int) -> dict[str, list[float]]:
    send_runs(client, simulated(10, seed, Simulator()), f"paper {seed}")
    runs = [
        simulated(1, 1000 * number + seed, Simulator(channels=channels), life)[0]
        for number, (channels, life) in enumerate(TEST_RUNS, 1)
    ]
    tags = send_runs(client, [replace(run, failed=False) for run in runs], f"test {seed}")
    return {
        name: [aic(client, model, tag, run.end) for tag, run in zip(tags, runs, strict=True)]
        for name, model in variants(client, f"paper {seed}", seed).items()
    }


def wear_mode(client, seed: int) -> dict[str, list[float]]:
    runs = simulated(110, seed, Simulator("wear"))
    send_runs(client, runs[:10], f"wear {seed}")
    stopped, truth = stopped_at_random(runs[10:], seed)
    send_runs(client, stopped, f"new {seed}")
    second_half = np.array([run.end for run in stopped]) > truth
    figures = {}
    for name, model in variants(client, f"wear {seed}", seed).items():
        errors = predict_runs(client, model, f"new {seed}")[0] - truth
        figures[name] = [rmse(errors), rmse(errors[second_half])]
    return figures


def summarise(title: str, trials: list[dict[str, list[float]]]) -> None:
    print(title)
    base = np.array([trial["3 rules"] for trial in trials])
    for name in trials[0]:
        own = np.array([trial[name] for trial in trials])
        print(f"  {name}: median {np.median(own, axis=0).round(2)}", end="")
        print(f", better than 3 rules in {(own < base).sum(axis=0)} of {len(trials)} seeds")


def main() -> None:
    with database() as engine, service(engine) as running:
        summarise(
            f"AIC on the three test runs. Published: {PUBLISHED}",
            [paper_mode(running.client, seed) for seed in SEEDS],
        )
        summarise(
            "Failure by wear: RMSE in days on 100 new units, and on those past half their life",
            [wear_mode(running.client, seed) for seed in SEEDS],
        )


if __name__ == "__main__":
    main()
