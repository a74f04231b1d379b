"""The record of past imports."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.imports import Import, ImportKind
from app.errors import NotFound
from app.services.paging import Listing, PageRequest, page_by_id


def list_imports(session: Session, kind: ImportKind | None, page: PageRequest) -> Listing[Import]:
    query = select(Import) if kind is None else select(Import).where(Import.kind == kind)
    return page_by_id(session, query, Import.id, page, newest_first=True)


def get_import(session: Session, import_id: int) -> Import:
    record = session.get(Import, import_id)
    if record is None:
        raise NotFound("not_found", f"No import has the id {import_id}.")
    return record
