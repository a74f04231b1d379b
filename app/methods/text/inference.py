"""What an order counts as, given what a site has taught about its type of equipment."""

import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from app.methods.text.classifier import Classifier, Examples, Guess
from app.methods.text.lexicon import Action
from app.methods.text.reader import Reading

Source = Literal["edit", "file", "answer", "model"]

_MOST_GUESSES_KEPT = 200_000


def text_key(text: str | None) -> str:
    """Equal for texts that differ only in letter case or spacing."""
    return " ".join(unicodedata.normalize("NFKC", text or "").casefold().split())


class Order(NamedTuple):
    """As it is stored. `edited` names the fields that a person has set."""

    text: str | None
    kind: str
    component: str | None
    position: str | None
    edited: Collection[str] = ()

    @property
    def is_open(self) -> bool:
        """Whether its component is left to an answer or the model."""
        return self.component is None and "component" not in self.edited


class Inference(NamedTuple):
    component: str | None
    source: Source
    confident: bool
    reading: Reading
    demoted: bool  # stored as a failure or a replacement, but its action renews nothing

    @property
    def is_from_text(self) -> bool:
        return self.component is not None and self.source in ("answer", "model")


@dataclass(frozen=True)
class Lessons:
    """The components that a type's texts are known or guessed to have, by `text_key`."""

    answers: Examples
    recorded: Examples  # from orders that were stored with a component
    classifier: Classifier
    _guessed: dict[str, Guess] = field(default_factory=dict)

    def guesses(self, keys: Iterable[str]) -> dict[str, Guess]:
        """What the model says of each text."""
        found = {key: self._guessed.get(key) for key in keys}
        new = [key for key, guess in found.items() if guess is None]
        guessed = dict(zip(new, self.classifier.guess(new), strict=True))
        guessed |= {key: Guess(self.recorded[key], 1.0) for key in new if key in self.recorded}
        if len(self._guessed) < _MOST_GUESSES_KEPT:
            self._guessed.update(guessed)
        return {key: guess or guessed[key] for key, guess in found.items()}


def infer(
    orders: Sequence[Order], lessons: Lessons, renewing: Collection[Action] | None
) -> list[Inference | None]:
    """None for an order without a text. With `renewing` None, every action renews."""
    keys = [text_key(order.text) for order in orders]
    open_keys = {key for key, order in zip(keys, orders, strict=True) if key and order.is_open}
    guesses = lessons.guesses(open_keys - lessons.answers.keys())

    def inference(order: Order, key: str) -> Inference:
        reading = lessons.classifier.reader.read(key)
        demoted = _is_demoted(order, reading, renewing)
        if "component" in order.edited:
            return Inference(order.component, "edit", True, reading, demoted)
        if order.component is not None:
            return Inference(order.component, "file", True, reading, demoted)
        if key in lessons.answers:
            return Inference(lessons.answers[key], "answer", True, reading, demoted)
        return Inference(guesses[key].component, "model", guesses[key].confident, reading, demoted)

    return [inference(order, key) if key else None for order, key in zip(orders, keys, strict=True)]


def _is_demoted(order: Order, reading: Reading, renewing: Collection[Action] | None) -> bool:
    """Doubt loses no failure: a text that names no action, or any that renews, is left as it is."""
    if renewing is None or order.kind == "service" or "kind" in order.edited:
        return False
    return bool(reading.actions) and not any(action in renewing for action in reading.actions)
