"""Brings a database's tables to the version that this code expects."""

import importlib
import pkgutil
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, MetaData, func, inspect, select

from app.db import tables
from app.db.base import Base
from app.db.connections import lift_limits
from app.errors import SetupError

_OLDEST_POSTGRES = 15
_MIGRATION_LOCK = int.from_bytes(b"wearout")


def load_metadata() -> MetaData:
    for module in pkgutil.iter_modules(tables.__path__):
        importlib.import_module(f"{tables.__name__}.{module.name}")
    return Base.metadata


def is_own_object(name: str | None, _kind: str = "table", _parents: object = None) -> bool:
    """False for the bookkeeping of Alembic and of the job queue."""
    return not (name or "").startswith(("procrastinate_", "alembic_"))


def migrate(engine: Engine) -> str:
    """Upgrade to the newest revision, and return it. Processes may do so at the same time."""
    with engine.begin() as connection:
        return migrate_to(connection, "head")


def migrate_to(connection: Connection, revision: str) -> str:
    """Move up or down to `revision` within the caller's transaction, which keeps the lock."""
    _check_server(connection)
    lift_limits(connection)
    connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    _check_ownership(connection)
    config = _config()
    config.attributes["connection"] = connection
    newest_first = [
        script.revision for script in ScriptDirectory.from_config(config).walk_revisions()
    ]
    current = current_revision(connection)
    target = newest_first[0] if revision == "head" else revision
    for found in (current, target):
        if found and found not in newest_first:
            raise SetupError(
                "schema_too_new",
                f"The data was written by a newer Wearout (schema {found}; this version knows up "
                f"to {newest_first[0]}). Upgrade Wearout. Nothing was changed.",
            )
    if current is None or newest_first.index(target) < newest_first.index(current):
        command.upgrade(config, target)
    elif target != current:
        command.downgrade(config, target)
    return target


def current_revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def _config() -> Config:
    package = Path(__file__).parents[1]
    # A wheel carries the migrations inside the package; a checkout keeps them beside it.
    shipped = package / "_migrations"
    scripts = shipped if shipped.is_dir() else package.parent / "migrations"
    config = Config()
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    config.set_main_option("path_separator", "newline")  # the default splits at spaces
    return config


def _check_ownership(connection: Connection) -> None:
    versions = MigrationContext.configure(connection).get_current_heads()
    # Every Wearout schema has these, from the first.
    if versions and not {"equipment", "events", "strategies"} <= set(
        inspect(connection).get_table_names()
    ):
        raise SetupError(
            "foreign_database",
            "This database holds another application's tables (its alembic_version is "
            f"{', '.join(versions)}). Give Wearout a database of its own in WEAROUT_DATABASE_URL. "
            "Nothing was changed.",
        )


def _check_server(connection: Connection) -> None:
    version = connection.dialect.server_version_info or (0,)
    encoding = connection.scalar(select(func.current_setting("server_encoding")))
    if version < (_OLDEST_POSTGRES,) or encoding != "UTF8":
        raise SetupError(
            "unsuitable_database",
            f"Wearout needs Postgres {_OLDEST_POSTGRES} or newer and a database created with "
            f"ENCODING 'UTF8'. This is Postgres {version[0]} with {encoding}.",
        )
