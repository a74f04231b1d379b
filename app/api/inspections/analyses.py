"""The next inspection, and reliability curves."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.inspections.definition import EXAMPLE_SYSTEM, Floor, NotNegative, SystemState
from app.api.models import Analysis, Id, ResponseModel
from app.methods.inspections.advice import Action
from app.services.inspections import analyses
from app.services.inspections.subject import load_subject

router = APIRouter()

MAX_TIMES = 2_000
Times = Annotated[list[NotNegative], Field(max_length=MAX_TIMES)]


class NextInspectionRequest(SystemState):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "system": EXAMPLE_SYSTEM,
                    "wear": {"jaw": 22, "toggle": 1.5},
                    "reliability_at": [7, 30],
                },
                {"system_id": 1},
            ]
        }
    )

    reliability_at: Times = Field([], description="Times from now.")
    min_reliability: Floor = None
    method: analyses.Method = Field(
        "exact", description="`neural` asks a trained surrogate, and falls back to `exact`."
    )
    surrogate_id: Id | None = Field(
        None, description="Implies `neural`. By default the newest that covers the case."
    )


class InspectionCostSplit(ResponseModel):
    """Per unit of time; they add up to the cost rate."""

    inspection: float
    replacement: float
    downtime: float


class InspectionCostCurve(ResponseModel):
    """The cost rate and its parts, against the interval."""

    interval: list[float]
    cost_rate: list[float]
    inspection: list[float]
    replacement: list[float]
    downtime: list[float]


class PricedInterval(ResponseModel):
    interval: float
    cost_rate: float


class NextInspection(Analysis):
    action: Action
    interval: float | None = Field(description="Until the next inspection; null unless `inspect`.")
    cost_rate: float | None = Field(description="Expected cost per unit of time over it.")
    costs: InspectionCostSplit | None
    survival_probability: float | None = Field(description="That the system runs until then.")
    held_by_floor: bool = Field(description="`min_reliability` has shortened the interval.")
    replace: list[str] = Field(description="The worn parts, for `replace_now`.")
    after_replacement: PricedInterval | None = Field(description="Once those parts are new.")
    reliability: list[float] = Field(description="Of the system, at each of `reliability_at`.")
    cost_curve: InspectionCostCurve | None = Field(
        description="Null if the system is down. A neural answer's ends at its interval."
    )
    wear: dict[str, float] = Field(description="The wear from which this was worked out.")
    method: analyses.Method = Field(description="The one that gave the interval.")
    surrogate_id: int | None


class ReliabilityRequest(SystemState):
    model_config = ConfigDict(json_schema_extra={"examples": [{"system_id": 1}]})

    times: Annotated[Times, Field(min_length=1)] | None = Field(
        None, description="From now. By default 101, until the system has all but surely failed."
    )


class ReliabilityCurves(Analysis):
    times: list[float]
    system: list[float] = Field(description="The chance that it still runs at each time.")
    components: dict[str, list[float]]
    wear: dict[str, float]


@router.post("/next", summary="Find the cheapest time to inspect next", openapi_extra=READ_ONLY)
def next_inspection(session: DbSession, body: NextInspectionRequest) -> NextInspection:
    """The global minimum of the cost rate. At most 50 components, and 2,000 shocks expected in
    the system's remaining life (20,000 over the number of components, if that is less)."""
    subject = load_subject(session, body.chosen(), body.wear)
    method = body.method if body.surrogate_id is None else "neural"
    return NextInspection.model_validate(
        analyses.next_interval(
            session, subject, body.reliability_at, body.min_reliability, method, body.surrogate_id
        )
    )


@router.post(
    "/reliability",
    summary="Get the reliability curves of a system and its components",
    openapi_extra=READ_ONLY,
)
def system_reliability(session: DbSession, body: ReliabilityRequest) -> ReliabilityCurves:
    subject = load_subject(session, body.chosen(), body.wear)
    return ReliabilityCurves.model_validate(analyses.reliability(subject, body.times))
