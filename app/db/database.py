"""Connections to the database that the settings name."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import psycopg
from sqlalchemy import URL, Engine, create_engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from app.db.connections import govern_connections
from app.db.embedded import default_data_dir, embedded_postgres
from app.db.urls import parse_url
from app.errors import Unavailable
from app.settings import REQUEST_SECONDS, WAIT_SECONDS, Settings

POOL_SIZE = 12
_SPARE_CONNECTIONS = 4
_CONNECT_SECONDS = 3
# SQLSTATE classes and codes: connection lost, out of resources, server shutting down, and a
# session ended for taking too long.
_OUTAGE_STATES = ("08", "53", "57P", "25P03", "25P04")


@contextmanager
def open_database(settings: Settings) -> Iterator[Engine]:
    """An engine on the external database or else, for as long as this lasts, the embedded one."""
    with ExitStack() as stack:
        if settings.database_url:
            url = parse_url(settings.database_url.get_secret_value())
        else:
            url = stack.enter_context(embedded_postgres(settings.data_dir or default_data_dir()))
        engine = make_engine(url, settings.wait_seconds, settings.request_seconds)
        stack.callback(engine.dispose)
        yield engine


def make_engine(
    url: URL, wait_seconds: float = WAIT_SECONDS, work_seconds: float = REQUEST_SECONDS
) -> Engine:
    """`wait_seconds` bounds the wait for a lock, and `work_seconds` a statement."""
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        max_overflow=_SPARE_CONNECTIONS,
        hide_parameters=True,
        connect_args={"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8"},
    )
    govern_connections(engine, wait_seconds, work_seconds)
    return engine


def new_session(engine: Engine) -> Session:
    return Session(engine, expire_on_commit=False)


def driver_error(error: BaseException) -> BaseException:
    """psycopg's own error, which SQLAlchemy wraps except during a COPY."""
    return error.orig if isinstance(error, DBAPIError) and error.orig else error


def is_outage(error: BaseException) -> bool:
    """Whether the database was away, as opposed to refusing what was asked of it."""
    cause = driver_error(error)
    if isinstance(cause, psycopg.Error) and cause.sqlstate:
        return cause.sqlstate.startswith(_OUTAGE_STATES)
    return isinstance(cause, psycopg.OperationalError)


def is_lock_timeout(error: BaseException) -> bool:
    return isinstance(driver_error(error), psycopg.errors.LockNotAvailable)


def database_away() -> Unavailable:
    return Unavailable(
        "database_unavailable", "The database is away. Send the request again in a moment."
    )
