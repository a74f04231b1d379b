"""Puts a job on Procrastinate's queue within the caller's transaction."""

from sqlalchemy.orm import Session

TASK_NAME = "run_job"


def defer_job(session: Session, job_id: int, lock: str | None = None) -> None:
    """Jobs with the same `lock` run one at a time, in the order in which they were queued."""
    import procrastinate  # most API processes never queue a job

    queue = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())
    connection = session.connection().connection.driver_connection
    queue.configure_task(TASK_NAME, lock=lock, connection=connection).defer(job_id=job_id)
