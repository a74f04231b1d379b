"""What the inspection loop tells the plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np
from sqlalchemy import select, true
from sqlalchemy.orm import Session, aliased

from app.db.arrays import among
from app.db.tables.inspections import Inspection, InspectionSystem
from app.methods.inspections.advice import Action
from app.methods.inspections.reliability import MAX_EXPECTED_SHOCKS, failure_curves
from app.methods.inspections.system import System
from app.methods.plan.inspections import InspectionDue
from app.services.inspections.definition import Definition
from app.services.inspections.loop import Record, to_record


def inspections_due(
    session: Session, equipment_ids: Sequence[int], as_of: datetime
) -> list[InspectionDue]:
    """One row a component. A system never inspected, or with no calendar, has nothing to say."""
    newest = (
        select(Inspection)
        .where(Inspection.system_id == InspectionSystem.id, Inspection.at <= as_of)
        .order_by(Inspection.at.desc())
        .limit(1)
        .lateral()
    )
    query = (
        select(InspectionSystem, aliased(Inspection, newest))
        .join(newest, true())
        .where(among(InspectionSystem.equipment_id, equipment_ids))
        .order_by(InspectionSystem.id)
    )
    return [due for row, last in session.execute(query) for due in _rows(row, to_record(last))]


def _rows(row: InspectionSystem, last: Record) -> list[InspectionDue]:
    definition = Definition.from_json(row.definition)
    if definition.pace is None or row.equipment_id is None:
        return []
    system, wear = definition.system, definition.recalled_wear(last.wear_after)
    # Parts that stay in are due with the system as it stands, or else once the others are new.
    due_at = last.next_due_at or (last.after_replacement and last.after_replacement.next_due_at)
    others: Action = "run_to_failure" if last.action == "run_to_failure" else "inspect"
    return [
        InspectionDue(
            equipment_id=row.equipment_id,
            component=part.name,
            system_id=row.id,
            action="replace_now" if part.name in last.replace else others,
            inspected_at=last.at,
            due_at=last.at if part.name in last.replace else due_at or None,
            failure_probability=partial(
                _fails_within,
                replace(system, components=(part,), required=1),
                level,
                definition.pace,
            ),
            warnings=last.warnings,
        )
        for part, level in zip(system.components, wear, strict=True)
    ]


def _fails_within(alone: System, wear: float, pace: float, days: float) -> float:
    span = max(days, 0) * pace
    if alone.shock_rate:
        span = min(span, 0.99 * MAX_EXPECTED_SHOCKS / alone.shock_rate)
    return float(failure_curves(alone, np.array([wear]), np.array([span])).system[0])
