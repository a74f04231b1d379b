"""The report for a manager, and what would most improve the data."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.models import ResponseModel, Timestamp
from app.api.plan_query import PlanFilters
from app.api.scope import PartsQuery
from app.services.plan.selection import PlanQuery
from app.services.report.basis import load_basis
from app.services.report.contents import MOST_IMPROVEMENTS
from app.services.report.improvements import rank_improvements
from app.services.report.page import write_report

router = APIRouter(tags=["report"])


class Improvement(ResponseModel):
    code: str = Field(description="Of the warning or the quality check.")
    title: str = Field(description="What to do, in a few words.")
    detail: str = Field(description="What is wrong, and what it spoils.")
    score: float = Field(description="Up to 10: the harm, times the root of the share affected.")
    count: int | None = Field(description="Of the failures, events or machines affected.")
    method: str | None = Field(description="The HTTP method of `route`.")
    route: str | None = Field(description="The route that remedies it.")
    field: str | None = Field(description="What to set there.")
    targets: list[dict[str, Any]] = Field(
        description="Up to 1,000 machines, events or kinds of part to set it on, with any value "
        "that the records suggest."
    )


class Improvements(ResponseModel):
    items: list[Improvement] = Field(description="The most useful first.")


@router.get("/report", summary="A report for the manager, to print", response_class=HTMLResponse)
def read_report(
    query: PlanFilters,
    session: DbSession,
    since: Annotated[
        Timestamp | None, Query(description="The start of the period. By default, all records.")
    ] = None,
) -> Response:
    """One self-contained page. If every record is old and no `as_of` is given, it is as of the
    day when the records end."""
    return HTMLResponse(write_report(session, query, since))


@router.get("/improvements", summary="What would most improve the data")
def list_improvements(
    scope: PartsQuery,
    session: DbSession,
    limit: Annotated[int, Query(ge=1, le=100, description="How many.")] = MOST_IMPROVEMENTS,
) -> Improvements:
    items = rank_improvements(session, load_basis(session, PlanQuery(scope)), limit)
    return Improvements.model_validate({"items": items})
