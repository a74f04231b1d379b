"""The maintenance plan."""

from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.downloads import download
from app.api.models import Analysis, Page
from app.api.plan_rows import PlanRow, PlanTotals
from app.api.scope import PartsQuery, WindowDays
from app.methods.history.clocks import CALENDAR_UNIT
from app.methods.plan.inputs import PlanRequest
from app.methods.tasks import Task
from app.services.plan.export import export_plan
from app.services.plan.loading import load_plan
from app.services.plan.pages import read_page
from app.tabular import XLSX_MEDIA_TYPE

router = APIRouter(tags=["plan"])

_FILE = {"schema": {"type": "string", "format": "binary"}}


class PlanItem(PlanRow):
    pass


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
