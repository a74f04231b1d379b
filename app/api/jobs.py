from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from app.api.dependencies import DbSession, Paging
from app.api.models import Id, Page, ResponseModel
from app.services import jobs
from app.services.jobs import JobStatus

router = APIRouter(prefix="/jobs", tags=["jobs"])


class Job(ResponseModel):
    id: int
    kind: str
    status: JobStatus
    progress: float = Field(description="From 0 to 1.")
    error: str | None = Field(description="Why the job failed.")
    attempts: int = Field(description="Above 1 if a worker died during the job.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


@router.get("", summary="List jobs, newest first")
def list_jobs(
    session: DbSession, page: Paging, status: Annotated[JobStatus | None, Query()] = None
) -> Page[Job]:
    return Page[Job].model_validate(jobs.list_jobs(session, status, page))


@router.get("/{id}", summary="Read a job's status and progress")
def read_job(session: DbSession, id: Id) -> Job:
    return Job.model_validate(jobs.get_job(session, id))


@router.post("/{id}/cancel", summary="Cancel a queued or running job")
def cancel_job(session: DbSession, id: Id) -> Job:
    """A cancelled job stores nothing. One that has already ended gives 409."""
    return Job.model_validate(jobs.cancel_job(session, id))
