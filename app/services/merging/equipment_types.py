"""Giving all that has one type of equipment another."""

from sqlalchemy import Text, func, literal, update
from sqlalchemy.dialects.postgresql import JSONB

from app.db.base import Base
from app.db.tables.fmea import FmeaRevision
from app.db.tables.imports import EquipmentRevision
from app.services.merging.moving import Moves, columns_named


def move_type(moves: Moves, name: str, into: str) -> None:
    for column in (*columns_named("type"), *columns_named("within_type")):
        moves.move(column, into, column == name)
    # Undoing an import must not bring the old name back.
    for revision in (EquipmentRevision, FmeaRevision):
        table = Base.metadata.tables[revision.__tablename__]
        for state in (table.c.before, table.c.after):
            renamed = state.op("||", return_type=JSONB)(
                func.jsonb_build_object("type", literal(into, Text))
            )
            moves.session.connection().execute(
                update(table).where(state["type"].astext == name).values({state: renamed})
            )
