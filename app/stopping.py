"""Lets long work end early: when its client has left, its time is up or the service is stopping.

A thread cannot be stopped from outside, so a loop that may run for seconds calls `check_stop()`
once a round. That costs well under a microsecond, and does nothing outside a request: a job is
stopped when it reports its progress.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Stopped(Exception):
    """Not a WearoutError, which a loop might take for one item's refusal and carry on."""


class Work:
    """One request or look-up. Once it is told to stop, `reason` is the error to answer with."""

    def __init__(self) -> None:
        self.reason: Exception | None = None
        self._finishing = False
        self._deciding = threading.Lock()
        self._interrupting = threading.Lock()
        self._interrupts: dict[object, Callable[[], None]] = {}

    def stop(self, reason: Exception) -> None:
        with self._deciding:
            if not (self._finishing or self.reason):
                self.reason = reason

    def finish(self) -> None:
        """Call it before committing: from then on the work cannot be reported as stopped."""
        with self._deciding:
            if self.reason:
                raise Stopped
            self._finishing = True

    def hold(self, resource: object, interrupt: Callable[[], None]) -> None:
        """Name something that the work may be waiting on, and how to end that wait."""
        self._interrupts[resource] = interrupt

    def release(self, resource: object) -> None:
        with self._interrupting:  # or the interruption could hit the resource's next user
            self._interrupts.pop(resource, None)

    def interrupt(self) -> None:
        """End the waits of stopped work. It does so in a thread, as that can itself take time."""
        if self.reason and self._interrupts and not self._interrupting.locked():
            threading.Thread(target=self._interrupt_all, daemon=True).start()

    def _interrupt_all(self) -> None:
        with self._interrupting:
            for interrupt in list(self._interrupts.values()):
                interrupt()


_current: ContextVar[Work | None] = ContextVar("work", default=None)


def current_work() -> Work | None:
    return _current.get()


@contextmanager
def doing(work: Work) -> Iterator[Work]:
    token = _current.set(work)
    try:
        yield work
    finally:
        _current.reset(token)


def check_stop() -> None:
    """Raise `Stopped` if nobody wants the present work's result any more."""
    work = _current.get()
    if work and work.reason:
        raise Stopped
