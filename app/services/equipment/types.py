"""Types that are offered for equipment without one. Nothing is stored."""

from collections.abc import Mapping, Sequence

from sqlalchemy import or_, select
from sqlalchemy.orm import Session, aliased

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.equipment_types import Machine, TypeSuggestion, suggest_types
from app.services.equipment.selection import select_ids
from app.wording import listed

_SOURCES = {"category": "categories", "name": "names", "tag": "tags"}


def offered_types(session: Session, under: str | None = None) -> list[TypeSuggestion]:
    """Plants and units, which hold other equipment and have no log, need no type."""
    child = aliased(Equipment)
    has_children = select(child.id).where(child.parent_id == Equipment.id).exists()
    has_events = select(Event.id).where(Event.equipment_id == Equipment.id).exists()
    query = select(
        Equipment.tag, Equipment.name, Equipment.type, Equipment.site, Equipment.attributes
    ).where(or_(~has_children, has_events))
    if under is not None:
        query = query.where(Equipment.id.in_(select_ids(under=under)))
    return suggest_types([Machine(*row) for row in session.execute(query.order_by(Equipment.tag))])


def types_in_words(machines: Mapping[str, int]) -> str:
    if len(machines) == 1:
        return f"the type {next(iter(machines))}"
    named = [f"{type} ({count:,})" for type, count in machines.items()]
    return f"{len(machines):,} types: {listed(named)}"


def offer_in_words(offered: Sequence[TypeSuggestion]) -> str:
    sources = " and ".join(dict.fromkeys(_SOURCES[one.source] for one in offered))
    types = types_in_words({one.type: len(one.equipment) for one in offered})
    return f"their {sources} suggest, with {types}"
