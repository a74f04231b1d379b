"""What following the plan costs on simulated plants, whose true lives are known.

Run with `python -m benchmarks.studies.plants`.
"""

import numpy as np

from app.methods.lifetime import Weibull
from app.methods.tasks import Costs, cost_rate, optimal_replacement
from tests.methods.plan.arrays import Plant

DAYS, TYPES, PLANTS = 1800, 250, 10
# The median and the spread of the logarithm of the true shapes.
KINDS = {"Most parts wear": (1.8, 0.45), "Little wears": (0.95, 0.15)}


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


def main() -> None:
    print("| Plant | Cost | Least possible | Made over 5% dearer | 90% intervals that held |")
    for name, shapes in KINDS.items():
        plants = [follow_the_plan(*shapes, seed) for seed in range(PLANTS)]
        cost, least, held = np.concatenate(plants).T
        figures = f"{cost.mean():.3f} | {least.mean():.3f} | {(cost > 1.05).mean():.1%}"
        print(f"| {name} | {figures} | {np.nanmean(held):.1%} |")


if __name__ == "__main__":
    main()
