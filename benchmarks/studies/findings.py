"""False alarms of the findings on simulated logs, and how often a planted fault is found."""

import sys
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import NONE
from app.methods.findings import Orders, Watch, find_bad_actors, find_repeats, find_rises
from app.methods.findings.orders import YEAR
from app.methods.instants import DAY


@dataclass(frozen=True)
class Plant:
    """All the machines of a type are alike, and no item gets worse."""

    types: int = 3
    machines: int = 20  # of each type
    items: int = 30
    years: float = 4
    yearly_orders: float = 12  # of each machine
    cost_spread: float = 1.0  # of ln cost
    follow_ups: float = 0.0  # the chance that an order is followed by another within days
    season: float = 0.0  # the swing of each item's rate
    logged_at_first: float = 1.0  # the share of the orders, which grows to all
    comings_and_goings: bool = False  # of which the register knows nothing
    duty_spread: float = 0.0  # of ln rate, between machines
    shape: float = 1.0  # of the lives between orders


PLANTS = {
    "Random failures": Plant(),
    "Five busy machines": Plant(types=1, machines=5, items=150, years=10, yearly_orders=100),
    "600 machines": Plant(types=15, machines=40, items=200),
    "Rare failures": Plant(machines=40, items=4, years=8, yearly_orders=1),
    "Ten weeks of records": Plant(types=1, machines=150, years=0.2, yearly_orders=60),
    "A few very dear orders": Plant(cost_spread=2.2),
    "Follow-up orders": Plant(follow_ups=0.3),
    "Seasons": Plant(season=0.7),
    "Recording grows fivefold": Plant(logged_at_first=0.2),
    "Machines come and go": Plant(comings_and_goings=True),
    "Duty differs by 15%": Plant(duty_spread=0.15),
    "Parts wear out": Plant(items=5, yearly_orders=5, shape=3),
}


def simulate(plant: Plant, rng: np.random.Generator) -> tuple[Orders, Watch]:
    size, end = plant.types * plant.machines, plant.years * YEAR
    popularity = 1 / np.arange(1, plant.items + 1)
    duty = rng.lognormal(0, plant.duty_spread, (size, 1))
    rate = (plant.yearly_orders / YEAR * duty * popularity / popularity.sum()).ravel()
    cells, times = [], []
    cell, at = np.arange(len(rate)), -rng.uniform(2, 4, len(rate)) / rate
    while len(cell):
        at = at + rng.weibull(plant.shape, len(cell)) / rate[cell]
        cell, at = cell[at < end], at[at < end]
        cells.append(cell[at > 0])
        times.append(at[at > 0])
    cell, at = np.concatenate(cells), np.concatenate(times)
    machine, item = np.divmod(cell, plant.items)
    kept = np.interp(at, [0, end], [plant.logged_at_first, 1]) / (1 + plant.season)
    kept *= 1 + plant.season * np.sin(2 * np.pi * at / YEAR + item)
    if plant.comings_and_goings:
        joins, leaves = rng.uniform(-end, end / 2, size), rng.uniform(0.6 * end, 2 * end, size)
        kept *= (at > joins[machine]) & (at < leaves[machine])
    rows = np.flatnonzero(rng.random(len(at)) < kept)
    orders = rng.geometric(1 - plant.follow_ups, len(rows))
    is_first = np.diff(rows.repeat(orders), prepend=-1) > 0
    rows = rows.repeat(orders)
    at = (at[rows] + ~is_first * rng.uniform(0, 6 * DAY, len(rows))) // DAY * DAY
    cost = rng.lognormal(rng.normal(5, 0.7, plant.items)[item[rows]], plant.cost_spread)
    item = np.where(rng.random(len(rows)) < 0.2, NONE, item[rows])
    watch = Watch(np.arange(size) // plant.machines, np.zeros(size), np.full(size, end))
    return Orders(machine[rows], at, item, np.ones(len(rows), bool), cost), watch


def search(orders: Orders, watch: Watch) -> dict[str, set[tuple[int, int]]]:
    """Each kind's findings, as the machine or type and the item."""
    watch, machine, item = watch.as_shown_by(orders), orders.machine, orders.item
    of_items, of_types = find_rises(orders, watch)
    return {
        "repeat": {(machine[f.rows[0]], item[f.rows[0]]) for f in find_repeats(orders, watch)},
        "rise": {(watch.fleet[machine[f.rows[0]]], item[f.rows[0]]) for f in of_items}
        | {(watch.fleet[machine[f.rows[0]]], NONE) for f in of_types},
        "bad actor": {(machine[f.rows[0]], NONE) for f in find_bad_actors(orders, watch)},
    }


def with_faults(plant: Plant, orders: Orders, rng: np.random.Generator) -> Orders:
    """Machine 0 has one item five times in a month, and machine 1 three times the usual orders.
    In the last year, item 2 of the last type has three times its rate."""
    end, last_type = plant.years * YEAR, (plant.types - 1) * plant.machines
    added = orders.take(rng.choice(len(orders.at), 5))
    at = rng.uniform(0, end - 31 * DAY) + np.array([0, 6, 13, 22, 30]) * DAY
    burst = replace(added, machine=np.zeros(5, int), item=np.full(5, 9), at=at)
    more = orders.take((orders.machine == 2) | (orders.machine == 3))
    bad = replace(more, machine=np.ones_like(more.machine), at=rng.uniform(0, end, len(more.at)))
    of_item = orders.take((orders.machine >= last_type) & (orders.item == 2))
    added = of_item.take(
        rng.choice(len(of_item.at), rng.poisson(2 * len(of_item.at) / plant.years))
    )
    rise = replace(added, at=rng.uniform(end - YEAR, end, len(added.at)))
    return Orders.joined([orders, burst, bad, rise])


def false_alarms(plant: Plant, logs: int, seed: int = 0) -> dict[str, float]:
    """The share of logs with a finding of each kind, and of any."""
    rng = np.random.default_rng(seed)
    found = [search(*simulate(plant, rng)) for _ in range(logs)]
    shares = {kind: float(np.mean([bool(one[kind]) for one in found])) for kind in found[0]}
    return shares | {"any": float(np.mean([any(one.values()) for one in found]))}


def detection(plant: Plant, logs: int, seed: int = 0) -> dict[str, float]:
    rng, hits = np.random.default_rng(seed), []
    planted = {"repeat": (0, 9), "rise": (plant.types - 1, 2), "bad actor": (1, NONE)}
    for _ in range(logs):
        orders, watch = simulate(plant, rng)
        found = search(with_faults(plant, orders, rng), watch)
        hits.append([fault in found[kind] for kind, fault in planted.items()])
    return dict(zip(planted, np.mean(hits, axis=0).tolist(), strict=True))


def _show(title: str, shares: dict[str, float]) -> None:
    print(f"{title}:", ", ".join(f"{kind} {share:.1%}" for kind, share in shares.items()))


if __name__ == "__main__":
    logs, seed = map(int, sys.argv[1:] or (100, 2))
    for title, plant in PLANTS.items():
        _show(title, false_alarms(plant, logs, seed))
    for title in ("Random failures", "600 machines", "Follow-up orders"):
        _show(f"Found among {title.lower()}", detection(PLANTS[title], logs, seed))
