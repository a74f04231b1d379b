"""Units of time in a header, and durations in words."""

import re
from collections.abc import Callable
from contextlib import suppress

from app.services.imports import vocabulary as says
from app.services.imports.headers import header_key
from app.services.imports.phrases import spaced
from app.services.imports.vocabulary import names
from app.services.imports.words import folded
from app.tabular import CellError
from app.tabular.numbers import parse_hours

_HOURS_IN = {folded(word): hours for hours, words in says.UNITS.items() for word in names(words)}
_GLUED = re.compile("(minutes|minuten|mins|min$|seconds|secs?$|days|hours|hrs$|stunden|分钟|小时)")
_REMARK = re.compile(r"[(\[（]([^)\]）]*)")
_PER = re.compile(r"\b(?:per|pro|por|par)\b.*", re.IGNORECASE)
_NO_UNIT = says.DOWNTIME | says.DURATION | says.TIME | says.FILLER
_NO_UNIT |= says.MACHINE | says.FAILURE | says.WORK
_TERM = re.compile(r"(\d+(?:[.,]\d+)*) ?([^\W\d_]*)\.?,? ?(?:(?:and|und|y|e|et|en|i|и) )?")


def hours_in(unit: str) -> float | None:
    return _HOURS_IN.get(folded(unit))


def is_duration(text: str) -> bool:
    """Whether a cell holds a length of time that is more than a bare number."""
    with suppress(CellError):
        return worded_hours(text, lambda _: 1) is not None or parse_hours(text, _none) is not None
    return False


def _none(text: str) -> None:
    return None


def unit_in_header(header: str) -> float | None:
    """Hours in the unit of 'Parada (minutos)' or 'DOWNTIMEMINUTES'. None without a single unit."""
    header = _PER.sub("", header)
    for part in (*_REMARK.findall(header), header):
        words = folded(part).split()
        # A single letter is a unit only at the end: the d of "Durée d'arrêt" is none.
        named = [word for word in words[:-1] if len(word) > 1] + words[-1:]
        if units := {_HOURS_IN[word] for word in named if word in _HOURS_IN}:
            is_scaled = any(map(str.isdecimal, words))
            return units.pop() if len(units) == 1 and not is_scaled else None
    glued = _GLUED.search(header_key(header))
    return _HOURS_IN[glued[0]] if glued else None


def may_name_a_unit(header: str) -> bool:
    """Whether the header says more than that it is the downtime."""
    return bool(_NO_UNIT.removed_from(spaced(header)))


def worded_hours(text: str, number: Callable[[str], float | None]) -> float | None:
    """'8 horas', '1 Std. 30 Min.' or '1h30' in hours; None for any other text."""
    total, position = 0.0, 0
    last: float | None = None
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None or len(text) > 100:
            return None
        unit = hours_in(term[2])
        if not term[2] and last == 1 and re.fullmatch(r"[0-5]\d", term[1]):
            unit = 1 / 60
        if unit is None or (last is not None and unit >= last):
            return None
        total += (number(term[1]) or 0) * unit
        position, last = term.end(), unit
    return round(total, 9)
