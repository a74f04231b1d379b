"""The items that stored texts name."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.events import Event
from app.methods.text.items import name_items
from app.services.text.abbreviations import load_reader


def load_items(session: Session) -> dict[str, str | None]:
    """By text. The whole plant's are read, so that an item has one name in every scope."""
    query = select(Event.description, func.count()).where(Event.excluded.is_(None))
    rows = session.connection().execute(query.group_by(Event.description))
    return name_items(load_reader(session), {text: count for text, count in rows if text})
