"""Storing, listing and deleting the answers about texts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, NamedTuple

from sqlalchemy import delete, select, update
from sqlalchemy import text as sql
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.text import TextAnswer
from app.errors import NotFound
from app.methods.history.names import same_name
from app.methods.text.inference import text_key
from app.services.batches import ItemFault, refuse_items, upsert_rows
from app.services.merges import aliases_of
from app.services.paging import Listing, PageRequest, page_by_id
from app.services.text.lessons import load_taught
from app.warnings import AnswerWarning
from app.wording import listed


class Answer(NamedTuple):
    type: str
    text: str
    component: str | None


@dataclass(frozen=True)
class StoredAnswers:
    created: int
    updated: int
    unchanged: int
    warnings: list[AnswerWarning]


def store_answers(session: Session, items: Sequence[Answer], audit: bool = False) -> StoredAnswers:
    """With `audit`, each new answer also keeps what the model had made of its text."""
    # One writer at a time, so that an audit is held against the model that its answers replace.
    session.execute(sql("LOCK TABLE text_answers IN SHARE ROW EXCLUSIVE MODE"))
    aliases = aliases_of(session)
    answers = _distinct(
        [Answer(aliases.type(t), text, aliases.component(t, name)) for t, text, name in items]
    )
    query = select(TextAnswer.type, TextAnswer.digest, TextAnswer.text)
    stored = session.execute(query.where(among(TextAnswer.digest, {d for _, d in answers})))
    first_texts = {(type, digest): text for type, digest, text in stored}
    rows = {
        key: answer._asdict() | {"digest": key[1], "text": first_texts.get(key, answer.text)}
        for key, answer in answers.items()
    }
    new = [row for key, row in rows.items() if key not in first_texts]
    old = [row for key, row in rows.items() if key in first_texts]
    key = ["type", "digest"]
    upsert_rows(session, TextAnswer, key, _with_guesses(session, new) if audit else new)
    updated = upsert_rows(session, TextAnswer, key, old).updated
    warnings = list(_unmatched_warnings(session, list(answers.values())))
    return StoredAnswers(len(new), updated, len(items) - len(new) - updated, warnings)


def list_answers(
    session: Session, page: PageRequest, type: str | None, component: str | None
) -> Listing[TextAnswer]:
    query = select(TextAnswer)
    if type is not None:
        query = query.where(TextAnswer.type == type)
    if component is not None:
        names = session.scalars(select(TextAnswer.component).distinct())
        spellings = [name for name in names if same_name(name, component)]
        query = query.where(among(TextAnswer.component, spellings))
    return page_by_id(session, query, TextAnswer.id, page)


def delete_answer(session: Session, answer_id: int) -> None:
    removal = delete(TextAnswer).where(TextAnswer.id == answer_id)
    if session.scalar(removal.returning(TextAnswer.id)) is None:
        raise NotFound("not_found", f"No answer has the id {answer_id}.")


def delete_answers(session: Session, type: str) -> int:
    return session.connection().execute(delete(TextAnswer).where(TextAnswer.type == type)).rowcount


def restart_audit(session: Session, type: str) -> None:
    """The answers stay, but no longer count in the estimate of accuracy."""
    session.execute(
        update(TextAnswer).where(TextAnswer.type == type).values(audited=False, guessed=None)
    )


def _distinct(items: Sequence[Answer]) -> dict[tuple[str, str], Answer]:
    """By type and digest."""
    answers: dict[tuple[str, str], Answer] = {}
    faults = []
    for index, item in enumerate(items):
        key = text_key(item.text)
        first = answers.setdefault((item.type, sha256(key.encode()).hexdigest()), item)
        if not key:
            faults.append(ItemFault(index, "text", "blank_text", "An answer needs a text."))
        elif not same_name(first.component, item.component):
            message = f"{item.text[:80]!r} is given twice with different components. Keep one."
            faults.append(ItemFault(index, "component", "duplicate_answer", message))
    refuse_items(faults)
    return answers


def _with_guesses(session: Session, rows: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    audited = []
    for type in {row["type"] for row in rows}:
        own = {text_key(row["text"]): row for row in rows if row["type"] == type}
        guesses = load_taught(session, type).lessons.guesses(own)
        audited += [own[key] | {"audited": True, "guessed": guesses[key].component} for key in own]
    return audited


def _unmatched_warnings(session: Session, answers: Sequence[Answer]) -> Iterator[AnswerWarning]:
    types = {answer.type for answer in answers}
    query = select(Equipment.type).distinct().where(among(Equipment.type, types))
    if unknown := sorted(types.difference(session.scalars(query))):
        yield AnswerWarning(
            "answers_without_equipment",
            f"No equipment has the type {listed([repr(type) for type in unknown])}. The answers "
            "are kept, and will apply once some has.",
        )
