"""Evidence about one part's own condition, which outranks the life of its fleet."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from math import isnan

import numpy as np
from sqlalchemy.orm import Session

from app.methods.lives import DAY
from app.methods.tasks import Task
from app.methods.tasks.wording import figure, per_cent
from app.notices import Notice
from app.services.degradation import evidence as degradation
from app.services.evidence import InspectionDue, RemainingLife
from app.services.inspections.evidence import inspections_due
from app.services.lives import History
from app.services.lives.columns import to_date, to_number
from app.services.lives.history import CALENDAR_UNIT, UNNAMED_USAGE_UNIT
from app.services.plan.answers import Basis, Condition, Entry, Evidence
from app.services.plan.entries import Assessment
from app.services.plan.groups import Finding
from app.services.plan.policies import YEAR_DAYS, Advice
from app.services.plan.survey import Survey
from app.services.rul import evidence as rul

_FRESH_DAYS = 30
_OUTLIVED_DAYS = 180
_FORGOTTEN_DAYS = 730
# Two chances disagree if they are this far apart, or if one is notable and many times the other.
_WIDE_GAP, _NOTABLE, _MANY_TIMES = 0.3, 0.1, 5
_AGE_ONLY = "no_better_than_age"
_SOURCES: dict[Basis, str] = {
    "rul_model": "the RUL model",
    "wear_fit": "the wear fit",
    "inspection": "the last inspection",
    "life_model": "the fleet's life model",
}


@dataclass(frozen=True)
class _Opinion:
    evidence: Evidence
    task: Task
    reasons: tuple[str, ...]
    warnings: tuple[Notice, ...]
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


def judge_conditions(assessment: Assessment) -> dict[int, Condition]:
    """By part, for the parts that have findings. Rewrites the entries that these overrule."""
    survey, conditions = assessment.survey, {}
    for number, advice in assessment.advice.items():
        group = survey.groups[number]
        findings = defaultdict(list)
        for finding in group.findings:
            row = np.searchsorted(survey.parts.machine[group.rows], finding.machine)
            findings[group.rows.start + int(row)].append(finding)
        for part, found in findings.items():
            opinions = [_opinion(survey, finding, assessment.window_days) for finding in found]
            conditions[part] = _weigh(opinions, advice, part, assessment)
    return conditions


def _opinion(survey: Survey, finding: Finding, window_days: float) -> _Opinion:
    if isinstance(finding.evidence, InspectionDue):
        return _from_inspection(finding.evidence, survey.history.as_of, window_days)
    return _from_readings(survey, finding, finding.evidence, window_days)


def _from_readings(
    survey: Survey, finding: Finding, life: RemainingLife, window_days: float
) -> _Opinion:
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
    chance = None if isnan(rate) else life.failure_probability(elapsed + window_days * rate)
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
    return _Opinion(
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
    start = f"From {read}, {_SOURCES[basis]}"
    if life.remaining is None or life.beyond_horizon:
        yield f"{start} sees no end of life, and gives at least {figure(low)} {unit}. Keep reading."
    elif life.remaining == 0:
        yield f"{start} finds the part's life used up. Replace it now."
    else:
        spread = f"{figure(low)} or more" if high is None else f"{figure(low)} to {figure(high)}"
        yield f"{start} leaves {figure(life.remaining)} {unit} of life (90% interval: {spread})."
        yield "Replace the part by the start of that interval, unless newer readings move it."


def _from_inspection(due: InspectionDue, as_of: datetime, window_days: float) -> _Opinion:
    days_old = (as_of - due.inspected_at).total_seconds() / DAY
    seen = f"The inspection of {due.inspected_at.date()}"
    task: Task = "on_condition"
    due_at, interval = due.due_at, None
    if due.action == "replace_now":
        due_at, reason = due_at or due.inspected_at, f"{seen} found the part worn: replace it now."
    elif due_at is None:
        task, reason = "run_to_failure", f"{seen} found that further inspection does not pay."
    else:
        interval = (due_at - due.inspected_at).total_seconds() / DAY
        reason = f"{seen} set the next one {figure(interval)} days later, for the wear it found."
    evidence = Evidence(
        basis="inspection",
        source_id=due.system_id,
        failure_probability=to_number(due.failure_probability(days_old + window_days)),
        due_at=due_at,
        observed_at=due.inspected_at,
    )
    # A schedule stands until its date, however far off that is.
    days_late = (as_of - (due_at or as_of)).total_seconds() / DAY
    return _Opinion(evidence, task, (reason,), due.warnings, days_late, interval=interval)


def _weigh(
    opinions: list[_Opinion], advice: Advice, part: int, assessment: Assessment
) -> Condition:
    """The best kind of evidence that is current decides, and of that kind the gloomiest."""
    entry = Entry(*assessment.entries[part].tolist())
    limit = _FRESH_DAYS if entry.stale else _FORGOTTEN_DAYS
    current = [o for o in opinions if o.days_old <= limit and not o.outlived]
    fleet_knows = advice.policy.basis != "none" and not entry.stale
    candidates = current or ([] if fleet_knows else opinions)
    if fleet_knows and advice.model is not None:
        # A model that gains nothing from its readings knows less than the fit to all the lives.
        candidates = [o for o in candidates if all(w.code != _AGE_ONLY for w in o.warnings)]
    chosen = max(
        (o for o in candidates if o.evidence.basis == candidates[0].evidence.basis),
        key=lambda opinion: opinion.evidence.failure_probability or 0.0,
        default=None,
    )
    # Readings cannot stand in for the test of a hidden function, nor excuse a harmful failure.
    excuses = chosen and chosen.task == "run_to_failure" and advice.strategy.is_critical
    if excuses or (advice.policy.task == "failure_finding" and not _is_sooner(chosen, entry)):
        chosen = None

    fleet = [life_model_evidence(entry)] if advice.policy.basis == "life_model" else []
    views = [*(opinion.evidence for opinion in current), *([] if entry.stale else fleet)]
    warnings = (*_disagreement(views, assessment), *_out_of_date(opinions, current))
    others = [opinion.evidence for opinion in opinions if opinion is not chosen]
    if chosen is None:
        return Condition(None, (*fleet, *others), (), warnings)
    assessment.entries[part] = _overruled(entry, chosen, not current, advice, assessment)
    evidence = (chosen.evidence, *others, *fleet)
    return Condition(chosen.task, evidence, chosen.reasons, (*warnings, *chosen.warnings))


def _overruled(
    entry: Entry, chosen: _Opinion, stale: bool, advice: Advice, assessment: Assessment
) -> Entry:
    evidence, as_of = chosen.evidence, assessment.survey.history.timeline.as_of
    due_at = evidence.due_at.timestamp() if evidence.due_at and not stale else np.nan
    chance, left = evidence.failure_probability, evidence.remaining_life
    same_unit = evidence.unit == advice.policy.unit
    return entry._replace(
        stale=stale,
        log_end=evidence.observed_at.timestamp() if evidence.observed_at else entry.log_end,
        interval=(chosen.interval or np.nan) * entry.daily_use,
        due_in=chosen.due_in
        if same_unit and not stale
        else (due_at - as_of) / DAY * entry.daily_use,
        due_at=due_at,
        failure_probability=np.nan if stale or chance is None else chance,
        # Without dates there is no window, but less life left is still more urgent.
        rough_chance=0.0 if left is None else 1 / (1 + left / assessment.window_days),
        yearly_saving=advice.saving_rate(chosen.task) * YEAR_DAYS * entry.daily_use,
    )


def life_model_evidence(entry: Entry) -> Evidence:
    chance = to_number(entry.failure_probability)
    return Evidence("life_model", failure_probability=chance, due_at=to_date(entry.due_at))


def _is_sooner(opinion: _Opinion | None, entry: Entry) -> bool:
    due_at = opinion.evidence.due_at if opinion else None
    return due_at is not None and not due_at.timestamp() >= entry.due_at


def _disagreement(views: list[Evidence], assessment: Assessment) -> Iterator[Notice]:
    """Sources differ on the chance of failure, or on whether work falls in this window."""
    chances = [view.failure_probability for view in views if view.failure_probability is not None]
    low, high = min(chances, default=0.0), max(chances, default=0.0)
    window, as_of = assessment.window_days * DAY, assessment.survey.history.timeline.as_of
    waits = [view.due_at.timestamp() - as_of for view in views if view.due_at]
    dates_differ = bool(waits) and min(waits) <= window and max(waits) > 2 * window
    if high - low > _WIDE_GAP or high > max(_NOTABLE, _MANY_TIMES * low) or dates_differ:
        yield Notice(
            "evidence_disagrees",
            f"The evidence disagrees: {'; '.join(map(_view_in_words, views))}. Look at the part "
            "before relying on the more hopeful one.",
        )


def _view_in_words(view: Evidence) -> str:
    chance = view.failure_probability
    odds = "no figure" if chance is None else f"a {per_cent(chance)} chance of failure"
    due = f" and work by {view.due_at.date()}" if view.due_at else ""
    return f"{_SOURCES[view.basis]} gives {odds}{due}"


def _out_of_date(opinions: list[_Opinion], current: list[_Opinion]) -> Iterator[Notice]:
    for opinion in opinions:
        if opinion not in current and (observed_at := opinion.evidence.observed_at):
            yield Notice(
                "outdated_evidence",
                f"What {_SOURCES[opinion.evidence.basis]} says dates from {observed_at.date()}, "
                "and no longer describes the part. Send new readings or record an inspection.",
            )
