"""Each population's advice applied to its parts: tasks, due dates and chances of failure."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import NONE, Floats, ratio
from app.methods.instants import DAY, YEAR_DAYS
from app.methods.lifetime.model import at_limits
from app.methods.plan.keys import key_fields
from app.methods.plan.part_models import PartModels
from app.methods.plan.policy import Advice
from app.methods.plan.results import ENTRY, TASKS, Entries, Entry
from app.methods.plan.status import PartStatus
from app.methods.population.plant import PlantFit
from app.methods.tasks.decision import own_ages
from app.methods.tasks.failure_finding import failure_finding_interval

_AGES_SOLVED = 9
Fields = dict[str, NDArray[Any]]


def schedule_parts(
    status: PartStatus, fit: PlantFit, models: PartModels, advice: Mapping[int, Advice]
) -> Entries:
    """One entry a part. Those of a population without advice hold only their present state."""
    fields = _present_state(status, fit, models, advice) | key_fields(status)
    fields |= _chances(status, models, fields) | _tasks(status, models, advice, fields)
    entries = np.zeros(len(status.parts), ENTRY)
    for name, kind in Entry.__annotations__.items():
        entries[name] = fields.get(name, np.nan if kind is float else False)
    entries["condition"] = NONE
    return entries


def of_each_part(
    status: PartStatus,
    advice: Mapping[int, Advice],
    value: Callable[[Advice], Any],
    default: Any = np.nan,
) -> NDArray[Any]:
    """Something of each population's advice, repeated for its parts. None becomes NaN."""
    values = np.full(len(status.populations), default)
    values[list(advice)] = np.array([*map(value, advice.values())], values.dtype)
    return values[status.population_of]


def _present_state(
    status: PartStatus, fit: PlantFit, models: PartModels, advice: Mapping[int, Advice]
) -> Fields:
    machine, states = status.parts.machine, status.lives.states
    timeline, repairable = status.history.timeline, models.is_repairable
    new_at = np.where(
        np.isnan(states.overhauled),
        timeline.machines.commissioned_at[machine],
        states.overhauled_at,
    )
    checked = [bool(p.stated and p.stated.strategy.calls_for_checks) for p in status.populations]
    real_age = np.where(status.stale, np.nan, status.real_age)
    return {
        "machine": machine,
        "policy": status.population_of,
        "position": status.position_in_population,
        "age": np.where(repairable, real_age, status.age),
        "least_age": np.where(repairable, status.real_age, status.least_age),
        "daily_use": status.rate,
        "metered_at": np.where(status.parts.on_usage, timeline.end_usage_at[machine], np.nan),
        "renewed_at": np.where(repairable, new_at, states.renewed_at),
        "checked_at": status.last_event[0],
        # The strategy alone says whether a check is a job, so that no fit moves a key.
        "is_checked": np.array(checked, dtype=bool)[status.population_of],
        "log_end": status.history.log_end[machine],
        "stale": status.stale,
        "in_service_chance": status.in_service_chance,
        "relative_rate": fit.relative_rate,
        "own_failures": states.failures,
        "bad_actor": fit.bad_actor,
        "fallen_quiet": fit.fallen_quiet,
        "provisional": of_each_part(status, advice, lambda one: one.policy.provisional, False),
        "is_guess": of_each_part(status, advice, lambda one: one.policy.is_guess, False),
    }


@at_limits
def _chances(status: PartStatus, models: PartModels, state: Fields) -> Fields:
    rows = np.flatnonzero(status.assessed)
    models, span = models.take(rows), status.rate[rows] * status.request.window_days
    age, least_age = state["age"][rows], state["least_age"][rows]
    chance = models.failure_probability(age, least_age, span)
    low, high = models.failure_probability_interval(age, least_age, span).T
    count = models.expected_failures(np.where(models.is_repairable, least_age, age), span)
    yearly = models.failure_rate_at(least_age) * status.rate[rows] * YEAR_DAYS
    running = status.in_service_chance[rows]
    found = {
        "failure_probability": chance * running,
        "chance_low": np.minimum(low, chance) * running,
        "chance_high": np.maximum(high, chance),
        "expected_failures": np.maximum(count, chance) * running,
        "failures_a_year": np.where(models.is_repairable, yearly, np.nan),
        "overhaul_worth": models.overhaul_worth(least_age),
    }
    if (undated := np.isnan(span)).any():
        # Without a rate of use there is no window, but more life spent is still more urgent.
        new = np.zeros(len(rows))
        found["rough_chance"] = np.where(
            undated, models.failure_probability(new, new, least_age), 0
        )
    fields = {name: np.full(len(status.parts), np.nan) for name in found}
    for name, values in found.items():
        fields[name][rows] = values
    return fields


