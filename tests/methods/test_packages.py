from itertools import product

import numpy as np
import pytest

from app.methods.packages.grouping import Options, best_groups


def partitions(jobs):
    if not jobs:
        yield []
        return
    first, *others = jobs
    for rest in partitions(others):
        yield [[first], *rest]
        for place in range(len(rest)):
            yield [*rest[:place], [first, *rest[place]], *rest[place + 1 :]]


def saving_of(group, options):
    """On each date, by listing which of the parts are still there."""
    saving = -options.penalty[group].sum(axis=0)
    for there in map(np.array, product([False, True], repeat=len(group))):
        needed, setups = options.needed[group], options.setup[group][there]
        chance = np.where(there[:, None], needed, 1 - needed).prod(axis=0)
        saving += chance * (setups.sum() - setups.max(initial=0) * ~options.stopped)
    return saving


@pytest.mark.parametrize("size", range(1, 8))
def test_the_grouping_matches_a_search_of_every_partition(size):
    random, machines, dates = np.random.default_rng(size), 8, np.arange(12)
    shift = dates - random.integers(0, 12, (machines, size, 1))
    penalty = shift**2 * random.lognormal(1, 1.5, (machines, size, 1))
    penalty[(shift > 0) & (random.random((machines, size, 1)) < 0.3)] = np.inf
    options = Options(
        setup=-np.sort(-random.uniform(10, 200, (machines, size))),
        penalty=penalty,
        needed=np.exp(-dates * random.uniform(0, 0.03, (machines, size, 1))),
        stopped=random.random((machines, 12)) < 0.1,
    )
    found = best_groups(options)
    assert len(found.saving)
    for machine in range(machines):
        own, groups = options.take(machine), found.take(found.machine == machine)
        ways = [[tuple(group) for group in way] for way in partitions(list(range(size)))]
        savings = {group: saving_of(list(group), own) for group in set().union(*ways)}
        best = max(sum(savings[group].max() for group in way) for way in ways)
        members = [tuple(j for j in range(size) if mask >> j & 1) for mask in groups.jobs]
        assert len(set().union(*members)) == sum(map(len, members))
        chosen = [savings[group][date] for group, date in zip(members, groups.date, strict=True)]
        assert groups.saving == pytest.approx(chosen)
        assert sum(chosen) == pytest.approx(best, abs=1e-6)
