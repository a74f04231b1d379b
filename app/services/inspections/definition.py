"""A system as users describe it, and its translation to and from the method's terms.

Users give wear as a gauge reads it, from `wear_when_new` up or down to `wear_limit`. The method
counts it from 0 upwards.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Floats
from app.methods.inspections.system import Component, System
from app.warnings import AnswerWarning
from app.wording import listed

FORMAT = 1
MAX_COMPONENTS = 50
DEFAULT_UNIT = "days"

_PER_DAY = {
    "second": 86_400,
    "minute": 1_440,
    "hour": 24,
    "day": 1,
    "week": 1 / 7,
    "month": 12 / 365.25,
    "year": 1 / 365.25,
}


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True)
class Costs:
    inspection: float
    downtime: float


@dataclass(frozen=True)
class Part:
    name: str
    wear_limit: float
    gamma_shape: float
    gamma_rate: float
    replacement_cost: float
    wear_when_new: float = 0.0
    shock_limit: float | None = None
    shock_size: Normal | None = None
    shock_damage: Normal | None = None
    fit_id: int | None = None
    wear_unit: str | None = None

    @property
    def span(self) -> float:
        """From new to failed; negative where the gauge falls."""
        return self.wear_limit - self.wear_when_new

    def to_component(self) -> Component:
        size, damage = self.shock_size or Normal(0, 0), self.shock_damage or Normal(0, 0)
        return Component(
            name=self.name,
            wear_limit=abs(self.span),
            gamma_shape=self.gamma_shape,
            gamma_rate=self.gamma_rate,
            replacement_cost=self.replacement_cost,
            shock_limit=np.inf if self.shock_limit is None else self.shock_limit,
            size_mean=size.mean,
            size_sd=size.sd,
            damage_mean=damage.mean,
            damage_sd=damage.sd,
        )

    def wear_at(self, reading: float, field: str) -> float:
        """Readings scatter about a new part's; one far on the wrong side of it is a mistake."""
        wear = (reading - self.wear_when_new) * np.sign(self.span)
        if wear < -(0.25 * abs(self.span) if self.wear_when_new else 0):
            raise refusal(
                "wear_out_of_range",
                f"{field}.{self.name}",
                f"The wear of {self.name!r} runs from {self.wear_when_new:g} when new to "
                f"{self.wear_limit:g}, so it cannot be {reading:g}.",
            )
        return float(max(wear, 0))

    def reading_at(self, wear: float) -> float:
        if wear == abs(self.span):
            return self.wear_limit
        return float(self.wear_when_new + wear * np.sign(self.span))


@dataclass(frozen=True)
class Definition:
    """`warnings` are about where its parameters came from, and go with every answer."""

    components: tuple[Part, ...]
    required: int
    shock_rate: float
    costs: Costs
    unit: str
    units_per_day: float | None
    warnings: tuple[AnswerWarning, ...] = ()

    @cached_property
    def system(self) -> System:
        parts = tuple(part.to_component() for part in self.components)
        return System(parts, self.required, self.shock_rate, *asdict(self.costs).values())

    @property
    def pace(self) -> float | None:
        """Units of the system's time in a day, if that is known."""
        return self.units_per_day or _PER_DAY.get(self.unit.casefold().removesuffix("s"))

    def date_after(self, start: datetime, interval: float) -> datetime | None:
        if self.pace is None or interval / self.pace > 1_000_000:
            return None
        return start + timedelta(days=interval / self.pace)

    def check_names(self, names: Iterable[str], field: str) -> None:
        if unknown := [name for name in names if name not in self.system.names]:
            raise refusal(
                "unknown_component",
                field,
                f"The system has no component {listed(unknown)}. Its components are "
                f"{listed(self.system.names, MAX_COMPONENTS)}.",
            )

    def to_wear(self, readings: Mapping[str, float], field: str, rest: Floats) -> Floats:
        """The components that are not named take their wear from `rest`."""
        self.check_names(readings, field)
        return np.array(
            [
                part.wear_at(readings[part.name], field) if part.name in readings else other
                for part, other in zip(self.components, rest, strict=True)
            ]
        )

    def recalled_wear(self, readings: Mapping[str, float]) -> Floats:
        """From stored readings, which may be older than a change to the system."""
        return np.array(
            [
                max((readings.get(p.name, p.wear_when_new) - p.wear_when_new) * np.sign(p.span), 0)
                for p in self.components
            ],
            dtype=float,
        )

    def to_readings(self, wear: Floats) -> dict[str, float]:
        return {p.name: p.reading_at(level) for p, level in zip(self.components, wear, strict=True)}

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> "Definition":
        return _ADAPTER.validate_python(stored)


_ADAPTER = TypeAdapter(Definition)


def refusal(code: str, field: str, message: str) -> InvalidInput:
    return InvalidInput(code, message, [FieldError(message, field)])
