"""What the life analyses share: lives given inline, a scope in the store, or a stated model."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field, model_validator
from sqlalchemy.orm import Session

from app.api.models import Name, RequestModel, ResponseModel
from app.api.scope import AS_PLANNED, ScopeModel, as_in_plan
from app.errors import InvalidInput
from app.methods.distributions.comparison import MOST_LIVES
from app.methods.lifetime import (
    LONGEST_TIME,
    PARAMETER_RANGES,
    SHORTEST_TIME,
    LifeData,
    LifeModel,
    ModelName,
    Weibull,
    build_model,
)
from app.methods.weibull.curves import Curve
from app.services.lives import ScopedLives
from app.services.plan.population import lives_of_scope
from app.warnings import AnswerWarning

UNSTATED_UNIT = "as given"

Age = Annotated[float, Field(ge=0, le=LONGEST_TIME)]
Shape = Annotated[float, Field(ge=PARAMETER_RANGES["shape"][0], le=PARAMETER_RANGES["shape"][1])]
Confidence = Annotated[
    float, Field(ge=0.5, le=0.9999, description="The level of two-sided bounds, as a fraction.")
]
# The methods give NaN or infinity for a figure that does not exist; a warning says why.
Figure = Annotated[
    float | None, BeforeValidator(lambda x: x if x is not None and math.isfinite(x) else None)
]
Range = tuple[Figure, Figure]

EXAMPLE_SCOPE: Any = {"type": "pump", "component": "bearing"}
EXAMPLE_LIVES: Any = [
    *({"time": time, "status": "failure"} for time in (410, 655, 720, 880, 935, 1040, 1190, 1420)),
    {"time": 800, "status": "suspension", "count": 3},
]


class LifeRow(RequestModel):
    time: Age = Field(description="The age at failure, or at which a working part was last seen.")
    status: Literal["failure", "suspension"] = "failure"
    count: int = Field(1, ge=1, le=10**9, description="How many lives this row stands for.")
    entry: Age | None = Field(None, description="The age when observation began, if not new.")
    after: Age | None = Field(
        None,
        description="For a failure found at an inspection at `time`: the last age seen working, "
        "or 0 if this was the first inspection.",
    )


class WeibullParameters(RequestModel):
    shape: Shape = Field(description="Below 1 the hazard falls with age; above 1 it rises.")
    scale: float = Field(
        ge=SHORTEST_TIME, le=LONGEST_TIME, description="The age by which 63.2% have failed."
    )


class Distribution(RequestModel):
    """A model as `/v1/distributions/compare` reports it."""

    name: ModelName
    parameters: dict[Name, float] = Field(max_length=10, examples=[{"mu": 6.8, "sigma": 0.4}])


@dataclass(frozen=True)
class Lives:
    data: LifeData
    unit: str
    warnings: tuple[AnswerWarning, ...] = ()

    @contextmanager
    def explaining_refusals(self) -> Iterator[None]:
        """A refusal has no `warnings`, yet they often hold its cause: a misspelt component, say."""
        try:
            yield
        except InvalidInput as error:
            detail = " ".join([error.detail, *(warning.message for warning in self.warnings)])
            raise InvalidInput(error.code, detail, error.errors) from error


class SourcedRequest(RequestModel):
    """A request that takes its data from exactly one of the fields named in `sources`."""

    sources: ClassVar[tuple[str, ...]]

    scope: ScopeModel | None = Field(None, description="Take the data from the stored events.")
    as_planned: bool = Field(False, description=f"With a `scope`. {AS_PLANNED}")
    unit: Name = Field(
        UNSTATED_UNIT, description="A label for the times given here; nothing is converted."
    )

    def scoped_lives(self, session: Session, scope: ScopeModel) -> ScopedLives:
        own = scope.to_scope()
        return lives_of_scope(session, as_in_plan(own) if self.as_planned else own)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(getattr(self, name) is not None for name in self.sources) != 1:
            raise ValueError(f"Give exactly one of: {', '.join(self.sources)}")
        if self.scope is not None and self.unit != UNSTATED_UNIT:
            raise ValueError("Leave out `unit`: with `scope`, its `clock` sets the unit")
        return self


class LifeDataRequest(SourcedRequest):
    """Give `lives` or `scope`."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"scope": EXAMPLE_SCOPE}, {"lives": EXAMPLE_LIVES}]}
    )
    sources: ClassVar[tuple[str, ...]] = ("lives", "scope")

    lives: list[LifeRow] | None = Field(None, min_length=1, max_length=MOST_LIVES)

    def load(self, session: Session) -> Lives:
        if self.scope is not None:
            scoped = self.scoped_lives(session, self.scope)
            return Lives(scoped.data, scoped.unit, scoped.warnings)
        rows = [
            (life.time, life.status == "failure", life.count, life.entry or 0, life.after)
            for life in self.lives or ()
        ]
        return Lives(LifeData.of(*np.array(rows, dtype=float).T), self.unit)


class LifeSourceRequest(LifeDataRequest):
    """Give `lives`, `scope`, `weibull` or `distribution`."""

    sources: ClassVar[tuple[str, ...]] = ("lives", "scope", "weibull", "distribution")

    weibull: WeibullParameters | None = Field(None, description="A known Weibull life.")
    distribution: Distribution | None = Field(None, description="A known life of any family.")

    def given_model(self) -> LifeModel | None:
        """The model that the request states, or None when it has lives to `load`."""
        if self.weibull is not None:
            return Weibull(self.weibull.shape, self.weibull.scale)
        if self.distribution is not None:
            return build_model(self.distribution.name, self.distribution.parameters)
        return None


class CurvePoint(ResponseModel):
    time: float
    value: Figure
    lower: Figure = Field(description="The lower confidence bound, where there is one.")
    upper: Figure


def curve_points(curve: Curve) -> list[CurvePoint]:
    rows = np.column_stack([curve.time, curve.value, curve.lower, curve.upper]).tolist()
    return [CurvePoint(time=t, value=value, lower=low, upper=high) for t, value, low, high in rows]


def overflow_warnings(*figures: float) -> tuple[AnswerWarning, ...]:
    """Says why a figure that is infinite appears as null."""
    if not any(map(math.isinf, figures)):
        return ()
    message = "A figure or bound is left empty because the data set it no finite limit."
    return (AnswerWarning("unbounded", message),)
