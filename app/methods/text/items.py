"""The item that each text of a log is about, with nothing taught, or none where that is unsure.

A word names an item if it is a listed part, or if the log itself uses it as one: alone, beside a
verb or a fault, and not as a tag on texts about other things.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from app.methods.text import lexicon, things
from app.methods.text.inference import text_key
from app.methods.text.reader import CHARACTERS_READ, Reader
from app.methods.text.words import entries, split_words
from app.stopping import check_stop


class Kind(IntEnum):
    """Of several things in one name, the item is of the first kind."""

    SMALL_PART, UNIT, PART, ASSEMBLY, UNLISTED, FLUID, PURPOSE = range(7)


class _Thing(NamedTuple):
    key: str  # equal for like names
    word: str
    kind: Kind


class _Wording(NamedTuple):
    """What is left of a text without its verbs, faults, sides, codes and small words."""

    names: tuple[tuple[_Thing, ...], ...]  # the subject first, then places
    has_verb: bool
    leaks: bool

    @property
    def things(self) -> list[_Thing]:
        return [thing for name in self.names for thing in name]

    @property
    def names_part(self) -> bool:
        return any(thing.kind < Kind.UNLISTED for thing in self.things)


class _Item(NamedTuple):
    head: _Thing
    owner: _Thing | None = None  # what it belongs to, or is for
    owner_follows: bool = False
    is_bare: bool = False


_FEWEST_ORDERS, _FEWEST_AMONG_LISTED = 3, 5
_MOST_BESIDE_PARTS = 0.5  # of a word's wordings
_USUAL_OWNER_SHARE = 0.8
_FAMILIAR_SHARE, _LONGEST_PHRASE = 0.2, 4
_SHORTEST_MISSPELT = 7
_PLURALS = (("s", ""), ("es", ""), ("ies", "y"), ("n", ""), ("en", ""), ("e", ""))

_CODES = re.compile(r"(?:\bno\.? ?)?(?<![a-z])[a-z]*\d[a-z\d]*(?:[-./]\d[a-z\d]*)*")
_ELISION = re.compile(r"\b[dl]['\N{RIGHT SINGLE QUOTATION MARK}](?=\w)")
_UNSPACED = re.compile("|".join(entries(things.UNSPACED_DEEDS_AND_FAULTS)))
_INITIALS = re.compile(r"[a-z]{1,2}|[b-df-hj-np-tv-xz-]+")
_VERBS, _JOINERS = (frozenset(entries(own)) for own in (things.DEEDS_AND_FAULTS, things.JOINERS))
_EMPTY = frozenset(
    entries(f"{things.NOT_THINGS}, {things.OTHER_WORDS}, {things.MONTHS}, {lexicon.NOT_HEADS}")
)
_LISTED = {
    name: _Thing(entry.partition("=")[0], name, kind)
    for kind, listed in (
        (Kind.SMALL_PART, things.SMALL_PARTS),
        (Kind.UNIT, things.UNITS),
        (Kind.PART, things.PARTS),
        (Kind.ASSEMBLY, things.ASSEMBLIES),
        (Kind.FLUID, things.FLUIDS),
        (Kind.PURPOSE, things.PURPOSES),
    )
    for entry in entries(" ".join(listed.split()))
    for name in entry.split("=")
}
_OPENERS = frozenset(name.split()[0] for name in _LISTED if " " in name)


def name_items(reader: Reader, orders: Mapping[str, int]) -> dict[str, str | None]:
    """`orders` counts the orders of each text. An item takes the log's commonest name for it."""
    wording_of, counts = {}, Counter[_Wording]()
    for text, count in orders.items():
        check_stop()
        wording_of[text] = wording = _wording(reader, _without_codes(text))
        counts[wording] += count
    # Where listed parts are rare, the texts are terse headings or in an unknown language.
    listed = sum(count for wording, count in counts.items() if wording.names_part)
    is_familiar = listed >= _FAMILIAR_SHARE * counts.total()
    learnt = _learn_things(counts, is_familiar)
    items = {wording: item for wording in counts if (item := _item(wording, learnt))}
    names = _names(items, counts)
    if sum(counts[wording] for wording in items) < _FAMILIAR_SHARE * counts.total():
        names = dict(_recurring_phrases(counts)) | names
    return {text: names.get(wording) for text, wording in wording_of.items()}


