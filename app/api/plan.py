"""The maintenance plan."""

from dataclasses import replace
from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.downloads import download
from app.api.models import Analysis, Page, ResponseModel
from app.api.plan_query import PlanFilters
from app.api.plan_rows import PlanRow, PlanTotals
from app.db.tables.decisions import DecisionStatus
from app.methods.history.clocks import CALENDAR_UNIT
from app.services.plan.changes import Departure, read_changes
from app.services.plan.export import export_selected
from app.services.plan.following import Cause
from app.services.plan.pages import read_page
from app.services.plan.populations import summarise_populations
from app.services.plan.selection import Sort, select_plan
from app.services.plan.standing import Recall, RecallCause
from app.tabular import XLSX_MEDIA_TYPE

router = APIRouter(tags=["plan"])

_FILE = {"schema": {"type": "string", "format": "binary"}}


class PlanDecision(ResponseModel):
    status: DecisionStatus
    until: datetime | None = Field(description="The end of a deferral.")
    reason: str | None
    work_order: str | None
    decided_at: datetime
    decided_by: str | None = Field(description="As stated, or else the name of the API key.")


class PlanItem(PlanRow):
    alarm: bool = Field(description="An alarm made this job due.")
    renews: bool = Field(description="The job is a replacement or an overhaul, not a check.")
    decision: PlanDecision | None = Field(description="The decision that holds for this job.")
    recall: Recall | None = Field(description="Why a decided job needs deciding again.")
    recall_cause: RecallCause | None = Field(
        description="As `recall`, which gives `order_cancelled` as `evidence_worse`."
    )
    recalled_decision: PlanDecision | None = Field(description="The decision that it questions.")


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


class PlanPopulation(ResponseModel):
    type: str | None
    component: str | None = Field(description="Null for the machine as a whole.")
    parts: int = Field(description="Its rows in the plan.")
    yearly_saving: float | None = Field(description="Of them all, over running to failure.")
    typical: PlanItem = Field(
        description="The most urgent row with the commonest task, if possible one that is "
        "neither stale nor in alarm."
    )


class PlanPopulations(Analysis):
    items: list[PlanPopulation] = Field(description="Most failures first, type by type.")


class PlanChange(ResponseModel):
    change: Literal["new", "changed", "gone"] = Field(
        description="A key that you hold is never `new` again."
    )
    key: str
    equipment: str
    component: str | None
    fields: list[str] = Field(
        description="The row's fields that changed. `listed`: it passes the filters again."
    )
    gone_because: Departure | None = Field(
        description="`work_recorded`: work was recorded that ends the job. `filtered_out`: the job "
        "remains, outside the filters. `split`: it goes on under other keys, whose rows list it "
        "in `replaces`. `left_plan`: the part is no longer planned."
    )
    cause: Cause | None = Field(
        description="As `gone_because`, but tells apart why a key changed without work: "
        "`records_corrected`, `strategy_changed`, `renamed`, or `split` by position or text."
    )
    successor: str | None = Field(
        description="The key of the part's next job. Without work, it is the same job, and keeps "
        "its decision."
    )
    row: PlanItem | None = Field(description="Null for a job that is gone.")


class PlanChanges(Analysis):
    as_of: datetime
    items: list[PlanChange] = Field(description="Jobs that are gone, then the most urgent first.")
    next_since: str = Field(description="Pass as `since` once these items are dealt with.")
    more: bool = Field(description="The limit cut the list short, so ask again at once.")


@router.get(
    "/plan",
    summary="What to do to each machine, when and why",
    response_model=PlanAnswer,
    responses={200: {"content": {"text/csv": _FILE, XLSX_MEDIA_TYPE: _FILE}}},
)
def read_plan(
    query: PlanFilters,
    page: Paging,
    session: DbSession,
    sort: Annotated[
        Sort, Query(description="A minus sign reverses it. Missing values come last.")
    ] = "rank",
    format: Annotated[
        Literal["json", "csv", "xlsx"], Query(description="A file holds every row, unpaged.")
    ] = "json",
) -> PlanAnswer | Response:
    """One row for each machine and component, by its best evidence, most urgent first. Life
    models are fitted to a machine's whole type, whichever machines are asked for."""
    query = replace(query, choice=replace(query.choice, sort=sort))
    if format != "json":
        plan, content = export_selected(session, query, format)
        return download(content, f"plan-{plan.outline.as_of.date()}", format)
    found = read_page(session, query.scope, query.request, page, query.choice)
    return PlanAnswer.model_validate(
        vars(found.outline)
        | {"items": found.rows, "next_cursor": found.next_cursor, "unit": CALENDAR_UNIT}
    )


@router.get("/plan/populations", summary="The plan in brief, by type and component")
def read_plan_populations(query: PlanFilters, session: DbSession) -> PlanPopulations:
    plan = select_plan(session, query)
    found = {"items": summarise_populations(plan), "warnings": plan.outline.warnings}
    return PlanPopulations.model_validate(found | {"unit": CALENDAR_UNIT})


@router.get("/plan/changes", summary="What is new, changed or gone since the last poll")
def read_plan_changes(
    query: PlanFilters,
    session: DbSession,
    since: Annotated[
        str | None,
        Query(max_length=100, description="The last `next_since`. Without it, every job is new."),
    ] = None,
    limit: Annotated[int, Query(ge=1, le=10_000, description="Items in one answer.")] = 1000,
) -> PlanChanges:
    """Send the same filters each time. A poll whose answer was lost may be sent again."""
    found = read_changes(session, query, since, limit)
    return PlanChanges.model_validate(vars(found.outline) | vars(found) | {"unit": CALENDAR_UNIT})
