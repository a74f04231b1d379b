"""Loads what has been taught about a type, and applies it to its orders."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.db.tables.text import TextAnswer
from app.methods.history.names import name_key
from app.methods.text.classifier import Examples, learn
from app.methods.text.inference import Inference, Lessons, Order, infer, text_key
from app.methods.text.positions import positions_in_effect
from app.methods.text.reader import Reader
from app.services.text.abbreviations import load_reader
from app.services.text.settings import TextSettings, read_settings

# Each type's latest model. It is used only if it was learnt from just what the database holds now,
# so no writer has to announce a change, and processes need not know of each other.
_latest: dict[str, Lessons] = {}


@dataclass(frozen=True)
class Taught:
    lessons: Lessons
    settings: TextSettings

    @property
    def reader(self) -> Reader:
        return self.lessons.classifier.reader

    def infer(self, orders: Sequence[Order]) -> list[Inference | None]:
        return infer(orders, self.lessons, self.settings.renewing_actions)

    def infer_with_positions(
        self, orders: Sequence[Order], counts: Sequence[int]
    ) -> Iterator[tuple[Inference | None, str | None]]:
        """Give all of a type's orders, as together they decide which positions count."""
        inferences = self.infer(orders)
        positions = positions_in_effect(self.reader, orders, inferences, counts)
        return zip(inferences, positions, strict=True)


def answered_types(session: Session, types: Iterable[str | None] | None = None) -> set[str]:
    """Only in these types do texts count. Without `types`, all are looked at."""
    query = select(TextAnswer.type).distinct()
    if types is not None:
        query = query.where(among(TextAnswer.type, set(types) - {None}))
    return set(session.connection().scalars(query))


def load_taught(session: Session, type: str) -> Taught:
    settings, reader = read_settings(session, type), load_reader(session)
    stored = _stored_components(session, type) if settings.learn_from_records else []
    spellings: dict[str | None, str | None] = {}
    for _, component, _ in stored:
        spellings.setdefault(name_key(component), component)
    answers = {
        key: spellings.setdefault(name_key(component), component)
        for key, component in _answers(session, type)
    }
    recorded = _agreed([(text, spellings[name_key(name)], count) for text, name, count in stored])
    lessons = _latest.get(type)
    if lessons is None or not _was_learnt_from(lessons, reader, answers, recorded):
        lessons = Lessons(answers, recorded, learn(reader, answers, recorded))
        if answers or recorded:
            _latest[type] = lessons
    return Taught(lessons, settings)


def answered_spellings(
    session: Session, types: Iterable[str | None], names: Collection[str]
) -> list[tuple[str, str]]:
    """Which types' answers use these spellings of components, the earliest last."""
    query = (
        select(TextAnswer.type, TextAnswer.component)
        .where(among(TextAnswer.type, set(types) - {None}), among(TextAnswer.component, names))
        .group_by(TextAnswer.type, TextAnswer.component)
        .order_by(func.min(TextAnswer.id).desc())
    )
    return [(type, name) for type, name in session.execute(query) if name]


def _answers(session: Session, type: str) -> list[tuple[str, str | None]]:
    query = select(TextAnswer.text, TextAnswer.component).where(TextAnswer.type == type)
    rows = session.connection().execute(query.order_by(TextAnswer.id))
    return [(text_key(text), component) for text, component in rows]


def _stored_components(session: Session, type: str) -> list[tuple[str, str, int]]:
    """Text, component and number of orders, as first stored."""
    query = (
        select(Event.description, Event.component, func.count())
        .join_from(Event, Equipment)
        .where(Equipment.type == type, Event.excluded.is_(None))
        .where(Event.component.is_not(None), Event.description.is_not(None))
        .group_by(Event.description, Event.component)
        .order_by(func.min(Event.id))
    )
    rows = session.connection().execute(query)
    return [(text, name, count) for text, name, count in rows if text and name]


def _agreed(stored: Iterable[tuple[str, str | None, int]]) -> Examples:
    """The texts whose orders mostly name one component, the commonest first."""
    votes: dict[str, Counter[str | None]] = defaultdict(Counter)
    for text, component, count in stored:
        votes[text_key(text)][component] += count
    agreed = {}
    for key, named in sorted(votes.items(), key=lambda pair: (-pair[1].total(), pair[0])):
        ((component, count),) = named.most_common(1)
        if key and count > 2 / 3 * named.total():
            agreed[key] = component
    return agreed


def _was_learnt_from(
    lessons: Lessons, reader: Reader, answers: Examples, recorded: Examples
) -> bool:
    return (
        lessons.classifier.reader == reader
        and list(lessons.answers.items()) == list(answers.items())
        and list(lessons.recorded.items()) == list(recorded.items())
    )
