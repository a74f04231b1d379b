"""What the other methods tell the plan about a machine's part."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from app.warnings import AnswerWarning


@dataclass(frozen=True)
class RemainingLife:
    """A prediction from readings. Spans count from the last reading, in days or in usage."""

    equipment_id: int
    component: str | None
    source_id: int  # the RUL model or the wear fit
    clock: Literal["calendar", "usage"]
    read_at: datetime | None
    read_usage: float | None
    remaining: float | None  # None when no end is in sight
    interval: tuple[float, float | None]  # 90%
    beyond_horizon: bool
    failure_probability: Callable[[float], float]  # within a span of the last reading
    warnings: tuple[AnswerWarning, ...] = ()


@dataclass(frozen=True)
class InspectionDue:
    """What the last recorded inspection of a system asks for next."""

    equipment_id: int
    component: str | None
    system_id: int
    action: Literal["inspect", "replace_now", "run_to_failure"]
    inspected_at: datetime
    due_at: datetime | None
    failure_probability: Callable[[float], float]  # within so many days of `inspected_at`
    warnings: tuple[AnswerWarning, ...] = ()


@dataclass(frozen=True)
class WorstFailureMode:
    """The most urgent FMEA row of a type's component."""

    type: str
    component: str | None
    worksheet_id: int
    failure_mode: str | None
    severity: float  # 1 to 10: the component's highest, which may be another row's
    occurrence: float
    detection: float
    category: str
    action: str | None
