"""Wear fitted to readings, and the remaining life of each unit."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import ConfigDict, Field

from app.api import plots
from app.api.dependencies import READ_ONLY, DbSession, MayWrite, Paging
from app.api.models import (
    Analysis,
    AnalysisWarning,
    Id,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Timestamp,
)
from app.api.storing import should_store
from app.db.tables import degradation as tables
from app.methods.degradation.curves import CurveName
from app.methods.degradation.likelihood import ModelName, TimeScale
from app.methods.history.clocks import Clock
from app.services.degradation import fits
from app.services.degradation.plot import wear_plot
from app.services.paging import LARGEST_ID
from app.warnings import AnswerWarning

router = APIRouter()

_EXAMPLE: dict[str, Any] = {
    "type": "conveyor",
    "component": "liner",
    "channel": "liner_wear",
    "wear_limit": 10,
}


class WearFitRequest(RequestModel):
    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    type: Name = Field(description="The type of equipment whose readings are fitted.")
    channel: Name
    wear_limit: float = Field(
        ge=-1e15,
        le=1e15,
        description="The reading at which a part has failed. Readings may rise or fall to it.",
    )
    component: Name | None = Field(
        None, description="The part that wears: its renewals restart the wear."
    )
    model: Literal["auto", ModelName] = Field(
        "auto",
        description="`gamma` has one rate; `gamma_unit_rates` has one for each unit. `auto` may "
        "also choose a `curve`, unless `time_scale` is named.",
    )
    time_scale: Literal["auto", TimeScale] | None = Field(
        None,
        description="`power` suits wear that speeds up or slows down. By default `auto` with the "
        "model `auto`, else `linear`.",
    )
    clock: Clock | None = Field(
        None, description="By default the calendar, in days, unless most readings have no date."
    )
    as_of: Timestamp | None = Field(None, description="Ignore later readings and events.")
    store: bool | None = Field(
        None, description="Keep the fit, for the plan to use. By default, if the key may write."
    )

    def to_request(self) -> fits.FitRequest:
        time_scale = self.time_scale or ("auto" if self.model == "auto" else "linear")
        return fits.FitRequest(
            **self.model_dump(exclude={"model", "time_scale", "store"}),
            model=None if self.model == "auto" else self.model,
            time_scale=None if time_scale == "auto" else time_scale,
        )


class WearCandidate(ResponseModel):
    model: ModelName
    time_scale: TimeScale
    log_likelihood: float


class LeaveOneOut(ResponseModel):
    """Each run is predicted from the first half of its readings, by a fit to other machines."""

    runs: int
    folds: int = Field(description="Fewer than the machines if they were left out in groups.")
    life_rmse: float = Field(description="Of the time to the limit, or to the run's last level.")
    life_median_error: float = Field(description="As a share of the true time.")
    life_bias: float = Field(description="The same with its sign: above 0 is optimistic.")
    wear_rmse: float = Field(description="Of the wear predicted for that time.")
    coverage: float = Field(description="How often the 90% interval held the true time.")
    failed_early: float | None = Field(
        None, description="How often the true time came before the interval's start."
    )


class CurveTrial(LeaveOneOut):
    """Runs left out whole, each predicted from five points in its life."""

    curve: CurveName | None = Field(description="Null for the gamma process.")
    target: Literal["limit", "last_level"] = Field(
        description="What was predicted: `last_level` if too few runs have reached the limit."
    )


class WearFitSummary(Analysis, WearCandidate):
    id: int | None = Field(description="Null if the fit was not stored.")
    type: str
    component: str | None
    channel: str
    clock: Clock
    wear_limit: float
    wear_when_new: float = Field(description="A new part's reading, as the readings show it.")
    direction: Literal["rising", "falling"]
    gamma_shape: float = Field(description="Per unit of time, raised to `time_power`.")
    gamma_rate: float = Field(description="Per unit of wear; with unit rates, their mean.")
    time_power: float = Field(description="Above 1, wear accelerates.")
    rate_variation: float = Field(description="The units' rates: standard deviation over mean.")
    typical_life: float = Field(description="The age at which mean wear reaches the limit.")
    machines: int
    runs: int = Field(description="Parts whose wear was fitted; each renewal starts another.")
    steps: int = Field(description="Steps of wear in the likelihood.")
    candidates: list[WearCandidate] = Field(description="Every model that was tried.")
    curve: CurveName | None = Field(
        None,
        description="What gives the lives, if not the gamma process: `level`, a pace that depends "
        "on the wear so far, or `fleet`, the course of the runs that reached the limit. `model` "
        "and the gamma fields then describe only the nearest gamma process.",
    )
    curve_trials: list[CurveTrial] = Field([], description="What `auto` chose the curve by.")
    leave_one_out: LeaveOneOut | None = Field(description="Of whatever gives the lives.")
    created_at: datetime | None


class UnitLife(ResponseModel):
    equipment: str
    wear: float = Field(description="The present reading, with any dip averaged out.")
    age: float = Field(description="Since the renewal, else since commissioning or first reading.")
    readings: int = Field(description="Of the part that is now in service.")
    read_at: datetime | None = Field(description="The moment from which `rul` counts.")
    read_usage: float | None
    gamma_rate: float = Field(description="This unit's own, if the model has unit rates.")
    rul: float | None = Field(description="The median time until wear reaches the limit.")
    interval: tuple[float, float | None] = Field(description="Holds that time with 90% chance.")
    failed: bool = Field(description="Its wear has reached the limit.")
    warnings: list[AnalysisWarning]


class WearFit(WearFitSummary):
    items: list[UnitLife] = Field(description="Every machine with readings that is not retired.")


def _fields(row: tables.WearFit, more: Sequence[AnswerWarning] = ()) -> dict[str, Any]:
    columns = ("id", "type", "component", "channel", "clock", "unit", "created_at")
    warnings = [*row.report["warnings"], *map(asdict, more)]
    return {name: getattr(row, name) for name in columns} | row.report | {"warnings": warnings}


@router.post(
    "/degradation/fit",
    tags=["degradation"],
    summary="Fit wear to a type's readings",
    openapi_extra=READ_ONLY,
)
def fit_wear(session: DbSession, may_write: MayWrite, body: WearFitRequest) -> WearFit:
    """Gives each unit's remaining life, with no need of a failure on record. At most 5,000,000
    readings of 10,000 machines. A read key gets the same answer, and stores nothing."""
    store, notes = should_store(body.store, may_write)
    row, lives = fits.fit_wear(session, body.to_request(), store)
    return WearFit.model_validate(_fields(row, notes) | {"items": lives})


@router.get("/degradation/fits", tags=["degradation"], summary="List wear fits, newest first")
def list_wear_fits(
    session: DbSession, page: Paging, type: Annotated[Name | None, Query()] = None
) -> Page[WearFitSummary]:
    listing = fits.list_fits(session, type, page)
    return Page[WearFitSummary].model_validate(listing.map(_fields))


@router.get(
    "/degradation/fits/{id}",
    tags=["degradation"],
    summary="Read a wear fit, with lives from the newest readings",
)
def read_wear_fit(session: DbSession, id: Id) -> WearFit:
    row = fits.get_fit(session, id)
    return WearFit.model_validate(_fields(row) | {"items": fits.present_lives(session, row)})


@router.delete(
    "/degradation/fits/{id}", tags=["degradation"], summary="Delete a wear fit", status_code=204
)
def delete_wear_fit(session: DbSession, id: Id) -> None:
    """The plan goes back to the fit before it. Systems keep the parameters they took from it."""
    session.delete(fits.get_fit(session, id))


@router.get(
    "/plots/wear",
    tags=["plots"],
    summary="Plot a machine's wear, with its forecast and limit",
    response_class=Response,
    responses=plots.router.responses,
)
def plot_wear(
    session: DbSession,
    canvas: plots.CanvasQuery,
    equipment: Annotated[Name, Query(description="The machine's tag.", examples=["CV-401"])],
    fit_id: Annotated[
        int | None, Query(ge=0, le=LARGEST_ID, description="By default the newest for its type.")
    ] = None,
    component: Annotated[Name | None, Query(description="Picks among its type's fits.")] = None,
    channel: Annotated[Name | None, Query(description="Picks among its type's fits.")] = None,
    as_of: plots.AsOf = None,
) -> Response:
    return plots.image(wear_plot(session, equipment, fit_id, component, channel, as_of), canvas)
