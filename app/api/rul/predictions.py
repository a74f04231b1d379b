"""Remaining life of stored machines."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field

from app.api.dependencies import READ_ONLY, DbSession
from app.api.models import (
    Analysis,
    AnalysisWarning,
    Id,
    Name,
    RequestModel,
    ResponseModel,
    Timestamp,
)
from app.methods.arrays import to_number
from app.methods.instants import to_date
from app.services.lives import Scope
from app.services.rul import prediction

router = APIRouter()


class RulQuestion(RequestModel):
    """With neither `type` nor `equipment`, the machines of the model's own type."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"model_id": 1, "type": "compressor"}]}
    )

    model_id: Id
    type: Name | None = Field(None, description="The running machines of this type.")
    equipment: list[Name] | None = Field(
        None, min_length=1, max_length=prediction.MOST_MACHINES, description="These tags."
    )
    under: Name | None = Field(None, description="Only machines in the branch under this tag.")
    as_of: Timestamp | None = Field(None, description="Ignore later readings and events.")


class FiredRule(ResponseModel):
    id: int
    strength: float = Field(description="Its share of all rules' firing, from 0 to 1.")
    life_used: float = Field(description="What this rule alone says.")
    text: str


class RulPrediction(ResponseModel):
    equipment: str
    rul: float | None = Field(description="Remaining life, counted from the last reading.")
    interval: tuple[float, float] | None = Field(description="90%. It ends at the horizon.")
    beyond_horizon: bool = Field(description="`rul` is the horizon, and means at least that long.")
    life_used: float | None = Field(description="From 0 to 1; beyond the horizon, at most this.")
    age: float | None = Field(description="At the last reading, since the part was new.")
    read_at: datetime | None = Field(description="The time of the last reading.")
    read_usage: float | None = Field(description="The meter at the last reading.")
    fired_rules: list[FiredRule] = Field(description="For `anfis`: strongest first, down to 1%.")
    rule_weight: float | None = Field(
        description="For `anfis`: the rules' share of the answer. Early in life the rest comes "
        "from the fleet's life model."
    )
    warnings: list[AnalysisWarning]


class RulPredictions(Analysis):
    model_id: int
    horizon: float
    items: list[RulPrediction]


class RulMoment(ResponseModel):
    age: float
    at: datetime | None
    usage: float | None
    rul: float
    interval: tuple[float, float]
    beyond_horizon: bool
    life_used: float
    values: dict[str, float] = Field(
        description="As the model saw them: gaps filled, and corrected to the commonest regime."
    )


class RulHistory(Analysis):
    equipment: str
    model_id: int
    component: str | None
    horizon: float
    items: list[RulMoment]


@router.post("/predict", summary="Predict machines' remaining life", openapi_extra=READ_ONLY)
def predict_rul(session: DbSession, question: RulQuestion) -> RulPredictions:
    """A machine named by tag always gets an item, with a null `rul` and the reason if it has no
    readings since its last renewal. Asked for by type or branch, such a machine is left out."""
    tags = tuple(question.equipment or ())
    scope = Scope(question.type, tags, question.under, as_of=question.as_of)
    return RulPredictions.model_validate(prediction.predict(session, question.model_id, scope))


@router.get("/history", summary="Follow one machine's remaining life along its current run")
def read_rul_history(
    session: DbSession,
    equipment: Annotated[Name, Query(description="The machine's tag.", examples=["C-301"])],
    model_id: Annotated[Id | None, Query(description="By default its type's newest.")] = None,
    component: Annotated[Name | None, Query(description="Picks among its type's models.")] = None,
    as_of: Annotated[Timestamp | None, Query(description="Ignore later records.")] = None,
    points: Annotated[int, Query(ge=1, le=2000, description="The most items to give.")] = 300,
) -> RulHistory:
    """Each item is what the model says from the readings up to that one."""
    course = prediction.course_of(
        session, equipment, model_id, component=component, as_of=as_of, points=points
    )
    forecast = course.forecast
    items = [
        RulMoment(
            age=forecast.ages[row],
            at=to_date(at),
            usage=to_number(usage),
            rul=forecast.remaining[row],
            interval=(forecast.low[row], forecast.high[row]),
            beyond_horizon=bool(forecast.beyond_horizon[row]),
            life_used=forecast.life_used[row],
            values=dict(zip(course.channels, forecast.readings[row], strict=True)),
        )
        for row, (at, usage) in enumerate(zip(course.at, course.usage, strict=True))
    ]
    return RulHistory.model_validate(vars(course) | {"items": items})
