"""A remaining life predicted from readings, as a source of evidence."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from math import isnan, nan

import numpy as np

from app.methods.arrays import to_number
from app.methods.history.clocks import CALENDAR_UNIT, Clock, unit_in_words
from app.methods.instants import DAY, to_date
from app.methods.plan.evidence import ConditionEvidence, PartNow
from app.methods.plan.results import Basis, Forecast
from app.methods.plan.wording import SOURCE_NAMES
from app.plant_time import local_date
from app.warnings import AnswerWarning
from app.wording import figure

_OUTLIVED_DAYS = 180


@dataclass(frozen=True)
class RemainingLife:
    """Spans count from the last reading, in days or in usage."""

    equipment_id: int
    component: str | None
    source_id: int  # the RUL model or the wear fit
    clock: Clock
    read_at: datetime | None
    read_usage: float | None
    remaining: float | None  # None when no end is in sight
    interval: tuple[float, float | None]  # 90%
    beyond_horizon: bool
    failure_probability: Callable[[float], float]  # within a span of the last reading
    warnings: tuple[AnswerWarning, ...] = ()
    basis: Basis = "rul_model"
    no_better_than_age: bool = False
    runs_learnt_from: int | None = None

    def evidence(self, part: PartNow) -> ConditionEvidence:
        days_old = (part.as_of - self.read_at.timestamp()) / DAY if self.read_at else 0.0
        unit, rate, elapsed = CALENDAR_UNIT, 1.0, days_old
        if self.clock == "usage":
            unit, rate, elapsed = part.usage_unit, part.daily_use, self._used_since(part, days_old)
        low, high = self.interval
        due_in = nan if self.beyond_horizon or self.remaining is None else low - elapsed
        forecast = Forecast(
            basis=self.basis,
            source_id=self.source_id,
            failure_probability=self._chance(elapsed + part.window_days * rate),
            due_at=to_date(np.round(part.as_of + _in_days(due_in, rate) * DAY)),
            observed_at=self.read_at,
            remaining_life=self.remaining,
            remaining_life_interval=self.interval,
            unit=unit,
        )
        return ConditionEvidence(
            forecast,
            used_up=self.remaining == 0,
            days_old=days_old,
            outlived=days_old > _OUTLIVED_DAYS and high is not None and elapsed > high,
            no_better_than_age=self.no_better_than_age,
            runs_learnt_from=None if self.remaining == 0 else self.runs_learnt_from,
            due_in=due_in,
            reasons=tuple(self._in_words(unit_in_words(unit))),
            warnings=self.warnings,
        )

    def _used_since(self, part: PartNow, days_old: float) -> float:
        used = nan if self.read_usage is None else part.usage - self.read_usage
        return float(np.fmax(days_old * part.daily_use if isnan(used) else used, 0.0))

    def _chance(self, span: float) -> float | None:
        if isnan(span):
            # The window has no length on this clock, but a life used up is so in any window.
            return 1.0 if self.remaining == 0 else None
        return to_number(self.failure_probability(span))

    def _in_words(self, unit: str) -> Iterator[str]:
        low, high = self.interval
        read = f"the reading of {local_date(self.read_at)}" if self.read_at else "the last reading"
        start = f"From {read}, {SOURCE_NAMES[self.basis]}"
        if self.remaining is None or self.beyond_horizon:
            least = f"{figure(low)} {unit}"
            yield f"{start} sees no end of life, and gives at least {least}. Keep reading."
        elif self.remaining == 0:
            yield f"{start} finds the part's life used up. Replace it now."
        else:
            end = "or more" if high is None else f"to {figure(high)}"
            left = f"{figure(self.remaining)} {unit}"
            start_of_interval = "next to none" if low < self.remaining / 50 else figure(low)
            yield f"{start} leaves {left} of life (90% interval: {start_of_interval} {end})."
            yield "Replace the part by the start of that interval, unless newer readings move it."


def _in_days(span: float, daily_use: float) -> float:
    if daily_use > 0:
        return span / daily_use
    return 0.0 if span <= 0 else nan
