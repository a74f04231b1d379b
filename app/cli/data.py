"""Commands on the database as a whole."""

from app.cli.common import DataDir, start_command
from app.db import schema
from app.db.database import open_database


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database up to date. Other commands also do so when they start."""
    with open_database(start_command(data_dir)) as engine:
        print(f"The database is at schema {schema.migrate(engine)}.")
