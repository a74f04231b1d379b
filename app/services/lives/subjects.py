"""What there is to study: each type's components, with how much is on record of them."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import NONE
from app.methods.history.records import FAILURE, REPLACEMENT, SERVICE
from app.methods.instants import to_date
from app.services.lives.history import booked_history_at, load_records
from app.services.lives.scope import Scope


@dataclass(frozen=True)
class Subject:
    type: str | None
    component: str | None
    failures: int
    replacements: int
    failure_modes: list[str]
    attributes: list[str]
    has_meter: bool
    last_event_at: datetime | None


def list_subjects(session: Session, scope: Scope) -> list[Subject]:
    """By type, and the most failures first. Excluded orders keep a component listed."""
    records = load_records(session, scope.condition(session), with_orders=False)
    history = booked_history_at(session, records, scope.as_of)
    register, log = history.register, history.timeline.log
    fleet_of = register.machines.fleet
    subjects = []
    for fleet, components in enumerate(history.renewed_components):
        chosen = (fleet_of == fleet) & register.selected
        of_type = log.take(chosen[log.machine])
        described = np.flatnonzero(chosen).tolist() if register.attributes else []
        attributes = sorted({name for row in described for name in register.attributes[row]})
        last_event_at = to_date(np.fmax.reduce(of_type.at, initial=np.nan))
        for component in components:
            own = of_type.take((of_type.component == component) & (of_type.kind != SERVICE))
            modes = np.unique(own.mode[(own.kind == FAILURE) & (own.mode != NONE)])
            subjects.append(
                Subject(
                    type=register.types[fleet],
                    component=history.component_name(component, fleet),
                    failures=int((own.kind == FAILURE).sum()),
                    replacements=int((own.kind == REPLACEMENT).sum()),
                    failure_modes=[history.modes[mode] for mode in modes],
                    attributes=attributes,
                    has_meter=bool(np.isfinite(own.usage).any()),
                    last_event_at=last_event_at,
                )
            )
    return sorted(subjects, key=lambda s: (s.type is None, s.type or "", -s.failures))
