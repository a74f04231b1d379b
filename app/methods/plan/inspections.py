"""The last recorded inspection of a part, as a source of evidence."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from app.methods.arrays import to_number
from app.methods.instants import DAY, day
from app.methods.plan.evidence import ConditionEvidence, PartNow
from app.methods.plan.results import Forecast
from app.plant_time import local_date
from app.warnings import AnswerWarning
from app.wording import figure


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

    def evidence(self, part: PartNow) -> ConditionEvidence:
        inspected_at, worn = self.inspected_at.timestamp(), self.action == "replace_now"
        # A work order often has a date but no time, and the inspection of that day has both.
        renewed_that_day = worn and part.renewed_at >= inspected_at // DAY * DAY
        renewed = renewed_that_day or part.renewed_at > inspected_at
        due_at = self.due_at
        if worn:
            due_at = None if renewed else due_at or self.inspected_at
        span = (part.as_of - inspected_at) / DAY + part.window_days
        chance = None if renewed else to_number(self.failure_probability(span))
        found = ConditionEvidence(
            Forecast("inspection", self.system_id, chance, due_at, self.inspected_at),
            renews=worn,
            used_up=worn and not renewed,
            # A schedule stands until its date, however far off that is.
            days_old=(part.as_of - due_at.timestamp()) / DAY if due_at else 0.0,
            checked_at=inspected_at,
            warnings=self.warnings,
        )
        if worn:
            finding = f"found the part worn{'' if renewed else ': replace it now'}"
        elif due_at is None:
            found = replace(found, task="run_to_failure")
            finding = "found that further inspection does not pay"
        else:
            days = (due_at.timestamp() - inspected_at) / DAY
            found = replace(found, check_interval_days=days)
            finding = f"set the next one {figure(days)} days later, for the wear it found"
        reasons = [f"The inspection of {local_date(self.inspected_at)} {finding}."]
        if renewed:
            since = day(part.renewed_at)
            reasons.append(f"It was renewed on {since}: record an inspection of the new part.")
        return replace(found, reasons=tuple(reasons))
