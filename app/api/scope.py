"""The request part that picks equipment and lives from the store, in a body or in a query."""

from dataclasses import replace
from typing import Annotated, Self

from fastapi import Depends, Query, Request
from pydantic import ConfigDict, Field, model_validator

from app.api.models import Name, RequestModel, Timestamp
from app.errors import InvalidInput
from app.methods.history.clocks import Clock
from app.services.lives import Scope

MOST_TAGS = 1000
LONGEST_MERGE_DAYS = 3650

_TYPE = "Only equipment of this type."
_EQUIPMENT = "Only this tag, or these tags."
_UNDER = "Only this tag and everything below it in the hierarchy."
_AS_OF = "Records after this moment are ignored. Now by default."
_MERGE_DAYS = "Renewals of a part within this many days of the first are one breakdown."
_COMPONENT = "Left out, all events are merged as the history of the whole machine."
_WITHOUT_COMPONENT = "Only the events that name no component."
_FAILURE_MODE = "Failures of other modes then count as suspensions."
_CLOCK = "`calendar` counts days, `usage` the meter. The calendar unless events have no dates."
AS_PLANNED = (
    "Use what the plan uses for these parts: their whole population, on its clock, with its model."
)
_NOT_BOTH = "Give `component` or `without_component`, not both"


class ScopeModel(RequestModel):
    """Lives from the stored events. `type`, `equipment` and `under` narrow one another; with none
    of them, the scope is the whole plant."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"type": "pump", "component": "bearing"}]}
    )

    type: Name | None = Field(None, description=_TYPE)
    equipment: Name | Annotated[list[Name], Field(min_length=1, max_length=MOST_TAGS)] | None = (
        Field(None, description=_EQUIPMENT)
    )
    under: Name | None = Field(None, description=_UNDER)
    component: Name | None = Field(None, description=_COMPONENT)
    without_component: bool = Field(False, description=_WITHOUT_COMPONENT)
    failure_mode: Name | None = Field(None, description=_FAILURE_MODE)
    as_of: Timestamp | None = Field(None, description=_AS_OF)
    clock: Clock | None = Field(None, description=_CLOCK)
    merge_days: float = Field(0, ge=0, le=LONGEST_MERGE_DAYS, description=_MERGE_DAYS)

    @model_validator(mode="after")
    def _one_kind_of_component(self) -> Self:
        if self.without_component and self.component is not None:
            raise ValueError(_NOT_BOTH)
        return self

    def to_scope(self) -> Scope:
        tags = [self.equipment] if isinstance(self.equipment, str) else self.equipment or ()
        return Scope(**dict(self) | {"equipment": tuple(tags)})


async def _equipment_scope(
    type: Annotated[Name | None, Query(description=_TYPE)] = None,
    equipment: Annotated[
        list[Name], Query(max_length=MOST_TAGS, description="Only this tag; may be repeated.")
    ] = [],  # noqa: B006 (FastAPI copies it)
    under: Annotated[Name | None, Query(description=_UNDER)] = None,
    as_of: Annotated[Timestamp | None, Query(description=_AS_OF)] = None,
    merge_days: Annotated[float, Query(ge=0, le=LONGEST_MERGE_DAYS, description=_MERGE_DAYS)] = 0,
) -> Scope:
    return Scope(type, tuple(equipment), under, as_of=as_of, merge_days=merge_days)


EquipmentQuery = Annotated[Scope, Depends(_equipment_scope)]


async def _lives_scope(
    scope: EquipmentQuery,
    component: Annotated[Name | None, Query(description=_COMPONENT)] = None,
    without_component: Annotated[bool, Query(description=_WITHOUT_COMPONENT)] = False,
    failure_mode: Annotated[Name | None, Query(description=_FAILURE_MODE)] = None,
    clock: Annotated[Clock | None, Query(description=_CLOCK)] = None,
) -> Scope:
    if without_component and component is not None:
        raise InvalidInput("invalid_request", f"{_NOT_BOTH}.")
    return replace(
        scope,
        component=component,
        without_component=without_component,
        failure_mode=failure_mode,
        clock=clock,
    )


ScopeQuery = Annotated[Scope, Depends(_lives_scope)]


async def _plotted_scope(
    scope: ScopeQuery, as_planned: Annotated[bool, Query(description=AS_PLANNED)] = False
) -> Scope:
    return as_in_plan(scope) if as_planned else scope


def as_in_plan(scope: Scope) -> Scope:
    return replace(scope, as_planned=True, merge_days=scope.merge_days or None)


PlottedQuery = Annotated[Scope, Depends(_plotted_scope)]


async def _parts_scope(
    scope: EquipmentQuery,
    request: Request,
    component: Annotated[Name | None, Query(description="Only this component.")] = None,
    clock: Annotated[
        Clock | None,
        Query(
            description="By default the strategy's `clock`; without one, the meter where it "
            "covers the type's history and no `pf_interval` is set, else the calendar."
        ),
    ] = None,
) -> Scope:
    merge_days = scope.merge_days if "merge_days" in request.query_params else None
    return replace(scope, component=component, clock=clock, merge_days=merge_days)


PartsQuery = Annotated[Scope, Depends(_parts_scope)]
WindowDays = Annotated[float, Query(ge=0.01, le=3650, description="How far to look ahead.")]
