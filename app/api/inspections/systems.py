"""Stored systems."""

from dataclasses import asdict
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field
from sqlalchemy.orm import Session

from app.api.dependencies import DbSession, Paging
from app.api.inspections.definition import (
    EXAMPLE_SYSTEM,
    Floor,
    Levels,
    Positive,
    SystemDefinition,
)
from app.api.inspections.loop import Inspection
from app.api.models import Analysis, Id, Name, Page, ResponseModel
from app.services.inspections import systems
from app.services.inspections.defining import define
from app.services.inspections.definition import Costs, Part

router = APIRouter(prefix="/systems")


class SystemToStore(SystemDefinition):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Jaw crusher", **EXAMPLE_SYSTEM}]}
    )

    name: Name | None = None
    equipment: Name | None = Field(None, description="A tag; the plan then uses its schedule.")
    replace_at: Levels = Field(
        {}, description="The loop's thresholds, by component. /v1/inspections/policy sets them."
    )
    fixed_interval: Positive | None = Field(
        None, description="The loop keeps to this interval wherever it makes sense."
    )
    min_reliability: Floor = None


class DefinedSystem(ResponseModel):
    """With the parameters that its components took from fits."""

    components: list[Part]
    required: int
    shock_rate: float
    costs: Costs
    units_per_day: float | None


class InspectionSystem(Analysis, DefinedSystem):
    id: int
    name: str | None
    equipment: str | None
    replace_at: dict[str, float]
    fixed_interval: float | None
    min_reliability: float | None
    last_inspection: Inspection | None = Field(description="It holds the next date.")
    created_at: datetime


def _answer(stored: systems.StoredSystem) -> InspectionSystem:
    return InspectionSystem.model_validate(
        vars(stored) | asdict(stored.definition) | vars(stored.details)
    )


def _save(session: Session, system_id: int | None, body: SystemToStore) -> InspectionSystem:
    details = systems.SystemDetails(**body.model_dump(exclude=set(SystemDefinition.model_fields)))
    return _answer(systems.save_system(session, system_id, define(session, body.given()), details))


@router.post("", summary="Store a system", status_code=201)
def create_system(session: DbSession, body: SystemToStore) -> InspectionSystem:
    return _save(session, None, body)


@router.get("", summary="List stored systems")
def list_systems(
    session: DbSession, page: Paging, equipment: Annotated[Name | None, Query()] = None
) -> Page[InspectionSystem]:
    listing = systems.list_systems(session, equipment, page)
    return Page[InspectionSystem].model_validate(listing.map(_answer))


@router.get("/{id}", summary="Read a system, with its last inspection")
def read_system(session: DbSession, id: Id) -> InspectionSystem:
    return _answer(systems.describe(session, systems.get_system(session, id)))


@router.put("/{id}", summary="Replace a system, keeping its inspections")
def replace_system(session: DbSession, id: Id, body: SystemToStore) -> InspectionSystem:
    """Thresholds that are not sent again are dropped. The next date is worked out afresh."""
    stored = systems.describe(session, systems.get_system(session, id))
    units = {part.name: part.wear_unit for part in stored.definition.components}
    for part in body.components:
        if "wear_unit" not in part.model_fields_set:
            part.wear_unit = units.get(part.name)
    return _save(session, id, body)


@router.delete("/{id}", summary="Delete a system and its inspections", status_code=204)
def delete_system(session: DbSession, id: Id) -> None:
    session.delete(systems.get_system(session, id, lock=True))
