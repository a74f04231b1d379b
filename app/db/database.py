"""Connections to the database that the settings name."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InvalidatePoolError
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from app.db.embedded import default_data_dir, embedded_postgres
from app.errors import SetupError
from app.settings import Settings

POOL_SIZE = 12
# Spare connections serve key look-ups and readiness checks while the pool is busy.
_SPARE_CONNECTIONS = 4
_CONNECT_SECONDS = 3
_IDLE_SECONDS = 0.1
# SQLSTATE classes and codes: connection lost, out of resources, server shutting down.
_OUTAGE_STATES = ("08", "53", "57P")


@contextmanager
def open_database(settings: Settings) -> Iterator[Engine]:
    """An engine on the external database or else, for as long as this lasts, the embedded one."""
    with ExitStack() as stack:
        if settings.database_url:
            url = parse_url(settings.database_url.get_secret_value())
        else:
            url = stack.enter_context(embedded_postgres(settings.data_dir or default_data_dir()))
        engine = make_engine(url)
        stack.callback(engine.dispose)
        yield engine


def parse_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise SetupError(
            "bad_database_url",
            "WEAROUT_DATABASE_URL must look like postgresql://user:password@host:5432/name.",
        )
    return url.set(drivername="postgresql+psycopg")


def make_engine(url: URL) -> Engine:
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        max_overflow=_SPARE_CONNECTIONS,
        hide_parameters=True,
        connect_args={"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"},
    )
    event.listen(engine, "connect", _use_utc)

    @event.listens_for(engine, "checkout")
    def ping_if_idle(connection: Any, record: ConnectionPoolEntry, _proxy: object) -> None:
        """Finds a connection that died in a quiet spell, without a round trip on every request."""
        now = time.monotonic()
        if now - record.info.get("taken_at", now) > _IDLE_SECONDS:
            try:
                engine.dialect.do_ping(connection)
            except psycopg.Error as error:
                raise InvalidatePoolError from error
        record.info["taken_at"] = now

    return engine


def _use_utc(connection: psycopg.Connection, _record: object) -> None:
    connection.execute("SET TIME ZONE 'UTC'")
    connection.commit()


def new_session(engine: Engine) -> Session:
    return Session(engine, expire_on_commit=False)


def libpq_url(engine: Engine) -> str:
    """The engine's address, password included, as other Postgres clients take it."""
    _, options = engine.dialect.create_connect_args(engine.url)
    return psycopg.conninfo.make_conninfo(
        **{name: value for name, value in options.items() if name != "context"}
    )


def driver_error(error: BaseException) -> BaseException:
    """psycopg's own error, which SQLAlchemy wraps except during a COPY."""
    return error.orig if isinstance(error, DBAPIError) and error.orig else error


def is_outage(error: BaseException) -> bool:
    """Whether the database was away, as opposed to refusing what was asked of it."""
    cause = driver_error(error)
    return isinstance(cause, psycopg.OperationalError) and (
        cause.sqlstate is None or cause.sqlstate.startswith(_OUTAGE_STATES)
    )
