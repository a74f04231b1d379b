"""Deleting equipment without losing its history unnoticed."""

from collections.abc import Collection

from sqlalchemy import Column, delete, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.imports import EquipmentRevision, EventRevision
from app.errors import Conflict
from app.services.equipment.locks import lock_equipment, lock_register
from app.services.equipment.selection import read_equipment
from app.wording import listed

_NOT_HISTORY = (Equipment.__table__, EquipmentRevision.__table__, EventRevision.__table__)


def delete_equipment(session: Session, equipment_id: int, with_history: bool = False) -> None:
    lock_register(session)
    lock_equipment(session, Equipment.id == equipment_id)
    tag = read_equipment(session, equipment_id).tag
    children = session.scalars(select(Equipment.tag).where(Equipment.parent_id == equipment_id))
    if names := sorted(children):
        raise Conflict(
            "has_children", f"{tag!r} is the parent of {listed(names)}. Move or delete them first."
        )
    if not with_history and (tables := history_of(session, [equipment_id]).get(equipment_id)):
        raise Conflict(
            "has_history",
            f"{tag!r} has {' and '.join(tables).replace('_', ' ')}, which the analysis of its "
            "type relies on. Set retired_at to take it out of the plan and keep them, or delete "
            "them too with with_history=true.",
        )
    for column in references_to_equipment():
        if not any(key.ondelete for key in column.foreign_keys):
            session.execute(delete(column.table).where(column == equipment_id))
    session.execute(delete(Equipment).where(Equipment.id == equipment_id))


def history_of(session: Session, ids: Collection[int]) -> dict[int, list[str]]:
    """For each machine that has any, the tables that hold records of it."""
    found: dict[int, list[str]] = {}
    for column in references_to_equipment():
        has_rows = select(column).where(column == Equipment.id).exists()
        for key in session.scalars(select(Equipment.id).where(among(Equipment.id, ids), has_rows)):
            found.setdefault(key, []).append(column.table.name)
    return found


def references_to_equipment() -> list[Column[int]]:
    """Taken from the schema, so that a table added later is protected too."""
    return [
        key.parent
        for table in Equipment.metadata.sorted_tables
        if table not in _NOT_HISTORY
        for key in table.foreign_keys
        if key.column.table is Equipment.__table__
    ]
