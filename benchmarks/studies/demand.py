"""Whether stocks meet their service level and budgets their range, on simulated plants.

Run with `python -m benchmarks.studies.demand`. The true futures are run here, life by life, with
none of the product's code.
"""

from dataclasses import dataclass, replace

import numpy as np

from app.methods.demand.budget import make_budget
from app.methods.demand.outlook import Outlook
from app.methods.demand.spares import questions_of, size_stock
from app.methods.instants import YEAR_DAYS
from app.methods.plan.inputs import PlanRequest, StatedSpares
from app.methods.plan.planner import assess
from tests.methods.plan.arrays import Plant

DAYS, YEARS, PLANTS, FUTURES, LEVEL = 1500, 5, 60, 1000, 0.95
# The median true shape, the median scale in days, and the mean number of machines of a type.
KINDS = {
    "Few failures, wearing": (2.8, 2500, 8),
    "Few failures, random": (1.0, 5000, 8),
    "Many failures, wearing": (2.8, 500, 20),
    "Many failures, random": (1.0, 500, 20),
}


@dataclass(frozen=True)
class Truth:
    shape: float
    scale: float
    ages: np.ndarray
    failure_cost: float

    def jobs(self, intervals, ends, random):
        """Failures and planned jobs by future and period, replacing at these ages."""
        counts = np.zeros((2, FUTURES, len(ends) + 1))
        for age, interval in zip(self.ages, np.nan_to_num(intervals, nan=np.inf), strict=True):
            now = np.zeros(FUTURES)
            while now.min() < ends[-1]:
                hazard = (age / self.scale) ** self.shape + random.exponential(size=FUTURES)
                life, limit = self.scale * hazard ** (1 / self.shape), max(interval, age)
                now, age = now + np.minimum(life, limit) - age, 0.0
                counts[(life > limit) * 1, np.arange(FUTURES), np.searchsorted(ends, now)] += 1
        return counts[..., :-1]


def simulated_plant(shape, scale, machines, random):
    """Of 1 to 12 types, each with a life, costs and a lead time of its own."""
    plant, truths = Plant(), []
    for number in range(random.choice([1, 4, 12])):
        name, size = f"t{number:02}", 2 + random.poisson(machines * random.uniform(0.2, 1.3))
        life = shape * random.lognormal(0, 0.2), scale * random.lognormal(0, 0.5)
        days = np.cumsum(life[1] * random.weibull(life[0], (size, 200)), axis=1)
        ages = DAYS - np.where(days < DAYS, days, 0).max(axis=1)
        truths.append(Truth(*life, ages, 100 * random.uniform(2, 15)))
        plant.add(name, days, until=DAYS).state(name, costs=(100, truths[-1].failure_cost))
        spares = StatedSpares(float(random.choice([14, 30, 90, 180])), LEVEL)
        plant.strategies[-1] = replace(plant.strategies[-1], spares=spares)
    return plant, truths


def try_plant(kind, seed):
    """For each type: failures on record, the true fill rate, the stock, and the least stock that
    would do. For each year, under the plan and as now: how often the range held, and the cost
    forecast and true."""
    random = np.random.default_rng(seed)
    plant, truths = simulated_plant(*kind, random)
    assessment = assess(plant.history(DAYS), plant.strategies, (), (), PlanRequest())
    outlook, stocks, costs = Outlook(assessment), [], np.zeros((2, FUTURES, YEARS))
    for question in questions_of(outlook, StatedSpares()):
        truth, advice = truths[question.population], assessment.advice[question.population]
        intervals = assessment.entries["renewal_age"][advice.rows]
        demand = truth.jobs(intervals, [question.lead_time_days], random).sum(axis=(0, 2))
        stock = size_stock(outlook, question).stock
        least = np.quantile(demand, LEVEL, method="inverted_cdf") + 1
        stocks.append((advice.policy.failures_recorded, (demand < stock).mean(), stock, least))
        for row, ages in enumerate((intervals, intervals * np.nan)):
            failures, planned = truth.jobs(ages, YEAR_DAYS * np.arange(1, YEARS + 1), random)
            costs[row] += truth.failure_cost * failures + 100 * planned
    years = make_budget(outlook, [], YEARS).years
    ranges = [
        [y.cost_interval for y in years],
        [y.cost_under_present_practice_interval for y in years],
    ]
    low, high = np.moveaxis(np.array(ranges)[:, None], -1, 0)
    held = ((low - 1e-6 <= costs) & (costs <= high + 1e-6)).mean(axis=1)
    forecast = [[y.cost for y in years], [y.cost_under_present_practice for y in years]]
    return np.array(stocks), np.array([held, forecast, costs.mean(axis=1)])


def summary(name, plants):
    failures, filled, stock, least = np.concatenate([stocks for stocks, _ in plants]).T
    held, forecast, true = np.mean([budget for _, budget in plants], axis=0)
    return (
        f"| {name} | {np.median(failures):.0f} | {filled.mean():.1%} "
        f"| {stock.sum() / least.sum():.2f} "
        f"| {held[0].mean():.1%} | {held[1].mean():.1%} | {forecast[0].sum() / true[0].sum():.2f} |"
    )


def main() -> None:
    print(
        "| Plants | Median failures | Fill rate | Stock over perfect | Range held, plan "
        "| Range held, present | Cost over true |"
    )
    every = []
    for number, (name, kind) in enumerate(KINDS.items()):
        plants = [try_plant(kind, (number, seed)) for seed in range(PLANTS)]
        print(summary(name, plants), flush=True)
        every += plants
    print(summary("All", every))


if __name__ == "__main__":
    main()
