"""The Procrastinate worker, kept going through restarts of the database."""

import asyncio
import logging
import math
import signal
from contextlib import suppress

import procrastinate
import psycopg
from procrastinate.exceptions import ConnectorException, JobAborted
from sqlalchemy import Engine

from app.db.connections import settings_query
from app.db.queue import TASK_NAME
from app.db.urls import libpq_url
from app.jobs.attempt import Interrupted, attempt_job

logger = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 2
_STALLED_SECONDS = 10
_RETRY_SECONDS = 1


def run_worker(engine: Engine) -> None:
    """Work the queue until SIGINT or SIGTERM."""
    asyncio.run(_work_until_signal(engine))


def drain_queue(engine: Engine) -> None:
    """Work the queue until it is empty."""
    asyncio.run(_work(engine, wait=False))


async def _work_until_signal(engine: Engine) -> None:
    working = asyncio.create_task(_work_through_outages(engine))
    for stop in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(stop, working.cancel)
    with suppress(asyncio.CancelledError):
        await working


async def _work_through_outages(engine: Engine) -> None:
    task = asyncio.current_task()
    # Procrastinate's worker returns, or raises, when it loses the database.
    while task and not task.cancelling():
        try:
            await _work(engine, wait=True)
        except Exception as error:
            logger.warning("The worker lost the database: %s", error)
        await asyncio.sleep(_RETRY_SECONDS)


async def _work(engine: Engine, wait: bool) -> None:
    async with _queue(engine).open_async() as queue:
        rescuer = asyncio.create_task(_retry_stalled_jobs(queue))
        try:
            await queue.run_worker_async(
                wait=wait,
                listen_notify=wait,
                install_signal_handlers=False,
                delete_jobs="always",
                shutdown_graceful_timeout=0 if wait else math.inf,
                fetch_job_polling_interval=_RETRY_SECONDS,
                update_heartbeat_interval=_HEARTBEAT_SECONDS,
                stalled_worker_timeout=60 * _STALLED_SECONDS,
            )
        finally:
            rescuer.cancel()


async def _configure(connection: psycopg.AsyncConnection) -> None:
    await connection.execute(*settings_query())
    await connection.commit()


def _queue(engine: Engine) -> procrastinate.App:
    connector = procrastinate.PsycopgConnector(
        conninfo=libpq_url(engine),
        configure=_configure,
        min_size=1,
        max_size=3,
        timeout=_STALLED_SECONDS / 2,
    )
    queue = procrastinate.App(connector=connector)
    retry = procrastinate.RetryStrategy(wait=_RETRY_SECONDS)

    @queue.task(name=TASK_NAME, pass_context=True, retry=retry)
    def run_job(context: procrastinate.JobContext, job_id: int) -> None:
        try:
            attempt_job(engine, job_id, context.should_abort)
        except Interrupted:
            raise JobAborted from None

    return queue


async def _retry_stalled_jobs(queue: procrastinate.App) -> None:
    """Requeue the jobs of workers that have fallen silent.

    This is no periodic task, which would wait in the queue behind a long training job.
    """
    while True:
        await asyncio.sleep(_HEARTBEAT_SECONDS)
        # Another worker may have requeued the job first, or the database may be away.
        with suppress(ConnectorException):
            manager = queue.job_manager
            for job in await manager.get_stalled_jobs(seconds_since_heartbeat=_STALLED_SECONDS):
                await manager.retry_job(job)
