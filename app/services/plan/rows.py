"""A plan's entries as rows, with their reasons in words."""

import hashlib
import json
from collections.abc import Iterator
from math import isnan

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import to_number
from app.methods.instants import DAY, as_query, day, to_date, to_datetime
from app.methods.tasks import Task
from app.methods.tasks.wording import figure
from app.services.plan.answers import Basis, Condition, Entry, Evidence, Outline, Policy, Row
from app.services.plan.conditions import life_model_evidence
from app.services.plan.entries import SHORTENS_WITH_AGE
from app.services.plan.opinions import chance_in_words
from app.warnings import AnswerWarning

_WORTH_A_MENTION = 7 * DAY
_CHECKS = {"on_condition": "check", "failure_finding": "test"}


def rows_of(outline: Outline, entries: NDArray[np.void], start: int = 0) -> Iterator[Row]:
    """`start` is the position of the first entry in the whole ranking."""
    for position, values in enumerate(entries.tolist(), start):
        yield _row(outline, Entry(*values), position)


def _row(outline: Outline, entry: Entry, position: int) -> Row:
    policy, tag = outline.policies[entry.policy], outline.tags[entry.machine]
    condition = outline.conditions.get(position)
    task, basis, evidence = policy.task, policy.basis, _evidence(policy, entry, condition)
    warnings = list(condition.warnings) if condition else []
    if condition and condition.task:
        task, basis = condition.task, evidence[0].basis
        reasons = list(condition.reasons)
        warnings += (w for w in policy.warnings if w.code == "consequence_disagrees")
        inspected_at = evidence[0].observed_at if basis == "inspection" else None
        last_check = inspected_at.timestamp() if inspected_at else None
    else:
        reasons = [*policy.reasons, *_age(outline, policy, entry), *_due(policy, entry)]
        warnings += policy.warnings
        periodic = task in _CHECKS and not isnan(entry.interval)
        last_check = entry.check_mark if periodic else None
    return Row(
        key=_key(tag, policy, entry, last_check),
        rank=position + 1,
        equipment=tag,
        name=outline.names[entry.machine],
        type=policy.type,
        component=policy.component,
        task=task,
        due_at=to_date(entry.due_at),
        overdue=entry.overdue,
        due_in=to_number(entry.due_in),
        interval=to_number(entry.interval),
        failure_probability=to_number(entry.failure_probability),
        consequence=policy.consequence,
        risk=to_number(entry.risk),
        pattern=policy.pattern,
        basis=basis,
        stale=entry.stale,
        supported_as_of=to_date(entry.log_end) if entry.stale else None,
        clock=policy.clock,
        unit=policy.unit,
        age=to_number(entry.age),
        renewed_at=to_date(entry.renewed_at),
        failures=policy.failures,
        suspensions=policy.suspensions,
        costs=policy.costs,
        suggested_costs=policy.suggested_costs,
        yearly_saving=to_number(entry.yearly_saving),
        evidence=evidence,
        reasons=[*reasons, *_stakes(outline, entry, task), *policy.notes],
        warnings=[*_doubts(entry, basis, policy.unit), *warnings],
    )


def _key(tag: str, policy: Policy, entry: Entry, last_check: float | None) -> str:
    """Names the next job on a part: it changes only when the last one is recorded as done."""
    job = json.dumps([tag, policy.component, entry.renewal_mark, last_check])
    return hashlib.sha256(job.encode()).hexdigest()[:20]


def _evidence(policy: Policy, entry: Entry, condition: Condition | None) -> list[Evidence]:
    evidence = list(condition.evidence) if condition else []
    if not condition and policy.basis == "life_model":
        evidence.append(life_model_evidence(entry))
    if policy.fmea_worksheet_id is not None:
        evidence.append(Evidence("fmea", policy.fmea_worksheet_id))
    return evidence


def _age(outline: Outline, policy: Policy, entry: Entry) -> Iterator[str]:
    if entry.stale:
        yield f"The row is stale: its records end on {day(entry.log_end)}, so its age is unknown."
        return
    if not isnan(entry.age):
        since = "" if isnan(entry.renewed_at) else f" since {day(entry.renewed_at)}"
        read = ", by its last meter value" if isnan(entry.daily_use) else ""
        yield f"It has run {figure(entry.age)} {policy.unit}{since}{read}."
    elif policy.basis == "life_model":
        least = f", but at least {figure(entry.least_age)} {policy.unit}" if entry.least_age else ""
        yield f"No renewal is on record, so its age is unknown{least}."
    if policy.basis != "life_model":
        return
    as_of = outline.as_of.timestamp()
    if as_of - entry.log_end > _WORTH_A_MENTION:
        yield f"The records end on {day(entry.log_end)}; no renewal is assumed since."
    if policy.clock == "usage" and not isnan(entry.daily_use):
        read = "" if isnan(entry.metered_at) else f" from its value on {day(entry.metered_at)}"
        yield f"The meter is carried on{read} at {figure(entry.daily_use)} {policy.unit} a day."


def _due(policy: Policy, entry: Entry) -> Iterator[str]:
    if isnan(entry.due_in):
        return
    span = f"{figure(abs(entry.due_in))} {policy.unit}"
    when = f"overdue by {span}" if entry.due_in < 0 else f"due in {span}"
    if policy.task == "time_based":
        yield f"Replacement is {when}{' at best' if isnan(entry.age) else ''}."
        return
    check = _CHECKS[policy.task]
    if entry.age > 0 and any(warning.code == SHORTENS_WITH_AGE for warning in policy.warnings):
        yield f"At this part's age, the interval is {figure(entry.interval)} {policy.unit}."
    if isnan(entry.check_mark):
        first = when if entry.due_in else "due now"
        yield f"No {check} is on record, and the first is {first}."
    else:
        last = "" if isnan(entry.checked_at) else f", counted from {day(entry.checked_at)}"
        yield f"The next {check} is {when}{last}."
    yield f"Record each {check} as a `service` event of the component."


def _stakes(outline: Outline, entry: Entry, task: Task) -> Iterator[str]:
    if not isnan(entry.failure_probability):
        chance = chance_in_words(entry.failure_probability)
        age = ", at an unknown age" if entry.stale else ""
        yield f"The chance of failure is {chance} in the next {outline.window_days:g} days{age}."
    if task == "on_condition" and not isnan(entry.yearly_saving):
        yield "The saving assumes that every fault is caught, and leaves out the cost of checks."


def _doubts(entry: Entry, basis: Basis, unit: str) -> Iterator[AnswerWarning]:
    if entry.stale:
        yield AnswerWarning(
            "stale",
            f"The records end long before `as_of`, so there is no due date. They support "
            f"as_of={as_query(to_datetime(entry.log_end))}",
        )
    elif basis == "life_model" and isnan(entry.age):
        yield AnswerWarning(
            "age_unknown",
            "The part's age is unknown, so the life model speaks for any part of the fleet that "
            "is old enough. Record its last replacement, or set `original_parts`.",
        )
    if isnan(entry.daily_use) and isnan(entry.failure_probability):
        yield AnswerWarning(
            "no_rate_of_use",
            f"No two records have both `at` and `usage`, so {unit} cannot be turned into "
            "days: there is no due date and no chance within the window.",
        )
    elif entry.daily_use == 0:
        yield AnswerWarning("idle", "The meter has stood still lately, so the part is not ageing.")
