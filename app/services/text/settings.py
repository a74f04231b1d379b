"""For each type: which actions renew a part, and whether its stored components teach the model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.db.tables.text import TextSetting
from app.methods.text.lexicon import Action
from app.services.merges import aliases_of


@dataclass(frozen=True)
class TextSettings:
    type: str
    renewing_actions: list[Action] | None = None
    learn_from_records: bool = True


def read_settings(session: Session, type: str) -> TextSettings:
    type = aliases_of(session).type(type)
    row = session.execute(select(TextSetting.__table__).where(TextSetting.type == type)).first()
    return TextSettings(**row._asdict()) if row else TextSettings(type)


def change_settings(session: Session, type: str, changes: Mapping[str, Any]) -> TextSettings:
    if changes:
        statement = insert(TextSetting).values(type=aliases_of(session).type(type), **changes)
        session.execute(statement.on_conflict_do_update(index_elements=["type"], set_=changes))
    return read_settings(session, type)
