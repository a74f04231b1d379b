"""Brings a database's tables to the version that this code expects."""

import importlib
import pkgutil
from pathlib import Path

from sqlalchemy import Connection, Engine, MetaData, func, inspect, select, text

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
    # Each file begins with its revision.
    newest_first = sorted(
        (file.name[:4] for file in _scripts().glob("versions/0*.py")), reverse=True
    )
    current = current_revision(connection)
    target = newest_first[0] if revision == "head" else revision
    for found in (current, target):
        if found and found not in newest_first:
            raise SetupError(
                "schema_too_new",
                f"The data was written by a newer Wearout (schema {found}; this version knows up "
                f"to {newest_first[0]}). Upgrade Wearout. Nothing was changed.",
            )
    if target != current:
        _run_scripts(connection, target, is_upgrade=current is None or target > current)
    return target


def current_revision(connection: Connection) -> str | None:
    return next(iter(_versions(connection)), None)


def _versions(connection: Connection) -> list[str]:
    if not inspect(connection).has_table("alembic_version"):
        return []
    return list(connection.scalars(text("SELECT version_num FROM alembic_version")))


def _scripts() -> Path:
    package = Path(__file__).parents[1]
    # A wheel carries the migrations inside the package; a checkout keeps them beside it.
    shipped = package / "_migrations"
    return shipped if shipped.is_dir() else package.parent / "migrations"


def _run_scripts(connection: Connection, target: str, is_upgrade: bool) -> None:
    # Most starts have nothing to migrate, and Alembic would stay in memory.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    config.set_main_option("path_separator", "newline")  # the default splits at spaces
    (command.upgrade if is_upgrade else command.downgrade)(config, target)


def _check_ownership(connection: Connection) -> None:
    versions = _versions(connection)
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
