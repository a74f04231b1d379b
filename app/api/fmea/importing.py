from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.fmea.ratings import SCALE
from app.api.imports import ImportQuery, ImportResult, UploadBody, upload_example
from app.api.models import Name
from app.services.fmea import importing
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
    options = replace(query.options(), scale=",".join(query.scale) or None)
    report, stored_id = importing.import_fmea(session, upload, options, destination)
    return FmeaImportResult.model_validate(vars(report) | {"worksheet_id": stored_id})
