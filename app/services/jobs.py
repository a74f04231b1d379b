"""Background jobs as users see them: queued, read and cancelled."""

from collections.abc import Callable
from typing import Any, Literal

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from app.db.queue import defer_job
from app.db.tables.jobs import Job
from app.errors import Busy, Conflict, NotFound
from app.services.paging import Listing, PageRequest, page_by_id

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
# Takes the share of the work that is done, and raises if the job should stop.
Progress = Callable[[float], None]

UNFINISHED = ("queued", "running")
MAX_QUEUED_JOBS = 100


def enqueue(session: Session, kind: str, **arguments: Any) -> Job:
    """Queue a job that exists only if the caller's transaction commits."""
    waiting = session.scalar(select(func.count()).where(Job.status == "queued")) or 0
    if waiting >= MAX_QUEUED_JOBS:
        raise Busy(
            "too_many_jobs",
            f"{MAX_QUEUED_JOBS} jobs are waiting, which is the limit. Try again later, cancel "
            "some, or start another worker.",
        )
    job = Job(kind=kind, arguments=arguments)
    session.add(job)
    session.flush()
    _defer(session, job)
    return job


def get_job(session: Session, job_id: int, lock: bool = False) -> Job:
    # A running job's own writes may refer to its row, so the lock leaves the key free.
    job = session.get(Job, job_id, with_for_update={"key_share": True} if lock else None)
    if job is None:
        raise NotFound("job_not_found", f"There is no job {job_id}. GET /v1/jobs lists them.")
    return job


def list_jobs(session: Session, status: JobStatus | None, page: PageRequest) -> Listing[Job]:
    query = select(Job).where(Job.status == status) if status else select(Job)
    return page_by_id(session, query, Job.id, page, newest_first=True)


def unfinished_jobs(session: Session, kind: str) -> list[int]:
    query = select(Job.id).where(Job.kind == kind, Job.status.in_(UNFINISHED))
    return list(session.scalars(query.order_by(Job.id)))


def cancel_job(session: Session, job_id: int) -> Job:
    job = get_job(session, job_id, lock=True)
    if job.status in UNFINISHED:
        job.status = "cancelled"
        job.finished_at = session.scalar(select(func.clock_timestamp()))
    elif job.status != "cancelled":
        raise Conflict("job_finished", f"Job {job_id} has {job.status}; it cannot be cancelled.")
    return job


def delete_with_job(session: Session, row: Any) -> None:
    """Delete what a job works on, and cancel the job in its `job_id` unless that has ended."""
    table, job_id = type(row), row.job_id
    # Row first and job second, as a finishing job takes them: the other order could deadlock.
    session.execute(delete(table).where(table.id == row.id))
    if job_id is not None:
        session.expire_all()
        if get_job(session, job_id, lock=True).status in UNFINISHED:
            cancel_job(session, job_id)


def requeue_unfinished(session: Session) -> None:
    """Give each unfinished job a place in a queue that has been emptied, as by a restore."""
    for job in session.scalars(select(Job).where(Job.status.in_(UNFINISHED)).order_by(Job.id)):
        job.status, job.progress = "queued", 0.0
        _defer(session, job)


def _defer(session: Session, job: Job) -> None:
    # Imports wait for one another, or an older export could be stored over a newer.
    defer_job(session, job.id, lock="imports" if job.kind.startswith("imports.") else None)
