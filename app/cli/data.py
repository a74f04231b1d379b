"""Commands on the database as a whole."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import DataDir, migrated_database, start_command
from app.db import schema
from app.db.database import open_database
from app.db.embedded import default_data_dir, has_database
from app.errors import SetupError
from app.services.backup import restore_backup, write_backup


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database up to date. Other commands also do so when they start."""
    with open_database(start_command(data_dir)) as engine:
        print(f"The database is at schema {schema.migrate(engine)}.")


def backup(
    file: Annotated[Path, typer.Argument(help="Where to write it.")], data_dir: DataDir = None
) -> None:
    """Write everything, models and keys included, to one file. The service may keep running."""
    settings = start_command(data_dir)
    folder = settings.data_dir or default_data_dir()
    # A mistyped folder must not give an empty backup that looks like a good one.
    if not (settings.database_url or has_database(folder)):
        raise SetupError("no_database", f"There is no database in {folder}. Check --data-dir.")
    with migrated_database(settings) as engine:
        print(f"Wrote {write_backup(engine, file):,} rows to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(help="A file from `wearout backup`.")],
    data_dir: DataDir = None,
) -> None:
    """Load a backup into an empty database."""
    with open_database(start_command(data_dir)) as engine:
        print(f"Restored {restore_backup(engine, file):,} rows from {file}.")
