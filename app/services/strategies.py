"""Strategies, one for each type and component."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.strategies import Strategy
from app.errors import Conflict, NotFound
from app.services.batches import Counts, ItemFault, refuse_items, upsert_rows
from app.services.paging import Listing, PageRequest, page_by_id

_DEFAULTS = {
    "component": None,
    "planned_cost": None,
    "failure_cost": None,
    "max_failure_probability": 0.1,
    "clock": None,
    "pf_interval": None,
    "consequence": "operational",
    "hidden": False,
    "max_unavailability": None,
}


def upsert_strategies(session: Session, items: Sequence[Mapping[str, Any]]) -> Counts:
    """Items hold column values. Each replaces the whole strategy of its type and component."""
    rows: dict[tuple[str, str | None], dict[str, Any]] = {}
    faults = []
    for index, item in enumerate(items):
        row = {**_DEFAULTS, **item}
        if rows.setdefault((row["type"], row["component"]), row) != row:
            message = f"{_subject(row)} is given twice with different values. Keep one."
            faults.append(ItemFault(index, "component", "duplicate_strategy", message))
    refuse_items(faults)
    counts = upsert_rows(session, Strategy, ["type", "component"], list(rows.values()))
    return Counts(counts.created, counts.updated, len(items) - counts.created - counts.updated)


def list_strategies(
    session: Session,
    page: PageRequest,
    type: str | None = None,
    component: str | None = None,
    equipment: str | None = None,
) -> Listing[Strategy]:
    query = select(Strategy)
    if type is not None:
        query = query.where(Strategy.type == type)
    if component is not None:
        query = query.where(Strategy.component == component)
    if equipment is not None:
        its_type = select(Equipment.type).where(Equipment.tag == equipment)
        query = query.where(Strategy.type.in_(its_type))
    return page_by_id(session, query, Strategy.id, page)


def get_strategy(session: Session, strategy_id: int, lock: bool = False) -> Strategy:
    strategy = session.get(Strategy, strategy_id, with_for_update=lock)
    if strategy is None:
        raise NotFound("not_found", f"No strategy has the id {strategy_id}.")
    return strategy


def update_strategy(session: Session, strategy_id: int, changes: Mapping[str, Any]) -> Strategy:
    strategy = get_strategy(session, strategy_id, lock=True)
    key = {name: changes.get(name, getattr(strategy, name)) for name in ("type", "component")}
    if session.scalar(select(Strategy.id).filter_by(**key).where(Strategy.id != strategy_id)):
        raise Conflict("duplicate_strategy", f"{_subject(key)} exists already. Change that one.")
    for name, value in changes.items():
        setattr(strategy, name, value)
    session.flush()
    return strategy


def _subject(row: Mapping[str, Any]) -> str:
    part = f"the {row['component']} of " if row["component"] else ""
    return f"The strategy for {part}{row['type']!r}"
