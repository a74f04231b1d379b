"""Stored systems."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.inspections import InspectionSystem
from app.errors import NotFound
from app.methods.inspections.optimum import cheapest_interval
from app.services.equipment import find, select_ids
from app.services.inspections import loop
from app.services.inspections.definition import Definition, refusal
from app.services.paging import Listing, PageRequest, page_by_id


@dataclass(frozen=True)
class SystemDetails:
    """All that is stored of a system beside its definition."""

    name: str | None
    equipment: str | None
    replace_at: Mapping[str, float]
    fixed_interval: float | None
    min_reliability: float | None


@dataclass(frozen=True)
class StoredSystem:
    id: int
    definition: Definition
    details: SystemDetails
    last_inspection: loop.Record | None
    created_at: datetime


def get_system(session: Session, system_id: int, lock: bool = False) -> InspectionSystem:
    """Writers lock it, since each inspection's advice builds on the one before."""
    row = session.get(InspectionSystem, system_id, with_for_update=lock or None)
    if row is None:
        raise NotFound(
            "system_not_found",
            f"There is no system {system_id}. GET /v1/inspections/systems lists them.",
        )
    return row


def save_system(
    session: Session, system_id: int | None, definition: Definition, details: SystemDetails
) -> StoredSystem:
    """Create a system, or replace all of one but its history."""
    row = InspectionSystem() if system_id is None else get_system(session, system_id, lock=True)
    system = definition.system
    # A system past the method's limits is refused now, not at its first inspection.
    cheapest_interval(system, system.new_wear)
    thresholds = definition.to_wear(details.replace_at, "replace_at", system.wear_limits)
    if wrong := system.named((thresholds <= 0) | (thresholds > system.wear_limits)):
        message = f"The threshold of {wrong[0]!r} must lie between a new part's wear and its limit."
        raise refusal("threshold_out_of_range", f"replace_at.{wrong[0]}", message)
    row.equipment_id = find(session, details.equipment).id if details.equipment else None
    row.name, row.definition = details.name, definition.to_json()
    row.replace_at, row.fixed_interval = dict(details.replace_at), details.fixed_interval
    row.min_reliability = details.min_reliability
    session.add(row)
    session.flush()
    loop.refresh_advice(session, row)
    return describe(session, row)


def describe(session: Session, row: InspectionSystem) -> StoredSystem:
    tag = session.scalar(select(Equipment.tag).where(Equipment.id == row.equipment_id))
    details = SystemDetails(row.name, tag, row.replace_at, row.fixed_interval, row.min_reliability)
    last = loop.last_inspection(session, row.id)
    return StoredSystem(
        row.id,
        Definition.from_json(row.definition),
        details,
        loop.to_record(last) if last else None,
        row.created_at,
    )


def list_systems(
    session: Session, equipment: str | None, page: PageRequest
) -> Listing[StoredSystem]:
    query = select(InspectionSystem)
    if equipment is not None:
        query = query.where(InspectionSystem.equipment_id.in_(select_ids(tag=equipment)))
    listing = page_by_id(session, query, InspectionSystem.id, page)
    return listing.map(lambda row: describe(session, row))
