"""The failures and planned replacements that the coming window holds, by type and component."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.methods.arrays import Floats, to_number
from app.methods.history.diagnostics import late_failure_logging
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


def counts_by_life_model(assessment: Assessment) -> Floats:
    """Each part's failures in the window; NaN without a model or a rate of use."""
    status = assessment.status
    span = status.rate * status.request.window_days
    counts = np.full(len(span), np.nan)
    for number, advice in assessment.advice.items():
        if advice.models is not None:
            rows = status.populations[number].rows
            counts[rows] = advice.models.expected_failures(status.age[rows], span[rows])
    return np.maximum(counts, assessment.entries["failure_probability"])


def counts_at_constant_rate(assessment: Assessment) -> Floats:
    """By each population's failures over its time observed."""
    status = assessment.status
    rates = np.full(len(status.populations), np.nan)
    rates[list(assessment.advice)] = [advice.failure_rate for advice in assessment.advice.values()]
    return rates[status.population_of] * status.rate * status.request.window_days


def forecast_demand(assessment: Assessment) -> list[Demand]:
    """Most failures first. A part that is watched counts by its own condition."""
    status, entries = assessment.status, assessment.entries
    modelled, rough = counts_by_life_model(assessment), counts_at_constant_rate(assessment)
    counts = np.where(np.isnan(modelled) & (rough > 0), rough, modelled)
    watched = np.zeros(len(counts), dtype=bool)
    watched[[part for part, verdict in assessment.verdicts.items() if verdict.overrules]] = True
    watched &= ~np.isnan(entries["failure_probability"])
    counts[watched] = entries["failure_probability"][watched]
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
                basis=_basis(known, bool(watched[rows].any()), advice.models is not None),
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
    if thin := sum(demand.basis in ("constant_rate", "none") for demand in demands):
        yield AnswerWarning(
            "thin_evidence",
            f"Too few failures, or no rate of use, are recorded for {counted(thin, 'component')}. "
            "Their expected failures are a rough constant rate, or left empty.",
        )
