"""Reading equipment by tag, type, branch or text."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, bindparam, func, or_, select
from sqlalchemy.orm import Bundle, Session, aliased

from app.db.arrays import among
from app.db.search import contains_in_any_case
from app.db.tables.equipment import Equipment
from app.errors import NotFound
from app.services.paging import Listing, PageRequest, page_by_id

_parent = Equipment.__table__.alias("parent")

# Equipment as users see it: the parent by its tag.
WITH_PARENT = select(Equipment.__table__, _parent.c.tag.label("parent")).outerjoin(
    _parent, _parent.c.id == Equipment.__table__.c.parent_id
)
_BY_ID = WITH_PARENT.where(Equipment.__table__.c.id == bindparam("id"))


def read_equipment(session: Session, equipment_id: int) -> Row[Any]:
    row = session.connection().execute(_BY_ID, {"id": equipment_id}).first()
    if row is None:
        raise NotFound("not_found", f"No equipment has the id {equipment_id}.")
    return row


def find(session: Session, tag: str) -> Equipment:
    equipment = session.scalar(select(Equipment).where(Equipment.tag == tag))
    if equipment is None:
        raise NotFound(
            "unknown_equipment",
            f"No equipment has the tag {tag!r}. Tags are exact, letter case included.",
        )
    return equipment


def ids_by_tag(session: Session, tags: Iterable[str]) -> dict[str, int]:
    """Unknown tags are left out."""
    rows = session.execute(select(Equipment.tag, Equipment.id).where(among(Equipment.tag, tags)))
    return {row.tag: row.id for row in rows}


def select_ids(
    *, type: str | None = None, tag: str | None = None, under: str | None = None
) -> Select[Any]:
    """A query for the ids that pass every given filter. `under` includes the branch's top."""
    return select(Equipment.id).where(*_filters(type, tag, under))


def list_equipment(
    session: Session,
    page: PageRequest,
    *,
    type: str | None = None,
    tag: str | None = None,
    under: str | None = None,
    parent: str | None = None,
    top_level: bool | None = None,
    has_children: bool | None = None,
    search: str | None = None,
) -> Listing[Row[Any]]:
    query = WITH_PARENT.where(*_filters(type, tag, under))
    if parent is not None:
        query = query.where(_parent.c.tag == parent)
    if top_level is not None:
        query = query.where(Equipment.parent_id.is_(None) == top_level)
    if has_children is not None:
        child = aliased(Equipment)
        is_parent = select(child.id).where(child.parent_id == Equipment.id).exists()
        query = query.where(is_parent if has_children else ~is_parent)
    for word in (search or "").split():
        texts = (Equipment.tag, Equipment.name, Equipment.type)
        query = query.where(or_(*(contains_in_any_case(text, word) for text in texts)))
    rows: Select[Any] = query.with_only_columns(
        Bundle("row", Equipment.id, *list(query.selected_columns)[1:])
    )
    return page_by_id(session, rows, Equipment.id, page)


def count_types(session: Session, under: str | None = None) -> list[Row[Any]]:
    query = (
        select(Equipment.type, func.count().label("count"))
        .where(Equipment.type.is_not(None), *_filters(None, None, under))
        .group_by(Equipment.type)
        .order_by(Equipment.type)
    )
    return list(session.execute(query))


def _filters(type: str | None, tag: str | None, under: str | None) -> list[ColumnElement[bool]]:
    filters = []
    if type is not None:
        filters.append(Equipment.type == type)
    if tag is not None:
        filters.append(Equipment.tag == tag)
    if under is not None:
        top, child = aliased(Equipment), aliased(Equipment)
        branch = select(top.id).where(top.tag == under).cte(recursive=True)
        branch = branch.union(select(child.id).where(child.parent_id == branch.c.id))
        filters.append(Equipment.id.in_(select(branch.c.id)))
    return filters
