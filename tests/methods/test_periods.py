"""Where a log runs. All logs are simulated, and times are in days."""

import numpy as np
import pytest

from app.methods.history.periods import export_date, find_period
from app.methods.instants import DAY


def orders(machines, start, end, gap=10, seed=0):
    random = np.random.default_rng(seed)
    count = random.poisson(len(machines) * (end - start) / gap)
    return list(zip(random.choice(machines, count), random.uniform(start, end, count), strict=True))


def period(log):
    machine, days = np.array(log).T
    found = find_period(machine.astype(int), days * DAY)
    return [found.start / DAY, found.end / DAY, *(at / DAY for gap in found.gaps for at in gap)]


def whole(log):
    return pytest.approx([min(at for _, at in log), max(at for _, at in log)])


FLEET = range(20)


@pytest.mark.parametrize("seed", range(5))
def test_strays_at_both_ends_and_a_missing_year_are_found(seed):
    log = orders(FLEET, 1000, 1700, seed=seed) + orders(FLEET, 2065, 2800, seed=seed)
    strays = [(1, 10), (2, 700), (3, 1900), *orders(FLEET, 2810, 3100, gap=600, seed=seed)]
    assert period(log + strays) == pytest.approx([1000, 2800, 1700, 2065], abs=4)


def test_the_last_machine_of_a_fleet_keeps_the_log_running():
    log = orders(range(100), 0, 1000) + orders([0], 1000, 1600)
    assert period(log) == whole(log)
    assert period([*log, (5, 2400)]) == whole(log)


def test_a_closed_season_is_neither_a_gap_nor_the_end():
    log = [order for order in orders(FLEET, 0, 1300) if order[1] % 365 < 200] + [(1, 1420)]
    assert period(log) == whole(log)


def test_the_quiet_between_shutdowns_is_not_the_end():
    shutdowns = [(machine, at) for machine in range(100) for at in range(0, 1500, 182)]
    log = [*shutdowns, *orders(range(100), 0, 1620, gap=3000), (1, 1620)]
    assert period(log) == whole(log)


def test_one_batchs_first_failures_may_thin_out():
    log = list(enumerate(100 * np.random.default_rng(1).lognormal(0, 1.2, 300)))
    assert period(log) == whole(log)


@pytest.mark.parametrize("gap", [3, 30, 300])
def test_steady_logs_are_left_whole(gap):
    for seed in range(40):
        log = [*orders(range(1 + seed % 8), 0, 1500, gap, seed), (0, 750)]
        assert period(log) == whole(log)


def test_an_export_is_dated_only_by_orders_that_are_raised_often():
    daily, seldom = np.arange(300.0), np.arange(0, 300.0, 60)
    assert export_date(daily * DAY, np.append(daily, 320) * DAY) // DAY == 299
    assert np.isnan(export_date(seldom * DAY, np.append(seldom, 320) * DAY))
    # Most of the work came later, so the column is not the orders' own.
    assert np.isnan(export_date(daily * DAY, np.arange(900.0) * DAY))
