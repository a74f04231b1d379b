"""The plan for what is stored."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.history.history import History
from app.methods.history.records import Records
from app.methods.plan.alarms import MachineCondition
from app.methods.plan.evidence import EvidenceSource
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.planner import Assessment, assess
from app.methods.population.priors import lending_types
from app.services.fmea.evidence import worst_failure_modes
from app.services.lives import Scope
from app.services.lives.history import history_at, load_records
from app.services.plan.sources import load_conditions, load_evidence
from app.services.plan.spellings import with_key_spellings
from app.services.strategies import stated_strategies


def assess_scope(
    session: Session, scope: Scope, request: PlanRequest, with_evidence: bool = True
) -> Assessment:
    """The scope's component, clock and merging complete the request."""
    scope = scope.merged(session)
    history = history_at(session, load_with_lenders(session, scope), scope.as_of)
    evidence = load_evidence(session, history) if with_evidence else ()
    conditions = load_conditions(session, history) if with_evidence else ()
    assessment = assess_history(session, history, scope, request, evidence, conditions)
    return with_key_spellings(session, assessment)


def load_with_lenders(session: Session, scope: Scope) -> Records:
    """The scope's records, and those of the types that thin evidence borrows from."""
    selected = scope.condition(session)
    if scope.is_whole_plant:
        return load_records(session, selected)
    counts = session.execute(select(Equipment.type, func.count()).group_by(Equipment.type))
    lenders = lending_types({row[0]: row[1] for row in counts})
    of_lenders = among(Equipment.type, lenders - {None})
    if None in lenders:
        of_lenders |= Equipment.type.is_(None)
    records = load_records(session, selected | of_lenders)
    ids = session.scalars(select(Equipment.id).where(selected)).all()
    asked = np.isin(records.register.ids, np.array(ids, dtype=np.int64))
    return replace(records, register=replace(records.register, selected=asked))


def assess_history(
    session: Session,
    history: History,
    scope: Scope,
    request: PlanRequest,
    evidence: Sequence[EvidenceSource] = (),
    conditions: Sequence[MachineCondition] = (),
) -> Assessment:
    register = history.register
    types = [name for name in register.types if name is not None]
    request = replace(
        request, component=scope.component, clock=scope.clock, merge_days=scope.merge_days
    )
    asked = {register.types[fleet] for fleet in register.machines.fleet[register.selected].tolist()}
    strategies = stated_strategies(session, types)
    modes = worst_failure_modes(session, [name for name in types if name in asked])
    return assess(history, strategies, modes, evidence, request, conditions)
