"""Each population's advice applied to its parts: tasks, due dates and chances of failure."""

import numpy as np

from app.methods.arrays import NONE, Floats, ratio
from app.methods.instants import DAY
from app.methods.plan.policy import Advice
from app.methods.plan.populations import Population
from app.methods.plan.results import ENTRY, TASKS, Entries, Entry
from app.methods.plan.status import PartStatus
from app.methods.tasks.decision import unavailability_allowed
from app.methods.tasks.failure_finding import failure_finding_interval

_AGES_SOLVED = 9


def schedule_parts(status: PartStatus, advice: dict[int, Advice]) -> Entries:
    """One entry a part. Those of a population without advice hold only their present state."""
    entries = _present_state(status)
    window_days = status.request.window_days
    span = status.rate * window_days
    since_check = np.fmin(status.since(*status.last_event), status.age)
    for number, found in advice.items():
        population = status.populations[number]
        rows = population.rows
        own, age, least_age = entries[rows], status.age[rows], status.least_age[rows]
        own["task"] = TASKS.index(found.policy.task)
        own["is_checked"] = _is_checked(population)
        if found.models is None:
            own["rough_chance"] = -np.expm1(-found.rough_daily_rate * window_days)
        else:
            own["failure_probability"] = found.models.failure_probability(
                age, least_age, span[rows]
            )
            if np.isnan(span[rows]).any():
                own["rough_chance"] = found.models.typical.cdf(least_age)
        if found.interval is None:
            continue
        if found.policy.task == "time_based":
            own["renews"], own["interval"] = True, found.interval
            own["due_in"] = found.interval - np.where(least_age > 0, least_age, age)
        else:
            own["interval"] = _check_intervals(found, found.interval, age - since_check[rows])
            # With no check on record, the first is due now.
            own["due_in"] = np.nan_to_num(own["interval"] - since_check[rows])
    entries["due_in"][status.stale] = np.nan
    entries["due_at"] = _due_dates(status, entries["due_in"])
    return entries


def _present_state(status: PartStatus) -> Entries:
    machine = status.parts.machine
    metered_at = status.history.timeline.end_usage_at[machine]
    known = {
        "machine": machine,
        "policy": status.population_of,
        "age": status.age,
        "least_age": status.least_age,
        "daily_use": status.rate,
        "metered_at": np.where(status.parts.on_usage, metered_at, np.nan),
        "renewed_at": status.lives.states.renewed_at,
        "renewal_mark": status.renewal_mark,
        "checked_at": status.last_event[0],
        "check_mark": status.event_mark,
        "log_end": status.history.log_end[machine],
        "stale": status.stale,
        "condition": NONE,
    }
    entries = np.zeros(len(machine), ENTRY)
    for name, kind in Entry.__annotations__.items():
        entries[name] = known.get(name, np.nan if kind is float else False)
    return entries


def _is_checked(population: Population) -> bool:
    """Whether a check is a job on these parts. The strategy alone says, so no fit moves a key."""
    return population.stated is not None and population.stated.strategy.calls_for_checks


def _check_intervals(advice: Advice, from_new: float, age_at_check: Floats) -> Floats | float:
    """A hidden part that wears out must be tested more often as it ages."""
    ages = np.fmax(age_at_check, 0.0)
    if advice.models is None or not advice.policy.tests_shorten_with_age or not ages.any():
        return from_new
    model, allowed = advice.models.typical, unavailability_allowed(advice.strategy)
    solved = np.unique(np.quantile(ages, np.linspace(0, 1, _AGES_SOLVED), method="nearest"))
    intervals = [min(failure_finding_interval(model, allowed, age), from_new) for age in solved]
    return np.exp(np.interp(ages, solved, np.log(intervals)))


def _due_dates(status: PartStatus, due_in: Floats) -> Floats:
    timeline, machine = status.history.timeline, status.parts.machine
    due_at = timeline.as_of + np.where(due_in == 0, 0.0, ratio(due_in, status.rate)) * DAY
    # A date that the meter has passed is on record, and does not move with the rate of use.
    due_usage = status.usage_now[machine] + due_in
    passed = status.parts.on_usage & (due_in < 0) & (due_usage <= timeline.end_usage[machine])
    on_record = timeline.meters.date_of(machine[passed], due_usage[passed])
    due_at[passed] = np.minimum(on_record, timeline.as_of)
    return np.round(due_at)
