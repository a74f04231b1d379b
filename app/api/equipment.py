from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Body, Query
from pydantic import AfterValidator, ConfigDict, Field

from app.api.dependencies import DbSession, Paging
from app.api.models import (
    Batch,
    BatchResult,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Timestamp,
)
from app.api.records import Attributes, ByBranch, ByEquipment, ByType, CreateMissing, OptionalName
from app.methods.equipment_types import Source
from app.services.equipment import register, removal, selection, types
from app.services.paging import page_of

router = APIRouter(prefix="/equipment", tags=["equipment"])


class EquipmentChange(RequestModel):
    """A field left out keeps its value; null clears it."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "Simulated demo plant"}]})

    tag: Name = Field(default_factory=str, description="Renames it, and keeps its history.")
    name: OptionalName = None
    type: OptionalName = Field(None, description="Equipment of one type is analysed together.")
    site: OptionalName = Field(
        None, description="Its site. Imports use it where several sites have the same asset number."
    )
    external_id: OptionalName = Field(
        None, description="Its id in a CMMS whose names change or repeat, such as `odoo:7`."
    )
    parent: OptionalName = Field(None, description="The tag of the equipment that contains it.")
    commissioned_at: Timestamp | None = Field(None, description="When it first ran.")
    observed_from: Timestamp | None = Field(None, description="When failures began to be recorded.")
    observed_until: Timestamp | None = Field(
        None,
        description="The date up to which its records are complete. If it has no failure before "
        "then, it is taken to have kept running. Null means up to now, as with a live feed.",
    )
    retired_at: Timestamp | None = Field(None, description="When it left service for good.")
    usage_unit: OptionalName = Field(None, description="What its meter counts, such as hours.")
    original_parts: bool = Field(
        False,
        description="True if no part was renewed between commissioning and the first record, so "
        "that the parts' ages count from commissioning.",
    )
    attributes: Annotated[Attributes | None, AfterValidator(lambda given: given or {})] = Field(
        None,
        description="Named texts or numbers that may affect life, such as maker, duty or size. "
        "They replace all the stored attributes.",
    )


class EquipmentItem(EquipmentChange):
    """A field left out keeps its stored value; null clears it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"tag": "M-801", "name": "Mixer", "type": "mixer", "parent": "PROCESS"}]
        }
    )

    tag: Name = Field(description="Your own identifier. Letter case and leading zeros count.")


class Equipment(ResponseModel):
    id: int
    tag: str
    name: str | None
    type: str | None
    site: str | None
    external_id: str | None = Field(description="Its id in the CMMS.")
    parent: str | None = Field(description="The parent's tag.")
    parent_id: int | None
    commissioned_at: datetime | None
    observed_from: datetime | None
    observed_until: datetime | None = Field(
        description="The date up to which its records are complete. Null means up to now."
    )
    retired_at: datetime | None
    usage_unit: str | None
    original_parts: bool
    attributes: dict[str, str | float]


class EquipmentType(ResponseModel):
    type: str
    count: int


class TypeSuggestion(ResponseModel):
    type: str
    source: Source = Field(description="A `category` is an attribute such as class or model.")
    equipment: list[str] = Field(description="The tags of the machines, none of which has a type.")
    reason: str


@router.put("", summary="Add or update equipment, by tag")
def upsert_equipment(
    session: DbSession,
    batch: Annotated[Batch[EquipmentItem], Body()],
    create_missing: CreateMissing = False,
) -> BatchResult:
    """All or nothing. A parent may come anywhere in the same batch."""
    items = [item.model_dump(exclude_unset=True) for item in batch.items]
    return BatchResult.model_validate(register.upsert_equipment(session, items, create_missing))


@router.get("", summary="List equipment")
def list_equipment(
    session: DbSession,
    page: Paging,
    tag: ByEquipment = None,
    type: ByType = None,
    under: ByBranch = None,
    parent: Annotated[Name | None, Query(description="Only this tag's direct children.")] = None,
    top_level: Annotated[
        bool | None, Query(description="True for only equipment without a parent; false, with one.")
    ] = None,
    has_children: Annotated[
        bool | None, Query(description="True for only equipment with children; false, without.")
    ] = None,
    search: Annotated[
        OptionalName, Query(description="Words to find in tag, name or type, in any letter case.")
    ] = None,
) -> Page[Equipment]:
    listing = selection.list_equipment(
        session,
        page,
        tag=tag,
        type=type,
        under=under,
        parent=parent,
        top_level=top_level,
        has_children=has_children,
        search=search,
    )
    return Page[Equipment].model_validate(listing)


@router.get("/types", summary="List the types of equipment, with counts")
def list_equipment_types(
    session: DbSession, page: Paging, under: ByBranch = None
) -> Page[EquipmentType]:
    return Page[EquipmentType].model_validate(page_of(selection.count_types(session, under), page))


@router.get("/type-suggestions", summary="Suggest types for machines that have none")
def suggest_equipment_types(
    session: DbSession, page: Paging, under: ByBranch = None
) -> Page[TypeSuggestion]:
    """The largest group comes first. To accept, send each tag and type to `PUT /v1/equipment`."""
    return Page[TypeSuggestion].model_validate(page_of(types.offered_types(session, under), page))


@router.get("/{id}", summary="Read one piece of equipment")
def read_equipment(session: DbSession, id: Id) -> Equipment:
    return Equipment.model_validate(selection.read_equipment(session, id)._asdict())


@router.patch("/{id}", summary="Change one piece of equipment")
def update_equipment(session: DbSession, id: Id, change: EquipmentChange) -> Equipment:
    changes = change.model_dump(exclude_unset=True)
    return Equipment.model_validate(register.update_equipment(session, id, changes))


@router.delete("/{id}", summary="Delete one piece of equipment", status_code=204)
def delete_equipment(
    session: DbSession,
    id: Id,
    with_history: Annotated[
        bool, Query(description="Also delete its events and readings.")
    ] = False,
) -> None:
    """Equipment with children or history gives 409. To keep the history, set `retired_at`."""
    removal.delete_equipment(session, id, with_history)
