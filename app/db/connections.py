"""What holds on every connection, whatever the server's own settings are."""

import os
import socket
import time
from contextlib import suppress
from functools import partial
from typing import Any

import psycopg
from sqlalchemy import Connection, Engine, event, text
from sqlalchemy.exc import InvalidatePoolError
from sqlalchemy.pool import ConnectionPoolEntry

from app.settings import REQUEST_SECONDS, WAIT_SECONDS
from app.stopping import check_stop, current_work

_IDLE_SECONDS = 0.1
_CANCEL_SECONDS = 2
_FIXED_SETTINGS = {
    "TimeZone": "UTC",
    "DateStyle": "ISO, MDY",  # psycopg reads no other
    "IntervalStyle": "postgres",
    "extra_float_digits": "3",
    "default_transaction_isolation": "read committed",  # the writers' locks rely on it
    "jit": "off",  # a wrong estimate would spend seconds compiling a quick query
    "idle_session_timeout": "0",
    "transaction_timeout": "0",
}
# An older server lacks some of the settings.
_SET_KNOWN = """
    SELECT set_config(name, value, false)
    FROM unnest(%s::text[], %s::text[]) AS wanted(name, value)
    WHERE current_setting(name, true) IS NOT NULL
"""
_LIMITS = ("lock_timeout", "statement_timeout", "idle_in_transaction_session_timeout")


def settings_query(
    wait_seconds: float = WAIT_SECONDS, work_seconds: float = REQUEST_SECONDS
) -> tuple[str, list[list[str]]]:
    """The statement, and its parameters, that a new connection runs first."""
    # The server's limits come just after the service's own, for when that has died or frozen.
    seconds = (wait_seconds, work_seconds + 5, work_seconds + 5)
    limits = {name: f"{limit * 1000:.0f}" for name, limit in zip(_LIMITS, seconds, strict=True)}
    settings = _FIXED_SETTINGS | limits
    return _SET_KNOWN, [list(settings), list(settings.values())]


def lift_limits(connection: Connection) -> None:
    """For the rest of this transaction: a migration or a backup takes as long as the data needs."""
    connection.execute(text("; ".join(f"SET LOCAL {name} = 0" for name in _LIMITS)))


def govern_connections(engine: Engine, wait_seconds: float, work_seconds: float) -> None:
    @event.listens_for(engine, "connect", insert=True)
    def configure(connection: psycopg.Connection, _record: object) -> None:
        connection.execute(*settings_query(wait_seconds, work_seconds))
        connection.commit()
        # Ends the query of a process that was killed. A server on Windows cannot.
        with suppress(psycopg.errors.InvalidParameterValue), connection.transaction():
            connection.execute("SET client_connection_check_interval = '2s'")

    @event.listens_for(engine, "checkout")
    def take(connection: Any, record: ConnectionPoolEntry, _proxy: object) -> None:
        if work := current_work():
            record.info["work"] = work
            work.hold(record, partial(_interrupt, connection))
        # Finds a connection that died in a quiet spell, without a round trip on every request.
        now = time.monotonic()
        if now - record.info.get("taken_at", now) > _IDLE_SECONDS:
            try:
                engine.dialect.do_ping(connection)
            except psycopg.Error as error:
                raise InvalidatePoolError from error
        record.info["taken_at"] = now

    @event.listens_for(engine, "checkin")
    @event.listens_for(engine, "close")
    def give_back(_connection: object, record: ConnectionPoolEntry) -> None:
        if work := record.info.pop("work", None):
            work.release(record)

    @event.listens_for(engine, "do_execute")
    @event.listens_for(engine, "do_executemany")
    def stop_between_statements(_cursor: object, statement: str, *_: object) -> None:
        if not statement.startswith("ROLLBACK"):
            check_stop()


def _interrupt(connection: psycopg.Connection) -> None:
    """Cancel the running statement or, if the server does not answer, cut the line."""
    try:
        connection.cancel_safe(timeout=_CANCEL_SECONDS)
    except psycopg.Error:
        with (
            suppress(psycopg.Error, OSError),
            socket.socket(fileno=os.dup(connection.fileno())) as line,
        ):
            line.shutdown(socket.SHUT_RDWR)
