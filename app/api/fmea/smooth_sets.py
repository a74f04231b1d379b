"""The smooth shapes that a rule base's sets may take."""

from typing import Annotated, Literal

from pydantic import Field

from app.api.models import RequestModel
from app.methods.fmea.rule_base import Category, Label, SmoothMemberships
from app.methods.smooth_sets import SmoothSet

Place = Annotated[float, Field(ge=-2000, le=2000)]
Width = Annotated[float, Field(ge=0.001, le=2000)]


class GaussianSet(RequestModel):
    shape: Literal["gaussian"]
    mean: Place = Field(description="Where it peaks.")
    sigma: Width = Field(description="Its standard deviation.")


class BellSet(RequestModel):
    shape: Literal["bell"]
    center: Place = Field(description="The middle of its top.")
    width: Width = Field(description="From the centre to where the membership is a half.")
    slope: float = Field(
        ge=0.1, le=100, description="Higher gives steeper sides and a flatter top."
    )


class SigmoidSet(RequestModel):
    shape: Literal["sigmoid"]
    center: Place = Field(description="Where the membership is a half.")
    slope: float = Field(ge=-1000, le=1000, description="It rises if positive, and else falls.")


class ShoulderSet(RequestModel):
    shape: Literal["s", "z"] = Field(description="`s` rises from 0 to 1, and `z` falls.")
    start: Place = Field(description="Where it begins to rise or fall.")
    end: Place = Field(description="Where it levels off.")


Curve = Annotated[GaussianSet | BellSet | SigmoidSet | ShoulderSet, Field(discriminator="shape")]


class SmoothSets(RequestModel):
    """A label left out keeps its triangle or trapezoid."""

    severity: dict[Label, Curve] = Field({}, description="On 1 to 10.")
    occurrence: dict[Label, Curve] = Field({}, description="On 1 to 10.")
    detection: dict[Label, Curve] = Field({}, description="On 1 to 10.")
    risk: dict[Category, Curve] = Field({}, description="On 0 to 1,000.")

    def curves(self) -> SmoothMemberships:
        return {
            name: {label: SmoothSet(given.pop("shape"), given) for label, given in sets.items()}
            for name, sets in self.model_dump().items()
        }


def as_objects(smooth: SmoothMemberships) -> dict[str, dict[str, dict[str, str | float]]]:
    return {
        name: {label: {"shape": curve.shape, **curve.parameters} for label, curve in sets.items()}
        for name, sets in smooth.items()
    }
