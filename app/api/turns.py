"""Turns at the database and the processor. Each kind of request has its own, and so leaves the
others room: writers that wait for a lock, or long analyses, cannot keep a reader out."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import Enum

from app.errors import Busy
from app.stopping import check_stop


class Lane(Enum):
    READS = "reads"
    ANALYSES = "analyses"
    WRITES = "writes"
    LARGE_BODIES = "large bodies"


# The first three take a connection each, and leave two for key look-ups and readiness checks.
TURNS = {Lane.READS: 4, Lane.ANALYSES: 5, Lane.WRITES: 5, Lane.LARGE_BODIES: 2}


class Turns:
    """Requests wait on the event loop, not in threads that those with a turn need to finish."""

    def __init__(self, wait_seconds: float) -> None:
        self.wait_seconds = wait_seconds
        self.free = {lane: asyncio.Semaphore(count) for lane, count in TURNS.items()}

    @asynccontextmanager
    async def take(self, lane: Lane) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(self.wait_seconds):
                await self.free[lane].acquire()
        except TimeoutError:
            raise Busy(
                "service_busy",
                f"The service has been busy with other {lane.value} for {self.wait_seconds:g} s. "
                "Nothing was stored; send the request again in a moment.",
            ) from None
        try:
            check_stop()
            yield
        finally:
            self.free[lane].release()
