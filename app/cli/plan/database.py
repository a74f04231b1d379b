"""A database that lasts for one command. No setting can make it any other."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sqlalchemy import Engine

from app.cli.plan.signals import uninterrupted
from app.db.database import make_engine
from app.db.embedded import embedded_postgres
from app.db.embedded.folder import DataFolder
from app.db.schema import migrate
from app.errors import SetupError

_WORK_SECONDS = 86_400  # nobody else is waiting for it


@contextmanager
def temporary_database() -> Iterator[Engine]:
    # With PGHOSTADDR or PGSERVICE, the driver would connect to the user's own server.
    for name in [name for name in os.environ if name.startswith("PG")]:
        del os.environ[name]
    stack = ExitStack()
    try:
        with uninterrupted():
            url = stack.enter_context(embedded_postgres(_new_folder(stack), durable=False))
            engine = make_engine(url, work_seconds=_WORK_SECONDS)
            stack.callback(engine.dispose)
        migrate(engine)
        yield engine
    finally:
        with uninterrupted():
            stack.close()


def _new_folder(stack: ExitStack) -> Path:
    """Root's own temporary folder may be closed to the account that Postgres runs as."""
    for parent in (tempfile.gettempdir(), "/tmp"):
        path = Path(tempfile.mkdtemp(prefix="wearout-plan-", dir=parent))
        stack.callback(shutil.rmtree, path, ignore_errors=True)
        if os.geteuid() == 0:
            path.chmod(0o711)
        try:
            folder = DataFolder.prepare(path)
        except SetupError as error:
            if error.code != "data_dir_unusable":
                raise
        else:
            stack.callback(shutil.rmtree, folder.socket_dir, ignore_errors=True)
            return path
    raise SetupError(
        "data_dir_unusable",
        "Postgres cannot reach the temporary folder. Set TMPDIR to one that every user may enter.",
    )
