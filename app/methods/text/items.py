"""The item that each text of a log is about, with nothing taught, or none where that is unsure.

A word names an item if it is a listed part, or if the log itself uses it as one: alone, beside a
verb or a fault, and not as a tag on texts about other things. Failing that, a stock phrase is its
own item.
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
    is_worked_on: bool  # its verb or fault is one that only a thing can have
    fault: str | None
    has_empty_word: bool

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


_FEWEST_ORDERS = 5
_MOST_BESIDE_PARTS = 0.5  # of a word's wordings
_USUAL_OWNER_SHARE = 0.8
_FAMILIAR_SHARE, _LONGEST_PHRASE = 0.25, 5
_SHORTEST_MISSPELT = 7
_PLURALS = (("s", ""), ("es", ""), ("ies", "y"), ("n", ""), ("en", ""), ("e", ""))

_CODES = re.compile(r"(?:\bno\.? ?)?(?<![a-z])[a-z]*\d[a-z\d]*(?:[-./]\d[a-z\d]*)*")
_ELISION = re.compile(r"\b[dl]['\N{RIGHT SINGLE QUOTATION MARK}](?=\w)")
_NO = re.compile(r"\bno (\w+)")  # in Portuguese it tells where, and 'no lights' names a part too
_UNSPACED = re.compile("|".join(entries(things.UNSPACED_DEEDS_AND_FAULTS)))
_INITIALS = re.compile(r"[a-z]{1,2}|[b-df-hj-np-tv-xz-]+")
_OF_THINGS = frozenset(entries(things.SAID_OF_THINGS))
_VERBS = _OF_THINGS | frozenset(entries(things.DEEDS_AND_FAULTS))
_JOINERS = frozenset(entries(things.JOINERS))
_VAGUE = ("other", "inspect", "service", "adjust", "out of range")
_MARKS = " .,:;-/|#()="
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
    phrase_of, phrases = {}, Counter[str]()
    for text, count in orders.items():
        check_stop()
        phrase_of[text] = phrase = _without_codes(text)
        phrases[phrase] += count
    wordings, counts = {}, Counter[_Wording]()
    for phrase, count in phrases.items():
        check_stop()
        wordings[phrase] = wording = _wording(reader, phrase)
        counts[wording] += count
    learnt = _learn_things(counts)
    items = {wording: item for wording in counts if (item := _item(wording, learnt))}
    names = _names(items, counts)
    is_familiar = sum(counts[wording] for wording in items) >= _FAMILIAR_SHARE * counts.total()
    named = {
        phrase: phrase.strip(_MARKS) for phrase in _stock_phrases(phrases, wordings, is_familiar)
    }
    named |= {phrase: names[wording] for phrase, wording in wordings.items() if wording in names}
    return {text: named.get(phrase) for text, phrase in phrase_of.items()}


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
    text = _ELISION.sub("", _UNSPACED.sub(" broken ", text))
    text = _NO.sub(lambda found: f"in {found[1]}" if _listed(found[1]) else found[0], text)
    subjects: list[list[str]] = [[]]
    places: list[list[str]] = []
    name, is_place, words = subjects[0], False, split_words(text, reader.abbreviations)
    for word in words:
        if word.role == "name" and word.plain not in _VERBS:
            name += [word.plain] * (word.plain not in _JOINERS)
        elif word.role != "position":
            is_place = word.role == "place" or (is_place and word.role == "filler")
            name = []
            (places if is_place else subjects).append(name)
    names = (tuple(_things(own)) for own in subjects + places if own)
    said = [word for word in words if word.role in ("action", "symptom")]
    faults = [word.value for word in said if word.role == "symptom"]
    return _Wording(
        tuple(filter(None, names)),
        any(w.value not in _VAGUE and w.plain[:3] != "no " for w in said)
        or any(w.plain in _OF_THINGS for w in words),
        "leak" if "leak" in faults else next(iter(faults), None),
        any(word.role == "name" and _is_empty(_thing(word.plain)) for word in words),
    )


def _things(words: Sequence[str]) -> Iterator[_Thing]:
    at = 0
    while at < len(words):
        length = 1
        if words[at] in _OPENERS:
            phrases = (n for n in (3, 2) if _listed(" ".join(words[at : at + n])))
            length = next(phrases, 1)
        thing = _thing(" ".join(words[at : at + length]))
        if not _is_empty(thing):
            yield thing
        at += length


def _is_empty(thing: _Thing) -> bool:
    is_junk = thing.word in _EMPTY or _INITIALS.fullmatch(thing.word) is not None
    return is_junk and thing.kind == Kind.UNLISTED


def _listed(word: str) -> _Thing | None:
    forms = (word, *_singulars(word, _PLURALS[:3]))
    return next((_LISTED[form] for form in forms if form in _LISTED), None)


@lru_cache(maxsize=2**16)
def _thing(word: str) -> _Thing:
    if listed := _listed(word):
        return listed
    swaps = (word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in range(1, len(word) - 2))
    for swapped in swaps if len(word) >= _SHORTEST_MISSPELT else ():
        if swapped in _LISTED:
            return _LISTED[swapped]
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


def _learn_things(counts: Mapping[_Wording, int]) -> dict[str, _Thing]:
    """The unlisted words that the log uses as items, each as the word that it is a form of."""
    alone, wordings, beside_parts = Counter[str](), Counter[str](), Counter[str]()
    for wording, count in counts.items():
        found = wording.things
        unlisted = {thing.word for thing in found if thing.kind == Kind.UNLISTED}
        wordings.update(unlisted)
        if wording.names_part:
            beside_parts.update(unlisted)
        elif len(found) == 1 and unlisted and wording.is_worked_on:
            alone[found[0].word] += count
    sound = {
        word
        for word, count in alone.items()
        if count >= _FEWEST_ORDERS and beside_parts[word] < _MOST_BESIDE_PARTS * wordings[word]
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
        if last.kind == Kind.FLUID and wording.fault == "leak":
            return _Item(_Thing(f"{last.key} leak", f"{last.word} leak", Kind.FLUID))
    fluids = (name[0] for name in wording.names if len(name) == 1 and name[0].kind == Kind.FLUID)
    return next(map(_Item, fluids), None)


def _names(items: Mapping[_Wording, _Item], counts: Mapping[_Wording, int]) -> dict[_Wording, str]:
    """An owner named only once is dropped, and a bare name takes the one it nearly always has."""
    owners: dict[str, Counter[str]] = defaultdict(Counter)
    ownerless = Counter[str]()
    for wording, item in items.items():
        ownerless[item.head.key] += counts[wording] * (item.owner is None)
        if item.owner:
            owners[item.head.key][item.owner.key] += counts[wording]
    keys, spellings = {}, defaultdict[frozenset[str], Counter[str]](Counter)
    for wording, (head, owner, owner_follows, is_bare) in items.items():
        own, named = owners[head.key], [head]
        if owner and own[owner.key] > 1:
            named = [head, owner] if owner_follows else [owner, head]
        takes_usual = is_bare or (owner is None and ownerless[head.key] > own.total())
        usual = [key for key in own if takes_usual and own[key] >= _USUAL_OWNER_SHARE * own.total()]
        keys[wording] = key = frozenset([*usual, *(thing.key for thing in named)])
        spellings[key][" ".join(thing.word for thing in named)] += counts[wording]
    commonest = {key: max(sorted(own), key=own.__getitem__) for key, own in spellings.items()}
    return {wording: commonest[key] for wording, key in keys.items()}


def _stock_phrases(
    phrases: Mapping[str, int], wordings: Mapping[str, _Wording], is_familiar: bool
) -> Iterator[str]:
    """Short texts that recur, and so can be named as they are written. Among listed parts they
    must tell of a fault; else the texts may be headings, or in a language that is not known."""
    for phrase, count in phrases.items():
        words, wording = phrase.split(), wordings[phrase]
        if count < _FEWEST_ORDERS or len(words) > _LONGEST_PHRASE:
            continue
        tells_fault = wording.fault and len(words) > 1 and not wording.has_empty_word
        if tells_fault or (wording.names and not is_familiar):
            yield phrase
