"""The few lines with which an import opens, for a person to check against what they know."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, Self

from pydantic_core import to_jsonable_python
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.equipment_types import TypeSuggestion
from app.services.equipment.types import offer_in_words, offered_types, types_in_words
from app.wording import counted, date_in_words, figure

Reason = Literal["cancelled", "not_done", "skipped", "repeated", "unreadable", "outside_period"]

_REASONS: dict[Reason, str] = {
    "cancelled": "cancelled",
    "not_done": "not yet done",
    "skipped": "skipped",
    "repeated": "repeated",
    "unreadable": "unreadable",
    "outside_period": "stored but dated outside that period",
}


@dataclass(frozen=True)
class LeftOut:
    reason: Reason
    rows: int
    cost: float | None = None


@dataclass(frozen=True)
class Overview:
    """Of the whole file, whether or not its rows were stored before."""

    start: datetime | None = None
    end: datetime | None = None
    failures: int | None = None
    replacements: int | None = None
    services: int | None = None
    cost: float | None = None
    downtime_hours: float | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on the period, or a file's channels
    machines: int = 0
    types: dict[str, int] = field(default_factory=dict)  # the machines of each, most first
    offered: list[TypeSuggestion] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)

    def of_machines(self, session: Session, ids: Collection[int]) -> Self:
        query = select(Equipment.tag, Equipment.type).where(among(Equipment.id, ids))
        machines = session.execute(query.order_by(Equipment.type)).all()
        untyped = {machine.tag for machine in machines if machine.type is None}
        offered = [
            replace(one, equipment=own)
            for one in (offered_types(session) if untyped else ())
            if (own := [tag for tag in one.equipment if tag in untyped])
        ]
        types = Counter(machine.type for machine in machines if machine.type)
        found = replace(self, machines=len(machines), types=dict(types.most_common()))
        return replace(found, offered=offered).worded()

    def worded(self, uses_offered: bool = False) -> Self:
        """With its lines, whose dates are in the time zone of the import that asks."""
        opening = [self._machines(uses_offered), *self._records()] if self.machines else []
        doubts = (f"Check: {doubt}" for doubt in self.doubts)
        return replace(self, lines=[*opening, self._left_out(), *doubts])

    def as_json(self) -> Any:
        """As the import's record keeps it."""
        return to_jsonable_python(self, exclude={"offered", "doubts", "remarks"})

    def _machines(self, uses_offered: bool) -> str:
        machines = counted(self.machines, "machine")
        told = f"{machines} with no type."
        if self.types:
            untyped = self.machines - sum(self.types.values())
            rest = f", and {untyped:,} with none" if untyped else ""
            told = f"{machines} of {types_in_words(self.types)}{rest}."
        if not self.offered:
            return told
        offers = sum(len(one.equipment) for one in self.offered)
        subject = "They" if offers == self.machines else f"{offers:,} of them"
        verb = "will be" if uses_offered else "can be"
        return f"{told} {subject} {verb} planned as {offer_in_words(self.offered)}."

    def _records(self) -> Iterator[str]:
        span = ""
        if self.start and self.end:
            span = f"from {date_in_words(self.start)} to {date_in_words(self.end)}."
        if self.failures is None:
            if told := " ".join([*self.remarks, span]).strip():
                yield told if span else f"{told}."
            return
        orders = (
            f"{counted(self.failures, 'failure order')}, "
            f"{counted(self.replacements or 0, 'planned replacement')} and "
            f"{counted(self.services or 0, 'service')}, {span or 'with no dates.'}"
        )
        yield " ".join([orders, *self.remarks])
        cost = "No cost is given" if self.cost is None else f"They cost {figure(self.cost)}"
        hours = self.downtime_hours
        neither = self.cost is None and hours is None
        down = "no downtime is given" if hours is None else f"downtime is {figure(hours)} hours"
        yield "No cost or downtime is given." if neither else f"{cost}, and {down}."

    def _left_out(self) -> str:
        parts = [
            f"{one.rows:,} {_REASONS[one.reason]}"
            + (f" (costing {figure(one.cost)})" if one.cost else "")
            for one in self.left_out
        ]
        rows = counted(sum(one.rows for one in self.left_out), "row")
        return f"Left out {rows}: {', '.join(parts)}." if parts else "No row was left out."


def rows_left_out(skipped: int, unreadable: int) -> list[LeftOut]:
    """For a file that has no costs."""
    counts = LeftOut("skipped", skipped), LeftOut("unreadable", unreadable)
    return [one for one in counts if one.rows]
