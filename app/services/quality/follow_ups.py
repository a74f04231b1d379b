"""Orders that follow a like one so soon that the two may be for one breakdown."""

from collections import Counter
from datetime import timedelta
from typing import Any

from sqlalchemy import Row, Select, func, or_, select
from sqlalchemy.orm import Session

from app.db.tables.events import Event
from app.methods.history.names import name_key
from app.methods.text.inference import text_key
from app.methods.text.items import name_items
from app.services.quality.findings import REPEATED_BREAKDOWNS, Example, Finding
from app.services.text.abbreviations import load_reader
from app.wording import counted

_FAR_DEARER = 5


def find_follow_ups(
    session: Session, failures: Select[*tuple[Any, ...]], within: timedelta
) -> Finding:
    """Like orders are for one part and side, or else have one text. A later order that is far
    dearer, or that alone replaces the part, is the real repair and no follow-up."""
    rows, reader = _close_together(session, failures, within), load_reader(session)
    items = name_items(reader, Counter(row.description for row in rows if row.description))
    latest: dict[tuple[str | None, ...], tuple[Row[Any], bool]] = {}
    cases = []
    for row in rows:
        text = text_key(row.description)
        reading = reader.read(text)
        part = name_key(row.component) or items.get(row.description) or text
        key, replaces = (
            (row.tag, part, row.position or reading.position),
            reading.action == "replace",
        )
        before, was_replaced = latest.get(key, (None, False))
        latest[key] = row, replaces
        if before is None or row.at - before.at > within or row.renews is not None:
            continue
        is_dearer = (row.cost or 0) > _FAR_DEARER * max(before.cost or 0, 0)
        if not is_dearer and replaces <= was_replaced:
            cases.append(Example(row.tag, _described(row, before), row.at, row.id))
    return REPEATED_BREAKDOWNS.found(len(cases), cases[::-1])


def _close_together(
    session: Session, failures: Select[*tuple[Any, ...]], within: timedelta
) -> list[Row[Any]]:
    """The failures that have another on that machine and component so near, in order of time."""
    part, order = (Event.equipment_id, Event.component), (Event.at, Event.id)
    before, after = (
        beside(Event.at, type_=Event.at.type).over(partition_by=part, order_by=order)
        for beside in (func.lag, func.lead)
    )
    is_close = or_(Event.at - before <= within, after - Event.at <= within).label("is_close")
    details = (Event.description, Event.position, Event.cost, Event.renews)
    spaced = failures.add_columns(*details, is_close).subquery()
    query = select(spaced).where(spaced.c.is_close).order_by(spaced.c.at, spaced.c.id)
    return list(session.connection().execute(query))


def _described(row: Row[Any], before: Row[Any]) -> str:
    hours = round((row.at - before.at) / timedelta(hours=1))
    when = f"{counted(hours, 'hour')} after" if hours else "at the same time as"
    if row.description and before.description:
        return f"“{row.description[:80]}” came {when} “{before.description[:80]}”."
    return f"{row.component or 'It'} failed again {when} event {before.id}."
