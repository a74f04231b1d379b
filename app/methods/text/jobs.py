"""Whether an order's words are about its component as a whole, or about a small job on it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from app.methods.history.records import Job, Wording
from app.methods.text import lexicon
from app.methods.text.reader import CHARACTERS_READ, Reader, places_of
from app.methods.text.words import Word, all_forms, split_words

_RENEWING, _FATAL = all_forms(lexicon.RENEWING_WORDS), all_forms(lexicon.FATAL_WORDS)
_PLANNED, _FLUIDS = all_forms(lexicon.PLANNED_WORDS), all_forms(lexicon.FLUIDS)
_OF, _SYSTEMS = all_forms(lexicon.OF_WORDS), all_forms(lexicon.SYSTEM_WORDS)
_MAJOR = all_forms(lexicon.MAJOR_WORDS)
_NO_THING = all_forms(lexicon.WHOLE_WORDS) | _OF | _PLANNED | _FATAL
_UPKEEP = ("inspect", "adjust", "service")
_ASIDES = ("due", "after", "for", "with", "by", "related to")
_LONG_NUMBER = re.compile(r"\d{3,}")


class _Thing(NamedTuple):
    """A run of names."""

    start: int
    stop: int
    names: tuple[str, ...]
    is_place: bool  # 'on the engine'


def read_order(
    reader: Reader,
    component: str,
    text: str | None,
    activity: str | None = None,
    on_routine: bool | None = False,
) -> Wording:
    """An activity such as 'Replace' or 'Adjust' speaks for an order that has no text."""
    # Many texts differ only in a tag or a number, and are then read once.
    text = _LONG_NUMBER.sub("000", (text or "")[:CHARACTERS_READ])
    if not activity:
        return _read(reader, text, component, bool(on_routine))
    code = _read(reader, activity, component, False)
    wording = _read(reader, text, component, bool(on_routine) or code.planned)
    return wording._replace(job=wording.job if text else code.job, activity=activity)


@lru_cache(maxsize=2**17)
def _read(reader: Reader, text: str, component: str, on_routine: bool) -> Wording:
    words, part = split_words(text, reader.abbreviations), _names_of(reader, component)
    said = {plain for word in words for plain in word.plain.split()}
    faulty = any(word.role == "symptom" for word in words) or bool(said & _FATAL)
    sides = {word.value for word in words if word.axis == "side"}
    things = _things(words, part)
    return Wording(
        job=_job(words, things, part, bool(said & _FATAL)),
        phrase=" ".join(w.plain for w in words if w.role not in ("code", "position", "stop")),
        planned=(on_routine or bool(said & _PLANNED)) and not faulty,
        position=" ".join(value for _, value in places_of(words)) or None,
        every_position=len(sides) > 1 or "both" in said,
        of_system=bool(part) and part[-1] in _SYSTEMS,
        of_major=bool(part) and part[-1] in _MAJOR,
        names_more=any(set(thing.names) - set(part) for thing in things),
    )


@lru_cache(maxsize=2**14)
def _names_of(reader: Reader, component: str) -> tuple[str, ...]:
    words = split_words(component.replace("_", " "), reader.abbreviations)
    return tuple(name for thing in _things(words, ()) for name in thing.names)


def _job(
    words: Sequence[Word], things: Sequence[_Thing], part: tuple[str, ...], fatal: bool
) -> Job:
    subjects = [thing for thing in things if not thing.is_place]
    actions = {word.value for word in words if word.role == "action" and word.plain not in _PLANNED}
    if verbs := [at for at, word in enumerate(words) if _renews(word)]:
        job = min(_replacing(words, subjects, part, at) for at in verbs)
        # 'Check the belt and replace it if worn' may have replaced nothing.
        unsure = any(word.plain in ("if", "or") for word in words) or "inspect" in actions
        return Job.TROUBLED if unsure and job != Job.MINOR else job
    if not actions and not any(word.role == "symptom" for word in words):
        return Job.UNREAD
    if actions and actions <= set(_UPKEEP):
        return Job.MINOR
    if all(set(thing.names) <= set(part) for thing in things):
        return Job.DESTROYED if fatal and not actions else Job.TROUBLED
    for thing in things:
        if _is_on(thing, part) and set(thing.names) - _FLUIDS - set(part):
            return Job.MINOR
    is_only_place = any(t.is_place and _is_part(t, part) for t in things)
    return Job.MINOR if is_only_place and subjects else Job.TROUBLED


def _replacing(
    words: Sequence[Word], subjects: Sequence[_Thing], part: tuple[str, ...], verb: int
) -> Job:
    """By the verb's object: what follows it in its clause, or else what came before."""
    before = [thing for thing in subjects if thing.stop <= verb]
    after = [thing for thing in subjects if thing.start > verb]
    between = words[verb + 1 : after[0].start] if after else ()
    ends_clause = any(word.role in ("stop", "link") or word.plain in _ASIDES for word in between)
    follows = bool(after) and not (before and ends_clause)
    if not follows and not before:
        return Job.UNREAD if any(_is_code(word, part) for word in words[verb:]) else Job.REPLACED
    thing = after[0] if follows else before[-1]
    if set(thing.names) <= set(part) and part[-1] in thing.names:
        return Job.REPLACED
    if _is_part(thing, part):
        return Job.MINOR if "oil" in thing.names else Job.PERHAPS_REPLACED
    # In 'hose perforated, replace' the last word may be a symptom that the lexicon lacks.
    if not follows and _is_on(thing, part) and words[thing.stop].role in ("stop", "link"):
        return Job.UNREAD
    return Job.MINOR


def _renews(word: Word) -> bool:
    return (word.role == "action" and word.value == "replace") or word.plain in _RENEWING


def _is_code(word: Word, part: tuple[str, ...]) -> bool:
    """A tag, a number, or initials such as a site's own for a kind of job."""
    is_initials = word.role == "name" and len(word.plain) < 3 and word.plain.isascii()
    return word.role == "code" or (is_initials and bool(part) and word.plain not in part)


def _is_part(thing: _Thing, part: tuple[str, ...]) -> bool:
    return thing.names[-1:] == part[-1:]


def _is_on(thing: _Thing, part: tuple[str, ...]) -> bool:
    """As an 'engine guard' is on the engine."""
    return bool(part) and part[-1] in thing.names[:-1] and not _is_part(thing, part)


def _things(words: Sequence[Word], part: tuple[str, ...]) -> list[_Thing]:
    things: list[_Thing] = []
    is_place = joins = False
    for at, word in enumerate(words):
        if _is_code(word, part):
            continue
        if word.role == "name" and word.plain not in _NO_THING and not _renews(word):
            name = word.plain.removesuffix("es" if word.plain.endswith("xes") else "s")
            # 'Fan belt LH engine' and 'filtro del motor' tell where the thing is.
            is_parted = joins and (words[at - 1].role == "position" or words[at - 1].plain in _OF)
            if is_parted and (name,) == part[:1]:
                joins, is_place = False, True
            last = things.pop() if joins else _Thing(at, at, (), is_place)
            things.append(last._replace(stop=at + 1, names=(*last.names, name)))
            joins = True
        # A position may stand inside a name: 'boom left cylinder'.
        elif word.role != "position" and word.plain not in _NO_THING:
            joins = False
            if word.role not in ("filler", "symptom"):
                is_place = word.role == "place"
    return things
