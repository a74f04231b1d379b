"""Evidence about one part's own condition, which outranks the life of its fleet."""

from collections import defaultdict
from collections.abc import Iterator
from math import isnan

import numpy as np

from app.methods.arrays import to_number
from app.methods.instants import DAY, to_date
from app.services.plan.answers import Condition, Entry, Evidence
from app.services.plan.entries import Assessment
from app.services.plan.opinions import SOURCES, Opinion, chance_in_words, opinion_of
from app.services.plan.policies import YEAR_DAYS, Advice
from app.warnings import AnswerWarning

_FRESH_DAYS = 30
_FORGOTTEN_DAYS = 730
# Two chances disagree if they are this far apart, or if one is notable and many times the other.
_WIDE_GAP, _NOTABLE, _MANY_TIMES = 0.3, 0.1, 5
_AGE_ONLY = "no_better_than_age"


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
            opinions = [opinion_of(survey, part, f, assessment.window_days) for f in found]
            conditions[part] = _weigh(opinions, advice, part, assessment)
    return conditions


def _weigh(opinions: list[Opinion], advice: Advice, part: int, assessment: Assessment) -> Condition:
    """The best kind of evidence that is current decides, and of that kind the gloomiest."""
    entry = Entry(*assessment.entries[part].tolist())
    limit = _FRESH_DAYS if entry.stale else _FORGOTTEN_DAYS
    current = [o for o in opinions if o.days_old <= limit and not o.outlived]
    fleet_knows = advice.policy.basis != "none" and not entry.stale
    candidates = current or ([] if fleet_knows else opinions)
    passed_over = []
    if fleet_knows and advice.model is not None:
        # A model that gains nothing from its readings knows less than the fit to all the lives.
        passed_over = [w for o in candidates for w in o.warnings if w.code == _AGE_ONLY]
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
    warnings = (*_disagreement(views, assessment), *_out_of_date(opinions, current), *passed_over)
    others = [opinion.evidence for opinion in opinions if opinion is not chosen]
    if chosen is None:
        return Condition(None, (*fleet, *others), (), warnings)
    assessment.entries[part] = _overruled(entry, chosen, not current, advice, assessment)
    evidence = (chosen.evidence, *others, *fleet)
    return Condition(chosen.task, evidence, chosen.reasons, (*warnings, *chosen.warnings))


def _overruled(
    entry: Entry, chosen: Opinion, stale: bool, advice: Advice, assessment: Assessment
) -> Entry:
    evidence, as_of = chosen.evidence, assessment.survey.history.timeline.as_of
    due_at = evidence.due_at.timestamp() if evidence.due_at and not stale else np.nan
    chance, left = evidence.failure_probability, evidence.remaining_life
    same_unit = evidence.unit == advice.policy.unit
    if evidence.basis == "inspection" and isnan(entry.renewal_mark):
        # Inspections replace parts without a work order, so the machine's age is not the part's.
        entry = entry._replace(age=np.nan, renewed_at=np.nan)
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


def _is_sooner(opinion: Opinion | None, entry: Entry) -> bool:
    due_at = opinion.evidence.due_at if opinion else None
    return due_at is not None and not due_at.timestamp() >= entry.due_at


def _disagreement(views: list[Evidence], assessment: Assessment) -> Iterator[AnswerWarning]:
    """Sources differ on the chance of failure, or on whether work falls in this window."""
    chances = [view.failure_probability for view in views if view.failure_probability is not None]
    low, high = min(chances, default=0.0), max(chances, default=0.0)
    window, as_of = assessment.window_days * DAY, assessment.survey.history.timeline.as_of
    waits = [view.due_at.timestamp() - as_of for view in views if view.due_at]
    dates_differ = bool(waits) and min(waits) <= window and max(waits) > 2 * window
    if high - low > _WIDE_GAP or high > max(_NOTABLE, _MANY_TIMES * low) or dates_differ:
        yield AnswerWarning(
            "evidence_disagrees",
            f"The evidence disagrees: {'; '.join(map(_view_in_words, views))}. Look at the part "
            "before relying on the more hopeful one.",
        )


def _view_in_words(view: Evidence) -> str:
    chance = view.failure_probability
    odds = "unknown" if chance is None else chance_in_words(chance)
    due = f" and work is due by {view.due_at.date()}" if view.due_at else ""
    return f"by {SOURCES[view.basis]}, the chance of failure is {odds}{due}"


def _out_of_date(opinions: list[Opinion], current: list[Opinion]) -> Iterator[AnswerWarning]:
    for opinion in opinions:
        if opinion not in current and (observed_at := opinion.evidence.observed_at):
            yield AnswerWarning(
                "outdated_evidence",
                f"What {SOURCES[opinion.evidence.basis]} says dates from {observed_at.date()}, "
                "and no longer describes the part. Send new readings or record an inspection.",
            )
