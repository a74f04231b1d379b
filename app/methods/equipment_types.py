"""Types for machines that have none, from a category, their names or their tags."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from app.methods.history.names import name_key

Source = Literal["category", "name", "tag"]

# A way of naming is the plant's own if it gives this share of the machines a like.
_SHARE_WITH_A_LIKE = 0.5
_SHORTEST_WORD = 4
# Attributes that say what a machine is, best first.
_CATEGORIES = tuple(
    map(re.compile, (r"\b(typ|tipo)|[ck]ategor|catégor|\b(class|clase|klasse)|famil", "model"))
)
_SAYS_NOTHING = re.compile(
    r"(eq|equip\w*|ass?e?t|m[aá]s?[cq]\w{0,2}ina?e?|unit|item|id|tag|sn|anlage|activo|ativo)"
)
_NUMBER_SIGN = re.compile(r"(?:[#№]|\bn[or°º]\b\.?) ?(?=\d)", re.IGNORECASE)
_RUNNING_NUMBER = re.compile(r"\d+(?:[-_ ./]?[A-Za-z](?![^\W_]))?(?=\D*$)|(?<=[-_ ])[A-Z]$")
_LONE_NUMBER = re.compile(r"(?<![^\W_])\d+(?![^\W_])")
_MARKS = "-_ ./#,:()"


@dataclass(frozen=True)
class Machine:
    tag: str
    name: str | None = None
    type: str | None = None
    site: str | None = None
    attributes: Mapping[str, str | float] = field(default_factory=dict)


@dataclass(frozen=True)
class TypeSuggestion:
    type: str
    source: Source
    equipment: list[str]
    reason: str


def suggest_types(machines: Sequence[Machine]) -> list[TypeSuggestion]:
    """The largest group first. Machines that have a type lend it to those named like them."""
    untyped = [machine for machine in machines if machine.type is None]
    typed = [machine for machine in machines if machine.type is not None]
    spelling = {name_key(machine.type): machine.type or "" for machine in typed}
    found: dict[str, tuple[Source, list[Machine]]] = {}
    for source, label_of in _READINGS:
        groups = _grouped(untyped, label_of)
        lent = _lent_types(typed, label_of) if groups else {}
        is_scheme = source == "category" or _is_scheme(groups, len(untyped), source)
        for label, own in groups.items():
            if type := lent.get(name_key(label)) or (label if is_scheme else None):
                type = spelling.setdefault(name_key(type), type)
                found.setdefault(type, (source, []))[1].extend(own)
        placed = {machine.tag for _, own in found.values() for machine in own}
        untyped = [machine for machine in untyped if machine.tag not in placed]
    suggestions = [
        TypeSuggestion(type, source, sorted(one.tag for one in own), _reason(source, own[0]))
        for type, (source, own) in found.items()
    ]
    return sorted(suggestions, key=lambda one: (-len(one.equipment), one.type))


Label = Callable[[Machine], str | None]


def _grouped(machines: Sequence[Machine], label_of: Label) -> dict[str, list[Machine]]:
    groups: dict[str, list[Machine]] = defaultdict(list)
    first: dict[str | None, str] = {}
    for machine in machines:
        if label := label_of(machine):
            groups[first.setdefault(name_key(label), label)].append(machine)
    return groups


def _lent_types(typed: Sequence[Machine], label_of: Label) -> dict[str | None, str | None]:
    """For the labels that one type alone bears."""
    types = {label: {one.type for one in own} for label, own in _grouped(typed, label_of).items()}
    return {name_key(label): own.pop() for label, own in types.items() if len(own) == 1}


def _is_scheme(groups: Mapping[str, list[Machine]], machines: int, source: Source) -> bool:
    """A short prefix that every tag has is the plant's, and tells nothing of its machines."""
    with_a_like = sum(len(own) for own in groups.values() if len(own) > 1)
    if source == "tag" and len(groups) == 1 and len(next(iter(groups))) < _SHORTEST_WORD:
        return False
    return with_a_like >= _SHARE_WITH_A_LIKE * machines


def _category(machine: Machine) -> str | None:
    texts = {name: value for name, value in machine.attributes.items() if isinstance(value, str)}
    named = (
        value
        for category in _CATEGORIES
        for name, value in texts.items()
        if category.search(name.casefold().replace("_", " "))
    )
    return next(named, None)


def _stem(text: str) -> str | None:
    """Without what counts the machine among its like: 10-P-101A is a P, DZ020-0043 a DZ020."""
    text = _LONE_NUMBER.sub("", _RUNNING_NUMBER.sub("", _NUMBER_SIGN.sub("", text), count=1))
    stem = re.sub(f"([{_MARKS}])[{_MARKS}]+", r"\1", text.replace("()", "")).strip(_MARKS)
    says_something = any(map(str.isalpha, stem)) and not _SAYS_NOTHING.fullmatch(stem.casefold())
    return stem if says_something else None


def _name_stem(machine: Machine) -> str | None:
    tag = rf"(?<![^\W_]){re.escape(machine.tag)}(?![^\W_])"
    name = machine.name or ""
    return _stem(re.sub(tag, "", name) if machine.tag in name else name)


def _tag_stem(machine: Machine) -> str | None:
    return _stem(machine.tag.removeprefix(f"{machine.site}/"))


def _tag_letters(machine: Machine) -> str | None:
    return _stem(re.sub(r"\d+", "", _tag_stem(machine) or ""))


_READINGS: tuple[tuple[Source, Label], ...] = (
    ("category", _category),
    ("name", _name_stem),
    ("tag", _tag_stem),
    ("tag", _tag_letters),
)


def _reason(source: Source, example: Machine) -> str:
    if source == "category":
        return f"The category is given as {_category(example)!r}."
    return f"From {source}s such as {example.name if source == 'name' else example.tag!r}."
