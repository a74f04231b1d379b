"""Questions a strategy's cost that is far from every one on record."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Floats, Ints, greatest, least, ratio, total
from app.methods.history.records import SERVICE, Log
from app.methods.plan.populations import Population
from app.warnings import AnswerWarning
from app.wording import figure

_FEWEST_ORDERS = 3
_BEYOND_ANY = 3.0
# Times the usual recorded cost. Orders leave out lost production, which a failure's cost holds.
_FAR_ABOVE, _FAR_BELOW = {"planned": 30.0, "failure": 200.0}, 30.0
_WHY_TOO_HIGH = "Unless lost production explains that, it is wrong or they are only small jobs."


@dataclass(frozen=True)
class RecordedCosts:
    """Of the priced orders that ended a life, with one row a population."""

    orders: Floats
    least: Floats
    usual: Floats  # the geometric mean
    greatest: Floats


def recorded_costs(log: Log, population: Ints, size: int) -> RecordedCosts:
    """`population` is each event's, or NONE."""
    priced = (population != NONE) & (log.kind != SERVICE) & (log.cost > 0)
    owner, cost = population[priced], log.cost[priced]
    orders = total(owner, np.ones(len(owner)), size)
    usual = np.exp(ratio(total(owner, np.log(cost), size), orders))
    return RecordedCosts(orders, least(owner, cost, size), usual, greatest(owner, cost, size))


def question_costs(
    population: Population, recorded: RecordedCosts, number: int
) -> Iterator[AnswerWarning]:
    costs = population.stated.strategy.costs if population.stated else None
    if costs is None or population.inherits_strategy or recorded.orders[number] < _FEWEST_ORDERS:
        return
    low, usual, high = recorded.least[number], recorded.usual[number], recorded.greatest[number]
    for name, cost in (("planned", costs.planned), ("failure", costs.failure)):
        too_high = cost > max(_BEYOND_ANY * high, _FAR_ABOVE[name] * usual)
        if too_high or cost < min(low / _BEYOND_ANY, usual / _FAR_BELOW):
            doubt = _WHY_TOO_HIGH if too_high else "Check its units."
            yield AnswerWarning(
                "cost_unlike_records",
                f"The stated {name} cost is {figure(cost)}, but the orders that ended a life cost "
                f"{figure(low)} to {figure(high)}, and usually {figure(usual)}. {doubt}",
                {"type": population.type, "component": population.component},
            )
            return
