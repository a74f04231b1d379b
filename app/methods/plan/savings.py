"""What following the plan saves in a year: over running to failure, and over present practice."""

import numpy as np

from app.methods.arrays import Flags, Floats, ratio, to_number, total
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.part_models import PartCosts
from app.methods.plan.policy import Counsel
from app.methods.plan.results import TASKS, Entries
from app.methods.plan.schedule import of_each_part
from app.methods.plan.status import PartStatus
from app.methods.tasks import Task


@at_limits
def savings(status: PartStatus, counsel: Counsel, entries: Entries) -> dict[str, Floats]:
    """Those fields of each entry. A stale row has none: nobody knows that its machine runs."""
    models, fit, population = counsel.models, counsel.fit, status.population_of

    def price(name: str) -> Floats:
        return of_each_part(
            status, counsel, lambda advice: getattr(advice.strategy.costs, name, None)
        )

    planned_cost, failure_cost, overhaul_cost = map(price, ("planned", "failure", "overhaul"))
    year = np.where(entries["stale"], np.nan, YEAR_DAYS * entries["daily_use"])
    failing = models.failure_rate()
    if (repairable := np.flatnonzero(models.is_repairable)).size:
        # Left alone, such a machine has no long run, so its coming year stands for one.
        ahead = models.take(repairable).expected_failures(
            entries["age"][repairable], year[repairable]
        )
        failing[repairable] = ahead / year[repairable]
    unplanned, all_caught = failure_cost * failing, planned_cost * failing
    runs, scheduled = has_task(entries, "run_to_failure"), has_task(entries, "time_based")
    cost = np.select([has_task(entries, "on_condition"), runs], [all_caught, unplanned], np.nan)
    rows = np.flatnonzero(scheduled & ~np.isnan(failure_cost))
    prices = PartCosts(planned_cost[rows], failure_cost[rows], overhaul_cost[rows])
    cost[rows] = models.take(rows).cost_rate(prices, entries["interval"][rows])

    # The failures on record are shared among the parts as their own rates say.
    size = len(status.populations)
    paced_time = total(population, models.pace * fit.own_time, size)
    failure_rate = ratio(fit.failures_counted, paced_time)[population] * models.pace
    replacement_rate = ratio(fit.replacements, fit.time_watched)[population]
    # A machine that is never overhauled will not go back to the rate of its youth.
    ageing_on = models.is_repairable & (replacement_rate == 0)
    failure_rate = np.where(ageing_on, failing, failure_rate)
    renewal_cost = np.where(models.is_repairable, overhaul_cost, planned_cost)
    practice = failure_cost * failure_rate + np.nan_to_num(renewal_cost) * replacement_rate
    # Dropping planned jobs adds no failure unless the part wears out.
    wears_out = of_each_part(status, counsel, lambda advice: advice.recommendation.wears_out, False)
    same_failures = runs & ~(wears_out & (replacement_rate > 0))
    over_practice = practice - np.where(same_failures, failure_cost * failure_rate, cost)
    # A young fleet has had fewer failures than it will, which is no loss by checks or overhauls.
    no_loss = ageing_on | has_task(entries, "on_condition")
    over_practice = np.where(no_loss, np.maximum(over_practice, 0), over_practice)
    over_failure = np.where(models.is_repairable, np.maximum(unplanned - cost, 0), unplanned - cost)
    if_checked = np.where(runs & (all_caught < unplanned), unplanned - all_caught, np.nan)
    known = np.where(entries["is_guess"], np.nan, year)
    return {
        "yearly_saving": over_failure * known,
        "saving_over_practice": over_practice * known,
        "saving_if_checked": if_checked * known,
    }


def has_task(entries: Entries, task: Task) -> Flags:
    return entries["task"] == TASKS.index(task)


def sum_known(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return to_number(known.sum()) if len(known) else None
