"""The saving over present practice, against a simulation of the true lives under both."""

import numpy as np
import pytest

from tests.plants import event, machine, store

PLANNED, FAILURE, SCALE, MACHINES, DAYS = 100, 1000, 200, 150, 2000


def cycles(random, shape, replaced_at, diligence, size):
    """Their lengths, and which end in failure. `diligence` is the share of jobs that get done."""
    lives = SCALE * random.weibull(shape, size)
    limit = np.where(random.random(size) < diligence, replaced_at, np.inf)
    return np.minimum(lives, limit), lives < limit


def yearly_cost(random, *practice):
    lengths, failed = cycles(random, *practice, size=100_000)
    return 365.25 * np.where(failed, FAILURE, PLANNED).sum() / lengths.sum()


@pytest.mark.parametrize(
    ("shape", "replaced_at", "diligence"), [(3, np.inf, 0), (2, np.inf, 0), (3, 170, 0.5)]
)
def test_the_saving_over_practice_comes_true(client, plan, shape, replaced_at, diligence):
    random, tags = np.random.default_rng(0), [f"P{number}" for number in range(MACHINES)]
    lengths, failed = cycles(random, shape, replaced_at, diligence, (MACHINES, 40))
    ends, kinds = lengths.cumsum(axis=1), np.where(failed, "failure", "replacement")
    events = [
        event(tags[row], ends[row, n], str(kinds[row, n]), component="bearing")
        for row, n in zip(*np.nonzero(ends < DAYS), strict=True)
    ]
    equipment = [machine(t, commissioned_at=0, observed_from=0, observed_until=DAYS) for t in tags]
    costs = {"planned": PLANNED, "failure": FAILURE}
    store(client, equipment, events, [{"type": "pump", "component": "bearing", "costs": costs}])

    found = plan(DAYS)
    advised = [row["interval"] for row in found["items"]]
    on_plan = yearly_cost(random, shape, random.choice(advised, 100_000), 1)
    simulated = MACHINES * (yearly_cost(random, shape, replaced_at, diligence) - on_plan)
    assert found["totals"]["saving_over_practice"] == pytest.approx(simulated, rel=0.1)
