"""The saving over present practice, with a range, and where it comes from."""

from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Flags
from app.methods.plan.planner import Assessment
from app.methods.plan.policy import Policy
from app.methods.plan.savings import saving_interval


@dataclass(frozen=True)
class SavingSource:
    policy: Policy
    parts: int
    saving: float


@dataclass(frozen=True)
class Saving:
    """A year's."""

    total: float
    low: float
    high: float
    sources: list[SavingSource]  # the greatest first


def firm_saving(assessment: Assessment, parts: Flags) -> Saving | None:
    return _saving(assessment, parts & ~assessment.entries["saving_is_upper_bound"])


def upper_bound_saving(assessment: Assessment, parts: Flags) -> Saving | None:
    return _saving(assessment, parts & assessment.entries["saving_is_upper_bound"])


def _saving(assessment: Assessment, parts: Flags) -> Saving | None:
    entries = assessment.entries
    if (ends := saving_interval(entries, parts)) is None:
        return None
    known = parts & np.isfinite(entries["saving_over_practice"])
    policy, saving = entries["policy"][known], entries["saving_over_practice"][known]
    counts, sums = np.bincount(policy), np.bincount(policy, saving)
    sources = [
        SavingSource(assessment.advice[number].policy, int(counts[number]), float(sums[number]))
        for number in np.argsort(-sums).tolist()
        if sums[number]
    ]
    return Saving(float(saving.sum()), *ends, sources)
