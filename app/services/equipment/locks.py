"""The order in which writers lock, which keeps them free of deadlocks and duplicates.

1. The register, by whoever adds, renames, moves or deletes equipment.
2. The rows of all equipment to be written about, in one statement, by id.

Whoever holds a machine's row is the only writer of its events and readings, and so can compare
with what is stored and then write. Readers never wait, and a writer only as long as
WEAROUT_WAIT_SECONDS.
"""

from collections.abc import Collection, Iterable

from sqlalchemy import ColumnElement, func, insert, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.errors import FieldError, InvalidInput
from app.services.batches import MAX_LISTED_ERRORS
from app.services.equipment.selection import ids_by_tag
from app.wording import listed

_REGISTER_LOCK = int.from_bytes(b"register")


def lock_register(session: Session) -> None:
    session.execute(select(func.pg_advisory_xact_lock(_REGISTER_LOCK)))


def lock_equipment(session: Session, which: ColumnElement[bool]) -> dict[str, int]:
    rows = session.execute(
        select(Equipment.tag, Equipment.id)
        .where(which)
        .order_by(Equipment.id)
        .with_for_update(key_share=True)
    )
    return {row.tag: row.id for row in rows}


def create_missing(session: Session, tags: Collection[str], type: str | None = None) -> set[str]:
    """Add the tags that are not there, and return them."""
    if len(ids_by_tag(session, tags)) == len(set(tags)):
        return set()
    lock_register(session)
    known = ids_by_tag(session, tags)
    missing = [tag for tag in dict.fromkeys(tags) if tag not in known]
    if missing:
        session.execute(insert(Equipment), [{"tag": tag, "type": type} for tag in missing])
    return set(missing)


def claim(
    session: Session, tags: Iterable[str], create: bool = False, type: str | None = None
) -> dict[str, int]:
    """Lock the equipment and return its ids. Call it once a transaction, before other writes."""
    wanted = dict.fromkeys(tags)
    if create:
        create_missing(session, wanted, type)
    ids = lock_equipment(session, among(Equipment.tag, wanted))
    if unknown := [repr(tag) for tag in wanted if tag not in ids]:
        raise InvalidInput(
            "unknown_equipment",
            f"No equipment has the tag {listed(unknown)}. Add it with PUT /v1/equipment, or send "
            "the batch with create_missing=true. Nothing was stored.",
            [
                FieldError(f"No equipment has the tag {tag}.", field="equipment")
                for tag in unknown[:MAX_LISTED_ERRORS]
            ],
        )
    return ids
