"""Stored orders, gathered by their text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.text.inference import Order


class LikeOrders(NamedTuple):
    order: Order
    size: int
    cost: float | None
    downtime_hours: float | None


def as_order(row: Any) -> Order:
    """From anything that has an event's columns."""
    return Order(row.description, row.kind, row.component, row.position, row.edits or ())


def load_orders(session: Session, *conditions: ColumnElement[bool]) -> Sequence[LikeOrders]:
    """Those that have a text, as first stored. Conditions are on events and their equipment."""
    alike = (Event.description, Event.kind, Event.component, Event.position, Event.edits)
    query = (
        select(*alike, func.count(), func.sum(Event.cost), func.sum(Event.downtime_hours))
        .join_from(Event, Equipment)
        .where(Event.description.is_not(None), *conditions)
        .group_by(*alike)
        .order_by(func.min(Event.id))
    )
    rows = session.connection().execute(query)
    return [LikeOrders(as_order(row), *row[len(alike) :]) for row in rows]


def counted_orders(session: Session, type: str | None) -> Sequence[LikeOrders]:
    """Those that nobody has excluded, of one type or of all equipment."""
    of_type = [] if type is None else [Equipment.type == type]
    return load_orders(session, Event.excluded.is_(None), *of_type)
