"""Keeps one worker process beside the API, so that training never holds the API's interpreter."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sqlalchemy import Engine

logger = logging.getLogger(__name__)

_CHECK_SECONDS = 0.5
_STOP_SECONDS = 5
_NICENESS = 5


@contextmanager
def supervised_worker(engine: Engine) -> Iterator[Callable[[], None]]:
    """Gives a function that tells the worker to stop, without waiting for it."""
    leaving = threading.Event()
    keeper = threading.Thread(target=_keep_worker, args=[engine, leaving], daemon=True)
    keeper.start()
    try:
        yield leaving.set
    finally:
        leaving.set()
        keeper.join()


def _keep_worker(engine: Engine, leaving: threading.Event) -> None:
    worker = _start_worker(engine)
    while not leaving.wait(_CHECK_SECONDS):
        if worker.poll() is not None:
            logger.warning("The worker ended with code %d; starting another", worker.returncode)
            _stop_worker(worker)
            worker = _start_worker(engine)
    _stop_worker(worker)


def _start_worker(engine: Engine) -> "subprocess.Popen[bytes]":
    url = engine.url.render_as_string(hide_password=False)
    return subprocess.Popen(
        # -P keeps a package named app in the current folder from standing in for this one.
        [sys.executable, "-P", "-m", "app.cli", "worker", "--supervised"],
        env=os.environ | {"WEAROUT_DATABASE_URL": url},
        stdin=subprocess.PIPE,
    )


def _stop_worker(worker: "subprocess.Popen[bytes]") -> None:
    worker.terminate()
    try:
        worker.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()


def follow_supervisor() -> None:
    """In the worker: yield the processor to the API, and end when the API's process does."""

    def end_with_pipe() -> None:
        os.read(sys.stdin.fileno(), 1)  # nothing is ever sent; it closes even on kill -9
        os.kill(os.getpid(), signal.SIGTERM)
        threading.Event().wait(_STOP_SECONDS)
        os._exit(1)

    os.nice(_NICENESS)
    threading.Thread(target=end_with_pipe, daemon=True).start()
