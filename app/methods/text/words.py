"""Cuts a text into words, writes out its abbreviations, and gives each word its role."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Literal, NamedTuple

from app.methods.text import lexicon

Role = Literal["name", "action", "symptom", "position", "place", "link", "filler", "code", "stop"]

# Letters of any script with their accents, which \w alone leaves out.
_LETTERS = r"[\w\u0300-\u036f\u0590-\u05c7\u064b-\u065f\u0900-\u0963\u0980-\u0eff]+"
_TOKEN = re.compile(rf"<\w+>|{_LETTERS}(?:[-/&'.]{_LETTERS})*|[#&,;:.()!?/-]")
_JOINTS = re.compile(r"([/&.])")
_NUMBERED = re.compile(r"(no|nr|pos)\.?(\d\d?)", re.IGNORECASE)
_SMALL_NUMBER = re.compile(r"[0-9][0-9]?")
_CODE = re.compile(r"<\w+>|[ -~]*[0-9][ -~]*")
_SHAFT_PARTS = ("bearing", "seal")


class Word(NamedTuple):
    """`written` is as in the text. `value` is an action, a symptom or a position."""

    plain: str
    written: str
    role: Role = "name"
    value: str = ""
    axis: str = ""


class _Meaning(NamedTuple):
    role: Role
    value: str = ""
    axis: str = ""
    only_leading: bool = False


def entries(listed: str) -> list[str]:
    return [entry.strip() for entry in listed.split(",") if entry.strip()]


def _forms(word: str) -> list[str]:
    if not word.endswith("*"):
        return [word]
    verb = word[:-1]
    stems = (verb.removesuffix("e"), verb + verb[-1])
    return [verb, f"{verb}s", f"{verb}es", *(s + end for s in stems for end in ("ed", "ing"))]


def all_forms(listed: str) -> frozenset[str]:
    """Of a list of single words."""
    return frozenset(form for entry in entries(listed) for form in _forms(entry))


def _listed_meanings() -> Iterator[tuple[str, _Meaning]]:
    yield lexicon.FILLERS, _Meaning("filler")
    yield lexicon.PLACES, _Meaning("place")
    yield lexicon.LINKS, _Meaning("link")
    yield lexicon.COMPOUNDS, _Meaning("name")
    yield lexicon.NEGATIONS, _Meaning("symptom")
    for action in lexicon.ACTIONS:
        yield lexicon.LEADING_ACTION_WORDS[action], _Meaning("action", action, only_leading=True)
        yield lexicon.ACTION_WORDS[action], _Meaning("action", action)
    for symptom, listed in lexicon.SYMPTOM_WORDS.items():
        yield listed, _Meaning("symptom", symptom)
    for axis, positions in lexicon.POSITION_WORDS.items():
        for position, listed in positions.items():
            yield listed, _Meaning("position", position, axis)


_MEANINGS = {
    phrase: meaning
    for listed, meaning in _listed_meanings()
    for entry in entries(listed)
    for phrase in product(*map(_forms, entry.split()))
}
_LONGEST = {phrase[0]: len(phrase) for phrase in sorted(_MEANINGS, key=len)}
_NUMBER_WORDS = frozenset(entries(lexicon.NUMBER_WORDS))
TRADE_ABBREVIATIONS: Mapping[str, str] = dict(e.split("=") for e in entries(lexicon.ABBREVIATIONS))


def abbreviation_key(short: str) -> str | None:
    """As it is looked up, or None if a text would not hold it as one word."""
    key = unicodedata.normalize("NFKC", short).casefold().rstrip(".")
    return key if _TOKEN.fullmatch(key) and key[0].isalnum() else None


def split_words(text: str, abbreviations: Mapping[str, str]) -> list[Word]:
    tokens = list(
        _tokens(unicodedata.normalize("NFKC", text).replace("\u2019", "'"), abbreviations)
    )
    plain = tuple(token.plain for token in tokens)
    words: list[Word] = []
    at, verb_is_due = 0, True
    while at < len(tokens):
        length, meaning = _meaning_at(plain, at, verb_is_due)
        phrase = tokens[at : at + length]
        if meaning.role == "name":
            words += phrase
        else:
            written = " ".join(dict.fromkeys(token.written for token in phrase))
            words.append(Word(" ".join(plain[at : at + length]), written, *meaning[:3]))
        if meaning.role != "code":
            verb_is_due = meaning.role in ("link", "stop")
        at += length
    return words


def _tokens(text: str, abbreviations: Mapping[str, str]) -> Iterator[Word]:
    for written in _TOKEN.findall(text):
        plain = written.casefold()
        if meaning := abbreviations.get(plain) or abbreviations.get(plain.replace(".", "")):
            yield from (Word(word, written) for word in meaning.split())
            continue
        if plain.isalpha():
            yield Word(plain, written)
        elif numbered := _NUMBERED.fullmatch(plain):
            yield from (Word("number", written), Word(numbered[2], written))
        elif len(plain) > 1 and _has_known_piece(plain, abbreviations):
            yield from _tokens(written.replace("-", " "), abbreviations)
        elif len(plain) > 1 and _JOINTS.search(plain):
            yield from _tokens(" ".join(_JOINTS.split(written)).replace(" . ", " "), abbreviations)
        elif plain != ".":  # it ends an abbreviation more often than a sentence
            yield Word(plain, written)


def _has_known_piece(plain: str, abbreviations: Mapping[str, str]) -> bool:
    """'LH-cylinder' and 'pump-leaking' are two words each, but 'v-belt' is one."""
    if "-" not in plain or plain in _LONGEST:
        return False
    pieces = plain.split("-")
    meanings = (_MEANINGS.get((piece,), _Meaning("name")) for piece in pieces)
    tells_more = any(meaning.value and not meaning.only_leading for meaning in meanings)
    return tells_more or any(piece in abbreviations for piece in pieces)


def _meaning_at(plain: tuple[str, ...], at: int, verb_is_due: bool) -> tuple[int, _Meaning]:
    """The longest phrase that starts at this word: its length and its meaning."""
    word = plain[at]
    following = plain[at + 1] if at + 1 < len(plain) else ""
    if word in _NUMBER_WORDS and _SMALL_NUMBER.fullmatch(following):
        return 2, _Meaning("position", str(int(following)), "number")
    # Alone, 'de' is a word of French, Spanish and Dutch.
    if word == "de" and following.startswith(_SHAFT_PARTS):
        return 1, _Meaning("position", "drive end", "shaft")
    for length in range(min(_LONGEST.get(word, 0), len(plain) - at), 0, -1):
        meaning = _MEANINGS.get(plain[at : at + length])
        if meaning is None:
            continue
        if meaning.only_leading and (not verb_is_due or _is_subject(following)):
            continue
        if meaning == _Meaning("symptom"):
            return min(length + 1, len(plain) - at), _Meaning("symptom", "not working")
        return length, meaning
    if word in _NUMBER_WORDS or _CODE.fullmatch(word):
        return 1, _Meaning("code")
    return 1, _Meaning("name" if word[0].isalnum() else "stop")


def _is_subject(following: str) -> bool:
    """Whether the word before is a thing: 'drain blocked' asks for no draining."""
    meaning = _MEANINGS.get((following,))
    return meaning is not None and meaning.role == "symptom"
