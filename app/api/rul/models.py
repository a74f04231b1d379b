"""Training, listing and deleting models."""

from typing import Annotated, Literal, Self

from fastapi import APIRouter
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import DbSession, Paging
from app.api.models import Id, Name, Page, RequestModel
from app.api.records import ByComponent, ByType
from app.api.rul.reports import QueuedRulModel, RulModel, shown
from app.methods.history.clocks import Clock
from app.methods.rul.anfis.start import StartingValues
from app.methods.rul.model import Method
from app.services.rul import models
from app.services.rul.adoption import load_standings
from app.services.rul.requests import (
    MOST_CHANNELS,
    MOST_REGIME_CHANNELS,
    TrainingRequest,
    request_training,
)

router = APIRouter(prefix="/models")

Seed = Annotated[int, Field(ge=0, lt=2**63, description="The same seed gives the same result.")]
Level = Annotated[float, Field(ge=-1e15, le=1e15)]


class RulStartingValues(RequestModel):
    """An expert's view of one input, in its own units. What is left out comes from the data."""

    healthy: Level | None = Field(None, description="On a new part. Tuning never moves it.")
    normal: Level | None = Field(None, description="Typical of mid-life.")
    worn: Level | None = Field(None, description="Where it starts to mean that failure is near.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        given = [value for _, value in self if value is not None]
        if given not in (sorted(set(given)), sorted(set(given), reverse=True)):
            raise ValueError("`healthy`, `normal` and `worn` must rise or fall, in that order")
        return self


class RulTraining(RequestModel):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"type": "compressor", "component": "rotor"}]}
    )

    type: Name = Field(description="Learn from the readings and events of this type's machines.")
    component: Name | None = Field(
        None,
        description="Only its renewals end a run. Left out, every failure and replacement does.",
    )
    method: Method | Literal["auto"] = Field(
        "auto", description="`auto` tries the other four, and keeps the best on held-out machines."
    )
    horizon: float | None = Field(
        None,
        ge=1e-6,
        le=1e15,
        description="The longest remaining life worth telling apart, in days or usage. By default "
        "the median life. A shorter one makes answers near failure sharper.",
    )
    channels: list[Name] | None = Field(
        None, min_length=1, max_length=MOST_CHANNELS, description="All of the type's by default."
    )
    regime_channels: list[Name] | None = Field(
        None,
        max_length=MOST_REGIME_CHANNELS,
        description="Channels that say how the machine is run (load, speed), not how worn it is. "
        "Their effect is taken out of the others.",
    )
    seed: Seed = 0
    clock: Clock | None = Field(
        None, description="The calendar by default, unless the records have no dates."
    )
    starting_values: dict[Name, RulStartingValues] = Field(
        default_factory=dict,
        max_length=MOST_CHANNELS,
        description="For `anfis`: where tuning starts, by channel or `age`.",
    )

    def to_request(self) -> TrainingRequest:
        starts = {name: StartingValues(**dict(own)) for name, own in self.starting_values.items()}
        given = {"starting_values": starts, "regime_channels": self.regime_channels or ()}
        return TrainingRequest(**dict(self) | given)


class RulModels(Page[RulModel]):
    in_plan: list[int] = Field(
        description="The ids of the models that the plan uses, for the types on this page: one "
        "for each type and component."
    )


@router.post("", summary="Train a remaining-life model", status_code=202)
def train_rul_model(session: DbSession, training: RulTraining) -> QueuedRulModel:
    """It needs at least three failed runs with readings."""
    return QueuedRulModel.model_validate(request_training(session, training.to_request()))


@router.get("", summary="List remaining-life models, newest first")
def list_rul_models(
    session: DbSession, page: Paging, type: ByType = None, component: ByComponent = None
) -> RulModels:
    listing = models.list_models(session, page, type, component)
    standings = load_standings(session, {row.type for row in listing.items})
    shown_page = listing.map(lambda row: RulModel.of(row, standings))
    return RulModels(**vars(shown_page), in_plan=standings.in_plan)


@router.get("/{id}", summary="Read a model's data summary, validation figures and rules")
def read_rul_model(session: DbSession, id: Id) -> RulModel:
    return shown(session, models.get_model(session, id))


@router.post("/{id}/adopt", summary="Have the plan use this model for its type and component")
def adopt_rul_model(session: DbSession, id: Id) -> RulModel:
    """It takes in a version that waits, or goes back to an older model. The choice holds until
    another model is adopted or a newer one is trained."""
    return shown(session, models.adopt_model(session, id))


@router.delete("/{id}", summary="Delete a model, and cancel its training", status_code=204)
def delete_rul_model(session: DbSession, id: Id) -> None:
    models.delete_model(session, id)
