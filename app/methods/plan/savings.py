"""What following the plan saves in a year: over running to failure, and over present practice."""

from collections.abc import Mapping
from math import inf

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, group_by, ratio, to_number, total
from app.methods.instants import YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.part_models import PartModels
from app.methods.plan.policy import Advice
from app.methods.plan.results import TASKS, Entries
from app.methods.plan.schedule import of_each_part
from app.methods.plan.status import PartStatus
from app.methods.population.plant import PlantFit
from app.methods.tasks import Task
from app.methods.tasks.costs import Cycle, renewal_cycle

_STANDARD_ERRORS = 1.645
_LIKE_PACES = 0.02  # in ln pace; such parts share the work of pricing every possible life


@at_limits
def savings(
    status: PartStatus,
    fit: PlantFit,
    models: PartModels,
    advice: Mapping[int, Advice],
    entries: Entries,
) -> dict[str, Floats | Flags]:
    """Those fields of each entry. A stale row has none: nobody knows that its machine runs."""

    def price(job: str) -> Floats:
        return of_each_part(status, advice, lambda one: getattr(one.strategy.costs, job, None))

    present = of_each_part(status, advice, kept_interval)
    unsure = of_each_part(
        status, advice, lambda one: one.case.lives is one.case.life.alternatives, False
    )
    checked, runs = has_task(entries, "on_condition"), has_task(entries, "run_to_failure")
    priced = (checked | runs | has_task(entries, "time_based")) & ~entries["stale"]
    rows = np.flatnonzero(
        priced & ~np.isnan(price("failure")) & ~(entries["is_guess"] & np.isnan(present))
    )
    planned, failure, overhaul, check = (
        price(job)[rows] for job in ("planned", "failure", "overhaul", "check")
    )
    recorded = _recorded_cycle(status, fit, rows, models.pace)
    own, models = (
        entries[["age", "daily_use", "interval", "renewal_age"]].take(rows),
        models.take(rows),
    )
    present, checked, runs, unsure = present[rows], checked[rows], runs[rows], unsure[rows]
    year, repairable = YEAR_DAYS * own["daily_use"], models.is_repairable
    renewal = np.where(repairable, np.nan_to_num(overhaul), planned)
    checks = np.where(checked, check / own["interval"], 0.0)

    # Rows: running to failure, the plan, and the present schedule. Checks make failures cheap.
    ages = np.nan_to_num(
        [np.full(len(rows), inf), own["renewal_age"], present], nan=inf, posinf=inf
    )
    failure_costs = np.array([failure, np.where(checked, planned, failure), failure])
    rates = np.array(
        [
            _cycle(models, age, own["age"], year).cost_rate(renewal, cost)
            for age, cost in zip(ages, failure_costs, strict=True)
        ]
    )
    drawn = _drawn_rates(models, ages, renewal, failure_costs, checked)
    unplanned, cost, scheduled = np.where(
        unsure & (models.borrows[models.population] | (present > 0)), drawn[0], rates
    )
    cost += np.nan_to_num(checks)

    # A machine that is never overhauled will not go back to the rate of its youth.
    ageing_on = repairable & (recorded.planned_jobs == 0)
    practice = np.select(
        [present > 0, ageing_on], [scheduled, unplanned], recorded.cost_rate(renewal, failure)
    )
    unchanged = np.where(present > 0, (own["renewal_age"] == present) & ~checked, runs)
    # A young fleet has had fewer failures than it will, which is no loss by checks or overhauls.
    no_loss = ageing_on | (checked & np.isnan(checks))
    over_practice = np.select(
        [unchanged, no_loss], [0.0, np.maximum(practice - cost, 0)], practice - cost
    )
    error = (
        _STANDARD_ERRORS
        * practice
        / np.sqrt(np.maximum(fit.failures_counted[models.population], 1))
    )
    below, above = np.where(unchanged, 0.0, np.where(repairable, [error, error], drawn[1]))
    over_failure = np.where(repairable, np.maximum(unplanned - cost, 0), unplanned - cost)
    # What a schedule saves over having none is unknown while it hides the part's wear-out.
    wears_out = of_each_part(status, advice, lambda one: one.case.life.wears_out, False)[rows]
    over_failure[(own["renewal_age"] > 0) & (present > 0) & ~wears_out] = np.nan
    if_checked = unplanned * (1 - planned / failure)
    has_pf_interval = of_each_part(status, advice, lambda one: one.strategy.pf_interval)[rows] > 0
    found = {
        "yearly_saving": over_failure,
        "saving_over_practice": over_practice,
        "saving_low": over_practice - below,
        "saving_high": over_practice + above,
        "saving_if_checked": np.where(
            runs & (if_checked > 0) & ~has_pf_interval, if_checked, np.nan
        ),
    }
    fields = {name: np.full(len(entries), np.nan) for name in found}
    for name, rate in found.items():
        fields[name][rows] = rate * year
    is_upper_bound = np.zeros(len(entries), bool)
    is_upper_bound[rows] = np.isnan(checks) & ~np.isnan(year)
    return {**fields, "saving_is_upper_bound": is_upper_bound}


