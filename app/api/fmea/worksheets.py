from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import AfterValidator, ConfigDict, Field
from sqlalchemy.orm import Session

from app.api.dependencies import DbSession, Paging
from app.api.downloads import download
from app.api.fmea.ratings import SCALE, ScaleText, entry_fields, ranked_fields
from app.api.fmea.rows import NewRow, RowChanges, UnlistedFailures, WorksheetRow
from app.api.models import AnalysisWarning, Id, Name, Page, RequestModel, ResponseModel
from app.db.tables.fmea import FmeaWorksheet
from app.methods.fmea.occurrence import DEFAULT_OCCURRENCE_RATES
from app.services.fmea import worksheets
from app.services.fmea.entries import MAX_ROWS, Entry
from app.services.fmea.export import as_table
from app.services.fmea.observed import unlisted
from app.services.fmea.scoring import review_worksheet
from app.services.paging import PageRequest, page_of
from app.tabular import XLSX_MEDIA_TYPE, write_csv, write_xlsx

router = APIRouter(prefix="/fmea/worksheets")

_EXAMPLE_ROW: dict[str, Any] = {
    "item": "seal",
    "failure_mode": "leak",
    "effect": "Loss of containment",
    "cause": "Dry running",
    "severity": 8,
    "occurrence": 4,
    "detection": 5,
    "action": "Fit a low-flow trip",
    "after": {"occurrence": 2},
}
_RATES = "Failures per machine and year at which occurrence ratings 2 to 10, out of 10, begin."


def _rising(rates: list[float]) -> list[float]:
    if rates != sorted(set(rates)):
        raise ValueError("Each rate must be higher than the one before")
    return rates


OccurrenceRates = Annotated[
    list[Annotated[float, Field(gt=0, le=1e9)]],
    Field(min_length=9, max_length=9),
    AfterValidator(_rising),
]


class WorksheetSettings(RequestModel):
    type: Name | None = Field(None, description="The equipment type whose plan it informs.")
    scale: ScaleText | None = Field(None, description=SCALE)
    rule_base_id: Id | None = Field(None, description="A stored rule base. Else the default.")
    occurrence_rates: OccurrenceRates | None = Field(None, description=_RATES)


class NewWorksheet(WorksheetSettings):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"name": "Dosing pumps", "type": "dosing_pump", "items": [_EXAMPLE_ROW]}]
        }
    )

    name: Name
    items: list[NewRow] = Field([], max_length=MAX_ROWS)


class WorksheetChanges(WorksheetSettings):
    """Fields left out stay; null clears one."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"scale": "1-10"}]})

    name: Name = Field(default_factory=str)
    detection_assumed: bool = Field(
        default_factory=bool, description="Set it to false once the team has rated detection."
    )


class NewRows(RequestModel):
    model_config = ConfigDict(json_schema_extra={"examples": [{"items": [_EXAMPLE_ROW]}]})

    items: list[NewRow] = Field(max_length=MAX_ROWS)


class WorksheetSummary(ResponseModel):
    id: int
    name: str
    type: str | None
    scale: str
    rule_base_id: int | None
    occurrence_rates: list[float] = Field(description=_RATES)
    detection_assumed: bool = Field(description="The sheet rated only severity and occurrence.")
    assumed_detection: float | None = Field(
        description="If so, the rating that its rows were given."
    )
    rows: int = Field(description="How many it has.")
    created_at: datetime


class Worksheet(WorksheetSummary):
    items: list[WorksheetRow]
    next_cursor: str | None = Field(description="Null unless `limit` cut the rows short.")
    unlisted: list[UnlistedFailures] | None = Field(description="Null without `with_unlisted`.")
    warnings: list[AnalysisWarning]


class AddedRows(ResponseModel):
    items: list[WorksheetRow]


class WorksheetView(RequestModel):
    order: Literal["sheet", "rank"] = Field("sheet", description="`rank` is most urgent first.")
    explain: bool = Field(False, description="Add the rules that fired to each row.")
    with_unlisted: bool = Field(False, description="Add the recorded failures that it lacks.")
    limit: int = Field(MAX_ROWS, ge=1, le=MAX_ROWS, description="Rows on a page. Else all.")
    cursor: str | None = Field(None, max_length=1000, description="The last `next_cursor`.")


def _summary(worksheet: FmeaWorksheet, rows: int) -> dict[str, Any]:
    return {
        "id": worksheet.id,
        "name": worksheet.name,
        "type": worksheet.type,
        "scale": str(worksheets.scale_of(worksheet)),
        "rule_base_id": worksheet.rule_base_id,
        "occurrence_rates": worksheet.occurrence_rates or DEFAULT_OCCURRENCE_RATES,
        "detection_assumed": worksheet.detection_assumed,
        "assumed_detection": worksheets.assumed_detection(worksheet),
        "rows": rows,
        "created_at": worksheet.created_at,
    }


def _rows(session: Session, worksheet_id: int, row_ids: set[int]) -> list[WorksheetRow]:
    """A row's rank depends on all the others."""
    _, scoring = review_worksheet(session, worksheet_id)
    return [WorksheetRow.model_validate(ranked_fields(r)) for r in scoring.rows if r.id in row_ids]


