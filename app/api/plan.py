"""The maintenance plan."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.downloads import download
from app.api.models import Analysis, AnalysisWarning, Page, ResponseModel
from app.api.scope import PartsQuery, WindowDays
from app.methods.history.clocks import CALENDAR_UNIT, Clock
from app.methods.patterns import Pattern
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.results import Basis
from app.methods.tasks import Consequence, Task
from app.services.plan.export import export_plan
from app.services.plan.loading import load_plan
from app.services.plan.pages import read_page
from app.tabular import XLSX_MEDIA_TYPE

router = APIRouter(tags=["plan"])

_FILE = {"schema": {"type": "string", "format": "binary"}}


class PlanEvidence(ResponseModel):
    """What one source says of a part."""

    basis: Basis
    source_id: int | None = Field(
        description="The RUL model, wear fit, inspection system or FMEA worksheet."
    )
    failure_probability: float | None
    due_at: datetime | None
    observed_at: datetime | None = Field(description="The last reading or inspection.")
    remaining_life: float | None = Field(description="From the last reading, in `unit`.")
    remaining_life_interval: tuple[float, float | None] | None = Field(description="90%.")
    unit: str | None


class PlanCosts(ResponseModel):
    planned: float
    failure: float


class PlanSuggestedCosts(ResponseModel):
    """Means of the work orders' own costs. They leave out lost production, and decide no task."""

    planned: float | None
    failure: float | None
    replacements: int = Field(description="Planned jobs that have a cost.")
    failures: int = Field(description="Breakdowns that have a cost.")


class PlanItem(ResponseModel):
    key: str = Field(
        description="Names the next job on this part. It stays the same from poll to poll, and "
        "changes once a renewal (or, for a periodic check, any event of the part) is recorded."
    )
    rank: int = Field(description="1 is the most urgent.")
    equipment: str
    name: str | None
    type: str | None
    component: str | None = Field(description="Null for the machine as a whole.")
    task: Task
    due_at: datetime | None = Field(description="Null when the task has no date or is stale.")
    overdue: bool
    due_in: float | None = Field(description="From `as_of`, in `unit`; negative when overdue.")
    interval: float | None = Field(
        description="The age to replace at, or the time between checks or tests, in `unit`."
    )
    failure_probability: float | None = Field(
        description="Within `window_days`, if nothing is done. Null when evidence is too thin."
    )
    consequence: Consequence
    risk: float | None = Field(
        description="That chance times the failure's impact, which is 1 for the dearest "
        "operational failure in scope and 100 for safety. Compare it within one answer only."
    )
    pattern: Pattern | None
    basis: Basis = Field(description="The evidence that decided the row.")
    stale: bool = Field(description="The records end long before `as_of`.")
    supported_as_of: datetime | None = Field(description="For a stale row, where they end.")
    clock: Clock
    unit: str = Field(description="Of `age`, `interval` and `due_in`.")
    age: float | None = Field(description="Null when the last renewal is unknown.")
    renewed_at: datetime | None = Field(description="Or when it was commissioned.")
    failures: int = Field(description="Failed lives of this component over its whole type.")
    failures_recorded: int = Field(description="Also counts the failures at an unknown age.")
    suspensions: int
    costs: PlanCosts | None = Field(description="From the strategy.")
    costs_inherited: bool = Field(description="They are the whole machine's, not the component's.")
    suggested_costs: PlanSuggestedCosts | None = Field(description="Where the strategy has none.")
    yearly_saving: float | None = Field(description="Over running to failure; needs `costs`.")
    saving_over_practice: float | None = Field(
        description="A year, against the failures and planned jobs on record."
    )
    saving_is_upper_bound: bool = Field(
        description="Both savings assume free checks that catch every fault."
    )
    saving_if_checked: float | None = Field(
        description="For a part that runs to failure, the most that checks could save a year."
    )
    evidence: list[PlanEvidence] = Field(description="Every source, the deciding one first.")
    reasons: list[str]
    warnings: list[AnalysisWarning]


class PlanTotals(ResponseModel):
    """Over all pages."""

    rows: int
    overdue: int
    due: int = Field(description="Overdue, or due within the window.")
    stale: int
    yearly_saving: float | None = Field(description="Over running to failure.")
    yearly_saving_upper_bound: float | None = Field(description="The part that is an upper bound.")
    saving_over_practice: float | None = Field(description="Without the upper bounds.")
    saving_over_practice_upper_bound: float | None = Field(description="Those, apart.")


class PlanAnswer(Analysis, Page[PlanItem]):
    unit: str = Field(description="Of the window. Each row states its own.")
    as_of: datetime
    computed_at: datetime = Field(description="Later pages show the plan as it was then.")
    window_days: float
    supported_as_of: datetime | None = Field(
        description="If rows are stale, the latest `as_of` that their records support."
    )
    records_end: datetime | None = Field(
        description="Where the newest records in scope end, up to `as_of`: the date to plan an "
        "old export as of."
    )
    totals: PlanTotals


@router.get(
    "/plan",
    summary="What to do to each machine, when and why",
    response_model=PlanAnswer,
    responses={200: {"content": {"text/csv": _FILE, XLSX_MEDIA_TYPE: _FILE}}},
)
def read_plan(
    scope: PartsQuery,
    page: Paging,
    session: DbSession,
    window_days: WindowDays = 30,
    task: Annotated[
        list[Task] | None, Query(max_length=10, description="Only this task; may be repeated.")
    ] = None,
    due_only: Annotated[
        bool, Query(description="Only rows that are overdue or due within the window.")
    ] = False,
    format: Annotated[
        Literal["json", "csv", "xlsx"], Query(description="A file holds every row, unpaged.")
    ] = "json",
) -> PlanAnswer | Response:
    """One row for each machine and component, by its best evidence, most urgent first. Life
    models are fitted to a machine's whole type, whichever machines are asked for."""
    request = PlanRequest(window_days, tasks=task or (), due_only=due_only)
    if format != "json":
        plan = load_plan(session, scope, request)
        return download(export_plan(plan, format), f"plan-{plan.outline.as_of.date()}", format)
    found = read_page(session, scope, request, page)
    return PlanAnswer.model_validate(
        vars(found.outline)
        | {"items": found.rows, "next_cursor": found.next_cursor, "unit": CALENDAR_UNIT}
    )
