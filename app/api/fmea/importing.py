from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.fmea.ratings import SCALE
from app.api.imports import ImportJob, ImportQuery, ImportResult, UploadBody, upload_example
from app.api.models import Name
from app.services.fmea import importing
from app.services.import_jobs import queue_import
from app.services.imports.options import ImportOptions
from app.services.paging import LARGEST_ID

router = APIRouter()

_EXAMPLE = """\
Item,Failure mode,Effect,Severity,Cause,Occurrence,Detection
Winding,Insulation breakdown,Loss of supply,9,Overheating,3,6
,,,9,Moisture,2,4
"""


class FmeaQuery(ImportQuery):
    name: Name | None = Field(None, description="For the worksheet. Else the file's name.")
    scale: list[Name] = Field([], max_length=3, description=SCALE)
    worksheet_id: int | None = Field(
        None, ge=0, le=LARGEST_ID, description="Revise this worksheet instead of making a new one."
    )

    def options(self) -> ImportOptions:
        return replace(super().options(), scale=",".join(self.scale) or None)


class FmeaImportResult(ImportResult):
    worksheet_id: int | None = Field(description="Null in a dry run that would make a new one.")


@router.post(
    "/imports/fmea",
    summary="Import an FMEA spreadsheet",
    tags=["imports"],
    openapi_extra=upload_example(_EXAMPLE),
)
def import_fmea(
    upload: UploadBody, query: Annotated[FmeaQuery, Query()], session: DbSession
) -> FmeaImportResult:
    """Finds the sheet, its header and its columns. `type` ties it to an equipment type.

    The same rows sent again change nothing.
    """
    destination = importing.Destination(query.name, query.worksheet_id)
    report, stored_id = importing.import_fmea(session, upload, query.options(), destination)
    return FmeaImportResult.model_validate(vars(report) | {"worksheet_id": stored_id})


@router.post(
    "/imports/fmea/jobs",
    summary="Import an FMEA spreadsheet as a job",
    status_code=202,
    tags=["imports"],
    openapi_extra=upload_example(_EXAMPLE),
)
def queue_fmea_import(
    upload: UploadBody, query: Annotated[FmeaQuery, Query()], session: DbSession
) -> ImportJob:
    """Follow it at `GET /v1/imports/jobs/{id}`."""
    destination = {"name": query.name, "worksheet_id": query.worksheet_id}
    return ImportJob.of(*queue_import(session, "fmea", upload, query.options(), **destination))