def kept_interval(advice: Advice) -> float | None:
    """A schedule that is often skipped is priced by the work on record, not by its interval."""
    schedule = advice.case.practice.schedule
    return None if schedule and schedule.is_loose else advice.policy.present_interval


def _cycle(models: PartModels, renewal_age: Floats, age: Floats, year: Floats) -> Cycle:
    """Left alone, a repairable machine has no long run, so its coming year stands for one."""
    jobs, failures, length = np.array(models.cycle(renewal_age))
    if (rows := np.flatnonzero(models.is_repairable & np.isinf(renewal_age))).size:
        failures[rows] = models.take(rows).expected_failures(age[rows], year[rows])
        jobs[rows], length[rows] = 0.0, year[rows]
    return Cycle(jobs, failures, length)


def _drawn_rates(
    models: PartModels, ages: Floats, renewal: Floats, failure_costs: Floats, checked: Flags
) -> tuple[Floats, Floats]:
    """Each policy's mean cost over the possible lives, and how far below and above its mean the
    plan's saving may lie."""
    like = np.round(np.log(models.pace) / _LIKE_PACES)
    first, group = group_by(4 * models.population + 2 * checked + (ages[1] == ages[2]), like)
    lives = models.take(first).drawn_lives
    rates = np.array(
        [
            renewal_cycle(lives, age[first, None]).cost_rate(
                renewal[first, None], cost[first, None]
            )
            for age, cost in zip(ages, failure_costs, strict=True)
        ]
    )
    saving = rates[2] - rates[1]
    low, high = np.quantile(saving, (0.05, 0.95), axis=1) - saving.mean(axis=1)
    return rates.mean(axis=2)[:, group], np.maximum([-low, high], 0.0)[:, group]


def _recorded_cycle(status: PartStatus, fit: PlantFit, rows: Ints, pace: Floats) -> Cycle:
    """The work on record for each unit of time. Failures are shared out as parts' own rates say."""
    population, size = status.population_of[rows], len(status.populations)
    paced_time = total(status.population_of, pace * fit.own_time, size)
    failures = ratio(fit.failures_counted, paced_time)[population] * pace[rows]
    return Cycle(ratio(fit.replacements, fit.time_watched)[population], failures, 1.0)


def saving_interval(entries: Entries, chosen: Flags) -> tuple[float, float] | None:
    """The 90% range of these parts' saving. Those of one population err together."""
    known = chosen & np.isfinite(entries["saving_low"] + entries["saving_high"])
    if not known.any():
        return None
    saving, policy = entries["saving_over_practice"][known], entries["policy"][known]
    below, above = (
        float(np.linalg.norm(np.bincount(policy, entries[end][known] - saving)))
        for end in ("saving_low", "saving_high")
    )
    return float(saving.sum()) - below, float(saving.sum()) + above


def has_task(entries: Entries, task: Task) -> Flags:
    return entries["task"] == TASKS.index(task)


def sum_known(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return to_number(known.sum()) if len(known) else None
