"""Planned stops, and jobs grouped into work packages."""

from datetime import datetime
from typing import Annotated, Self

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Field, model_validator

from app.api.dependencies import DbSession, Paging
from app.api.models import (
    Analysis,
    Batch,
    BatchResult,
    Name,
    Page,
    RequestModel,
    ResponseModel,
    Timestamp,
)
from app.api.plan_query import PlanFilters
from app.methods.history.clocks import CALENDAR_UNIT
from app.services.packages import stops
from app.services.packages.packages import read_packages

router = APIRouter(tags=["work packages"])

HorizonDays = Annotated[
    float, Query(ge=0.01, le=3650, description="Jobs due within this many days are grouped.")
]
_STOPPED = "The tag of the machine or unit that stops, with everything below it."


class PlannedStopItem(RequestModel):
    """Replaces the stop with this equipment and name."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "equipment": "COOLING",
                    "name": "Spring shutdown",
                    "starts_at": "2030-04-08",
                    "ends_at": "2030-04-12",
                }
            ]
        }
    )

    equipment: Name = Field(description=_STOPPED)
    name: Name
    starts_at: Timestamp
    ends_at: Timestamp | None = Field(None, description="The same as the start by default.")

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.ends_at and self.ends_at < self.starts_at:
            raise ValueError("`ends_at` must not be before `starts_at`")
        return self


class PlannedStop(ResponseModel):
    equipment: str = Field(description=_STOPPED)
    name: str
    starts_at: datetime
    ends_at: datetime


class StopsDeleted(ResponseModel):
    deleted: int = Field(description="0 if there was no such stop.")


class PackagedJob(ResponseModel):
    key: str
    component: str | None
    position: str | None
    due_at: datetime = Field(description="Its own date: now if overdue, or a deferral's end.")
    moved_days: float = Field(description="Negative if it is done earlier.")
    penalty: float = Field(description="The expected cost of the move.")
    added_failure_probability: float | None = Field(description="Null without a life model.")


class WorkPackage(ResponseModel):
    equipment: str
    name: str | None
    at: datetime
    stop: PlannedStop | None = Field(description="The planned stop that it falls in.")
    jobs: list[str] = Field(description="The keys of the plan's rows.")
    moves: list[PackagedJob] = Field(description="The same jobs, in detail.")
    saving: float = Field(description="Expected: `setup_saving` less the jobs' penalties.")
    setup_saving: float = Field(description="Allows for parts that fail before the date.")
    added_failure_probability: float | None = Field(
        description="That any part fails before its job is done. Negative if the risk falls."
    )


class WorkPackageTotals(ResponseModel):
    """Over all pages."""

    packages: int
    jobs: int
    jobs_considered: int = Field(description="Replacements in the horizon with a set-up cost.")
    saving: float


class WorkPackages(Analysis, Page[WorkPackage]):
    as_of: datetime
    horizon_days: float
    totals: WorkPackageTotals


@router.get("/work-packages", summary="Jobs that are cheaper together, or in a planned stop")
def list_work_packages(
    query: PlanFilters, page: Paging, session: DbSession, horizon_days: HorizonDays = 90
) -> WorkPackages:
    """Earliest first. A job in no package is best left on its own date. Safety work, and work that
    rests on readings or inspections, is never moved later."""
    found = read_packages(session, query, horizon_days, page)
    return WorkPackages.model_validate(vars(found) | {"unit": CALENDAR_UNIT})


@router.put("/planned-stops", summary="Add or replace planned stops, by equipment and name")
def upsert_planned_stops(session: DbSession, batch: Batch[PlannedStopItem]) -> BatchResult:
    items = [
        stops.Stop(item.equipment, item.name, item.starts_at, item.ends_at or item.starts_at)
        for item in batch.items
    ]
    return BatchResult.model_validate(stops.upsert_stops(session, items))


@router.get("/planned-stops", summary="List planned stops, earliest first")
def list_planned_stops(
    session: DbSession,
    page: Paging,
    under: Annotated[Name | None, Query(description="Only of this tag and below it.")] = None,
    since: Annotated[Timestamp | None, Query(description="Only those not over by then.")] = None,
) -> Page[PlannedStop]:
    return Page[PlannedStop].model_validate(stops.list_stops(session, page, under, since))


@router.delete("/planned-stops", summary="Delete a planned stop")
def delete_planned_stop(
    session: DbSession,
    equipment: Annotated[Name, Query(description="The stop's tag.", examples=["COOLING"])],
    name: Annotated[Name, Query(description="The stop's name.", examples=["Spring shutdown"])],
) -> StopsDeleted:
    return StopsDeleted(deleted=stops.delete_stop(session, equipment, name))
