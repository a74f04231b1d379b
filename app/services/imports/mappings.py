"""Import options saved under a name, for a file that comes every night."""

from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.imports import ImportMapping
from app.errors import InvalidInput
from app.services.batches import Counts, upsert_rows
from app.services.imports.options import ImportOptions
from app.services.wording import listed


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