def item_key(name: str) -> str:
    """Equal for an item and a component that is named like it."""
    return " ".join(sorted(_thing(word).key for word in text_key(name).split()))


def is_fluid(item: str) -> bool:
    return all(_thing(word).kind == Kind.FLUID for word in item.split())


@lru_cache(maxsize=2**17)
def _without_codes(text: str) -> str:
    return " ".join(_CODES.sub(" ", text_key(text[:CHARACTERS_READ])).split())


@lru_cache(maxsize=2**17)
def _wording(reader: Reader, text: str) -> _Wording:
    text = _ELISION.sub("", _UNSPACED.sub(" faulty ", text))
    subjects: list[list[str]] = [[]]
    places: list[list[str]] = []
    name, is_place, has_verb, leaks = subjects[0], False, False, False
    for word in split_words(text, reader.abbreviations):
        is_verb = word.plain in _VERBS or (
            word.role in ("action", "symptom") and word.value != "other"
        )
        has_verb, leaks = has_verb or is_verb, leaks or word.value == "leak"
        if word.role == "name" and not is_verb:
            name += [word.plain] * (word.plain not in _JOINERS)
        elif word.role != "position":
            is_place = word.role == "place" or (is_place and word.role == "filler")
            name = []
            (places if is_place else subjects).append(name)
    names = (tuple(_things(words)) for words in subjects + places if words)
    return _Wording(tuple(filter(None, names)), has_verb, leaks)


def _things(words: Sequence[str]) -> Iterator[_Thing]:
    at = 0
    while at < len(words):
        length = 1
        if words[at] in _OPENERS:
            phrases = (n for n in (3, 2) if _listed(" ".join(words[at : at + n])))
            length = next(phrases, 1)
        thing = _thing(" ".join(words[at : at + length]))
        is_empty = thing.word in _EMPTY or _INITIALS.fullmatch(thing.word)
        if thing.kind != Kind.UNLISTED or not is_empty:
            yield thing
        at += length


def _listed(word: str) -> _Thing | None:
    forms = (word, *_singulars(word, _PLURALS[:3]))
    return next((_LISTED[form] for form in forms if form in _LISTED), None)


@lru_cache(maxsize=2**16)
def _thing(word: str) -> _Thing:
    if listed := _listed(word):
        return listed
    for slip in () if word in _EMPTY else _slips(word):
        near = _LISTED_BY_SLIP.get(slip)
        # With one letter changed, a short word is often another: 'bearing' and 'beating'.
        if near and (len(near.word) > _SHORTEST_MISSPELT or slip in (word, near.word)):
            return near
    return _Thing(word, word, Kind.UNLISTED)


def _singulars(word: str, endings: Iterable[tuple[str, str]] = _PLURALS) -> list[str]:
    return [word.removesuffix(old) + new for old, new in endings if word.endswith(old)]


def _slips(word: str) -> list[str]:
    """Words that share one of these differ by a letter, which is neither the first nor the last."""
    return [word, *(word[:at] + word[at + 1 :] for at in range(1, len(word) - 1))]


_LISTED_BY_SLIP = {
    slip: thing
    for name, thing in reversed(_LISTED.items())
    if len(name) >= _SHORTEST_MISSPELT
    for slip in _slips(name)
}


