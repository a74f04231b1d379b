"""Small queries that must answer or fail promptly, even if the database has frozen."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

from sqlalchemy import Engine
from sqlalchemy.orm import Session

from app.db.database import database_away, new_session
from app.stopping import Work, doing

T = TypeVar("T")


class SharedLookup(Generic[T]):
    """Callers share one query, so it never takes more than one thread and one connection."""

    def __init__(
        self, engine: Engine, query: Callable[[Session], T], keep_seconds: float, patience: float
    ) -> None:
        self.engine = engine
        self.query = query
        self.keep_seconds = keep_seconds
        self.patience = patience
        self.answer: Future[T] | None = None
        self.work = Work()
        self.asked_at = 0.0

    async def get(self) -> T:
        came_at = time.monotonic()
        found = await self._newest()
        # A slow query that this caller joined late may have read what is no longer so.
        return found if came_at - self.asked_at <= self.keep_seconds else await self._newest()

    async def _newest(self) -> T:
        answer = self.answer
        if answer is None or (answer.done() and (answer.exception() or self._is_old())):
            answer = self._ask()
        if not answer.done():
            work = self.work
            waiting = asyncio.wrap_future(answer)
            await asyncio.wait([waiting], timeout=self.patience)
            if not waiting.done():
                waiting.cancel()
                work.stop(database_away())
                work.interrupt()
            if waiting.cancelled() or (waiting.exception() and work.reason):
                raise database_away()
        return answer.result()

    def _is_old(self) -> bool:
        return time.monotonic() - self.asked_at > self.keep_seconds

    def _ask(self) -> Future[T]:
        self.answer, self.work, self.asked_at = Future(), Work(), time.monotonic()
        self.answer.set_running_or_notify_cancel()
        threading.Thread(target=self._run, args=[self.answer, self.work], daemon=True).start()
        return self.answer

    def _run(self, answer: Future[T], work: Work) -> None:
        try:
            with doing(work), new_session(self.engine) as session:
                found = self.query(session)
        except Exception as error:
            answer.set_exception(error)
        else:
            answer.set_result(found)
