"""A model as the API shows it."""

from datetime import datetime
from typing import Literal, Self

from pydantic import Field
from sqlalchemy.orm import Session

from app.api.models import Analysis, ResponseModel
from app.db.tables import rul as table
from app.methods.history.clocks import Clock
from app.methods.rul.anfis.wording import Label
from app.methods.rul.model import Method
from app.services.rul.adoption import Standings, load_standings
from app.services.rul.models import ModelStatus, status_of
from app.services.rul.reports import model_warnings


class RulValidation(ResponseModel):
    """Errors of remaining life capped at the horizon, at the readings of held-out machines."""

    rmse: float
    mae: float
    bias: float = Field(description="The mean error. Above 0 is optimistic.")
    coverage: float = Field(
        description="How often the 90% interval held a truth below the horizon."
    )
    late_start_rmse: float = Field(description="Had monitoring begun mid-life.")
    folds: int


class RulCandidate(RulValidation):
    method: Method


class RulTrainingData(ResponseModel):
    machines: int
    failed_runs: int
    unfailed_runs: int = Field(description="Still running, or ended by a planned replacement.")
    skipped_runs: int = Field(description="With fewer than three usable readings.")
    readings: int = Field(description="Moments read, after thinning to 4,000 a run.")
    shortest_life: float
    median_life: float
    longest_life: float
    last_read_at: datetime | None


class RulFuzzySet(ResponseModel):
    label: Label
    shape: Literal["gaussian", "sigmoid"] = Field(
        description="With z = (x - centre) / width: exp(-z^2), or 1 / (1 + exp(-z)) with z "
        "negated for an input that falls with wear."
    )
    centre: float
    width: float


class RulInput(ResponseModel):
    name: str = Field(description="A channel, or `age`.")
    healthy: float = Field(description="Its value on a new part.")
    rises_with_wear: bool
    sets: list[RulFuzzySet]


class RulConsequent(ResponseModel):
    """Share of life used = intercept + the sum of coefficient * (input - its healthy value)."""

    intercept: float
    coefficients: dict[str, float]


class RulRule(ResponseModel):
    id: int
    origin: Literal["base", "mixed", "stated"] = Field(
        description="An added rule's consequent is `mixed` from the base rules', or `stated`."
    )
    when: dict[str, Label]
    then: RulConsequent
    text: str


class RuleEffect(ResponseModel):
    """Cross-validated RMSE, in the model's unit."""

    rmse_before: float
    rmse_after: float
    change: float = Field(description="Below 0 is an improvement.")


class QueuedRulModel(ResponseModel):
    id: int
    job_id: int = Field(description="Follow it at GET /v1/jobs/{id}.")


class RulModel(Analysis):
    """The fields from `chosen_method` on are null or empty until `status` is `ready`."""

    id: int
    type: str
    component: str | None
    method: Method | Literal["auto"] = Field(description="As asked for.")
    seed: int
    clock: Clock
    status: ModelStatus
    error: str | None = Field(description="Why training failed.")
    job_id: int | None
    version: int = Field(description="1 when trained, and one more with each change of rules.")
    parent_id: int | None = Field(description="The model that this one was changed from.")
    created_at: datetime
    trained_at: datetime | None
    awaits_adoption: bool = Field(
        description="It validates clearly worse than its parent, so the plan leaves it aside."
    )
    adopted_at: datetime | None = Field(description="When it was last adopted.")
    chosen_method: Method | None = Field(None, description="The method that predicts.")
    horizon: float | None = None
    channels: list[str] = Field([], description="The channels that it reads.")
    regime_channels: list[str] = Field([])
    unusable_channels: list[str] = Field([], description="Constant, or missing from most runs.")
    data: RulTrainingData | None = None
    validation: RulValidation | None = None
    comparison: list[RulCandidate] = Field([], description="Every method tried, best first.")
    inputs: list[RulInput] = Field([], description="The fuzzy sets of an `anfis` model.")
    rules: list[RulRule] = Field([], description="The rules of an `anfis` model.")
    effect: RuleEffect | None = Field(None, description="Of the change from its parent.")

    @classmethod
    def of(cls, row: table.RulModel, standings: Standings) -> Self:
        columns = {name: getattr(row, name) for name in cls.model_fields if hasattr(row, name)}
        return cls.model_validate(
            {
                **(row.report or {}),
                **columns,
                "status": status_of(row),
                "error": row.job.error if row.job else None,
                "awaits_adoption": standings.is_waiting(row.id),
                "warnings": model_warnings(row, standings),
            }
        )


def shown(session: Session, row: table.RulModel) -> RulModel:
    return RulModel.of(row, load_standings(session, [row.type]))
