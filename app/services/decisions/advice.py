"""The advice on a job as it stands, and the risk that putting it off adds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from math import isfinite, nan

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import to_number
from app.methods.condition.results import MachineCondition
from app.methods.instants import DAY, to_date
from app.methods.packages.moves import move_penalties
from app.methods.plan.inputs import PlanRequest
from app.plant_time import local_date
from app.services.decisions.finding import FoundJob, get_job
from app.services.lives import Scope
from app.services.plan.jobs import jobs_by_key
from app.services.plan.loading import assess_scope
from app.services.plan.standing import WINDOW_DAYS, AdviceThen, DeferralRisk
from app.warnings import AnswerWarning

_FORECAST_DAYS = np.array([7, 15, WINDOW_DAYS, 60, 90, 135, 180, 270, 365])
_LONGEST_FORECAST_DAYS = 3650


@dataclass(frozen=True)
class DeferralPreview(DeferralRisk):
    key: str
    as_of: datetime
    due_at: datetime | None
    until: datetime
    needs_reason: bool
    warnings: list[AnswerWarning]


def preview_deferral(session: Session, scope: Scope, key: str, until: datetime) -> DeferralPreview:
    found = get_job(session, scope, key, until)
    if until <= found.as_of:
        raise InvalidInput("deferral_in_past", deferral_in_past(found))
    risk = _deferral_risk(session, found, until)
    return DeferralPreview(
        **vars(risk),
        key=key,
        as_of=found.as_of,
        due_at=found.row.due_at,
        until=until,
        needs_reason=found.job.advice.strategy.is_critical,
        warnings=[*warnings_on_putting_off(found, risk), *found.row.warnings],
    )


def deferral_in_past(found: FoundJob) -> str:
    return f"A job is deferred to a date after that of its plan, {local_date(found.as_of)}."


def advice_on(
    session: Session, found: FoundJob, until: datetime | None, alarm: MachineCondition | None
) -> AdviceThen:
    job, row = found.job, found.row
    forecast = dict(zip(_FORECAST_DAYS.tolist(), job.chances(_FORECAST_DAYS).tolist(), strict=True))
    forecast[WINDOW_DAYS] = job.entry.failure_probability
    deferral, foreseen = None, nan
    if until:
        days, deferral = _days_until(found, until), _deferral_risk(session, found, until)
        foreseen = job.chances(np.array([WINDOW_DAYS]), days_from_now=days)[0]
        if deferral.failure_probability is not None:
            forecast[days] = deferral.failure_probability
    return AdviceThen(
        as_of=found.as_of,
        task=row.task,
        due_at=row.due_at,
        failure_probability=row.failure_probability,
        consequence=row.consequence,
        basis=row.basis,
        alarm=row.alarm,
        renews=row.renews,
        is_checked=job.entry.is_checked,
        last_event_at=to_date(job.entry.checked_at),
        reasons=row.reasons,
        forecast=sorted(point for point in forecast.items() if isfinite(point[1])),
        foreseen_probability=to_number(foreseen),
        deferral=deferral,
        alarm_seen_to=_seen_to(alarm) if alarm else None,
    )


def warnings_on_putting_off(found: FoundJob, risk: DeferralRisk | None) -> Iterator[AnswerWarning]:
    part = " ".join(filter(None, (found.row.equipment, found.row.component)))
    if found.row.alarm:
        yield AnswerWarning(
            "alarm_stays_open",
            f"{part} is in alarm, so its job stays open until it is accepted or the alarm ends.",
        )
    if risk and risk.added_failure_probability is None:
        yield AnswerWarning(
            "deferral_risk_unknown",
            f"There is too little evidence to say what risk a deferral adds for {part}.",
        )


def _seen_to(alarm: MachineCondition) -> float | None:
    return alarm.read_at.timestamp() if alarm.since and alarm.read_at else alarm.since_usage


def _days_until(found: FoundJob, until: datetime) -> float:
    return (until - found.as_of).total_seconds() / DAY


def _deferral_risk(session: Session, found: FoundJob, until: datetime) -> DeferralRisk:
    """A job that is overdue, or has no date, is on time if it is done now."""
    job, days = found.job, _days_until(found, until)
    due_in = float(np.fmax((job.entry.due_at - found.as_of.timestamp()) / DAY, 0.0))
    on_time, deferred = _chance(session, found, due_in), _chance(session, found, days)
    costs, models, cost = job.advice.strategy.costs, job.models(), nan
    if costs and models and job.entry.renews:
        entries = job.assessment.entries[[job.part]]
        cost = move_penalties(models, costs, entries, np.array([due_in]), np.array([days]))[0]
    return DeferralRisk(
        failure_probability=to_number(deferred),
        failure_probability_if_on_time=to_number(on_time),
        added_failure_probability=to_number(np.maximum(deferred - on_time, 0.0)),
        added_cost=to_number(cost),
    )


def _chance(session: Session, found: FoundJob, days: float) -> float:
    if days == 0:
        return 0.0
    if not found.job.rests_on_condition:
        return float(found.job.chances(np.array([days]))[0])
    if found.row.alarm or days > _LONGEST_FORECAST_DAYS:
        return nan  # no model allows for what an alarm shows
    # Readings and inspections give a chance only for a plan's window.
    scope = replace(found.scope, equipment=(found.job.tag,))
    again = jobs_by_key(assess_scope(session, scope, PlanRequest(days))).get(found.row.key)
    return again.entry.failure_probability if again else nan
