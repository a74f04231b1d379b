"""The system that an analysis is about, given inline or stored, and its present wear."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from app.db.tables.inspections import InspectionSystem
from app.methods.arrays import Floats
from app.plant_time import local_date
from app.services.inspections.defining import define
from app.services.inspections.definition import Definition
from app.services.inspections.loop import last_inspection
from app.services.inspections.systems import get_system
from app.warnings import AnswerWarning
from app.wording import listed


@dataclass(frozen=True)
class Subject:
    definition: Definition
    wear: Floats
    row: InspectionSystem | None
    warnings: tuple[AnswerWarning, ...]


def load_subject(
    session: Session, system: int | Mapping[str, Any], wear: Mapping[str, float] | None = None
) -> Subject:
    """Parts that `wear` leaves out are as the last inspection left them, else new."""
    row = last = None
    if isinstance(system, int):
        row = get_system(session, system)
        definition, last = Definition.from_json(row.definition), last_inspection(session, row.id)
    else:
        definition = define(session, system)
    recalled = definition.recalled_wear(last.outcome["wear_after"] if last else {})
    warnings = definition.warnings
    unstated = [name for name in definition.system.names if name not in (wear or {})]
    if unstated and (wear or last):
        state = f"as the inspection of {local_date(last.at)} left it" if last else "new"
        message = f"No wear was given for {listed(unstated)}. Any such part is taken to be {state}."
        warnings = (AnswerWarning("wear_assumed", message), *warnings)
    return Subject(definition, definition.to_wear(wear or {}, "wear", recalled), row, warnings)
