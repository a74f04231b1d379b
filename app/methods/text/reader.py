"""Reads the item, position, action and symptom of a work order by rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from sys import intern
from typing import NamedTuple

from app.methods.text import lexicon
from app.methods.text.lexicon import ACTIONS, Action
from app.methods.text.words import TRADE_ABBREVIATIONS, Word, entries, split_words

# An order's subject comes first; what follows in a long text is its story.
CHARACTERS_READ = 300
_AXES = (*lexicon.POSITION_WORDS, "number")
_NOT_HEADS = frozenset(entries(lexicon.NOT_HEADS))
_FLUIDS = frozenset(entries(lexicon.FLUIDS))
_VAGUE_SYMPTOM = "not working"
_POSITION_CODES = {"l": "left", "r": "right", "de": "drive end"}

Places = tuple[tuple[str, str], ...]  # a position: its value on each axis that is named


class Sources(NamedTuple):
    """The words behind each value, as they were written."""

    item: str | None
    position: str | None
    action: str | None
    symptom: str | None


class Reading(NamedTuple):
    item: str | None
    action: Action | None
    symptom: str | None
    words: Sources
    places: Places
    actions: tuple[Action, ...]  # all that the text may mean
    names: tuple[str, ...]  # every word that may name a thing
    other_words: tuple[str, ...]

    @property
    def position(self) -> str | None:
        return " ".join(value for _, value in self.places) or None


@dataclass(frozen=True)
class Reader:
    """A site's abbreviations come before the trade's."""

    site_abbreviations: frozenset[tuple[str, str]] = frozenset()

    @cached_property
    def abbreviations(self) -> Mapping[str, str]:
        own = {short: meaning.casefold() for short, meaning in self.site_abbreviations}
        return {**TRADE_ABBREVIATIONS, **own}

    def read(self, text: str) -> Reading:
        return _read(self, text[:CHARACTERS_READ])

    def read_position(self, position: str) -> Places:
        """Of a position that stands in a field of its own."""
        written_out = _POSITION_CODES.get(position.casefold(), position)
        return self.read(f"position {written_out}").places


@lru_cache(maxsize=2**17)
def _read(reader: Reader, text: str) -> Reading:
    words = split_words(text, reader.abbreviations)
    item = _item(words)
    doing = [word for word in words if word.role == "action"]
    # 'Fit two new tyres' is a replacement, but 'inspect the new pump' does not.
    if any(word.plain != "new" and word.value != "other" for word in doing):
        doing = [word for word in doing if word.plain != "new"]
    named = {word.value for word in doing}
    action = next((action for action in ACTIONS if action in named), None)
    if any(word.plain == lexicon.REPAIR_OR_REPLACE for word in doing):
        named.add("replace")
    symptoms = [word for word in words if word.role == "symptom"]
    symptom = min(symptoms, key=lambda word: word.value == _VAGUE_SYMPTOM, default=None)
    places = places_of(words)
    return Reading(
        item=" ".join(word.plain for word in item) or None,
        action=action,
        symptom=symptom.value if symptom else None,
        words=Sources(
            _written(item),
            _written(word for word in words if (word.axis, word.value) in places),
            _written(word for word in doing if word.value == action),
            symptom.written if symptom else None,
        ),
        places=places,
        actions=tuple(action for action in ACTIONS if action in named),
        names=tuple(intern(word.plain) for word in words if word.role == "name"),
        other_words=tuple(intern(word.plain) for word in words if word.value),
    )


def _written(words: Iterable[Word]) -> str | None:
    return " ".join(dict.fromkeys(word.written for word in words)) or None


def places_of(words: Sequence[Word]) -> Places:
    named: dict[str, set[str]] = {}
    for at, word in enumerate(words):
        if word.role == "position":
            named.setdefault(word.axis, set()).add(word.value)
            if word.axis == "number" and _lists_more_numbers(words[at + 1 : at + 3]):
                named[word.axis].add("more")
    return tuple((axis, named[axis].pop()) for axis in _AXES if len(named.get(axis, ())) == 1)


def _lists_more_numbers(following: Sequence[Word]) -> bool:
    """As in 'position 3 and 4'."""
    plain = [word.plain for word in following]
    return len(plain) == 2 and plain[0] in ("and", ",", "/") and plain[1].isdigit()


def _item(words: Sequence[Word]) -> list[Word]:
    """The first run of names, unless it only tells where, or what leaks."""
    runs: list[list[Word]] = []
    lesser_runs: list[list[Word]] = []
    fluid: list[Word] = []
    leaks = any(word.value == "leak" for word in words)
    is_place = False
    # A position may stand inside a name: 'boom left cylinder'.
    unplaced = (word for word in words if word.role not in ("position", "code"))
    for is_name, group in groupby(unplaced, key=lambda word: word.role == "name"):
        run = list(group)
        if not is_name:
            roles = [word.role for word in run if word.role != "filler"]
            is_place = roles[-1] == "place" if roles else is_place
            continue
        run = _without_ending(run, _NOT_HEADS)
        thing = _without_ending(run, _FLUIDS) if leaks else run
        is_initials = len(run) == 1 and len(run[0].plain) < 3 and run[0].plain.isascii()
        if thing:
            (lesser_runs if is_place or is_initials else runs).append(thing)
        else:
            fluid = fluid or run
    return [*runs, *lesser_runs, fluid][0]


def _without_ending(run: list[Word], endings: frozenset[str]) -> list[Word]:
    while run and run[-1].plain in endings:
        run = run[:-1]
    return run
