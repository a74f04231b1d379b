"""The saving over present practice, with a range, and where it comes from."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Flags
from app.methods.instants import YEAR_DAYS
from app.methods.plan.planner import Assessment
from app.methods.plan.policy import Policy
from app.methods.plan.savings import has_task

_STANDARD_ERRORS = 1.645


@dataclass(frozen=True)
class SavingSource:
    policy: Policy
    parts: int
    saving: float
    error: float


@dataclass(frozen=True)
class Saving:
    """A year's."""

    total: float
    low: float
    high: float
    sources: list[SavingSource]  # the greatest first


def firm_saving(assessment: Assessment, parts: Flags) -> Saving | None:
    return _saving(assessment, parts & ~has_task(assessment.entries, "on_condition"))


def upper_bound_saving(assessment: Assessment, parts: Flags) -> Saving | None:
    return _saving(assessment, parts & has_task(assessment.entries, "on_condition"))


def _saving(assessment: Assessment, parts: Flags) -> Saving | None:
    parts = parts & np.isfinite(assessment.entries["saving_over_practice"])
    numbers = np.unique(assessment.entries["policy"][parts]).tolist()
    if not numbers:
        return None
    sources = sorted((_source(assessment, n, parts) for n in numbers), key=lambda one: -one.saving)
    total = sum(one.saving for one in sources)
    margin = _STANDARD_ERRORS * float(np.linalg.norm([one.error for one in sources]))
    return Saving(total, total - margin, total + margin, [one for one in sources if one.saving])


def _source(assessment: Assessment, number: int, parts: Flags) -> SavingSource:
    """The costs of practice and of the plan each rest on n failures, so err by 1 / sqrt(n)."""
    advice, rows = assessment.advice[number], assessment.status.populations[number].rows
    entries, costs = assessment.entries[rows][parts[rows]], advice.strategy.costs
    saving, error = float(entries["saving_over_practice"].sum()), 0.0
    if saving and costs:
        rate = advice.models.failure_rate()[parts[rows]] * entries["daily_use"] * YEAR_DAYS
        planned = np.nansum(costs.failure * rate - entries["yearly_saving"])
        error = np.hypot(planned, planned + saving) / np.sqrt(max(advice.policy.failures, 1))
    return SavingSource(advice.policy, len(entries), saving, float(error))
