"""A large import gives its memory back, and says so plainly if there is not enough."""

import ctypes
import errno
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import psycopg

from app.db.database import driver_error
from app.errors import TooLarge

# Below this size of file, collecting takes longer than it is worth.
_LARGE_BYTES = 2**20
_USUAL_THRESHOLDS = gc.get_threshold()
# Rows hold no cycles, and looking for some among them takes a fifth of an import's time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


@contextmanager
def minding_memory(file_bytes: int) -> Iterator[None]:
    if file_bytes >= _LARGE_BYTES:
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    except BaseException as error:
        let_go(error)
        if lacking := _lacking(error):
            raise TooLarge(
                f"not_enough_{lacking.replace(' ', '_')}",
                f"The service has too little {lacking} for this file, and stored none of it. Send "
                f"it in several parts, or give the service more {lacking}.",
            ) from None
        raise
    finally:
        if file_bytes >= _LARGE_BYTES:
            gc.set_threshold(*_USUAL_THRESHOLDS)
        give_back_memory(file_bytes)


def let_go(error: BaseException | None) -> None:
    """An error keeps the variables of every call that it has passed through."""
    while error:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__


def give_back_memory(file_bytes: int) -> None:
    if file_bytes >= _LARGE_BYTES:
        gc.collect()
        # glibc keeps what was freed for the thread that used it.
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)


def _lacking(error: BaseException) -> str | None:
    cause = driver_error(error)
    # An error of the driver's own has no code, and would pass for an outage.
    is_drivers = isinstance(cause, psycopg.Error) and cause.sqlstate is None
    if isinstance(cause, MemoryError) or (is_drivers and "memory" in str(cause)):
        return "memory"
    if isinstance(cause, OSError):
        return {errno.ENOMEM: "memory", errno.ENOSPC: "disk space"}.get(cause.errno or 0)
    return None
