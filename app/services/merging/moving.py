"""Moving the rows of any table to another name or machine, without doubling or losing one.

Tables are found from the schema, so that one added later moves too.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    PrimaryKeyConstraint,
    Table,
    UniqueConstraint,
    delete,
    select,
    tuple_,
    update,
)
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.base import Base
from app.db.tables.events import Event
from app.db.tables.text import TextAnswer
from app.errors import Conflict
from app.methods.history.names import name_key
from app.services.events.removed import note_removal
from app.services.merging.twins import join_versions
from app.warnings import AnswerWarning
from app.wording import listed

Record = Mapping[Any, Any]

# Two rows that differ only in these say the same thing.
_BOOKKEEPING = {"id", "import_id", "created_at", "updated_at"}
_BOOKKEEPING_BY_TABLE = {TextAnswer.__tablename__: {"text", "audited", "guessed"}}
_NOT_IDENTIFYING = {"excluded", "edits", "routine", "labour_hours", "renews", "activity"}
_CASELESS = {"component", "alias"}


@dataclass
class Moves:
    """What a merge has done so far. Counts are by table."""

    session: Session
    moved: Counter[str] = field(default_factory=Counter)
    repeats: Counter[str] = field(default_factory=Counter)
    warnings: list[AnswerWarning] = field(default_factory=list)

    def move(
        self,
        column: Column[Any],
        value: str | int,
        moving: ColumnElement[bool],
        resident: ColumnElement[bool] | None = None,
    ) -> None:
        """Set the column in the `moving` rows. One that repeats a `resident` row is dropped."""
        table = column.table
        resident = column == value if resident is None else resident
        for key in _keys(table):
            if column.name in key.names:
                self._drop_repeats(table, key, {column.name: value}, moving, resident & ~moving)
        done = self.session.connection().execute(
            update(table).where(moving).values({column: value})
        )
        self.moved[table.name] += done.rowcount

    def _drop_repeats(
        self,
        table: Table,
        key: "_Key",
        change: Record,
        moving: ColumnElement[bool],
        resident: ColumnElement[bool],
    ) -> None:
        def rows(which: ColumnElement[bool]) -> list[Record]:
            return list(self.session.execute(select(table).where(which)).mappings())

        residents = {key.of(row): row for row in rows(resident)}
        residents.pop(None, None)
        repeats, twins = [], []
        for row in rows(moving) if residents else ():
            if twin := residents.get(key.of({**row, **change})):
                _refuse_if_different(table, key, row, twin)
                repeats.append(row)
                twins.append(twin)
        if not repeats:
            return
        if table is Event.__table__:
            pairs = zip(repeats, twins, strict=True)
            join_versions(self.session, {row["id"]: twin["id"] for row, twin in pairs})
            note_removal(self.session, among(Event.id, (row["id"] for row in repeats)))
        primary = table.primary_key.columns
        if len(primary) == 1:
            which = among(primary[0], (row[primary[0].name] for row in repeats))
        else:
            which = tuple_(*primary).in_([[row[c.name] for c in primary] for row in repeats])
        self.session.connection().execute(delete(table).where(which))
        self.repeats[table.name] += len(repeats)


def columns_named(name: str) -> list[Column[Any]]:
    return [table.c[name] for table in Base.metadata.sorted_tables if name in table.c]


@dataclass(frozen=True)
class _Key:
    """Columns in which no two rows may agree."""

    names: tuple[str, ...]
    nulls_match: bool
    caseless: bool = True

    def value(self, row: Record, name: str) -> Any:
        return name_key(row[name]) if self.caseless and name in _CASELESS else row[name]

    def of(self, row: Record) -> tuple[str, ...] | None:
        values = [self.value(row, name) for name in self.names]
        return tuple(map(repr, values)) if self.nulls_match or None not in values else None


def _keys(table: Table) -> Iterator[_Key]:
    for constraint in table.constraints:
        if isinstance(constraint, UniqueConstraint | PrimaryKeyConstraint):
            nulls_match = constraint.dialect_kwargs.get("postgresql_nulls_not_distinct")
            yield _Key(tuple(constraint.columns.keys()), bool(nulls_match))
    for index in table.indexes:
        if index.unique and index.dialect_kwargs.get("postgresql_where") is None:
            nulls_match = index.dialect_kwargs.get("postgresql_nulls_not_distinct")
            yield _Key(tuple(index.columns.keys()), bool(nulls_match))
    if table is Event.__table__:  # One without a number is known by all that it says.
        content = set(table.c.keys()) - _BOOKKEEPING - _NOT_IDENTIFYING
        yield _Key(tuple(content), nulls_match=True, caseless=False)


def _refuse_if_different(table: Table, key: _Key, row: Record, twin: Record) -> None:
    ignored = {*_BOOKKEEPING, *_BOOKKEEPING_BY_TABLE.get(table.name, ()), *key.names}
    compared = _Key(
        tuple(name for name in row if name not in ignored), True, table is not Event.__table__
    )
    differences = [
        f"{name} ({_shown(row[name])} and {_shown(twin[name])})"
        for name in compared.names
        if compared.value(row, name) != compared.value(twin, name)
    ]
    if not differences:
        return
    naming = ("type", "text") if "digest" in key.names else sorted(key.names, reverse=True)
    shared = [_shown(twin[name]) for name in naming if isinstance(twin.get(name), str)]
    ids = f" (ids {row['id']} and {twin['id']})" if "id" in row else ""
    raise Conflict(
        "merge_conflict",
        f"The merge would leave two {table.name.replace('_', ' ')}{ids} for {listed(shared)}, "
        f"and they differ in {listed(differences)}. Delete one or make them agree, and merge "
        "again. Nothing was changed.",
    )


def _shown(value: object) -> str:
    return "none" if value is None else f"'{str(value)[:60]}'"
