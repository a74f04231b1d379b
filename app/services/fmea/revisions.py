"""What imports did to worksheets, so that a file is known again and an import can be undone."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from sqlalchemy import delete, or_, select, update
from sqlalchemy.orm import Session

from app.db.tables.fmea import FmeaRevision, FmeaRow, FmeaWorksheet
from app.errors import Conflict
from app.services.fmea.entries import Entry
from app.services.fmea.worksheets import find_worksheet, load_entries

Snapshot = dict[str, Any]

_SETTINGS = ("name", "type", "scale")


def fingerprint(type: str | None, name: str | None, entries: Iterable[Entry]) -> str:
    """The same for the same rows, however the file was saved."""
    rows = [{key: value for key, value in vars(e).items() if value is not None} for e in entries]
    return hashlib.sha256(json.dumps([type, name, rows], sort_keys=True).encode()).hexdigest()


def imported_as(session: Session, fingerprint: str, scale: str | None) -> int | None:
    """The worksheet that these rows were last imported into, unless on another stated scale."""
    same_scale = or_(
        FmeaRevision.after["scale"].as_string().is_not_distinct_from(scale),
        FmeaWorksheet.scale == scale,
        FmeaWorksheet.scale.is_(None),
    )
    revisions = (
        select(FmeaRevision.worksheet_id)
        .join(FmeaWorksheet)
        .where(FmeaRevision.fingerprint == fingerprint, same_scale)
    )
    return session.scalar(revisions.order_by(FmeaRevision.import_id.desc()).limit(1))


def snapshot(session: Session, worksheet: FmeaWorksheet) -> Snapshot:
    """All that an import can change."""
    entries = load_entries(session, worksheet.id)
    state = {name: getattr(worksheet, name) for name in _SETTINGS}
    if worksheet.detection_assumed:  # Left out otherwise, as in snapshots from before the flag.
        state["detection_assumed"] = True
    return state | {"rows": [vars(entry) | {"id": row_id} for row_id, entry in entries.items()]}


def undo_import(session: Session, import_id: int) -> None:
    """Put the worksheet back as it was, unless that would lose a later change."""
    revision = session.get(FmeaRevision, import_id)
    if revision is None:  # The import changed nothing, or its worksheet is gone.
        return
    worksheet = find_worksheet(session, revision.worksheet_id, lock=True)
    if snapshot(session, worksheet) != revision.after:
        raise Conflict(
            "worksheet_changed",
            f"Worksheet {worksheet.id} has changed since this import, and undoing it would lose "
            "that. Undo later imports first, or edit or delete the worksheet itself.",
        )
    before = revision.before
    session.delete(revision)
    session.flush()
    if before is None:
        session.delete(worksheet)
        return
    for name in _SETTINGS:
        setattr(worksheet, name, before[name])
    worksheet.detection_assumed = before.get("detection_assumed", False)
    kept = [row["id"] for row in before["rows"]]
    added = (FmeaRow.worksheet_id == worksheet.id) & FmeaRow.id.not_in(kept)
    session.execute(delete(FmeaRow).where(added))
    if kept:
        session.execute(update(FmeaRow), before["rows"])
