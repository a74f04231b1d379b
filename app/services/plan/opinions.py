"""What each model or inspection says of one part, in the plan's terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import isnan

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import to_number
from app.methods.history.clocks import CALENDAR_UNIT, UNNAMED_USAGE_UNIT
from app.methods.history.history import History
from app.methods.instants import DAY, day, to_date
from app.methods.tasks import Task
from app.methods.tasks.wording import figure, per_cent
from app.services.degradation import evidence as degradation
from app.services.evidence import InspectionDue, RemainingLife
from app.services.inspections.evidence import inspections_due
from app.services.plan.answers import Basis, Evidence
from app.services.plan.groups import Finding
from app.services.plan.survey import Survey
from app.services.rul import evidence as rul
from app.warnings import AnswerWarning

_OUTLIVED_DAYS = 180
# No model is known well enough in its tails to say more than this.
_REMOTE_CHANCE = 0.001
SOURCES: dict[Basis, str] = {
    "rul_model": "the RUL model",
    "wear_fit": "the wear fit",
    "inspection": "the last inspection",
    "life_model": "the fleet's life model",
}


@dataclass(frozen=True)
class Opinion:
    evidence: Evidence
    task: Task
    reasons: tuple[str, ...]
    warnings: tuple[AnswerWarning, ...]
    days_old: float
    outlived: bool = False
    interval: float | None = None  # days between inspections
    due_in: float = np.nan  # in the evidence's unit


def load_findings(session: Session, history: History) -> list[Finding]:
    """Best evidence first."""
    register, as_of = history.register, history.as_of
    ids = register.ids[register.selected].tolist()
    found: list[tuple[Basis, RemainingLife | InspectionDue]] = []
    found += (("rul_model", life) for life in rul.remaining_lives(session, ids, as_of))
    found += (("wear_fit", life) for life in degradation.remaining_lives(session, ids, as_of))
    found += (("inspection", due) for due in inspections_due(session, ids, as_of))
    machines = register.rows_of(np.array([row.equipment_id for _, row in found], dtype=np.int64))
    return [Finding(b, m, row) for (b, row), m in zip(found, machines.tolist(), strict=True)]


def opinion_of(survey: Survey, part: int, finding: Finding, window_days: float) -> Opinion:
    if isinstance(finding.evidence, RemainingLife):
        return _from_readings(survey, finding, finding.evidence, window_days)
    renewed_at = float(survey.lives.states.renewed_at[part])
    return _from_inspection(finding.evidence, renewed_at, survey.history.as_of, window_days)


def chance_in_words(chance: float) -> str:
    if chance < _REMOTE_CHANCE:
        return f"below {_REMOTE_CHANCE:.1%}"
    return f"above {1 - _REMOTE_CHANCE:.1%}" if chance > 1 - _REMOTE_CHANCE else per_cent(chance)


def _from_readings(
    survey: Survey, finding: Finding, life: RemainingLife, window_days: float
) -> Opinion:
    as_of, machine = survey.history.timeline.as_of, finding.machine
    days_old = (as_of - life.read_at.timestamp()) / DAY if life.read_at else 0.0
    unit, rate, elapsed = CALENDAR_UNIT, 1.0, days_old
    if life.clock == "usage":
        unit = survey.history.register.usage_units[machine] or UNNAMED_USAGE_UNIT
        rate = float(survey.daily_use[machine])
        used = survey.usage_now[machine] - (np.nan if life.read_usage is None else life.read_usage)
        elapsed = float(np.fmax(days_old * rate if isnan(used) else used, 0.0))
    low, high = life.interval
    open_ended = life.beyond_horizon or life.remaining is None
    days_left = (low - elapsed) / rate if rate > 0 else 0.0 if low <= elapsed else np.nan
    if isnan(rate):
        # The window has no length on this clock, but a life used up is so in any window.
        chance = 1.0 if life.remaining == 0 else None
    else:
        chance = life.failure_probability(elapsed + window_days * rate)
    evidence = Evidence(
        basis=finding.basis,
        source_id=life.source_id,
        failure_probability=None if chance is None else to_number(chance),
        due_at=None if open_ended else to_date(np.round(as_of + days_left * DAY)),
        observed_at=life.read_at,
        remaining_life=life.remaining,
        remaining_life_interval=life.interval,
        unit=unit,
    )
    outlived = days_old > _OUTLIVED_DAYS and high is not None and elapsed > high
    reasons = tuple(_readings_in_words(finding.basis, life, unit))
    return Opinion(
        evidence,
        task="on_condition",
        reasons=reasons,
        warnings=life.warnings,
        days_old=days_old,
        outlived=outlived,
        due_in=np.nan if open_ended else low - elapsed,
    )


def _readings_in_words(basis: Basis, life: RemainingLife, unit: str) -> Iterator[str]:
    low, high = life.interval
    read = f"the reading of {life.read_at.date()}" if life.read_at else "the last reading"
    start = f"From {read}, {SOURCES[basis]}"
    if life.remaining is None or life.beyond_horizon:
        yield f"{start} sees no end of life, and gives at least {figure(low)} {unit}. Keep reading."
    elif life.remaining == 0:
        yield f"{start} finds the part's life used up. Replace it now."
    else:
        spread = f"{figure(low)} or more" if high is None else f"{figure(low)} to {figure(high)}"
        yield f"{start} leaves {figure(life.remaining)} {unit} of life (90% interval: {spread})."
        yield "Replace the part by the start of that interval, unless newer readings move it."


def _from_inspection(
    due: InspectionDue, renewed_at: float, as_of: datetime, window_days: float
) -> Opinion:
    days_old = (as_of - due.inspected_at).total_seconds() / DAY
    seen = f"The inspection of {due.inspected_at.date()}"
    task: Task = "on_condition"
    due_at, interval = due.due_at, None
    chance = to_number(due.failure_probability(days_old + window_days))
    # A work order often has a date but no time, and the inspection of that day has both.
    replaced = renewed_at >= due.inspected_at.timestamp() // DAY * DAY
    if due.action == "replace_now" and replaced:
        due_at, reason = None, f"{seen} found the part worn."
    elif due.action == "replace_now":
        due_at, reason = due_at or due.inspected_at, f"{seen} found the part worn: replace it now."
    elif due_at is None:
        task, reason = "run_to_failure", f"{seen} found that further inspection does not pay."
    else:
        interval = (due_at - due.inspected_at).total_seconds() / DAY
        reason = f"{seen} set the next one {figure(interval)} days later, for the wear it found."
    reasons = [reason]
    if (due.action == "replace_now" and replaced) or renewed_at > due.inspected_at.timestamp():
        chance = None
        reasons.append(
            f"It was renewed on {day(renewed_at)}: record an inspection of the new part."
        )
    evidence = Evidence("inspection", due.system_id, chance, due_at, due.inspected_at)
    # A schedule stands until its date, however far off that is.
    days_late = (as_of - (due_at or as_of)).total_seconds() / DAY
    return Opinion(evidence, task, tuple(reasons), due.warnings, days_late, interval=interval)
