"""How well a header's words say one thing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_

from app.services.imports import vocabulary as says
from app.services.imports.headers import without_remark
from app.services.imports.words import Words, folded

# A header that scores this much names its field. With one strange word, none does.
NAMED = 0.7
_PER_STRANGE_WORD, _LEAST_FOR_STRANGE_WORDS, _FOR_ANOTHER_IDEA = 0.72, 0.4, 0.25
_LONGEST_HEADER, _LONGEST_WORD = 100, 32
_SHORT_ENDINGS = frozenset(says.names("id, no, nr, num, min, hrs, end"))
_SHORT_STARTS = frozenset(says.names("wo, eq, dt"))

UNIT_OF_TIME = Words(", ".join(says.UNITS.values()))
_IDEAS = reduce(or_, (
    says.NUMBER, says.SERIAL, says.PLATE, says.NAME, says.MACHINE, says.UNIT, says.PLACE, says.WORK,
    says.ORDER, says.ITEM, says.FAILURE, says.PROBLEM, says.MODE, says.DATE, says.TIME, says.START,
    says.END, says.REPORTED, says.CREATED, says.FINISHED, says.PLANNED, says.TYPE, says.STATUS,
    says.COMPONENT, says.SYSTEM, says.DESCRIPTION, says.COST, says.AMOUNT, says.LABOUR,
    says.SUPPLIES, says.DOWNTIME, says.DURATION, says.METER, says.YEAR, says.MONTH, says.FITTED,
    says.REMOVED, says.OUTCOME, says.REASON, says.OTHER_THINGS, UNIT_OF_TIME,
))  # fmt: skip
_KNOWN = _IDEAS | says.FILLER
_ABOUT_STOPS = says.FAILURE | says.DOWNTIME | says.PROBLEM | says.REASON | says.DELAY


@dataclass(frozen=True)
class Phrase:
    """A header is worth `weight` if it has all of `needs`, and no other words than `allows`."""

    weight: float
    needs: tuple[Words, ...]
    allows: tuple[Words, ...] = ()

    def score(self, header: str) -> float:
        whole = spaced(header)
        if not all(words.found_in(whole) for words in self.needs):
            return 0
        # A closing remark is mostly a unit or a format, but may make the column a plan.
        is_a_plan = says.PLANNED.found_in(whole)
        rest = whole if is_a_plan else spaced(without_remark(header))
        for words in self._explained:
            rest = words.removed_from(rest)
        if _IDEAS.found_in(rest):
            return self.weight * _FOR_ANOTHER_IDEA
        strange = sum(not word.isdecimal() for word in rest.split())
        return self.weight * max(_PER_STRANGE_WORD**strange, _LEAST_FOR_STRANGE_WORDS)

    @cached_property
    def _explained(self) -> tuple[Words, ...]:
        return (*self.needs, *self.allows, says.FILLER)


def says_something(header: str) -> bool:
    return _IDEAS.found_in(spaced(header))


def lists_stops(headers: Sequence[str]) -> bool:
    """Whether they are those of a log of breakdowns, and not of all work."""

    def has(idea: Words) -> bool:
        return any(map(idea.found_in, map(spaced, headers)))

    return has(_ABOUT_STOPS) or (has(says.START) and has(says.END) and not has(says.ORDER))


@lru_cache(maxsize=4096)
def spaced(header: str) -> str:
    """With words apart that were run together, as in FAILUREDATE or Maschinennummer."""
    words = folded(header[:_LONGEST_HEADER]).split()
    return " ".join(_parted(word) or word for word in words)


@lru_cache(maxsize=4096)
def _parted(word: str) -> str | None:
    """The known words that make up this one, or None."""
    if len(word) <= _LONGEST_WORD and word.isascii() and not says.KEPT_WHOLE.is_all_of(word):
        for cut in range(len(word) - 2, 1, -1):
            first, last = word[:cut], word[cut:]
            is_long = len(first) > 2 or first in _SHORT_STARTS
            is_long &= len(last) > 3 or last in _SHORT_ENDINGS
            if is_long and _KNOWN.is_all_of(last) and (start := _parted(first)):
                return f"{start} {last}"
    return word if _KNOWN.is_all_of(word) else None
