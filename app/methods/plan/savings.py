"""What following the plan saves in a year: over running to failure, and over present practice."""

import numpy as np

from app.methods.arrays import Flags, Floats, to_number
from app.methods.instants import YEAR_DAYS
from app.methods.plan.policy import Advice
from app.methods.plan.results import TASKS, Entries
from app.methods.plan.status import PartStatus
from app.methods.tasks import Task


def with_savings(status: PartStatus, advice: dict[int, Advice], entries: Entries) -> Entries:
    """A stale row has no saving: nobody knows that its machine still runs."""
    entries = entries.copy()
    for number, found in advice.items():
        costs, models = found.strategy.costs, found.models
        if costs is None or models is None:
            continue
        own = entries[status.populations[number].rows]
        unplanned = costs.failure * models.failure_rate()
        all_caught = costs.planned * models.failure_rate()
        planned = np.select(
            [has_task(own, "on_condition"), has_task(own, "run_to_failure")],
            [all_caught, unplanned],
            np.nan,
        )
        if found.policy.task == "time_based":
            scheduled = has_task(own, "time_based")
            planned[scheduled] = models.cost_rate(costs, own["interval"])[scheduled]
        practice = costs.failure * found.failure_rate + costs.planned * found.replacement_rate
        unchanged = has_task(own, "run_to_failure") & (found.replacement_rate == 0)
        a_year = np.where(own["stale"], np.nan, YEAR_DAYS * own["daily_use"])
        own["yearly_saving"] = (unplanned - planned) * a_year
        own["saving_over_practice"] = np.where(unchanged, 0.0, practice - planned) * a_year
        could_gain = has_task(own, "run_to_failure") & (all_caught < unplanned)
        own["saving_if_checked"] = np.where(could_gain, unplanned - all_caught, np.nan) * a_year
    return entries


def has_task(entries: Entries, task: Task) -> Flags:
    return entries["task"] == TASKS.index(task)


def sum_known(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return to_number(known.sum()) if len(known) else None
