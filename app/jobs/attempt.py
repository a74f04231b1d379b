"""One attempt at a job.

The queue may hand a job out twice, when a worker is wrongly taken for dead. Each attempt takes a
number, and only the newest may finish the job. Its results commit in the same transaction, so a
job has its effect once.
"""

import logging
import pkgutil
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from sqlalchemy import Engine, func, update
from sqlalchemy.orm import Session

from app.db.database import is_lock_timeout, is_outage, new_session
from app.db.tables.jobs import Job
from app.db.transactions import pause_transaction, refresh_statistics
from app.errors import WearoutError
from app.jobs.handlers import HANDLERS
from app.services.jobs import UNFINISHED

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
_PROGRESS_SECONDS = 0.25
_NOW = func.clock_timestamp()  # now() is when the transaction began


class Interrupted(BaseException):
    """The worker is shutting down. Not an Exception, so that no handler swallows it."""


class _Superseded(BaseException):
    """The job was cancelled, or a newer attempt has it."""


def attempt_job(engine: Engine, job_id: int, stopping: Callable[[], bool]) -> None:
    """Run the job to its end. Raises if it should be tried again."""
    with new_session(engine) as session, session.begin():
        job = session.scalar(
            update(Job)
            .where(Job.id == job_id, Job.status.in_(UNFINISHED))
            .values(status="running", progress=0, attempts=Job.attempts + 1, started_at=func.now())
            .returning(Job)
        )
    if job is None:
        return
    try:
        _Attempt(engine, job, stopping).run()
    except _Superseded:
        logger.info("Job %d was cancelled or taken over", job_id)


class _Attempt:
    def __init__(self, engine: Engine, job: Job, stopping: Callable[[], bool]) -> None:
        self.engine = engine
        self.job = job
        self.stopping = stopping
        self.reported_at = 0.0

    def run(self) -> None:
        try:
            self._work()
        except Interrupted:
            self._record(status="queued", progress=0, attempts=Job.attempts - 1)
            raise
        except WearoutError as error:
            self._fail(error.detail)
        except Exception as error:
            if is_outage(error) or is_lock_timeout(error):
                raise
            logger.exception("Job %d failed", self.job.id)
            self._fail(f"An internal fault ({type(error).__name__}). The worker's log has more.")

    def _work(self) -> None:
        if self.job.attempts > MAX_ATTEMPTS:
            raise WearoutError(
                "worker_died",
                f"The job was cut short {MAX_ATTEMPTS} times. Its worker may lack memory.",
            )
        handler = pkgutil.resolve_name(HANDLERS[self.job.kind])
        with new_session(self.engine) as session, session.begin():
            handler(session, partial(self._progress, session), **self.job.arguments)
            refresh_statistics(session)
            self._update(session, status="succeeded", progress=1, finished_at=_NOW)
        logger.info("Job %d (%s) succeeded", self.job.id, self.job.kind)

    def _progress(self, session: Session, share: float) -> None:
        if self.stopping():
            raise Interrupted
        if time.monotonic() - self.reported_at >= _PROGRESS_SECONDS:
            pause_transaction(session)
            self._record(progress=min(max(float(share), 0.0), 1.0))
            self.reported_at = time.monotonic()

    def _fail(self, reason: str) -> None:
        self._record(status="failed", error=reason, finished_at=_NOW)

    def _record(self, **values: Any) -> None:
        with new_session(self.engine) as session, session.begin():
            self._update(session, **values)

    def _update(self, session: Session, **values: Any) -> None:
        still_mine = (Job.id == self.job.id, Job.attempts == self.job.attempts)
        change = update(Job).where(*still_mine, Job.status == "running").values(**values)
        if session.scalar(change.returning(Job.id)) is None:
            raise _Superseded
