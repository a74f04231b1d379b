"""Taking an import back, without losing what was written after it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.imports import EquipmentRevision, Import, ImportKind
from app.errors import Conflict
from app.services import readings
from app.services.equipment.locks import lock_equipment, lock_register
from app.services.fmea import revisions
from app.services.imports.history import get_import
from app.services.undo.equipment import undo_equipment
from app.services.undo.events import undo_events
from app.warnings import AnswerWarning
from app.wording import counted, listed


@dataclass(frozen=True)
class Undone:
    id: int
    equipment_removed: int
    equipment_restored: int
    warnings: list[AnswerWarning]


# What each kind of import stores besides equipment.
UNDO: dict[ImportKind, Callable[[Session, int], object]] = {
    "events": undo_events,
    "readings": readings.undo_import,
    "fmea": revisions.undo_import,
}


def undo_import(session: Session, import_id: int) -> Undone:
    lock_register(session)
    record = get_import(session, import_id)
    if record.undone_at:
        raise Conflict(
            "already_undone",
            f"Import {import_id} is undone already. Send the file again to redo it.",
        )
    named = select(EquipmentRevision.equipment_id).where(EquipmentRevision.import_id == import_id)
    lock_equipment(session, Equipment.id.in_(named))
    overlapping = session.scalars(
        select(Import.id)
        .where(Import.id > import_id, Import.kind == record.kind)
        .join(EquipmentRevision)
        .where(EquipmentRevision.equipment_id.in_(named))
        .distinct()
        .order_by(Import.id)
    ).all()

    if undo_records := UNDO.get(record.kind):
        undo_records(session, import_id)
    removed, restored, kept = undo_equipment(session, import_id)
    record.undone_at = datetime.now(UTC)

    warnings = []
    if overlapping:
        message = (
            f"Later imports cover the same equipment: {listed(overlapping)}. What they added or "
            "changed stays, but rows they only repeated went with this one, so send them again."
        )
        warnings.append(AnswerWarning("later_imports", message))
    if kept:
        message = (
            f"Kept {counted(len(kept), 'machine')} that this import added, as other records or "
            f"later edits depend on them: {listed(kept)}."
        )
        warnings.append(AnswerWarning("equipment_kept", message))
    return Undone(import_id, removed, restored, warnings)