@router.post("", status_code=201, summary="Store an FMEA worksheet")
def create_worksheet(request: NewWorksheet, session: DbSession) -> Worksheet:
    """To bring one from a spreadsheet, use `POST /v1/imports/fmea`."""
    entries = [Entry(**entry_fields(item)) for item in request.items]
    stored = worksheets.create_worksheet(session, request.model_dump(exclude={"items"}), entries)
    return read_worksheet(stored.id, WorksheetView(), session)


@router.get("", summary="List FMEA worksheets")
def list_worksheets(
    session: DbSession,
    page: Paging,
    type: Annotated[Name | None, Query(description="Only this equipment type's.")] = None,
) -> Page[WorksheetSummary]:
    listing = worksheets.list_worksheets(session, type, page)
    counts = worksheets.count_rows(session, [worksheet.id for worksheet in listing.items])
    summaries = listing.map(lambda worksheet: _summary(worksheet, counts[worksheet.id]))
    return Page[WorksheetSummary].model_validate(summaries)


@router.get("/{id}", summary="Read a worksheet with its scores and ranking")
def read_worksheet(
    id: Id, view: Annotated[WorksheetView, Query()], session: DbSession
) -> Worksheet:
    """Where failures of a row's mode are stored, `observed` suggests its occurrence rating."""
    worksheet, scoring = review_worksheet(session, id, view.explain)
    rows = scoring.by_rank() if view.order == "rank" else scoring.rows
    page = page_of(rows, PageRequest(view.limit, view.cursor))
    entries = [row.entry for row in rows]
    return Worksheet.model_validate(
        _summary(worksheet, len(rows))
        | {
            "items": [ranked_fields(row) for row in page.items],
            "next_cursor": page.next_cursor,
            "unlisted": unlisted(session, worksheet, entries) if view.with_unlisted else None,
            "warnings": scoring.warnings,
        }
    )


@router.patch("/{id}", summary="Change a worksheet's name, type, scale or rule base")
def update_worksheet(id: Id, request: WorksheetChanges, session: DbSession) -> Worksheet:
    worksheets.update_worksheet(session, id, request.model_dump(exclude_unset=True))
    return read_worksheet(id, WorksheetView(), session)


@router.delete("/{id}", status_code=204, summary="Delete a worksheet")
def delete_worksheet(id: Id, session: DbSession) -> None:
    worksheets.delete_worksheet(session, id)


@router.get(
    "/{id}/export",
    summary="Download a worksheet with its scores",
    response_class=Response,
    responses={200: {"content": {"text/csv": {}, XLSX_MEDIA_TYPE: {}}}},
)
def export_worksheet(
    id: Id, session: DbSession, format: Literal["csv", "xlsx"] = "csv"
) -> Response:
    """No text becomes a formula, and the file can be edited and imported again."""
    _, scoring = review_worksheet(session, id)
    table = as_table(scoring)
    content = write_csv(*table) if format == "csv" else write_xlsx(*table, sheet="FMEA")
    return download(content, f"fmea-{id}", format)


@router.post("/{id}/rows", status_code=201, summary="Add rows to a worksheet")
def add_worksheet_rows(id: Id, request: NewRows, session: DbSession) -> AddedRows:
    entries = [Entry(**entry_fields(item)) for item in request.items]
    return AddedRows(items=_rows(session, id, set(worksheets.add_rows(session, id, entries))))


@router.patch("/{id}/rows/{row_id}", summary="Change a row's texts or ratings")
def update_worksheet_row(
    id: Id, row_id: Id, request: RowChanges, session: DbSession
) -> WorksheetRow:
    worksheets.update_row(session, id, row_id, entry_fields(request))
    return _rows(session, id, {row_id})[0]


@router.delete("/{id}/rows/{row_id}", status_code=204, summary="Delete a row")
def delete_worksheet_row(id: Id, row_id: Id, session: DbSession) -> None:
    worksheets.delete_row(session, id, row_id)