def _learn_things(counts: Mapping[_Wording, int], is_familiar: bool) -> dict[str, _Thing]:
    """The unlisted words that the log uses as items, each as the word that it is a form of."""
    alone, wordings, beside_parts = Counter[str](), Counter[str](), Counter[str]()
    for wording, count in counts.items():
        found = wording.things
        unlisted = {thing.word for thing in found if thing.kind == Kind.UNLISTED}
        wordings.update(unlisted)
        if wording.names_part:
            beside_parts.update(unlisted)
        elif len(found) == 1 and unlisted and (wording.has_verb or not is_familiar):
            alone[found[0].word] += count
    fewest = _FEWEST_AMONG_LISTED if is_familiar else _FEWEST_ORDERS
    sound = {
        word
        for word, count in alone.items()
        if count >= fewest and beside_parts[word] < _MOST_BESIDE_PARTS * wordings[word]
    }
    forms = {word: [*_singulars(word), word] for word in wordings}
    stems = {word: next((one for one in own if one in sound), None) for word, own in forms.items()}
    return {word: _Thing(stem, stem, Kind.UNLISTED) for word, stem in stems.items() if stem}


def _item(wording: _Wording, learnt: Mapping[str, _Thing]) -> _Item | None:
    """Of the first name that holds a thing. A fluid is the item only if nothing else is."""
    for name in wording.names:
        known = [learnt.get(one.word) if one.kind == Kind.UNLISTED else one for one in name]
        heads = {at: one for at, one in enumerate(known) if one and one.kind < Kind.FLUID}
        if not heads:
            continue
        at = min(heads, key=lambda at: (heads[at].kind, -at))
        head = heads[at]
        if head.kind <= Kind.UNIT:
            for beside in (at - 1, at + 1):
                owner = known[beside] if 0 <= beside < len(known) else None
                if owner and owner.key != head.key:
                    return _Item(head, owner, owner_follows=beside > at)
        return _Item(head, is_bare=len(name) == 1)
    for *_, last in wording.names:
        if last.kind == Kind.FLUID and wording.leaks:
            return _Item(_Thing(f"{last.key} leak", f"{last.word} leak", Kind.FLUID))
    fluids = (name[0] for name in wording.names if len(name) == 1 and name[0].kind == Kind.FLUID)
    return next(map(_Item, fluids), None)


def _names(items: Mapping[_Wording, _Item], counts: Mapping[_Wording, int]) -> dict[_Wording, str]:
    """An owner named only once is dropped, and a bare name takes the one it nearly always has."""
    owners: dict[str, Counter[str]] = defaultdict(Counter)
    for wording, item in items.items():
        if item.owner:
            owners[item.head.key][item.owner.key] += counts[wording]
    keys, spellings = {}, defaultdict[frozenset[str], Counter[str]](Counter)
    for wording, (head, owner, owner_follows, is_bare) in items.items():
        own, named = owners[head.key], [head]
        if owner and own[owner.key] > 1:
            named = [head, owner] if owner_follows else [owner, head]
        usual = [key for key in own if is_bare and own[key] >= _USUAL_OWNER_SHARE * own.total()]
        keys[wording] = key = frozenset([*usual, *(thing.key for thing in named)])
        spellings[key][" ".join(thing.word for thing in named)] += counts[wording]
    commonest = {key: max(sorted(own), key=own.__getitem__) for key, own in spellings.items()}
    return {wording: commonest[key] for wording, key in keys.items()}


def _recurring_phrases(counts: Mapping[_Wording, int]) -> Iterator[tuple[_Wording, str]]:
    """Where verbs cannot be told from things, a short wording that recurs is named whole."""
    words = {wording: [thing.word for thing in wording.things] for wording in counts}
    orders, spelt = Counter[frozenset[str]](), {}
    for wording, own in sorted(words.items(), key=lambda pair: (-counts[pair[0]], pair[1])):
        orders[frozenset(own)] += counts[wording]
        spelt.setdefault(frozenset(own), " ".join(own))
    for wording, own in words.items():
        if 1 < len(own) <= _LONGEST_PHRASE and orders[frozenset(own)] >= _FEWEST_ORDERS:
            yield wording, spelt[frozenset(own)]
