"""Field types that the routes for equipment, events and strategies share."""

from typing import Annotated

from fastapi import Query
from pydantic import BeforeValidator, Field

from app.api.models import Name


def _blank_is_none(value: object) -> object:
    return None if isinstance(value, str) and not value.strip() else value


# A CMMS often sends "" for a field that it has no value for.
OptionalName = Annotated[Name | None, BeforeValidator(_blank_is_none)]

ByEquipment = Annotated[Name | None, Query(description="Only the equipment with this tag.")]
ByType = Annotated[Name | None, Query(description="Only this type of equipment.")]
ByBranch = Annotated[Name | None, Query(description="Only this tag and everything below it.")]
ByComponent = Annotated[Name | None, Query(description="Only this component.")]
CreateMissing = Annotated[bool, Query(description="Add equipment for unknown tags.")]

MOST_ATTRIBUTES = 50
Attributes = Annotated[
    dict[Name, Name | Annotated[float, Field(ge=-1e15, le=1e15)]],
    Field(max_length=MOST_ATTRIBUTES),
]
