from typing import Any, Self

from fastapi import APIRouter
from pydantic import ConfigDict, Field, JsonValue, model_validator

from app.api.dependencies import READ_ONLY, DbSession
from app.api.life_data import (
    EXAMPLE_LIVES,
    EXAMPLE_SCOPE,
    UNSTATED_UNIT,
    Age,
    Figure,
    LifeSourceRequest,
    overflow_warnings,
)
from app.api.models import Analysis, ResponseModel
from app.api.patterns import PATTERN_KEY, Probabilities
from app.api.plan_rows import CHANGE, PRESENT_INTERVAL
from app.api.scope import as_in_plan
from app.api.strategies import Fraction, Positive, StrategyCosts
from app.methods.lifetime import ModelName
from app.methods.patterns import Pattern
from app.methods.tasks import (
    Consequence,
    Costs,
    Strategy,
    Task,
    recommend_for_lives,
    recommend_for_model,
)
from app.methods.tasks.decision import Change
from app.services.tasks import recommend_for_scope

router = APIRouter(prefix="/tasks", tags=["tasks"])

_COSTS: JsonValue = {"planned": 400, "failure": 5000}


class TaskRequest(LifeSourceRequest):
    """Give `lives`, `scope`, `weibull` or `distribution`. With a `scope` of one type, the fields
    of a strategy that are left out come from the stored strategy."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"scope": EXAMPLE_SCOPE, "age": 200},
                {"lives": EXAMPLE_LIVES, "age": 500, "costs": _COSTS, "unit": "hours"},
                {"weibull": {"shape": 2.608, "scale": 642.822}, "age": 150, "costs": _COSTS},
            ]
        }
    )

    age: Age = Field(0, description="The part's age now. It sets `urgency` and `due_in`.")
    model: ModelName | None = Field(
        None,
        description="The family to fit to the lives. By default a Weibull, or two competing "
        "Weibulls where the pattern needs them.",
    )
    costs: StrategyCosts | None = None
    max_failure_probability: Fraction = Field(
        0.1, description="The accepted chance of wearing out before a planned replacement."
    )
    pf_interval: Positive | None = Field(None, description="From a detectable fault to failure.")
    consequence: Consequence = Field("operational", description="The worst a failure does.")
    hidden: bool = Field(False, description="A failure goes unnoticed in normal running.")
    max_unavailability: Fraction | None = Field(
        None, description="The share of time that a hidden function may be failed."
    )
    present_interval: Positive | None = Field(None, description="The age of replacement now.")
    mandatory: bool = Field(False, description="Law, warranty or policy fixes that interval.")

    @model_validator(mode="after")
    def _model_needs_lives(self) -> Self:
        if self.model is not None and self.lives is None and self.scope is None:
            raise ValueError("`model` names a family to fit: give `lives` or `scope`, or omit it")
        return self

    def stated_strategy(self) -> dict[str, Any]:
        stated = self.model_dump(include=self.model_fields_set & vars(Strategy()).keys())
        if self.costs is not None:
            stated["costs"] = Costs(**stated["costs"])
        return stated


class TaskUrgency(ResponseModel):
    time_based: float = Field(description="From 0 to 1.")
    on_condition: float = Field(description="From 0 to 1.")


class ReplacementAge(ResponseModel):
    age: float = Field(description="The age of replacement with the least long-run cost.")
    cost_rate: Figure = Field(description="That cost, per unit of time.")
    saving: float = Field(description="As a share of the cost of running to failure.")
    failure_probability: float = Field(description="The share of parts that fail sooner.")


class TaskLifeModel(ResponseModel):
    name: str
    parameters: dict[str, float]


class TaskAnswer(Analysis):
    task: Task
    interval: float | None = Field(
        description="The age to replace at (`time_based`), or the time between checks "
        "(`on_condition`) or tests (`failure_finding`)."
    )
    present_interval: float | None = Field(description=PRESENT_INTERVAL)
    change: Change | None = Field(description=CHANGE)
    due_in: float | None = Field(
        description="From `age`, the time to the replacement (negative is overdue) or, for a "
        "hidden function found working now, until the next test."
    )
    pattern: Pattern | None = Field(description=PATTERN_KEY)
    probabilities: Probabilities | None
    urgency: TaskUrgency | None = Field(description="By the fuzzy rules, at `age`.")
    max_age: float | None = Field(
        description="Where wear-out reaches `max_failure_probability`; null without wear-out."
    )
    replacement: ReplacementAge | None = Field(
        description="Null without `costs`, or when no age is shown to save at least 1%."
    )
    run_to_failure_cost_rate: Figure = Field(description="Per unit of time; null without `costs`.")
    model: TaskLifeModel | None = Field(description="The life model behind these figures.")
    reasons: list[str] = Field(description="Why, in plain words.")


@router.post("/recommend", summary="Choose the maintenance task", openapi_extra=READ_ONLY)
def recommend_task(session: DbSession, request: TaskRequest) -> TaskAnswer:
    stated, unit, model = request.stated_strategy(), request.unit, request.given_model()
    unit_in_words = "time units" if unit == UNSTATED_UNIT else unit
    if request.scope is not None:
        scope = request.scope.to_scope()
        scope = as_in_plan(scope) if request.as_planned else scope
        scoped = recommend_for_scope(session, scope, stated, request.model)
        found, unit = scoped.recommendation, scoped.lives.unit
    elif model is not None:
        found = recommend_for_model(model, Strategy(**stated), unit_in_words)
    else:
        data = request.load(session).data
        found = recommend_for_lives(data, Strategy(**stated), unit_in_words, request.model)
    return TaskAnswer.model_validate(
        vars(found)
        | {
            "urgency": found.urgency(request.age),
            "due_in": found.due_in(request.age),
            "unit": unit,
            "warnings": found.warnings + overflow_warnings(found.run_to_failure_cost_rate or 0),
        }
    )
