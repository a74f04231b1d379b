"""Units of time in a header, and durations in words."""

import re
from collections.abc import Callable

from app.services.imports import lexicon
from app.services.imports.headers import header_key
from app.services.imports.vocabulary import names
from app.services.imports.words import folded

_UNITS = {
    1.0: "h, hh, hr, hrs, hs, hour, hours, hur, std, stunde, stunden, hora, horas, heure, heures, "
    "ora, ore, uur, uren, godz, godzin, godziny, saat, jam, timmar, timer, ч, час, часа, часов, "
    "часы, часах, 小时, 小時, 時間, 시간",
    1 / 60: "m, mn, min, mins, minute, minutes, minuten, minuto, minutos, minuti, minut, minuty, "
    "minuter, dk, dakika, menit, мин, минут, минута, минуты, минутах, 分, 分钟, 分鐘, 분",
    1 / 3600: "s, sec, secs, second, seconds, sek, sekunde, sekunden, seg, segundo, segundos, "
    "seconde, secondes, secondi, seconden, sekund, сек, секунд, секунды, 秒, 초",
    24.0: "d, day, days, tag, tage, tagen, dia, dias, j, jour, jours, giorno, giorni, gg, dag, "
    "dagen, dni, gun, hari, дн, день, дня, дней, дни, сут, 天, 日, 일",
    168.0: "week, weeks, wk, woche, wochen, semana, semanas, semaine, semaines, settimane, weken",
}
_HOURS_IN = {folded(word): hours for hours, words in _UNITS.items() for word in names(words)}
_GLUED = re.compile("(minutes|minuten|mins|min$|seconds|secs?$|days|hours|hrs$|stunden|分钟|小时)")
_REMARK = re.compile(r"[(\[（]([^)\]）]*)")
_PER = re.compile(r"\b(?:per|pro|por|par)\b.*", re.IGNORECASE)
_NO_UNIT = lexicon.DOWNTIME | lexicon.DURATION | lexicon.TIME | lexicon.FILLER
_NO_UNIT |= lexicon.MACHINE | lexicon.FAILURE | lexicon.WORK
_TERM = re.compile(r"(\d+(?:[.,]\d+)*) ?([^\W\d_]*)\.?,? ?(?:(?:and|und|y|e|et|en|i|и) )?")


def hours_in(unit: str) -> float | None:
    return _HOURS_IN.get(folded(unit))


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
    return bool(_NO_UNIT.removed_from(header))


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
