"""What following the plan costs on simulated plants, whose true lives are known.

Run with `python -m benchmarks.studies.plants`.
"""

import numpy as np

from app.methods.lifetime import CompetingWeibulls, Weibull
from app.methods.tasks import Costs, cost_rate, optimal_replacement
from tests.methods.plan.arrays import Plant

DAYS, TYPES, PLANTS = 1800, 250, 10
# The median and the spread of the logarithm of the true shapes.
KINDS = {"Most parts wear": (1.8, 0.45), "Little wears": (0.95, 0.15)}
# The usual interval as a share of the part's Weibull scale, and the plant's number of types.
PROGRAMMES = {
    "Cautious": (0.15, 200),
    "Middling": (0.35, 200),
    "Lax": (0.7, 200),
    "Middling, small": (0.35, 10),
}


def follow_the_plan(median_shape: float, spread: float, seed: int) -> np.ndarray:
    """A row a type: its cost and the least possible, over running to failure; and whether the
    interval of its first machine's chance held, unless the row is stale and so has no age."""
    random, plant, truths = np.random.default_rng(seed), Plant(), {}
    for number in range(TYPES):
        life = Weibull(median_shape * random.lognormal(0, spread), random.lognormal(6.7, 0.7))
        name, failure_cost = f"t{number:03}", 100 * np.exp(random.uniform(0.7, 3.2))
        machines, own_seed = int(random.geometric(0.18)), random.integers(2**31)
        plant.wearing(name, machines, life.shape, life.scale, own_seed, until=DAYS)
        plant.state(name, costs=(100, failure_cost))
        truths[f"{name}-00"] = life, Costs(100, failure_cost)
    outcomes = []
    for row in plant.rows(as_of=DAYS):
        if row.equipment in truths:
            life, costs = truths[row.equipment]
            age = row.interval if row.task == "time_based" else np.inf
            best, (low, high) = optimal_replacement(life, costs), row.failure_probability_interval
            cost = cost_rate(life, costs, age) * life.mean() / costs.failure
            held = np.nan if row.stale else low <= life.failure_probability(row.age, 30) <= high
            outcomes.append((cost, 1 - best.saving if best else 1, held))
    return np.array(outcomes, dtype=float)


def change_the_programme(usual_share: float, types: int, seed: int) -> np.ndarray:
    """A row a type: the cost of its first advice, and the least possible, over the present."""
    random, plant, truths = np.random.default_rng(seed), Plant(), {}
    for number in range(types):
        shape = random.uniform(0.85, 1.1) if random.random() < 0.3 else random.lognormal(1.1, 0.3)
        scale, floor = random.lognormal(6.7, 0.7), random.choice([2, 5, 1000])
        life, costs = (
            CompetingWeibulls(1, floor * scale, shape, scale),
            Costs(100, 100 * np.exp(random.uniform(1, 3.2))),
        )
        name, interval = f"t{number:03}", min(usual_share * scale * random.lognormal(0, 0.5), 550)

        def lasts(random, shape=shape, scale=scale, floor=floor):
            return scale * min(random.weibull(shape), floor * random.exponential())

        machines = 1 + int(random.geometric(0.18))
        plant.scheduled(name, machines, lasts, interval, random.integers(2**31), 0.12, until=DAYS)
        plant.state(name, costs=(costs.planned, costs.failure))
        truths[f"{name}-00"] = life, costs, interval
    outcomes = []
    for row in plant.rows(as_of=DAYS):
        if row.equipment in truths:
            life, costs, interval = truths[row.equipment]
            age = {"time_based": row.interval, "run_to_failure": np.inf}.get(row.task, interval)
            now, then, *others = cost_rate(
                life, costs, np.r_[interval, age, np.geomspace(5, 1e5, 300)]
            )
            outcomes.append((then / now, min(now, *others) / now))
    return np.array(outcomes)


def main() -> None:
    print("| Plant | Cost | Least possible | Made over 5% dearer | 90% intervals that held |")
    for name, shapes in KINDS.items():
        plants = [follow_the_plan(*shapes, seed) for seed in range(PLANTS)]
        cost, least, held = np.concatenate(plants).T
        figures = f"{cost.mean():.3f} | {least.mean():.3f} | {(cost > 1.05).mean():.1%}"
        print(f"| {name} | {figures} | {np.nanmean(held):.1%} |")
    print("| Programme | Cost | Least possible | Made over 10% dearer | Over 50% |")
    for name, (share, types) in PROGRAMMES.items():
        plants = [change_the_programme(share, types, seed) for seed in range(1000 // types)]
        cost, least = np.concatenate(plants).T
        dearer = f"{(cost > 1.1).mean():.1%} | {(cost > 1.5).mean():.1%}"
        print(f"| {name} | {cost.mean():.3f} | {least.mean():.3f} | {dearer} |")


if __name__ == "__main__":
    main()
