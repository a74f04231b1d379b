"""What every command starts with."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError
from sqlalchemy import Engine

from app.db import schema
from app.db.database import open_database
from app.errors import SetupError
from app.logs import configure_logging
from app.settings import Settings

DataDir = Annotated[
    Path | None,
    typer.Option(help="The embedded database's folder. Unused if WEAROUT_DATABASE_URL is set."),
]


def start_command(data_dir: Path | None, root_path: str | None = None) -> Settings:
    """Read the settings and set up the process."""
    options: dict[str, Any] = {"data_dir": data_dir, "root_path": root_path}
    try:
        settings = Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        name = f"WEAROUT_{fault['loc'][0]}".upper()
        raise SetupError(
            "bad_setting", f"{name}: {fault['msg'].removeprefix('Value error, ')}."
        ) from None
    configure_logging(settings.log_level)
    # Leave through `finally` blocks, which stop the worker and the embedded database.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    return settings


@contextmanager
def migrated_database(settings: Settings) -> Iterator[Engine]:
    with open_database(settings) as engine:
        schema.migrate(engine)
        yield engine
