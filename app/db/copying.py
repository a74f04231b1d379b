"""Writing rows by COPY."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy.orm import DeclarativeBase, Session


def copy_rows(
    session: Session,
    table: type[DeclarativeBase],
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    connection = session.connection()
    driver: Any = connection.connection.driver_connection
    types = [table.__table__.c[name].type.compile(connection.dialect).lower() for name in columns]
    statement = f"COPY {table.__tablename__} ({', '.join(columns)}) FROM STDIN (FORMAT BINARY)"
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types(types)
        for row in rows:
            copy.write_row(row)
