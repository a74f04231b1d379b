"""Database addresses, from and to the forms that Postgres's own clients take."""

import re

import psycopg
from sqlalchemy import URL, Engine, make_url
from sqlalchemy.exc import ArgumentError

from app.errors import SetupError

_DRIVER = "postgresql+psycopg"
_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://")


def parse_url(text: str) -> URL:
    scheme = _SCHEME.match(text)
    url = scheme and (_plain_url(text) or _libpq_only_url(text[scheme.end() :]))
    if not url:
        raise SetupError(
            "bad_database_url",
            "WEAROUT_DATABASE_URL must look like postgresql://user:password@host:5432/name.",
        )
    return url


def _plain_url(text: str) -> URL | None:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        return None
    return None if re.search("[,%]", url.host or "") else url.set(drivername=_DRIVER)


def _libpq_only_url(address: str) -> URL | None:
    """One with several hosts, or with a socket's folder encoded as its host."""
    try:
        parts = psycopg.conninfo.conninfo_to_dict(f"postgresql://{address}")
    except psycopg.ProgrammingError:
        return None
    query = {name: str(value) for name, value in parts.items()}
    if not re.fullmatch(r"[\d,]*", query.get("port", "")):
        return None
    user, password, database = (query.pop(name, None) for name in ("user", "password", "dbname"))
    return URL.create(_DRIVER, user, password, database=database, query=query)


def libpq_url(engine: Engine) -> str:
    """The engine's address, password included, as other Postgres clients take it."""
    _, options = engine.dialect.create_connect_args(engine.url)
    return psycopg.conninfo.make_conninfo(
        **{name: value for name, value in options.items() if name != "context"}
    )
