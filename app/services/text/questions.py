"""The questions about a type's texts, and the random audit of what the model makes of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.text import TextAnswer
from app.methods.history.names import same_name
from app.methods.text.classifier import NO_GUESS
from app.methods.text.inference import text_key
from app.methods.text.questions import accuracy_interval, draw, most_instructive, similar_orders
from app.services.merges import aliases_of
from app.services.text.diagnostics import nothing_to_ask, renewals_unasked
from app.services.text.lessons import Taught, load_taught
from app.services.text.orders import counted_orders
from app.warnings import AnswerWarning
from app.wording import counted

_ENOUGH_CHECKED = 30


@dataclass(frozen=True)
class Question:
    text: str
    suggestion: str | None
    confident: bool
    item: str | None
    orders: int
    similar_orders: int


@dataclass(frozen=True)
class Questions:
    items: list[Question]
    unanswered_texts: int
    components: list[str]
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class Audit:
    items: list[Question]
    checked: int
    right: int
    accuracy: float | None
    accuracy_interval: tuple[float, float] | None
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class _Unanswered:
    """The texts whose component is left to the model, by `text_key`."""

    taught: Taught
    orders: Counter[str]
    as_stored: dict[str, str]

    def questions(self, keys: Sequence[str], or_item: bool) -> list[Question]:
        """`or_item` suggests the item that is read where the model has no guess."""
        reader, guesses = self.taught.reader, self.taught.lessons.guesses(keys)
        questions = []
        for key, similar in zip(keys, similar_orders(reader, keys, self.orders), strict=True):
            guess, item = guesses[key], reader.read(key).item
            suggestion = item[:200] if item and or_item and guess == NO_GUESS else guess.component
            text, orders = self.as_stored[key], self.orders[key]
            questions.append(Question(text, suggestion, guess.confident, item, orders, similar))
        return questions


def ask(session: Session, type: str, limit: int, component: str | None = None) -> Questions:
    """With `component`, the texts that are taken to be of it, the least sure first."""
    unanswered = _load_unanswered(session, type)
    lessons = unanswered.taught.lessons
    if component is None:
        unknown = {key: n for key, n in unanswered.orders.items() if key not in lessons.recorded}
        keys = most_instructive(lessons.classifier, unknown or unanswered.orders, limit)
    else:
        guesses = lessons.guesses(unanswered.orders)
        own = [key for key, guess in guesses.items() if same_name(guess.component, component)]
        keys = sorted(own, key=lambda key: guesses[key].margin)[:limit]
    names = {*lessons.answers.values(), *lessons.recorded.values()}
    return Questions(
        unanswered.questions(keys, or_item=True),
        len(unanswered.orders),
        sorted(filter(None, names), key=str.casefold),
        [*_empty_warnings(session, type, unanswered), *renewals_unasked(unanswered.taught)],
    )


def audit(session: Session, type: str, limit: int) -> Audit:
    """The next texts to check, and the accuracy that those checked so far show."""
    unanswered = _load_unanswered(session, type)
    questions = unanswered.questions(draw(unanswered.orders, limit, "audit"), or_item=False)
    aliases = aliases_of(session)
    query = select(TextAnswer.component, TextAnswer.guessed).filter_by(type=type, audited=True)
    agreed = [
        same_name(answer, aliases.component(type, guessed))
        for answer, guessed in session.execute(query)
    ]
    checked, right = len(agreed), sum(agreed)
    warnings = list(_empty_warnings(session, type, unanswered))
    if not checked:
        return Audit(questions, 0, 0, None, None, warnings)
    if checked < _ENOUGH_CHECKED:
        message = f"The accuracy rests on only {counted(checked, 'checked text')}."
        warnings.append(AnswerWarning("small_audit", message))
    interval = accuracy_interval(right, checked)
    return Audit(questions, checked, right, right / checked, interval, warnings)


def _load_unanswered(session: Session, type: str) -> _Unanswered:
    unanswered = _Unanswered(load_taught(session, type), Counter(), {})
    for like in counted_orders(session, type):
        key = text_key(like.order.text)
        if key and like.order.is_open and key not in unanswered.taught.lessons.answers:
            unanswered.orders[key] += like.size
            unanswered.as_stored.setdefault(key, like.order.text or "")
    return unanswered


def _empty_warnings(session: Session, type: str, found: _Unanswered) -> Iterator[AnswerWarning]:
    if not found.orders and not found.taught.lessons.answers:
        yield from nothing_to_ask(session, type)
