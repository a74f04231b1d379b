"""How far each machine's records reach."""

from collections.abc import Mapping
from datetime import datetime

from sqlalchemy import func, literal, select, update
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event


def advance_observed_until(
    session: Session, ends: Mapping[int, datetime], *, close_open: bool = False
) -> None:
    """Move `observed_until` forward to each claimed machine's end; never back.

    A machine without one is fed live and counts as observed until now, so it stays open. Only a
    file, which is a snapshot, closes it (`close_open`), and not before its last stored event.
    """
    if not ends:
        return
    given = select(
        func.unnest(literal(list(ends), ARRAY(Equipment.id.type))).label("id"),
        func.unnest(literal(list(ends.values()), ARRAY(Event.at.type))).label("end"),
    ).subquery()
    change = (
        update(Equipment)
        .where(Equipment.id == given.c.id)
        .execution_options(synchronize_session=False)
    )
    session.execute(
        change.where(Equipment.observed_until < given.c.end).values(observed_until=given.c.end)
    )
    if close_open:
        last_event = (
            select(func.max(Event.at))
            .where(Event.equipment_id == Equipment.id, Event.at <= func.now())
            .scalar_subquery()
        )
        session.execute(
            change.where(Equipment.observed_until.is_(None)).values(
                observed_until=func.greatest(given.c.end, last_event)
            )
        )
