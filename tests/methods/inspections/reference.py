"""Systems to test with, and answers worked out with none of the product's code.

A system here is the JSON that the API takes.
"""

import copy
import math
import random

import numpy as np
from scipy import integrate, optimize, special, stats


def _part(name, limits, gamma, size, damage):
    return {
        "name": name,
        "wear_limit": limits[0],
        "shock_limit": limits[1],
        "gamma_shape": gamma[0],
        "gamma_rate": gamma[1],
        "shock_size": {"mean": size[0], "sd": size[1]},
        "shock_damage": {"mean": damage[0], "sd": damage[1]},
        "replacement_cost": 10,
    }


# Table 1 of Yousefi et al. The paper prints no costs; these are this project's.
PAPER = {
    "required": 3,
    "shock_rate": 0.0025,
    "costs": {"inspection": 5, "downtime": 80},
    "components": [
        _part("c1", (20, 7), (3, 1), (1.5, 0.4), (2, 0.5)),
        _part("c2", (30, 5), (2, 0.6), (2, 0.3), (2.5, 0.2)),
        _part("c3", (35, 6), (1, 0.3), (1.2, 0.15), (3, 0.1)),
    ],
}


def variant(count=3, regularity=1, fragile=False, damage=1, **changes):
    """The paper's system with more parts, steadier wear, fragile parts, or less damage."""
    parts = [copy.deepcopy(PAPER["components"][number % 3]) for number in range(count)]
    for number, part in enumerate(parts):
        part["name"] = f"c{number + 1}"
        part["wear_limit"] *= 1 + number // 3 / 10
        part["gamma_shape"] *= regularity
        part["gamma_rate"] *= regularity
        part["shock_damage"] = {key: value * damage for key, value in part["shock_damage"].items()}
        if fragile:
            part["shock_limit"] = part["shock_size"]["mean"] + 2 * part["shock_size"]["sd"]
    return PAPER | {"required": count, "components": parts} | changes


def simulate_survival(system, wear, time, paths=40_000, seed=0):
    """The share of systems running at `time`, and of each component; every shock is drawn."""
    rng = np.random.default_rng(seed)
    struck = np.repeat(np.arange(paths), rng.poisson(system["shock_rate"] * time, paths))
    alive = []
    for part, level in zip(system["components"], wear, strict=True):
        sizes, damages = (
            rng.normal(part[key]["mean"], part[key]["sd"], len(struck))
            for key in ("shock_size", "shock_damage")
        )
        total = level + rng.gamma(part["gamma_shape"] * time, 1 / part["gamma_rate"], paths)
        total += np.bincount(struck, damages, paths)
        broken = np.bincount(struck, sizes > part["shock_limit"], paths) > 0
        alive.append((total < part["wear_limit"]) & ~broken)
    return np.mean(np.sum(alive, axis=0) >= system["required"]), np.mean(alive, axis=1)


def simulate_policy(system, replace_at, next_interval, inspections, ticks=50, seed=0):
    """One long history, watched in small ticks. Gives the cost rate and its standard error."""
    rng, chance = np.random.default_rng(seed), random.Random(seed)
    parts = system["components"]
    shape, rate, limit, price = (
        np.array([part[key] for part in parts], dtype=float)
        for key in ("gamma_shape", "gamma_rate", "wear_limit", "replacement_cost")
    )
    threshold = np.array([replace_at[part["name"]] for part in parts])
    wear, spent = np.zeros(len(parts)), []
    for _ in range(inspections):
        interval = next_interval(wear)
        steps = rng.gamma(shape * interval / ticks, 1 / rate, (ticks, len(parts)))
        for _ in range(rng.poisson(system["shock_rate"] * interval)):
            tick = chance.randrange(ticks)
            for number, part in enumerate(parts):
                size, damage = (
                    chance.gauss(part[key]["mean"], part[key]["sd"])
                    for key in ("shock_size", "shock_damage")
                )
                steps[tick, number] += math.inf if size > part["shock_limit"] else damage
        path = wear + steps.cumsum(axis=0)
        ticks_down = np.sum((path < limit).sum(axis=1) < system["required"])
        downtime = max(ticks_down - 0.5, 0) * interval / ticks
        replaced = path[-1] >= threshold
        wear = np.where(replaced, 0, path[-1])
        costs = system["costs"]
        spent.append(
            (costs["inspection"] + price @ replaced + costs["downtime"] * downtime, interval)
        )
    cost, time = np.array(spent).reshape(20, -1, 2).sum(axis=1).T
    return cost.sum() / time.sum(), np.std(cost / time, ddof=1) / math.sqrt(20)


def interval_table(system, longest=8, points=160):
    """A quick cheapest-interval rule for a series system whose shocks are too rare to matter."""
    times = np.linspace(0, longest, points + 1)[1:]
    shares = np.linspace(0, 1, 401)[:, None]
    parts = system["components"]
    tables = [
        stats.gamma.cdf(
            p["wear_limit"] * (1 - shares), p["gamma_shape"] * times, 0, 1 / p["gamma_rate"]
        )
        for p in parts
    ]

    def rule(wear):
        rows = [
            table[round(400 * level / part["wear_limit"])]
            for table, level, part in zip(tables, wear, parts, strict=True)
        ]
        down = 1 - math.prod(rows)
        cost = system["costs"]["inspection"] + sum(
            part["replacement_cost"] * (1 - row) for part, row in zip(parts, rows, strict=True)
        )
        cost = cost + system["costs"]["downtime"] * (down.cumsum() - down / 2) * times[0]
        return times[np.argmin(cost / times)]

    return rule


def survival_by_quadrature(system, wear, time):
    """Equation 6 of the paper, for a series system: the system's survival, then each part's."""
    survival, shocks = np.zeros(1 + len(wear)), 0
    expected = system["shock_rate"] * time
    while stats.poisson.sf(shocks - 1, expected) > 1e-7:
        given = [
            _survives(part, part["wear_limit"] - level, time, shocks)
            for part, level in zip(system["components"], wear, strict=True)
        ]
        survival += stats.poisson.pmf(shocks, expected) * np.array([math.prod(given), *given])
        shocks += 1
    return survival


def _survives(part, headroom, time, shocks):
    def below(level):
        return special.gammainc(part["gamma_shape"] * time, part["gamma_rate"] * level)

    if shocks == 0:
        return below(headroom)
    size, damage = part["shock_size"], part["shock_damage"]
    mean, sd = shocks * damage["mean"], math.sqrt(shocks) * damage["sd"]
    low, high = mean - 8 * sd, min(mean + 8 * sd, headroom)
    if high <= low:
        return 0.0
    integral, _ = integrate.quad(
        lambda y: below(headroom - y) * stats.norm.pdf(y, mean, sd), low, high
    )
    return special.ndtr((part["shock_limit"] - size["mean"]) / size["sd"]) ** shocks * integral


def optimum_by_quadrature(system, wear, longest):
    """The plain way: adaptive quadrature inside adaptive quadrature inside a scalar search."""
    prices = np.array([part["replacement_cost"] for part in system["components"]])

    def cost_rate(interval):
        down, _ = integrate.quad(
            lambda time: 1 - survival_by_quadrature(system, wear, time)[0], 0, interval, epsabs=1e-6
        )
        replacement = prices @ (1 - survival_by_quadrature(system, wear, interval)[1:])
        costs = system["costs"]
        return (costs["inspection"] + replacement + costs["downtime"] * down) / interval

    found = optimize.minimize_scalar(cost_rate, bounds=(0, longest), options={"xatol": 1e-3})
    return found.x, found.fun
