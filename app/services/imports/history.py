"""The record of past imports."""

from datetime import UTC, tzinfo

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.imports import Import, ImportKind
from app.errors import NotFound
from app.services.paging import Listing, PageRequest, page_by_id
from app.tabular import ReadOptions


def list_imports(session: Session, kind: ImportKind | None, page: PageRequest) -> Listing[Import]:
    query = select(Import) if kind is None else select(Import).where(Import.kind == kind)
    return page_by_id(session, query, Import.id, page, newest_first=True)


def get_import(session: Session, import_id: int) -> Import:
    record = session.get(Import, import_id)
    if record is None:
        raise NotFound("not_found", f"No import has the id {import_id}.")
    return record


def zones_of_files(session: Session) -> list[tzinfo]:
    """The time zones that imports were read in: stated ones first, and of those the newest."""
    zone = Import.options["timezone"].astext.label("zone")
    query = (
        select(zone)
        .where(Import.undone_at.is_(None), Import.kind != "fmea")
        .group_by(zone)
        .order_by(func.max(Import.id).desc())
    )
    names = sorted(session.connection().scalars(query), key=lambda name: name is None)
    return [ReadOptions(timezone=name).zone() for name in names] or [UTC]
