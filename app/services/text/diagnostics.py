"""Warnings about a type's texts and what has been taught of them."""

from collections.abc import Iterator

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.services.text.lessons import Taught
from app.warnings import AnswerWarning
from app.wording import counted


def nothing_to_ask(session: Session, type: str) -> Iterator[AnswerWarning]:
    yield AnswerWarning(
        "no_texts_to_read",
        f"No order on equipment of the type {type!r} has a text and lacks a component.",
    )
    yield from untyped_texts(session)


def untyped_texts(session: Session) -> Iterator[AnswerWarning]:
    query = select(func.count()).join_from(Event, Equipment).where(Equipment.type.is_(None))
    count = session.scalar(query.where(Event.component.is_(None), Event.description.is_not(None)))
    if count:
        yield AnswerWarning(
            "untyped_texts",
            "Answers belong to a type of equipment, so no part can be found for "
            f"{counted(count, 'order')} on equipment without one.",
        )


def renewals_unasked(taught: Taught) -> Iterator[AnswerWarning]:
    if taught.lessons.answers and taught.settings.renewing_actions is None:
        yield AnswerWarning(
            "renewing_actions_unknown",
            "Nobody has said which actions renew a part, so every failure and replacement does, "
            "even an inspection, unless it is found to be a small job on a major component.",
            {"type": taught.settings.type},
        )


def settings_idle(type: str) -> AnswerWarning:
    return AnswerWarning(
        "no_answers_yet",
        f"The type {type!r} has no answers, so its texts and these settings change no analysis.",
    )
