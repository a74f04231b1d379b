"""The failures and planned replacements that the coming window holds, by type and component."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import to_number
from app.methods.history.diagnostics import late_failure_logging
from app.methods.instants import DAY
from app.services.plan.answers import Condition
from app.services.plan.counts import counts_at_constant_rate, counts_by_life_model
from app.services.plan.doubts import stale_warning
from app.services.plan.entries import Assessment
from app.warnings import AnswerWarning
from app.wording import counted

DemandBasis = Literal["condition", "life_model", "constant_rate", "none"]


@dataclass(frozen=True)
class Demand:
    type: str | None
    component: str | None
    parts: int
    expected_failures: float | None
    of_which_stale: float
    replacements_due: int
    basis: DemandBasis


def forecast_demand(assessment: Assessment, conditions: dict[int, Condition]) -> list[Demand]:
    """Most failures first. A part that is watched counts by its own condition."""
    survey, entries = assessment.survey, assessment.entries
    modelled, rough = counts_by_life_model(assessment), counts_at_constant_rate(assessment)
    counts = np.where(np.isnan(modelled) & (rough > 0), rough, modelled)
    replaced = np.zeros(len(counts), dtype=bool)
    for number, advice in assessment.advice.items():
        replaced[survey.groups[number].rows] = advice.policy.task == "time_based"
    watched = np.zeros(len(counts), dtype=bool)
    for part, condition in conditions.items():
        if condition.task is None:
            continue
        # Only a date for the next inspection comes with an interval.
        replaced[part] = np.isnan(entries["interval"][part])
        if not np.isnan(chance := entries["failure_probability"][part]):
            counts[part], watched[part] = chance, True
    replaced &= entries["due_at"] <= survey.history.timeline.as_of + assessment.window_days * DAY

    demands = []
    for number, advice in assessment.advice.items():
        group = survey.groups[number]
        rows = group.rows.start + np.flatnonzero(survey.in_service[group.rows])
        known = ~np.isnan(counts[rows]).all()
        demands.append(
            Demand(
                type=group.type,
                component=group.component,
                parts=len(rows),
                expected_failures=to_number(np.nansum(counts[rows])) if known else None,
                of_which_stale=to_number(np.nansum(counts[rows][entries["stale"][rows]])) or 0.0,
                replacements_due=int(replaced[rows].sum()),
                basis=_basis(known, bool(watched[rows].any()), advice.model is not None),
            )
        )
    return sorted(demands, key=lambda demand: -(demand.expected_failures or 0))


def _basis(known: bool, watched: bool, modelled: bool) -> DemandBasis:
    if not known:
        return "none"
    return "condition" if watched else "life_model" if modelled else "constant_rate"


def doubts_about_demand(assessment: Assessment, demands: list[Demand]) -> Iterator[AnswerWarning]:
    survey = assessment.survey
    yield from stale_warning(assessment.entries[survey.in_service], survey.history.register.tags)
    fleets = np.unique([survey.groups[number].fleet for number in assessment.advice])
    yield from late_failure_logging(survey.history, fleets.astype(np.int64))
    if thin := sum(demand.basis in ("constant_rate", "none") for demand in demands):
        yield AnswerWarning(
            "thin_evidence",
            f"Too few failures, or no rate of use, are recorded for {counted(thin, 'component')}. "
            "Their expected failures are a rough constant rate, or left empty.",
        )
