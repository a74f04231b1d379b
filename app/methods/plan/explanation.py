"""One part's figures in words."""

from collections.abc import Iterator
from math import isnan, nan

from app.methods.history.clocks import unit_in_words
from app.methods.instants import DAY, as_query, day, to_datetime
from app.methods.plan.results import TASKS, Basis, Entry, Outline, Policy
from app.methods.plan.wording import chance_in_words
from app.warnings import AnswerWarning
from app.wording import counted, figure

_WORTH_A_MENTION = 7 * DAY
_UNUSUAL, _WIDE, _SEVERAL = 1.1, 3.0, 1.5
_NOTABLE = 0.005  # the interval of a smaller chance is not worth a sentence


def schedule_in_words(outline: Outline, policy: Policy, entry: Entry) -> Iterator[str]:
    unit = unit_in_words(policy.unit)
    yield from _own_rate(policy, entry, unit)
    if entry.stale:
        yield f"The row is stale: its records end on {day(entry.log_end)}, so its age is unknown."
        return
    yield from _age(policy, entry, unit)
    if policy.basis == "life_model":
        yield from _assumptions(outline, policy, entry, unit)
    if policy.process == "repairable":
        yield from _ageing(policy, entry)
    if not isnan(entry.due_in):
        yield from _due(policy, entry, unit)


def overhaul_price(policy: Policy, entry: Entry) -> float:
    """The cost below which an overhaul is due by now, or NaN."""
    if policy.trend != "worsening" or policy.costs is None:
        return nan
    return entry.overhaul_worth * policy.costs.failure


def _own_rate(policy: Policy, entry: Entry, unit: str) -> Iterator[str]:
    if 1 / _UNUSUAL < entry.relative_rate < _UNUSUAL or isnan(entry.relative_rate):
        return
    failures = counted(int(entry.own_failures), "failure")
    rate = f"{figure(float(f'{entry.relative_rate:.2g}'))} times the usual rate for its age"
    yield f"This one, with {failures} on record, now fails at {rate}."
    if entry.renews and entry.interval != policy.renewal_age:
        job = "overhaul" if policy.process == "repairable" else "replacement"
        yield f"So its own age for {job} is {figure(entry.interval)} {unit}."


def _ageing(policy: Policy, entry: Entry) -> Iterator[str]:
    if entry.failures_a_year > 0:
        yield f"At this age it breaks down about {figure(entry.failures_a_year)} times a year."
    if policy.trend != "worsening" or entry.renews or not entry.overhaul_worth > 0:
        return
    price = f"{figure(entry.overhaul_worth)} breakdowns do"
    if policy.costs:
        price = figure(overhaul_price(policy, entry))
    yield f"An overhaul or a new one pays now if it costs less than {price}."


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
        job = "An overhaul" if policy.process == "repairable" else "Replacement"
        yield f"{job} is {when}{' at best' if isnan(entry.age) else ''}."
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


def stakes_in_words(outline: Outline, policy: Policy, entry: Entry) -> Iterator[str]:
    if not isnan(entry.failure_probability):
        chance = chance_in_words(entry.failure_probability)
        age = ", at an unknown age" if entry.stale else ""
        yield f"The chance of failure is {chance} in the next {outline.window_days:g} days{age}."
        if entry.chance_high > _WIDE * entry.chance_low and entry.failure_probability >= _NOTABLE:
            low, high = chance_in_words(entry.chance_low), chance_in_words(entry.chance_high)
            if low != high:
                yield f"The records leave that anywhere from {low} to {high}."
    if entry.expected_failures > _SEVERAL:
        yield f"Expect about {entry.expected_failures:,.0f} failures in that time."
    if entry.in_service_chance < 1:
        yield (
            "That allows for the machine having left, as its type's log goes on without it: the "
            f"chance that it still runs is {chance_in_words(entry.in_service_chance)}."
        )
    if policy.present_interval and entry.saving_over_practice > 0:
        low, high = figure(entry.saving_low), figure(entry.saving_high)
        ends = (
            f"from {low} to {high}"
            if entry.saving_low >= 0
            else f"but may lose {low[1:]} or save {high}"
        )
        saving = figure(entry.saving_over_practice)
        yield f"That should save {saving} a year on this part, {ends}."
    if TASKS[entry.task] == "on_condition" and not isnan(entry.saving_over_practice):
        checks = "leaves out" if entry.saving_is_upper_bound else "is net of"
        yield f"The saving assumes that every fault is caught, and {checks} the cost of checks."
    if entry.saving_if_checked > 0:
        worth = figure(entry.saving_if_checked)
        yield f"Checks that catch every fault in time would be worth up to {worth} a year."


def part_warnings(policy: Policy, entry: Entry, basis: Basis) -> Iterator[AnswerWarning]:
    if entry.bad_actor:
        yield AnswerWarning(
            "bad_actor",
            f"This is a bad actor: its {entry.own_failures:,.0f} failures are far more than chance "
            "explains. Look for a cause in its duty, installation or repairs.",
        )
    if entry.fallen_quiet and basis == "life_model":
        yield AnswerWarning(
            "fallen_quiet",
            "This part has lately failed far less often than it used to, and its chance follows "
            "that. If it stood idle, or its orders went unrecorded, the chance is too low.",
        )
    if policy.process == "repairable" and isnan(entry.renewed_at) and policy.clock == "calendar":
        yield AnswerWarning(
            "commissioning_unknown",
            "No date says when the machine was new, so its age counts from its first record. It "
            "may be much older.",
        )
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
            "No two records have both a date and a meter value, so usage cannot "
            "be turned into days. There is no due date, and no chance within the window.",
        )
    elif entry.daily_use == 0:
        yield AnswerWarning("idle", "The meter has stood still lately, so the part is not ageing.")
