from dataclasses import replace

import numpy as np
import pytest

from app.methods.arrays import NONE
from app.methods.findings import Orders
from app.methods.findings.orders import YEAR
from benchmarks.studies.findings import PLANTS, Plant, detection, false_alarms, search, simulate

ONE_TYPE = Plant(types=1)


@pytest.mark.parametrize("plant", ["Follow-up orders", "Recording grows fivefold", "Seasons"])
def test_at_most_one_simulated_log_in_ten_gets_a_false_finding(plant):
    assert false_alarms(replace(PLANTS[plant], types=1), logs=50)["any"] <= 0.1


def test_planted_faults_are_found():
    assert min(detection(Plant(), logs=20).values()) >= 0.7


def with_more(orders, machines, **changes):
    """Machine 0 gets copies of those machines' orders too."""
    more = orders.take(np.isin(orders.machine, machines))
    return Orders.joined([orders, replace(more, machine=0 * more.machine, **changes)])


def test_a_machine_is_compared_with_its_like_today_when_the_fleet_has_improved():
    orders, watch = simulate(replace(ONE_TYPE, yearly_orders=100), np.random.default_rng(0))
    is_thinned = (orders.at > 3 * YEAR) & (np.arange(len(orders.at)) % 5 > 0)
    kept_up = search(orders.take(~is_thinned | (orders.machine == 0) & (orders.item != 0)), watch)
    assert kept_up["bad actor"] == {(0, NONE)}


def test_a_machine_that_has_been_mended_is_no_bad_actor():
    orders, watch = simulate(replace(ONE_TYPE, yearly_orders=40), np.random.default_rng(0))
    orders = with_more(orders, [1, 2, 3])
    assert search(orders, watch)["bad actor"] == {(0, NONE)}
    mended = (orders.machine == 0) & (orders.at > 3 * YEAR) & (np.arange(len(orders.at)) % 6 > 0)
    assert not search(orders.take(~mended), watch)["bad actor"]


def test_a_machine_that_is_used_more_is_no_bad_actor():
    orders, watch = simulate(replace(ONE_TYPE, yearly_orders=6), np.random.default_rng(0))
    orders = with_more(orders, [1, 2, 3, 4])
    assert search(orders, watch)["bad actor"] == {(0, NONE)}
    services = replace(orders, corrective=~orders.corrective)
    assert not search(Orders.joined([orders, services]), watch)["bad actor"]


def test_one_dear_order_makes_no_bad_actor():
    orders, watch = simulate(ONE_TYPE, np.random.default_rng(0))
    orders.weight[np.argmax(orders.at)] = 1e7
    assert not search(orders, watch)["bad actor"]
