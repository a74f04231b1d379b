"""Starts, watches and stops the embedded Postgres.

Three file locks let any number of commands share one server. The kernel frees a lock when its
holder dies, so none outlives a kill -9:

- `control.lock` is held while a command starts or stops the server;
- `server.lock` is inherited by Postgres, so it is free only when all its processes are gone;
- `users.lock` is shared by the commands that use the server. The last to leave stops it.
"""

import fcntl
import logging
import os
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
from sqlalchemy import URL

from app.db.embedded.folder import POSTGRES_MAJOR, DataFolder
from app.errors import SetupError

logger = logging.getLogger(__name__)

_ROLE = "wearout"
_PATIENCE_SECONDS = 120  # crash recovery after a large import takes a while
_WATCH_SECONDS = 1
_INITDB_OPTIONS = (
    f"--username={_ROLE}",
    "--auth=trust",  # only the socket's private folder lets anyone in
    "--encoding=UTF8",
    "--locale=C",
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
)
_SERVER_SETTINGS = {
    "listen_addresses": "",
    "fsync": "on",
    "timezone": "UTC",
    "shared_buffers": "256MB",
    "work_mem": "32MB",
    "max_wal_size": "2GB",
    "log_checkpoints": "off",
    "log_min_error_statement": "panic",  # statements hold users' data
    "dynamic_shared_memory_type": "mmap",  # containers give little of /dev/shm
}


@contextmanager
def embedded_postgres(data_dir: Path, durable: bool = True) -> Iterator[URL]:
    """Keep a server running on `data_dir`, attaching to one that is already there.

    One that is not `durable` never waits for the disk, and may not survive a power cut.
    """
    server = _Server(DataFolder.prepare(data_dir), durable)
    leaving = threading.Event()
    watcher = threading.Thread(target=server.watch, args=[leaving], daemon=True)
    try:
        with server.lock("users", fcntl.LOCK_SH):
            server.start()
            watcher.start()
            try:
                yield server.url
            finally:
                leaving.set()
                watcher.join()
    finally:
        server.stop_if_unused()


class _Server:
    def __init__(self, folder: DataFolder, durable: bool) -> None:
        self.folder = folder
        self.durable = durable
        self.process: subprocess.Popen[str] | None = None
        self.url = URL.create(
            "postgresql+psycopg",
            username=_ROLE,
            database="postgres",
            query={"host": str(folder.socket_dir), "port": "5432"},
        )

    @contextmanager
    def lock(self, name: str, mode: int = fcntl.LOCK_EX) -> Iterator[int]:
        descriptor = os.open(self.folder.path / f"{name}.lock", os.O_RDONLY | os.O_CREAT, 0o600)
        try:
            fcntl.flock(descriptor, mode)
            yield descriptor
        finally:
            os.close(descriptor)

    def is_held(self, name: str) -> bool:
        try:
            with self.lock(name, fcntl.LOCK_EX | fcntl.LOCK_NB):
                return False
        except BlockingIOError:
            return True

    def start(self) -> None:
        with self.lock("control"):
            launched = False
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while not self._answers():
                alive = self.is_held("server")
                if (launched and not alive) or time.monotonic() > deadline:
                    raise self._failure("Postgres did not start", self._end_of_log())
                if not alive:
                    self._launch()
                    launched = True
                time.sleep(0.05)

    def watch(self, leaving: threading.Event) -> None:
        while not leaving.wait(_WATCH_SECONDS):
            try:
                with self.lock("control"):
                    alive = self.is_held("server")
                if not alive:
                    logger.warning("Postgres has stopped; starting it again")
                    self.start()
            except (SetupError, OSError) as error:
                logger.error("%s", error)

    def stop_if_unused(self) -> None:
        with self.lock("control"):
            if self.is_held("users") or not self.is_held("server"):
                return
            with suppress(FileNotFoundError, ProcessLookupError):
                pid = (self.folder.cluster / "postmaster.pid").read_text().split()[0]
                os.kill(int(pid), signal.SIGINT)  # Postgres's fast, clean shutdown
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while self.is_held("server") and time.monotonic() < deadline:
                time.sleep(0.02)
            if self.process and not self.is_held("server"):
                self.process.wait()

    def _answers(self) -> bool:
        if not self.is_held("server"):
            return False
        try:
            psycopg.connect(
                host=str(self.folder.socket_dir), port=5432, user=_ROLE, dbname="postgres"
            ).close()
        except psycopg.OperationalError:
            return False
        return True

    def _launch(self) -> None:
        folder = self.folder
        binaries = folder.binaries()
        if not folder.cluster.exists():
            self._create_cluster(binaries)
        self._check_version()
        folder.make_private(folder.socket_dir)
        settings = _SERVER_SETTINGS | {"unix_socket_directories": f'"{folder.socket_dir}"'}
        settings |= {} if self.durable else {"fsync": "off", "autovacuum": "off"}
        if self.process:
            self.process.wait()
        with self.lock("server") as held, open(folder.log, "ab", opener=_open_private) as log:
            # After a crash these may name a process id that has since been given to another.
            (folder.cluster / "postmaster.pid").unlink(missing_ok=True)
            (folder.socket_dir / ".s.PGSQL.5432.lock").unlink(missing_ok=True)
            self.process = subprocess.Popen(
                [str(binaries / "postgres"), "-D", str(folder.cluster)]
                + [f"--{name}={value}" for name, value in settings.items()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                text=True,
                pass_fds=[held],
                start_new_session=True,  # Ctrl-C must not stop it under another command
                **folder.process_options,
            )

    def _create_cluster(self, binaries: Path) -> None:
        partial = self.folder.path / "postgres.partial"
        shutil.rmtree(partial, ignore_errors=True)
        self.folder.make_private(partial)
        options = [*_INITDB_OPTIONS, *([] if self.durable else ["--no-sync"])]
        result = subprocess.run(
            [binaries / "initdb", "-D", partial, *options],
            capture_output=True,
            text=True,
            **self.folder.process_options,
        )
        if result.returncode:
            raise self._failure("Could not create the database", result.stderr)
        partial.rename(self.folder.cluster)

    def _check_version(self) -> None:
        marker = self.folder.cluster / "PG_VERSION"
        found = marker.read_text().strip() if marker.exists() else "unknown"
        if found != POSTGRES_MAJOR:
            raise SetupError(
                "wrong_postgres_version",
                f"The data in {self.folder.cluster} is of Postgres version {found}, and this "
                f"Wearout runs {POSTGRES_MAJOR}. Make a backup with the Wearout that wrote it, "
                "and restore that into a new --data-dir.",
            )

    def _end_of_log(self) -> str:
        if not self.folder.log.exists():
            return ""
        return "\n".join(self.folder.log.read_text(errors="replace").splitlines()[-5:])

    def _failure(self, what: str, output: str) -> SetupError:
        return SetupError("postgres_failed", f"{what} in {self.folder.path}:\n{output.strip()}")


def _open_private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
