"""Where the plan gets its evidence of each part's own condition."""

from collections.abc import Callable, Sequence
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from app.methods.history.history import History
from app.methods.plan.alarms import MachineCondition
from app.methods.plan.evidence import EvidenceSource
from app.services.degradation import evidence as degradation
from app.services.inspections.evidence import inspections_due
from app.services.rul import evidence as rul

# Each takes equipment ids and the date of the plan. One machine's odd records must not raise.
Loader = Callable[[Session, Sequence[int], datetime], Sequence[EvidenceSource]]
LOADERS: list[Loader] = [rul.remaining_lives, degradation.remaining_lives, inspections_due]


def load_evidence(session: Session, history: History) -> list[EvidenceSource]:
    register = history.register
    # Evidence decides which untyped machines share a population, so no filter may hide any.
    untyped = np.array([type is None for type in register.types], bool)[register.machines.fleet]
    ids = register.ids[register.selected | untyped].tolist()
    return [source for load in LOADERS for source in load(session, ids, history.as_of)]


def load_conditions(session: Session, history: History) -> list[MachineCondition]:
    return []
