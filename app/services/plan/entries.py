"""Each group's advice applied to its parts: due dates, chances of failure and savings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import Floats, ratio
from app.methods.instants import DAY
from app.methods.lifetime import LifeModel
from app.methods.plan import chance_at_unknown_age
from app.methods.tasks.decision import unavailability_allowed
from app.methods.tasks.failure_finding import failure_finding_interval
from app.services.plan.answers import ENTRY, Entry
from app.services.plan.policies import YEAR_DAYS, Advice, advise
from app.services.plan.survey import Survey

SHORTENS_WITH_AGE = "interval_shortens_with_age"
_AGES_SOLVED = 9


@dataclass(frozen=True)
class Assessment:
    """`entries` has one row a part. Groups not asked for have no advice."""

    survey: Survey
    window_days: float
    advice: dict[int, Advice]
    entries: NDArray[np.void]


def assess(survey: Survey, window_days: float) -> Assessment:
    entries = _present_state(survey)
    span = survey.rate * window_days
    since_check = np.fmin(survey.since(*survey.last_event), survey.age)
    advice = {}
    for number in np.unique(survey.group_of[survey.in_service]).tolist():
        found = advice[number] = advise(survey, number)
        rows = survey.groups[number].rows
        group, age, least_age = entries[rows], survey.age[rows], survey.least_age[rows]
        group["yearly_saving"] = (
            found.saving_rate(found.policy.task) * YEAR_DAYS * survey.rate[rows]
        )
        if found.model is None:
            group["rough_chance"] = -np.expm1(-found.rough_daily_rate * window_days)
        else:
            group["failure_probability"] = _chances(found.model, age, least_age, span[rows])
            if np.isnan(span[rows]).any():
                group["rough_chance"] = found.model.cdf(least_age)
        if found.interval is None:
            continue
        if found.policy.task == "time_based":
            group["interval"] = found.interval
            group["due_in"] = found.interval - np.where(least_age > 0, least_age, age)
        else:
            group["interval"] = _check_intervals(found, found.interval, age - since_check[rows])
            # With no check on record, the first is due now.
            group["due_in"] = np.nan_to_num(group["interval"] - since_check[rows])
    entries["due_in"][survey.stale] = np.nan
    entries["due_at"] = _due_dates(survey, entries["due_in"])
    return Assessment(survey, window_days, advice, entries)


def _present_state(survey: Survey) -> NDArray[np.void]:
    machine = survey.parts.machine
    metered_at = survey.history.timeline.end_usage_at[machine]
    known = {
        "machine": machine,
        "policy": survey.group_of,
        "age": survey.age,
        "least_age": survey.least_age,
        "daily_use": survey.rate,
        "metered_at": np.where(survey.parts.on_usage, metered_at, np.nan),
        "renewed_at": survey.lives.states.renewed_at,
        "renewal_mark": survey.renewal_mark,
        "checked_at": survey.last_event[0],
        "check_mark": survey.event_mark,
        "log_end": survey.history.log_end[machine],
        "stale": survey.stale,
    }
    entries = np.zeros(len(machine), ENTRY)
    for name, kind in Entry.__annotations__.items():
        entries[name] = known.get(name, np.nan if kind is float else False)
    return entries


def _chances(model: LifeModel, age: Floats, least_age: Floats, span: Floats) -> Floats:
    chances = model.failure_probability(age, span)
    if (unknown := np.isnan(age)).any():
        chances[unknown] = chance_at_unknown_age(model, least_age[unknown], span[unknown])
    return np.where(np.isnan(span), np.nan, chances)


def _check_intervals(advice: Advice, from_new: float, age_at_check: Floats) -> Floats | float:
    """A hidden part that wears out must be tested more often as it ages."""
    model, ages = advice.model, np.fmax(age_at_check, 0.0)
    ages_matter = any(w.code == SHORTENS_WITH_AGE for w in advice.policy.warnings)
    if model is None or not ages_matter or not ages.any():
        return from_new
    allowed = unavailability_allowed(advice.strategy)
    solved = np.unique(np.quantile(ages, np.linspace(0, 1, _AGES_SOLVED), method="nearest"))
    intervals = [min(failure_finding_interval(model, allowed, age), from_new) for age in solved]
    return np.exp(np.interp(ages, solved, np.log(intervals)))


def _due_dates(survey: Survey, due_in: Floats) -> Floats:
    timeline, machine = survey.history.timeline, survey.parts.machine
    due_at = timeline.as_of + np.where(due_in == 0, 0.0, ratio(due_in, survey.rate)) * DAY
    # A date that the meter has passed is on record, and does not move with the rate of use.
    due_usage = survey.usage_now[machine] + due_in
    passed = survey.parts.on_usage & (due_in < 0) & (due_usage <= timeline.end_usage[machine])
    on_record = timeline.meters.date_of(machine[passed], due_usage[passed])
    due_at[passed] = np.minimum(on_record, timeline.as_of)
    return np.round(due_at)
