"""Being told to stop: leave through `finally` blocks, and never in the middle of one."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


def leave_on_signals() -> None:
    """With the status that a shell expects, as no plan was made."""
    for stop in _heeded():
        signal.signal(stop, lambda number, _: sys.exit(128 + number))


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that comes meanwhile takes effect at the end."""
    held: list[int] = []
    before = {
        stop: signal.signal(stop, lambda number, _: held.append(number)) for stop in _heeded()
    }
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)
        if held:
            signal.raise_signal(held[0])


def _heeded() -> list[signal.Signals]:
    """What the caller chose to ignore, as nohup does, stays ignored."""
    return [stop for stop in _STOPS if signal.getsignal(stop) != signal.SIG_IGN]
