import numpy as np
import pytest

from tests.plants import codes, day, day_number, event, every_item, machine, ok, simulate, store

LIVES = {"bearing": (3, 300), "seal": (4, 260)}
PLANNED, FAILURE, SETUP = 200, 1500, 120


def strategies(**others):
    costs = {"planned": PLANNED, "failure": FAILURE}
    common = {"type": "pump", "costs": costs, "setup_cost": SETUP}
    return [common | {"component": name} | others for name in LIVES]


def renew(client, tag, **ages):
    events = [event(tag, 1000 - age, "replacement", component=name) for name, age in ages.items()]
    store(client, [machine(tag, parent="UNIT", observed_until=1000)], events)


@pytest.fixture
def packages(client, request):
    store(client, [{"tag": "UNIT"}], strategies=strategies())
    for seed, (name, (shape, scale)) in enumerate(LIVES.items()):
        fleet = getattr(request, "param", 20)
        store(client, *simulate("pump", fleet, shape, scale, 1000, component=name, seed=seed))
    renew(client, "P", bearing=110, seal=85)
    query = {"as_of": day(1000), "equipment": "P"}
    return lambda **more: ok(client.get("/v1/work-packages", params=query | more))


def test_jobs_meet_between_their_dates(packages, plan):
    rows = plan(equipment="P")["items"]
    (package,) = packages()["items"]
    assert set(package["jobs"]) == {row["key"] for row in rows}
    first, last = sorted(day_number(row["due_at"]) for row in rows)
    assert first < day_number(package["at"]) < last
    assert 0 < package["saving"] < package["setup_saving"] < SETUP
    assert packages(search="seal")["items"] == packages(horizon_days=1)["items"] == []


def test_without_a_setup_cost_nothing_is_grouped(client, packages):
    store(client, strategies=strategies(setup_cost=None))
    assert packages()["items"] == [] and "setup_cost_missing" in codes(packages())


def test_work_moves_into_a_stop_of_the_unit_but_safety_work_never_later(client, packages, plan):
    last = max(day_number(row["due_at"]) for row in plan(equipment="P")["items"])
    stop = {"equipment": "UNIT", "name": "Spring", "starts_at": day(last + 2)}
    assert ok(client.put("/v1/planned-stops", json={"items": [stop]}))["created"] == 1
    (package,) = packages()["items"]
    assert (package["stop"]["name"], len(package["jobs"])) == ("Spring", 2)
    assert package["saving"] > SETUP and package["added_failure_probability"] > 0

    store(client, strategies=strategies(consequence="safety"))
    moves = [move for one in packages()["items"] for move in one["moves"]]
    assert moves and all(move["moved_days"] <= 0 for move in moves)
    ok(client.delete("/v1/planned-stops", params={"equipment": "UNIT", "name": "Spring"}))
    assert every_item(client, "/v1/planned-stops") == []


def test_a_deferred_job_keeps_its_date_and_a_rejected_one_is_left_out(client, packages):
    key = packages()["items"][0]["jobs"][0]
    deferral = {"key": key, "status": "deferred", "until": day(1040)}
    ok(client.put("/v1/decisions", json={"items": [deferral]}))
    assert day_number(packages()["items"][0]["at"]) == 1040
    ok(client.put("/v1/decisions", json={"items": [{"key": key, "status": "rejected"}]}))
    assert packages()["items"] == []


def test_a_machine_with_many_jobs_is_grouped_in_runs(client, packages):
    names = [f"part {number}" for number in range(12)]
    for name in names:
        store(client, *simulate("pump", 20, 4, 200, 1000, component=name))
    store(client, strategies=[strategies()[0] | {"component": name} for name in names])
    renew(client, "P", **dict.fromkeys(names, 150))
    found = packages()
    keys = [key for package in found["items"] for key in package["jobs"]]
    assert len(keys) == len(set(keys)) >= 12 and "grouping_approximate" in codes(found)


def long_run_cost(random, name, age, best_age, first_job_in, runs=200_000):
    """A part's cost less what its successors would cost in its time, and if it lasts to its job."""
    shape, scale = LIVES[name]
    left = scale * ((age / scale) ** shape + random.exponential(size=runs)) ** (1 / shape) - age
    lasts = left > first_job_in
    lives = scale * random.weibull(shape, runs)
    rate = np.where(lives < best_age, FAILURE, PLANNED).mean() / np.minimum(lives, best_age).mean()
    return np.where(lasts, PLANNED, FAILURE) - rate * np.minimum(left, first_job_in), lasts


@pytest.mark.parametrize("packages", [150], indirect=True)
def test_a_simulation_of_the_true_lives_confirms_the_saving(client, packages, plan):
    for number, seal in enumerate(range(60, 130, 10)):
        renew(client, f"P{number}", bearing=100, seal=seal)
    query = {"equipment": [f"P{number}" for number in range(7)]}
    rows = {row["key"]: row for row in plan(**query)["items"]}
    found, simulated = packages(**query), 0.0
    for package in found["items"]:
        both_last = True
        for seed, row in enumerate(map(rows.get, package["jobs"])):
            part = row["component"], row["age"], row["interval"]
            waits = max(row["due_in"], 0), day_number(package["at"]) - 1000
            (alone, _), (moved, lasts) = (
                long_run_cost(np.random.default_rng(seed), *part, wait) for wait in waits
            )
            simulated += (alone - moved).mean()
            both_last &= lasts
        simulated += SETUP * both_last.mean()
    assert len(found["items"]) == 7
    assert found["totals"]["saving"] == pytest.approx(simulated, rel=0.1)
