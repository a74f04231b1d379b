"""Evidence of one part's own condition: what a source must give, and which source decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan
from typing import Protocol

from app.methods.instants import to_seconds
from app.methods.plan.results import BASES, Forecast
from app.methods.tasks import Task
from app.warnings import AnswerWarning

FRESH_DAYS = 30
FORGOTTEN_DAYS = 730
# Readings call for work once this much of the chance of failure lies within the window.
ALARMING_CHANCE = 0.05
EVIDENCE_FAILED = AnswerWarning(
    "evidence_failed",
    "Some of this machine's readings, inspections or models could not be used, so the plan may "
    "miss what they show.",
)


@dataclass(frozen=True)
class PartNow:
    """What a source may need to know of the part. Instants are Unix seconds, or NaN."""

    as_of: float
    window_days: float
    renewed_at: float
    usage: float  # the machine's meter
    daily_use: float
    usage_unit: str


@dataclass(frozen=True)
class ConditionEvidence:
    """What one source says of one part, in the plan's terms."""

    forecast: Forecast
    task: Task = "on_condition"
    renews: bool = True  # its date is for a replacement, not for another look
    used_up: bool = False
    days_old: float = 0.0
    outlived: bool = False  # the part has long outlasted all that was forecast
    no_better_than_age: bool = False
    runs_learnt_from: int | None = None  # None where the model is taken as exact
    check_interval_days: float = nan
    checked_at: float = nan  # a recorded check, which ends the job that asked for it
    due_in: float = nan  # in the forecast's unit
    reasons: tuple[str, ...] = ()
    warnings: tuple[AnswerWarning, ...] = ()
    failed: bool = False  # it could not be worked out, and has nothing but its warnings

    @property
    def due(self) -> float:
        return self.forecast.due_at.timestamp() if self.forecast.due_at else inf

    @property
    def chance(self) -> float:
        return self.forecast.failure_probability or 0.0

    def is_current(self, log_is_stale: bool) -> bool:
        """With a stale log, the part may have been renewed since all but the freshest evidence."""
        return self.days_old <= (FRESH_DAYS if log_is_stale else FORGOTTEN_DAYS) and (
            not self.outlived
        )


class EvidenceSource(Protocol):
    """Something known of one machine's part, such as a prediction or an inspection."""

    @property
    def equipment_id(self) -> int: ...

    @property
    def component(self) -> str | None: ...

    def evidence(self, part: PartNow) -> ConditionEvidence: ...


@dataclass(frozen=True)
class FailedSource:
    """Stands in for evidence that could not be worked out, so that its absence shows."""

    equipment_id: int
    component: str | None = None

    def evidence(self, part: PartNow) -> ConditionEvidence:
        return ConditionEvidence(Forecast("none"), warnings=(EVIDENCE_FAILED,), failed=True)


def deciding_evidence(candidates: Sequence[ConditionEvidence]) -> ConditionEvidence | None:
    """The best kind decides, unless newer evidence, or a part found worn out, asks for work sooner.

    Whether a source has a say never depends on how bad another finds the part. So worse evidence
    can only bring the date forward.
    """
    if not candidates:
        return None
    best_kind = min((one.forecast.basis for one in candidates), key=BASES.index)
    best = [one for one in candidates if one.forecast.basis == best_kind]
    others = [
        one
        for one in candidates
        if one.forecast.basis != best_kind and any(_has_a_say(one, other) for other in best)
    ]
    return min([*best, *others], key=lambda one: (one.due, one not in best, -one.chance))


def _has_a_say(lesser: ConditionEvidence, best: ConditionEvidence) -> bool:
    if lesser.used_up:
        return True
    is_newer = to_seconds(lesser.forecast.observed_at) > to_seconds(best.forecast.observed_at)
    # The date of a routine next look says nothing against fresh readings.
    is_routine = not lesser.renews and lesser.chance < ALARMING_CHANCE
    return is_newer and not (is_routine and best.days_old <= FRESH_DAYS)
