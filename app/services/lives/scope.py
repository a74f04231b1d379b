"""Which equipment and which of its history an analysis is about."""

from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import ColumnElement, and_, true
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.history.clocks import Clock
from app.services.equipment import find, ids_by_tag, select_ids
from app.services.merges import aliases_of


@dataclass(frozen=True)
class Scope:
    """`type`, `equipment` and `under` narrow one another; with none, it is the whole plant."""

    type: str | None = None
    equipment: tuple[str, ...] = ()
    under: str | None = None
    component: str | None = None
    failure_mode: str | None = None
    as_of: datetime | None = None
    clock: Clock | None = None
    merge_days: float | None = 0.0  # None lets the plan decide
    without_component: bool = False
    as_planned: bool = False  # the whole population that the plan fits for these parts

    @property
    def is_whole_plant(self) -> bool:
        return self.type is None and self.under is None and not self.equipment

    def condition(self, session: Session) -> ColumnElement[bool]:
        """True of the equipment in scope. An unknown tag is refused by name."""
        return true() if self.is_whole_plant else self.merged(session)._condition(session)

    def merged(self, session: Session) -> "Scope":
        """With each name that was merged into another under that other."""
        aliases = aliases_of(session)
        return replace(
            self,
            type=aliases.type(self.type),
            equipment=tuple(map(aliases.tag, self.equipment)),
            under=aliases.tag(self.under),
            component=aliases.component(self.type, self.component),
        )

    def _condition(self, session: Session) -> ColumnElement[bool]:
        tags = [*self.equipment, *([self.under] if self.under else [])]
        known = ids_by_tag(session, tags) if tags else {}
        for tag in tags:
            if tag not in known:
                find(session, tag)
        conditions: list[ColumnElement[bool]] = []
        if self.type is not None:
            conditions.append(Equipment.type == self.type)
        if self.equipment:
            conditions.append(among(Equipment.tag, self.equipment))
        if self.under is not None:
            conditions.append(Equipment.id.in_(select_ids(under=self.under).correlate(None)))
        return and_(true(), *conditions)
