"""A site's own abbreviations, which hold for all its equipment."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.db.tables.text import Abbreviation
from app.errors import NotFound
from app.methods.text.reader import Reader
from app.methods.text.words import abbreviation_key
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.paging import Listing, PageRequest, page_by_id


def load_reader(session: Session) -> Reader:
    rows = session.execute(select(Abbreviation.short, Abbreviation.meaning))
    return Reader(frozenset((short, meaning) for short, meaning in rows))


def upsert_abbreviations(session: Session, items: Sequence[tuple[str, str]]) -> Counts:
    meanings: dict[str, str] = {}
    faults = []
    for index, (short, meaning) in enumerate(items):
        key = abbreviation_key(short)
        if key is None:
            message = f"{short!r} is not one word. An abbreviation has no spaces: BRG, or C/O."
            faults.append(ItemFault(index, "short", "not_one_word", message))
        elif meanings.setdefault(key, meaning) != meaning:
            message = f"{short!r} is given twice with different meanings. Keep one."
            faults.append(ItemFault(index, "short", "duplicate_abbreviation", message))
    refuse_items(faults)
    rows = [{"short": short, "meaning": meaning} for short, meaning in meanings.items()]
    counts = upsert_rows(session, Abbreviation, ["short"], rows)
    return Counts(counts.created, counts.updated, len(items) - counts.created - counts.updated)


def list_abbreviations(session: Session, page: PageRequest) -> Listing[Abbreviation]:
    return page_by_id(session, select(Abbreviation), Abbreviation.id, page)


def delete_abbreviation(session: Session, abbreviation_id: int) -> None:
    removal = delete(Abbreviation).where(Abbreviation.id == abbreviation_id)
    if session.scalar(removal.returning(Abbreviation.id)) is None:
        raise NotFound("not_found", f"No abbreviation has the id {abbreviation_id}.")
