"""What a review is told of a routine, and what it says of each."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from app.methods.routines.effect import EffectName
from app.methods.routines.trial import TrialProgress
from app.warnings import AnswerWarning

RoutineDecision = Literal["accepted", "rejected"]


def digest_of(anchor: str) -> str:
    return hashlib.sha256(anchor.encode()).hexdigest()[:12]


def key_of(type: str | None, digest: str) -> str:
    return f"{type or ''}/{digest}"


def parts_of_key(key: str) -> tuple[str | None, str]:
    type, _, digest = key.rpartition("/")
    return type or None, digest


@dataclass(frozen=True)
class StatedRoutine:
    """What a user has said of the routine that has a wording with this digest."""

    type: str | None
    digest: str
    name: str | None = None
    stated_interval: float | None = None
    cost: float | None = None
    mandatory: bool = False
    decision: RoutineDecision | None = None
    reason: str | None = None
    decided_at: datetime | None = None
    # The advice that was decided on.
    from_interval: float | None = None
    to_interval: float | None = None
    trial_machines: Sequence[str] = ()


class Wording(NamedTuple):
    text: str
    orders: int


class Missed(NamedTuple):
    equipment: str
    last_done_at: datetime
    days_since: float
    is_silent: bool


class RateBand(NamedTuple):
    """Failures a machine-year in a span of days, with 90% bounds."""

    first_day: int
    last_day: int
    failures: int
    rate: float
    low: float
    high: float


@dataclass(frozen=True)
class Routine:
    """Counts and money are of the machines asked for; the rest is of all that have the routine."""

    key: str
    type: str | None
    name: str
    component: str | None
    wordings: list[Wording]
    plans: list[str]
    equipment: list[str]
    machines: int
    orders: int
    event_ids: list[int]
    replaces_part: bool  # the plan prices this work too
    is_current: bool
    last_done_at: datetime
    interval: float
    usage_interval: float | None
    usage_unit: str | None
    stated_interval: float | None
    on_time: float
    missed: list[Missed]
    lacking: list[str]
    cost: float | None
    hours: float | None
    yearly_visits: float
    yearly_cost: float | None
    yearly_hours: float | None
    effect: EffectName
    failures: int
    rising_share: float | None
    most_rising_share: float | None
    failure_cost: float | None
    mandatory: bool
    advised_interval: float | None
    trial: bool
    trial_machines: list[str]
    yearly_saving: float | None
    yearly_cost_as_advised: float | None
    decision: RoutineDecision | None
    reason: str | None
    decided_at: datetime | None
    trial_progress: TrialProgress | None
    evidence: str = ""  # the reasons that are about its effect
    reasons: list[str] = field(default_factory=list)
    warnings: list[AnswerWarning] = field(default_factory=list)
