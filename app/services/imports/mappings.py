"""Import options saved under a name, for a file that comes every night."""

from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.imports import ImportMapping
from app.errors import InvalidInput, NotFound
from app.services.batches import Counts, upsert_rows
from app.services.imports.options import ImportOptions
from app.services.paging import Listing, PageRequest, page_by_id
from app.wording import listed


def save_mappings(session: Session, mappings: Mapping[str, ImportOptions]) -> Counts:
    for options in mappings.values():
        options.check()
    rows = [{"name": name, "options": options.stated()} for name, options in mappings.items()]
    return upsert_rows(session, ImportMapping, ["name"], rows)


def apply_mapping(session: Session, options: ImportOptions) -> ImportOptions:
    if options.mapping is None:
        return options
    saved = session.scalar(select(ImportMapping).where(ImportMapping.name == options.mapping))
    if saved is None:
        names = session.scalars(select(ImportMapping.name).order_by(ImportMapping.name)).all()
        raise InvalidInput(
            "unknown_mapping",
            f"No mapping is saved as {options.mapping!r}. Save one by importing with "
            f"save_as=NAME. Saved so far: {listed(names, 20) or 'none'}.",
        )
    return options.over(saved.options)


def list_mappings(session: Session, name: str | None, page: PageRequest) -> Listing[ImportMapping]:
    query = select(ImportMapping) if name is None else select(ImportMapping).filter_by(name=name)
    return page_by_id(session, query, ImportMapping.id, page)


def get_mapping(session: Session, mapping_id: int) -> ImportMapping:
    mapping = session.get(ImportMapping, mapping_id)
    if mapping is None:
        raise NotFound("not_found", f"No mapping has the id {mapping_id}.")
    return mapping
