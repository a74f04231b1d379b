"""The fleet summary."""

from datetime import date, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.models import Analysis, ResponseModel, Timestamp
from app.api.scope import PartsQuery, WindowDays
from app.methods.demand.spares import DemandBasis
from app.methods.history.clocks import CALENDAR_UNIT
from app.services.fleet import summarise_fleet

router = APIRouter(prefix="/fleet", tags=["fleet"])


class FleetFigures(ResponseModel):
    observed_days: float | None = Field(description="Summed over the machines.")
    failures: int = Field(description="Orders for one part at one instant are one failure.")
    downtime_hours: float | None = Field(description="Of every kind of event.")
    cost: float | None = Field(description="Of every kind of event.")
    mtbf: float | None = Field(description="Days observed and not down, per failure.")
    mttr_hours: float | None = Field(description="Mean downtime of the failures that state one.")
    availability: float | None = Field(description="The share of the time observed not down.")


class FleetTotals(FleetFigures):
    machines: int


class TypeFigures(FleetTotals):
    type: str | None


class MachineFigures(FleetFigures):
    equipment: str
    name: str | None
    type: str | None


class FleetLosses(ResponseModel):
    failures: int
    downtime_hours: float | None = Field(description="Of every kind of event.")
    cost: float | None = Field(description="Of every kind of event.")


class ComponentLosses(FleetLosses):
    type: str | None
    component: str | None = Field(description="Null for the machine as a whole.")


class MonthLosses(FleetLosses):
    month: date = Field(description="Its first day, in UTC.")


class SpareDemand(ResponseModel):
    type: str | None
    component: str | None
    parts: int = Field(description="In service.")
    expected_failures: float | None = Field(
        description="In the window, if nothing is replaced early. A part may fail more than once."
    )
    of_which_stale: float = Field(description="From parts whose records ended long ago.")
    replacements_due: int = Field(description="Planned replacements due by the window's end.")
    basis: DemandBasis = Field(description="The best evidence behind `expected_failures`.")


class FleetSummary(Analysis):
    as_of: datetime
    since: datetime | None
    window_days: float
    totals: FleetTotals
    types: list[TypeFigures]
    worst_by_failures: list[MachineFigures]
    worst_by_downtime: list[MachineFigures]
    worst_by_cost: list[MachineFigures]
    components: list[ComponentLosses] = Field(description="Most failures first.")
    months: list[MonthLosses] = Field(description="Those that have a record, earliest first.")
    spares: list[SpareDemand] = Field(description="Most expected failures first.")


@router.get("/summary", summary="Worst machines, MTBF, MTTR, availability and spares")
def read_fleet_summary(
    scope: PartsQuery,
    session: DbSession,
    since: Annotated[
        Timestamp | None, Query(description="Count the past from here; all of it by default.")
    ] = None,
    window_days: WindowDays = 30,
    top: Annotated[int, Query(ge=1, le=1000, description="Machines in each worst list.")] = 10,
) -> FleetSummary:
    """Looks back from `as_of` for the figures, and ahead by `window_days` for the spares."""
    summary = summarise_fleet(session, scope, since, window_days, top)
    asked = {"since": since, "window_days": window_days, "unit": CALENDAR_UNIT}
    return FleetSummary.model_validate(vars(summary) | vars(summary.performance) | asked)
