"""Backup and restore: a zip of each table as COPY text, under a manifest.

This is the service's own format because pg_dump must match the server's version, and a plant may
move from the embedded Postgres 18 to an external 15.
"""

import json
import os
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy import Connection, Engine, Table, func, select, text
from sqlalchemy.orm import Session

from app.db.connections import lift_limits
from app.db.schema import current_revision, load_metadata, migrate_to
from app.errors import Conflict, InvalidInput, SetupError
from app.services.jobs import requeue_unfinished

FORMAT = 1
_MANIFEST = "manifest.json"
_CHUNK_BYTES = 2**20


def write_backup(engine: Engine, path: Path) -> int:
    """Write one consistent snapshot while the service runs. Returns the number of rows."""
    try:
        # A private file that takes its name only when whole, so a crash spoils no older backup.
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".wearout-") as scratch:
            partial = Path(scratch, "backup")
            partial.touch(0o600)
            with partial.open("wb") as file:
                with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    rows = _dump(engine, archive)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
    except OSError as error:
        raise SetupError("cannot_write", f"Cannot write {path}: {error.strerror}.") from error
    return rows


def restore_backup(engine: Engine, path: Path) -> int:
    """Load a backup into an empty database, all or nothing. Returns the number of rows."""
    try:
        with zipfile.ZipFile(path) as archive, engine.begin() as connection:
            return _load(connection, archive)
    except OSError as error:
        raise InvalidInput("cannot_read", f"Cannot read {path}: {error.strerror}.") from error
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, psycopg.DataError) as error:
        raise InvalidInput(
            "bad_backup", f"{path} is damaged, or is not a Wearout backup. Nothing was restored."
        ) from error


def _dump(engine: Engine, archive: zipfile.ZipFile) -> int:
    with engine.connect().execution_options(isolation_level="REPEATABLE READ") as connection:
        lift_limits(connection)
        entries = [_dump_table(connection, table, archive) for table in _tables()]
        manifest = {"format": FORMAT, "revision": current_revision(connection), "tables": entries}
    archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return sum(entry["rows"] for entry in entries)


def _dump_table(connection: Connection, table: Table, archive: zipfile.ZipFile) -> dict[str, Any]:
    columns = [column.name for column in table.columns if column.computed is None]
    with (
        archive.open(f"{table.name}.copy", "w", force_zip64=True) as member,
        _cursor(connection) as cursor,
    ):
        with cursor.copy(_copy(table.name, columns, "TO STDOUT")) as copy:
            pending = bytearray()  # the rows come one by one, which compresses slowly
            for row in copy:
                pending += row
                if len(pending) >= _CHUNK_BYTES:
                    member.write(pending)
                    pending.clear()
            member.write(pending)
        rows = cursor.rowcount
    last_ids = {
        column: connection.scalar(text(f"SELECT last_value FROM {sequence} WHERE is_called"))
        for column in columns
        if (sequence := connection.scalar(select(func.pg_get_serial_sequence(table.name, column))))
    }
    return {"name": table.name, "columns": columns, "rows": rows, "last_ids": last_ids}


def _load(connection: Connection, archive: zipfile.ZipFile) -> int:
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != FORMAT:
        raise InvalidInput("backup_too_new", "A newer Wearout wrote this backup. Upgrade Wearout.")
    migrate_to(connection, "head")
    _require_empty(connection)
    # Rows go into the tables that they came from, and then through the migrations since.
    migrate_to(connection, manifest["revision"])
    for entry in manifest["tables"]:
        _load_table(connection, entry, archive)
    migrate_to(connection, "head")
    with Session(connection) as session:
        requeue_unfinished(session)
        session.flush()
    connection.execute(text("ANALYZE"))
    return sum(entry["rows"] for entry in manifest["tables"])


def _load_table(connection: Connection, entry: dict[str, Any], archive: zipfile.ZipFile) -> None:
    with archive.open(f"{entry['name']}.copy") as member, _cursor(connection) as cursor:
        with cursor.copy(_copy(entry["name"], entry["columns"], "FROM STDIN")) as copy:
            while chunk := member.read(_CHUNK_BYTES):
                copy.write(chunk)
        if cursor.rowcount != entry["rows"]:
            raise ValueError(f"{entry['name']} has {cursor.rowcount} of {entry['rows']} rows")
    for column, last_id in entry["last_ids"].items():
        if last_id is not None:
            sequence = func.pg_get_serial_sequence(entry["name"], column)
            connection.execute(select(func.setval(sequence, last_id)))


def _require_empty(connection: Connection) -> None:
    for table in _tables():
        connection.execute(text(f'LOCK TABLE "{table.name}" IN EXCLUSIVE MODE'))
        if connection.scalar(select(1).select_from(table).limit(1)):
            raise Conflict(
                "database_not_empty",
                f"The database is not empty: it holds {table.name}. Restore into a new "
                "--data-dir or a new database. Nothing was changed.",
            )


def _tables() -> list[Table]:
    """The tables that hold users' data, each after those that it refers to."""
    return [table for table in load_metadata().sorted_tables if not table.info.get("cache")]


def _cursor(connection: Connection) -> psycopg.Cursor[Any]:
    driver = connection.connection.driver_connection
    assert isinstance(driver, psycopg.Connection)
    return driver.cursor()


def _copy(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))
