"""Imports that a worker carries out while their caller follows the progress."""

from typing import Self

from fastapi import APIRouter
from pydantic import Field

from app.api.dependencies import DbSession
from app.api.imports.options import Options
from app.api.imports.report import ImportRefusal, ImportResult
from app.api.imports.routes import EQUIPMENT_EXAMPLE, EVENTS_EXAMPLE
from app.api.imports.upload import UploadBody, upload_example
from app.api.jobs import Job
from app.api.models import Id
from app.services import import_jobs

router = APIRouter(prefix="/imports", tags=["imports"])


class ImportJobResult(ImportResult):
    worksheet_id: int | None = Field(None, description="The worksheet, if the file is an FMEA.")


class ImportJob(Job):
    filename: str | None = Field(description="Known only for a multipart upload.")
    size: int = Field(description="In bytes.")
    report: ImportJobResult | None = Field(
        description="The import's answer, once it has succeeded."
    )
    refusal: ImportRefusal | None = Field(description="Why the file was refused, if it was.")

    @classmethod
    def of(cls, job: object, queued: object) -> Self:
        own = {name: getattr(queued, name) for name in ("filename", "size", "report", "refusal")}
        fields = vars(Job.model_validate(job)) | own
        if fields["status"] != "failed":  # an attempt that was taken over may have left one
            fields["refusal"] = None
        return cls.model_validate(fields)


@router.post(
    "/events/jobs",
    summary="Import work orders as a job",
    status_code=202,
    openapi_extra=upload_example(EVENTS_EXAMPLE),
)
def queue_events_import(upload: UploadBody, options: Options, session: DbSession) -> ImportJob:
    """For a large file, or its dry run. Follow it at `GET /v1/imports/jobs/{id}`."""
    return ImportJob.of(*import_jobs.queue_import(session, "events", upload, options))


@router.post(
    "/equipment/jobs",
    summary="Import equipment as a job",
    status_code=202,
    openapi_extra=upload_example(EQUIPMENT_EXAMPLE),
)
def queue_equipment_import(upload: UploadBody, options: Options, session: DbSession) -> ImportJob:
    """Follow it at `GET /v1/imports/jobs/{id}`."""
    return ImportJob.of(*import_jobs.queue_import(session, "equipment", upload, options))


@router.get("/jobs/{id}", summary="Read an import's progress and, at its end, its report")
def read_import_job(session: DbSession, id: Id) -> ImportJob:
    """Nothing is stored until it has succeeded. `POST /v1/jobs/{id}/cancel` stops it."""
    return ImportJob.of(*import_jobs.get_import_job(session, id))
