from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.imports.options import Options
from app.api.imports.report import ImportOutcome, ImportResult
from app.api.imports.upload import UploadBody, upload_example
from app.api.models import AnalysisWarning, Id, Page, ResponseModel
from app.db.tables.imports import Import, ImportKind
from app.services import undo
from app.services.imports import equipment, events, history
from app.services.imports.options import KindOrSkip
from app.services.imports.presets import PRESETS
from app.services.paging import page_of

router = APIRouter(prefix="/imports", tags=["imports"])

EQUIPMENT_EXAMPLE = "Tag,Name,Type,Parent\nM-802,Mixer,mixer,PROCESS\n"
EVENTS_EXAMPLE = (
    "Work Order,Asset,Date,Kind,Description\nWO-90002,P-101,2024-06-03,service,Oil changed\n"
)


class PastImport(ImportOutcome):
    id: int
    kind: ImportKind
    created_at: datetime
    undone_at: datetime | None
    filename: str | None = Field(description="Known only for a multipart upload.")
    size: int = Field(description="In bytes.")
    sha256: str
    options: dict[str, Any]
    rejected_count: int = Field(description="`rejected` keeps only the first 100.")

    @classmethod
    def of(cls, record: Import) -> Self:
        return cls.model_validate(vars(record) | record.report)


class UndoResult(ResponseModel):
    id: int
    equipment_removed: int = Field(description="Added by the import, and used by nothing else.")
    equipment_restored: int = Field(
        description="Equipment that got back an earlier value of a field, such as `observed_until`."
    )
    warnings: list[AnalysisWarning]


class ImportPreset(ResponseModel):
    name: str = Field(description="The value for `preset`.")
    title: str
    evidence: str = Field(description="What it was built from.")
    kinds: dict[str, KindOrSkip] = Field(description="Work types that need no `kinds`.")
    suggestions: dict[str, KindOrSkip] = Field(description="Work types to confirm with `kinds`.")


@router.post("/events", summary="Import work orders", openapi_extra=upload_example(EVENTS_EXAMPLE))
def import_events(upload: UploadBody, options: Options, session: DbSession) -> ImportResult:
    """All or nothing; sending a file again changes nothing. Try `dry_run=true` first."""
    return ImportResult.model_validate(events.import_events(session, upload, options))


@router.post(
    "/equipment", summary="Import equipment", openapi_extra=upload_example(EQUIPMENT_EXAMPLE)
)
def import_equipment(upload: UploadBody, options: Options, session: DbSession) -> ImportResult:
    """Adds or updates by tag. An empty cell leaves the stored value."""
    return ImportResult.model_validate(equipment.import_equipment(session, upload, options))


@router.get("", summary="List imports, newest first")
def list_imports(
    session: DbSession,
    page: Paging,
    kind: Annotated[ImportKind | None, Query(description="Only this kind.")] = None,
) -> Page[PastImport]:
    listing = history.list_imports(session, kind, page)
    return Page[PastImport].model_validate(listing.map(PastImport.of))


@router.get("/presets", summary="List the CMMS exports that are recognised")
def list_import_presets(page: Paging) -> Page[ImportPreset]:
    return Page[ImportPreset].model_validate(page_of(list(PRESETS), page))


@router.get("/{id}", summary="Read an import's options and outcome")
def read_import(session: DbSession, id: Id) -> PastImport:
    return PastImport.of(history.get_import(session, id))


@router.post("/{id}/undo", summary="Undo an import")
def undo_import(session: DbSession, id: Id) -> UndoResult:
    """Removes what it added and restores what it replaced. Whatever was changed since stays."""
    return UndoResult.model_validate(undo.undo_import(session, id))
