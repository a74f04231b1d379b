"""The request parts that describe a system, or name a stored one."""

from typing import Annotated, Any

from pydantic import Field, model_validator

from app.api.models import Id, Name, RequestModel
from app.services.inspections.definition import MAX_COMPONENTS

LARGEST = 1e15

Positive = Annotated[float, Field(ge=1 / LARGEST, le=LARGEST)]
NotNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Level = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Levels = Annotated[dict[Name, Level], Field(max_length=MAX_COMPONENTS)]
Floor = Annotated[
    Annotated[float, Field(ge=0, le=1 - 1e-9)] | None,
    Field(description="The least acceptable chance that the system runs until the inspection."),
]

EXAMPLE_SYSTEM: dict[str, Any] = {
    "shock_rate": 0.02,
    "costs": {"inspection": 300, "downtime": 4000},
    "components": [
        {
            "name": "jaw",
            "wear_limit": 40,
            "gamma_shape": 0.5,
            "gamma_rate": 1.2,
            "shock_damage": {"mean": 2, "sd": 0.5},
            "replacement_cost": 2500,
        },
        {
            "name": "toggle",
            "wear_limit": 6,
            "gamma_shape": 0.2,
            "gamma_rate": 5,
            "shock_limit": 9,
            "shock_size": {"mean": 5, "sd": 1.5},
            "replacement_cost": 600,
        },
    ],
}


class NormalLaw(RequestModel):
    mean: NotNegative
    sd: NotNegative = 0


class InspectionCosts(RequestModel):
    inspection: Positive = Field(description="Of one inspection of the whole system.")
    downtime: NotNegative = Field(description="Per unit of time that the system is down.")


class WearingComponent(RequestModel):
    name: Name
    replacement_cost: NotNegative
    wear_limit: Level | None = Field(None, description="The wear at which it fails.")
    wear_when_new: Level | None = Field(
        None, description="0 by default. Above `wear_limit` for a gauge that falls."
    )
    wear_unit: Name | None = Field(
        None, description="Such as mm, for showing. A stored part keeps it when it is left out."
    )
    gamma_shape: Positive | None = Field(None, description="Per unit of time.")
    gamma_rate: Positive | None = Field(
        None,
        description="A rate, not a scale: mean wear is gamma_shape / gamma_rate a unit of time.",
    )
    fit_id: Id | None = Field(
        None, description="A wear fit that supplies whichever of the four above are left out."
    )
    shock_limit: NotNegative | None = Field(None, description="A larger shock breaks it.")
    shock_size: NormalLaw | None = None
    shock_damage: NormalLaw | None = Field(None, description="The wear that each shock adds.")

    @model_validator(mode="after")
    def _has_wear_parameters(self) -> "WearingComponent":
        if self.fit_id is None and None in (self.wear_limit, self.gamma_shape, self.gamma_rate):
            raise ValueError("Give `wear_limit`, `gamma_shape` and `gamma_rate`, or a `fit_id`")
        if (self.gamma_shape is None) != (self.gamma_rate is None):
            raise ValueError("Give both `gamma_shape` and `gamma_rate`, or neither")
        return self


class SystemDefinition(RequestModel):
    components: list[WearingComponent] = Field(min_length=1, max_length=MAX_COMPONENTS)
    required: int | None = Field(
        None,
        ge=1,
        le=MAX_COMPONENTS,
        description="How many components must work: all (series) by default, 1 for parallel.",
    )
    shock_rate: NotNegative = Field(0, description="Shocks per unit of time; each strikes all.")
    costs: InspectionCosts
    unit: Name | None = Field(None, description="Of time: that of its fits by default, else days.")
    units_per_day: Positive | None = Field(
        None,
        description="Turns intervals into dates. Needed for a unit such as cycles, or for hours "
        "if the system does not run round the clock.",
    )

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(SystemDefinition.model_fields), exclude_none=True)


class SystemChoice(RequestModel):
    system: SystemDefinition | None = None
    system_id: Id | None = Field(None, description="A stored system, in place of `system`.")

    @model_validator(mode="after")
    def _one_system(self) -> "SystemChoice":
        if (self.system is None) == (self.system_id is None):
            raise ValueError("Give either `system` or `system_id`")
        return self

    def chosen(self) -> int | dict[str, Any]:
        return self.system.given() if self.system else self.system_id or 0


class SystemState(SystemChoice):
    wear: Levels | None = Field(
        None,
        description="Present wear by component. A part left out is as the last inspection left "
        "it, else new. One at its limit has failed.",
    )
