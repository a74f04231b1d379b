"""What is inferred of single events, and finding events by an inferred component."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Row, and_, func, or_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.text import TextAnswer
from app.methods.history.names import same_name
from app.methods.text.inference import Inference, Source
from app.methods.text.lexicon import Action
from app.services.text.lessons import answered_types, load_taught
from app.services.text.orders import as_order, load_orders


@dataclass(frozen=True)
class Inferred:
    component: str | None
    position: str | None
    action: Action | None
    symptom: str | None
    source: Source
    confident: bool
    counts_as_service: bool


def inferred_of(session: Session, events: Sequence[Row[Any]]) -> list[Inferred | None]:
    """Events have their equipment's tag. None where there is no text, or the type has no answer."""
    tags = {event.equipment for event in events if event.description}
    query = select(Equipment.tag, Equipment.type).where(
        among(Equipment.tag, tags), Equipment.type.in_(select(TextAnswer.type))
    )
    types = {tag: type for tag, type in session.connection().execute(query) if type}
    inferred = {}
    for type in set(types.values()):
        own = [event for event in events if types.get(event.equipment) == type]
        inferences = load_taught(session, type).infer([as_order(event) for event in own])
        for event, inference in zip(own, inferences, strict=True):
            inferred[event.id] = inference and _described(event, inference)
    return [inferred.get(event.id) for event in events]


def has_component(session: Session, component: str, type: str | None) -> ColumnElement[bool]:
    """The condition that an event's component is this one, stored or inferred."""
    is_open = and_(
        Event.component.is_(None), ~func.coalesce(Event.edits.has_key("component"), False)
    )
    ways = [Event.component == component]
    for answered in answered_types(session, [type] if type else None):
        of_type = Event.equipment_id.in_(select(Equipment.id).where(Equipment.type == answered))
        orders = [like.order for like in load_orders(session, Equipment.type == answered, is_open)]
        inferences = load_taught(session, answered).infer(orders)
        texts = {
            order.text
            for order, inference in zip(orders, inferences, strict=True)
            if inference and same_name(inference.component, component)
        }
        ways.append(and_(of_type, is_open, among(Event.description, texts)))
    return or_(*ways)


def _described(event: Row[Any], inference: Inference) -> Inferred:
    reading = inference.reading
    has_position = event.position is not None or "position" in (event.edits or ())
    return Inferred(
        inference.component,
        event.position if has_position else reading.position,
        reading.action,
        reading.symptom,
        inference.source,
        inference.confident,
        inference.demoted,
    )
