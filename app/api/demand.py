"""Spares and the budget."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.models import Analysis, AnalysisWarning, Page, ResponseModel
from app.api.scope import PartsQuery
from app.methods.demand.budget import USUAL_YEARS
from app.methods.history.clocks import CALENDAR_UNIT
from app.methods.plan.inputs import StatedSpares
from app.services.paging import page_of
from app.services.plan.demand import list_spares, plan_budget

router = APIRouter(tags=["spares and budget"])


class SpareStock(ResponseModel):
    """The figures are null where no demand can be forecast."""

    type: str | None
    component: str
    parts: int = Field(description="In service.")
    lead_time_days: float
    lead_time_stated: bool = Field(description="False if it is assumed, as no strategy gives one.")
    failures: float | None = Field(
        description="Expected in the lead time, if the plan is followed."
    )
    planned_jobs: float | None = Field(description="The replacements expected in the lead time.")
    demand: float | None = Field(description="Their sum.")
    stock: int | None = Field(description="On the shelf and on order, reordering one for one.")
    service_level: float | None = Field(
        description="As achieved: the fill rate, P(demand in the lead time <= stock - 1)."
    )
    target_service_level: float
    provisional: bool = Field(description="The part's own failures are too few to settle its life.")
    reasons: list[str]
    warnings: list[AnalysisWarning]


class SpareStocks(Analysis, Page[SpareStock]):
    as_of: datetime


class BudgetYear(ResponseModel):
    """Expected values, under the plan unless said. Money is null if nothing has a price."""

    year: int = Field(description="1 is the twelve months from `as_of`.")
    starts_at: datetime
    planned_jobs: float = Field(description="Replacements and overhauls, priced or not.")
    failures: float = Field(description="Priced or not. Small jobs are not counted.")
    cost: float | None = Field(description="The sum of the four kinds of cost.")
    cost_interval: tuple[float, float] | None = Field(description="90%, for the year's real cost.")
    planned_cost: float | None
    failure_cost: float | None
    routine_cost: float | None = Field(description="Routines, and the plan's checks and tests.")
    other_cost: float | None = Field(description="Small jobs, and services that are no routine.")
    cost_under_present_practice: float | None
    cost_under_present_practice_interval: tuple[float, float] | None
    planned_jobs_under_present_practice: float
    failures_under_present_practice: float


class Budget(Analysis, Page[BudgetYear]):
    as_of: datetime
    last_year_cost: float | None = Field(
        description="To compare with: the cost of the orders in the twelve months to `as_of`."
    )
    reasons: list[str]


@router.get("/spares", summary="How many spares to hold of each part")
def read_spares(
    scope: PartsQuery,
    page: Paging,
    session: DbSession,
    lead_time_days: Annotated[
        float | None, Query(ge=0.01, le=3650, description="For parts whose strategy gives none.")
    ] = None,
    service_level: Annotated[
        float, Query(ge=0.5, le=0.9999, description="For parts whose strategy has no `spares`.")
    ] = StatedSpares.service_level,
) -> SpareStocks:
    """Parts with a stated lead time come first, and then the busiest. A part without one has an
    item for each of 7, 30 and 90 days. A whole machine has none."""
    spares = list_spares(session, scope, StatedSpares(lead_time_days, service_level), page)
    return SpareStocks.model_validate(vars(spares) | {"unit": CALENDAR_UNIT})


@router.get("/budget", summary="Each coming year's jobs, failures and cost")
def read_budget(
    scope: PartsQuery,
    page: Paging,
    session: DbSession,
    years: Annotated[int, Query(ge=1, le=30, description="How far to look ahead.")] = USUAL_YEARS,
) -> Budget:
    """Work is priced by the strategies' costs, or else by those of its own orders. The warnings say
    what has neither, and is left out."""
    budget = plan_budget(session, scope, years)
    answer = {"as_of": budget.years[0].starts_at, "unit": CALENDAR_UNIT}
    return Budget.model_validate(vars(budget) | vars(page_of(budget.years, page)) | answer)