def _tasks(
    status: PartStatus, models: PartModels, advice: Mapping[int, Advice], state: Fields
) -> Fields:
    task = of_each_part(status, advice, lambda one: TASKS.index(one.policy.task), 0)
    interval = of_each_part(status, advice, lambda one: one.interval)
    renews, renewal_age = task == TASKS.index("time_based"), np.full(len(task), np.nan)
    # A P-F interval is the fault's own, but the other intervals follow the part's life.
    interval = np.where(task == TASKS.index("on_condition"), interval, interval / models.pace)
    age, least_age = state["age"], state["least_age"]
    since_check = np.fmin(status.since(*status.last_event), age)
    # With no check on record, the first is due now.
    until_check = np.where(np.isnan(since_check), 0 * interval, interval - since_check)
    since_renewal = np.where(least_age > 0, least_age, age)
    for number, one in advice.items():
        rows, policy = one.rows, one.policy
        if policy.renewal_age:
            present = policy.present_interval
            renewal_age[rows] = own_ages(one.decision.renewal, present, models.pace[rows])
        if policy.by_calendar and policy.renewal_age == policy.present_interval:
            since_renewal[rows] = np.fmax(since_renewal[rows], status.since_replacement[rows])
        if policy.tests_shorten_with_age and one.interval:
            tests = _test_intervals(one, one.interval, age[rows] - since_check[rows])
            until_check[rows] += (tests - interval[rows]) * ~np.isnan(since_check[rows])
            interval[rows] = tests
        if one.decision.rule == "checks" and not one.strategy.is_critical:
            until_check[rows] = _spread(until_check[rows], status, number, one)
    interval = np.where(renews, renewal_age, interval)
    due_in = np.where(status.stale, np.nan, np.where(renews, interval - since_renewal, until_check))
    return {
        "task": task,
        "renews": renews,
        "interval": interval,
        "renewal_age": renewal_age,
        "due_in": due_in,
        "due_at": _due_dates(status, due_in),
    }


def _spread(until_check: Floats, status: PartStatus, number: int, advice: Advice) -> Floats:
    """First checks that would all be due on the day that they were asked for take turns."""
    stated, rows = status.populations[number].stated, advice.rows
    if not (stated and stated.checks_since and advice.interval):
        return until_check
    days = max((status.history.as_of - stated.checks_since).total_seconds() / DAY, 0.0)
    since_asked = days * np.nan_to_num(status.rate[rows])
    waiting = ~status.has_services[rows] & ((until_check <= -since_asked) | (until_check == 0))
    turn = np.arange(len(waiting)) / len(waiting) * advice.interval
    return np.where(waiting, turn - since_asked, until_check)


def _test_intervals(advice: Advice, from_new: float, age_at_check: Floats) -> Floats:
    """A hidden part that wears out must be tested more often as it ages."""
    models, allowed = advice.models, advice.strategy.unavailability_allowed
    life = models.populations.life(int(models.population[0]))
    ages = np.fmax(age_at_check - models.age_restored, 0.0) * models.pace
    solved = np.unique(np.quantile(ages, np.linspace(0, 1, _AGES_SOLVED), method="nearest"))
    intervals = [min(failure_finding_interval(life, allowed, age), from_new) for age in solved]
    return np.exp(np.interp(ages, solved, np.log(intervals))) / models.pace


def _due_dates(status: PartStatus, due_in: Floats) -> Floats:
    timeline, machine = status.history.timeline, status.parts.machine
    due_at = timeline.as_of + np.where(due_in == 0, 0.0, ratio(due_in, status.rate)) * DAY
    # A date that the meter has passed is on record, and does not move with the rate of use.
    due_usage = status.usage_now[machine] + due_in
    passed = status.parts.on_usage & (due_in < 0) & (due_usage <= timeline.end_usage[machine])
    on_record = timeline.meters.date_of(machine[passed], due_usage[passed])
    due_at[passed] = np.minimum(on_record, timeline.as_of)
    return np.round(due_at)
