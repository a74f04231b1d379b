"""What every all-or-nothing batch of records shares: its outcome and its refusal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Boolean, literal_column, or_
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.db.base import Base
from app.errors import FieldError, InvalidInput

MAX_LISTED_ERRORS = 100


@dataclass(frozen=True)
class Counts:
    created: int = 0
    updated: int = 0
    unchanged: int = 0


@dataclass(frozen=True)
class ItemFault:
    """A fault in one item. A request places it by index, a file by row."""

    index: int
    field: str
    code: str
    message: str


def refuse_items(faults: Sequence[ItemFault]) -> None:
    if not faults:
        return
    first = faults[0]
    others = f" {len(faults) - 1} more faults were found." if len(faults) > 1 else ""
    raise InvalidInput(
        first.code,
        f"{first.message}{others} Nothing was stored.",
        [
            FieldError(fault.message, field=f"items.{fault.index}.{fault.field}")
            for fault in faults[:MAX_LISTED_ERRORS]
        ],
    )


def upsert_rows(
    session: Session, table: type[Base], key: Sequence[str], rows: Sequence[dict[str, Any]]
) -> Counts:
    """Insert or replace rows that differ in their unique key."""
    if not rows:
        return Counts()
    statement = insert(table)
    values = {name: statement.excluded[name] for name in rows[0] if name not in key}
    differs = (table.__table__.c[name].is_distinct_from(value) for name, value in values.items())
    # A row that Postgres inserted, rather than updated, has no xmax.
    upsert = statement.on_conflict_do_update(
        index_elements=key, set_=values, where=or_(*differs)
    ).returning(literal_column("xmax = 0", Boolean))
    # Writers that take their keys in one order cannot deadlock.
    ordered = sorted(rows, key=lambda row: [row[name] or "" for name in key])
    inserted = session.connection().execute(upsert, ordered).scalars().all()
    return Counts(sum(inserted), len(inserted) - sum(inserted), len(rows) - len(inserted))
