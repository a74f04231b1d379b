"""The failures and planned replacements that the coming window holds, by type and component."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import to_number
from app.methods.history.diagnostics import exclusions_warning, late_failure_logging
from app.methods.instants import DAY
from app.methods.plan.diagnostics import mixed_units_warning, oversized_warning, stale_warning
from app.methods.plan.planner import Assessment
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


def forecast_demand(assessment: Assessment) -> list[Demand]:
    """Most failures first. A part that is watched counts by its own condition."""
    status, entries = assessment.status, assessment.entries
    unwatched = (assessment.fit.time_watched == 0)[status.population_of]
    counts = np.where(entries["is_guess"] & unwatched, np.nan, entries["expected_failures"])
    watched = np.zeros(len(counts), dtype=bool)
    watched[[part for part, verdict in assessment.verdicts.items() if verdict.overrules]] = True
    watched &= ~np.isnan(counts)
    window_end = status.history.timeline.as_of + status.request.window_days * DAY
    replaced = entries["renews"] & (entries["due_at"] <= window_end)

    demands = []
    for number, advice in assessment.asked.items():
        population = status.populations[number]
        rows = population.rows.start + np.flatnonzero(status.in_service[population.rows])
        known = not np.isnan(counts[rows]).all()
        demands.append(
            Demand(
                type=population.type,
                component=population.component,
                parts=len(rows),
                expected_failures=to_number(np.nansum(counts[rows])) if known else None,
                of_which_stale=to_number(np.nansum(counts[rows][entries["stale"][rows]])) or 0.0,
                replacements_due=int(replaced[rows].sum()),
                basis=_basis(known, bool(watched[rows].any()), not advice.policy.provisional),
            )
        )
    return sorted(demands, key=lambda demand: -(demand.expected_failures or 0))


def _basis(known: bool, watched: bool, modelled: bool) -> DemandBasis:
    if not known:
        return "none"
    if watched:
        return "condition"
    return "life_model" if modelled else "constant_rate"


def demand_warnings(assessment: Assessment, demands: list[Demand]) -> Iterator[AnswerWarning]:
    status = assessment.status
    yield from stale_warning(assessment.entries[status.in_service], status.history.register.tags)
    yield from oversized_warning(status)
    fleets = np.unique([status.populations[number].fleet for number in assessment.asked])
    yield from late_failure_logging(status.history, fleets.astype(np.int64))
    yield from mixed_units_warning(status)
    yield from exclusions_warning(status.history)
    if thin := sum(demand.basis in ("constant_rate", "none") for demand in demands):
        yield AnswerWarning(
            "thin_evidence",
            f"Too few failures, or no rate of use, are recorded for {counted(thin, 'component')}. "
            "Their expected failures are provisional, or left empty.",
        )
