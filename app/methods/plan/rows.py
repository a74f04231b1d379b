"""A plan's entries as rows."""

from collections.abc import Iterator
from math import isnan

from app.methods.arrays import NONE, to_number
from app.methods.condition.results import CONDITION_STATES
from app.methods.instants import to_date
from app.methods.plan.explanation import (
    overhaul_price,
    part_warnings,
    schedule_in_words,
    stakes_in_words,
)
from app.methods.plan.keys import job_key, replaced_keys
from app.methods.plan.results import TASKS, Entries, Entry, Forecast, Outline, Policy, Row, Verdict
from app.methods.plan.verdicts import life_model_forecast
from app.methods.tasks.decision import change_of


def rows_of(outline: Outline, entries: Entries, start: int = 0) -> Iterator[Row]:
    """`start` is the place of the first entry in the whole ranking."""
    for place, values in enumerate(entries.tolist(), start):
        yield _row(outline, Entry(*values), place)


def _row(outline: Outline, entry: Entry, place: int) -> Row:
    policy, tag = outline.policies[entry.policy], outline.tags[entry.machine]
    verdict, task = outline.verdicts.get(place), TASKS[entry.task]
    evidence, warnings = _forecasts(policy, entry, verdict), verdict.warnings if verdict else ()
    if verdict and verdict.overrules:
        basis, reasons = evidence[0].basis, verdict.reasons
    else:
        basis, reasons = policy.basis, (*policy.reasons, *schedule_in_words(outline, policy, entry))
        if entry.alarm:
            reasons = ()  # the alarm sets the task and the date
        reasons = (*verdict.reasons, *reasons) if verdict else reasons
        warnings += policy.warnings
    interval, savings = (entry.chance_low, entry.chance_high), (entry.saving_low, entry.saving_high)
    return Row(
        key=job_key(tag, policy, entry),
        replaces=replaced_keys(tag, policy, entry),
        rank=place + 1,
        equipment=tag,
        name=outline.names[entry.machine],
        type=policy.type,
        component=policy.component,
        position=None if entry.position == NONE else policy.positions[entry.position],
        task=task,
        due_at=to_date(entry.due_at),
        overdue=entry.overdue,
        due_in=to_number(entry.due_in),
        interval=to_number(entry.interval),
        present_interval=policy.present_interval,
        change=change_of(policy.present_interval, to_number(entry.renewal_age)),
        failure_probability=to_number(entry.failure_probability),
        failure_probability_interval=None if isnan(sum(interval)) else interval,
        expected_failures=to_number(entry.expected_failures),
        provisional=entry.provisional,
        relative_rate=to_number(entry.relative_rate),
        own_failures=int(entry.own_failures),
        bad_actor=entry.bad_actor,
        process=policy.process,
        trend=policy.trend,
        failures_a_year=to_number(entry.failures_a_year),
        overhaul_pays_below=to_number(overhaul_price(policy, entry)),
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
        failures_recorded=policy.failures_recorded,
        failures_inferred=policy.failures_inferred,
        orders_merged=policy.orders_merged,
        small_jobs=policy.small_jobs,
        suspensions=policy.suspensions,
        costs=policy.costs,
        costs_inherited=policy.costs_inherited,
        suggested_costs=policy.suggested_costs,
        yearly_saving=to_number(entry.yearly_saving),
        saving_over_practice=to_number(entry.saving_over_practice),
        saving_over_practice_interval=None if isnan(sum(savings)) else savings,
        saving_is_upper_bound=entry.saving_is_upper_bound,
        saving_if_checked=to_number(entry.saving_if_checked),
        condition=None if entry.condition == NONE else CONDITION_STATES[entry.condition],
        evidence=evidence,
        reasons=[*reasons, *stakes_in_words(outline, policy, entry), *policy.lasting_reasons],
        warnings=[*part_warnings(policy, entry, basis), *warnings, *policy.lasting_warnings],
    )


def _forecasts(policy: Policy, entry: Entry, verdict: Verdict | None) -> list[Forecast]:
    forecasts = list(verdict.forecasts) if verdict else []
    if not verdict and policy.basis == "life_model":
        forecasts.append(life_model_forecast(entry))
    if policy.fmea_worksheet_id is not None:
        forecasts.append(Forecast("fmea", policy.fmea_worksheet_id))
    return forecasts
