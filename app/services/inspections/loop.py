"""The inspection loop: record what was found and done, and keep the advice that followed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from pydantic import TypeAdapter
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.inspections import Inspection, InspectionSystem
from app.errors import NotFound
from app.services.inspections.definition import FORMAT, Definition
from app.services.inspections.outcome import Outcome, work_out
from app.services.paging import Listing, PageRequest, cut_page, decode_cursor

_OUTCOME = TypeAdapter(Outcome)


@dataclass(frozen=True)
class Findings:
    """`wear` is as found, before any replacement."""

    at: datetime
    wear: Mapping[str, float]
    failed: Sequence[str]
    replaced: Sequence[str]
    note: str | None


@dataclass(frozen=True)
class Record(Outcome, Findings):
    id: int
    system_id: int


def record_inspection(session: Session, system: InspectionSystem, findings: Findings) -> Record:
    """A second record of the same moment replaces the first, so sending twice does no harm."""
    definition = Definition.from_json(system.definition)
    definition.to_wear(findings.wear, "wear", definition.system.new_wear)
    definition.check_names(findings.failed, "failed")
    definition.check_names(findings.replaced, "replaced")

    same = select(Inspection).where(Inspection.system_id == system.id, Inspection.at == findings.at)
    row = session.scalar(same) or Inspection(system_id=system.id, at=findings.at)
    row.wear, row.note = dict(findings.wear), findings.note
    row.failed, row.replaced = list(findings.failed), list(findings.replaced)
    _advise(session, system, row)
    session.add(row)
    session.flush()
    newest = last_inspection(session, system.id)
    if newest and newest is not row:
        _advise(session, system, newest)
    return to_record(row)


def delete_inspection(session: Session, system: InspectionSystem, inspection_id: int) -> None:
    row = session.get(Inspection, inspection_id)
    if row is None or row.system_id != system.id:
        raise NotFound(
            "inspection_not_found", f"System {system.id} has no inspection {inspection_id}."
        )
    session.delete(row)
    session.flush()
    refresh_advice(session, system)


def refresh_advice(session: Session, system: InspectionSystem) -> None:
    """The newest advice is still to be acted on, so it follows changes. Older advice stands."""
    if newest := last_inspection(session, system.id):
        _advise(session, system, newest)


def last_inspection(
    session: Session, system_id: int, before: datetime | None = None
) -> Inspection | None:
    query = select(Inspection).where(Inspection.system_id == system_id)
    if before:
        query = query.where(Inspection.at < before)
    return session.scalar(query.order_by(Inspection.at.desc()).limit(1))


def history(session: Session, system: InspectionSystem, page: PageRequest) -> Listing[Record]:
    """Oldest first."""
    query = select(Inspection).where(Inspection.system_id == system.id).order_by(Inspection.at)
    if page.cursor:
        (last,) = decode_cursor(page.cursor, float)
        query = query.where(func.date_part("epoch", Inspection.at) > last + 1e-5)
    rows = session.scalars(query.limit(page.limit + 1)).all()
    return cut_page(rows, page, lambda row: [row.at.timestamp()]).map(to_record)


def to_record(row: Inspection) -> Record:
    return Record(
        id=row.id,
        system_id=row.system_id,
        at=row.at,
        wear=row.wear,
        failed=row.failed,
        replaced=row.replaced,
        note=row.note,
        **vars(_OUTCOME.validate_python(row.outcome)),
    )


def _advise(session: Session, system: InspectionSystem, row: Inspection) -> None:
    outcome = work_out(system, row, last_inspection(session, system.id, before=row.at))
    row.outcome = {"format": FORMAT, **_OUTCOME.dump_python(outcome, mode="json")}
