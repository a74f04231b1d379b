"""One part's figures in words."""

from collections.abc import Iterator
from math import isnan

from app.methods.history.clocks import unit_in_words
from app.methods.instants import DAY, as_query, day, to_datetime
from app.methods.plan.results import TASKS, Basis, Entry, Outline, Policy
from app.methods.plan.wording import chance_in_words
from app.methods.tasks.wording import figure
from app.warnings import AnswerWarning

_WORTH_A_MENTION = 7 * DAY


def schedule_in_words(outline: Outline, policy: Policy, entry: Entry) -> Iterator[str]:
    unit = unit_in_words(policy.unit)
    if entry.stale:
        yield f"The row is stale: its records end on {day(entry.log_end)}, so its age is unknown."
        return
    yield from _age(policy, entry, unit)
    if policy.basis == "life_model":
        yield from _assumptions(outline, policy, entry, unit)
    if not isnan(entry.due_in):
        yield from _due(policy, entry, unit)


def _age(policy: Policy, entry: Entry, unit: str) -> Iterator[str]:
    if not isnan(entry.age):
        since = "" if isnan(entry.renewed_at) else f" since {day(entry.renewed_at)}"
        read = ", by its last meter value" if isnan(entry.daily_use) else ""
        yield f"It has run {figure(entry.age)} {unit}{since}{read}."
    elif policy.basis == "life_model":
        least = f", but at least {figure(entry.least_age)} {unit}" if entry.least_age else ""
        yield f"No renewal is on record, so its age is unknown{least}."


def _assumptions(outline: Outline, policy: Policy, entry: Entry, unit: str) -> Iterator[str]:
    if outline.as_of.timestamp() - entry.log_end > _WORTH_A_MENTION:
        yield f"Its records end on {day(entry.log_end)}; no renewal is assumed since."
    if policy.clock == "usage" and not isnan(entry.daily_use):
        read = "" if isnan(entry.metered_at) else f" from its value on {day(entry.metered_at)}"
        yield f"The meter is carried on{read} at {figure(entry.daily_use)} {unit} a day."


def _due(policy: Policy, entry: Entry, unit: str) -> Iterator[str]:
    span = f"{figure(abs(entry.due_in))} {unit}"
    when = f"overdue by {span}" if entry.due_in < 0 else f"due in {span}"
    if entry.renews:
        yield f"Replacement is {when}{' at best' if isnan(entry.age) else ''}."
        return
    check = "test" if TASKS[entry.task] == "failure_finding" else "check"
    if entry.age > 0 and policy.tests_shorten_with_age:
        yield f"At this part's age, the interval is {figure(entry.interval)} {unit}."
    if isnan(entry.check_mark):
        yield f"No {check} is on record, and the first is {when if entry.due_in else 'due now'}."
    else:
        last = "" if isnan(entry.checked_at) else f", counted from {day(entry.checked_at)}"
        yield f"The next {check} is {when}{last}."
    yield f"Record each {check} as a service of the component."


def stakes_in_words(outline: Outline, entry: Entry) -> Iterator[str]:
    if not isnan(entry.failure_probability):
        chance = chance_in_words(entry.failure_probability)
        age = ", at an unknown age" if entry.stale else ""
        yield f"The chance of failure is {chance} in the next {outline.window_days:g} days{age}."
    if TASKS[entry.task] == "on_condition" and not isnan(entry.yearly_saving):
        yield "The saving assumes that every fault is caught, and leaves out the cost of checks."
    if entry.saving_if_checked > 0:
        worth = figure(entry.saving_if_checked)
        yield f"Checks that catch every fault in time would be worth up to {worth} a year."


def part_warnings(entry: Entry, basis: Basis, unit: str) -> Iterator[AnswerWarning]:
    if entry.stale:
        yield AnswerWarning(
            "stale",
            f"This machine's records end on {day(entry.log_end)}, so the part has no due date.",
            {"as_of": as_query(to_datetime(entry.log_end))},
        )
    elif basis == "life_model" and isnan(entry.age):
        yield AnswerWarning(
            "age_unknown",
            "The part's age is unknown, so the life model speaks for any part of the fleet that "
            "is old enough. Record its last replacement, or say that it is the original part.",
        )
    if isnan(entry.daily_use) and isnan(entry.failure_probability):
        yield AnswerWarning(
            "no_rate_of_use",
            f"No two records have both a date and a meter value, so {unit_in_words(unit)} cannot "
            "be turned into days. There is no due date, and no chance within the window.",
        )
    elif entry.daily_use == 0:
        yield AnswerWarning("idle", "The meter has stood still lately, so the part is not ageing.")
