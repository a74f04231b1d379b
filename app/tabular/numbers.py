"""Numbers with either decimal mark, thousands separators and currency signs; and durations."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import datetime

from app.tabular.cells import CellError, StoredNumber, clean_text, quoted
from app.tabular.options import DecimalMark

MarkOf = Callable[[str], DecimalMark]
"""Gives the decimal mark of a cell that could have either, such as 1,234."""

_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪฿]|zł|kr\.?|Kč|Rp\.?|Rs\.?|Fr\.|USD|EUR|GBP|AUD|CAD|NZD|CHF|JPY"
    r"|CNY|RMB|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|IDR|SGD|AED|SAR)"
)
_AMOUNT = re.compile(
    rf"(?P<before>[-+]?)\s*{_CURRENCY}?\s*(?P<sign>[-+]?)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’ ]*[\d.,])?)(?P<exponent>[eE][-+]?\d+)?"
    rf"(?P<after>-?)\s*(?:{_CURRENCY}|%)?",
    re.ASCII,
)
# Groups of three, or India's groups of two above the first thousand.
_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(?:[,'’ ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(?:[.'’ ]\d{3})+)(?:,(\d*))?"),
}
_PLAIN = re.compile(r"[-+.\deE\n]*", re.ASCII)
_THREE_DECIMALS = re.compile(r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
_TWO_POINTS = re.compile(r"\.\d+\.")
_TO_ASCII = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")
_MAX_LENGTH = 100

_CLOCK = re.compile(r"(?:(\d+)(?: days?,? |\.))?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
# A spreadsheet may show half an hour as 12:30:00 AM.
_SHOWN_AS_CLOCK = re.compile(r"(0?[1-9]|1[0-2]):([0-5]\d)(?::([0-5]\d))? ([AP]M)")
_ISO_DURATION = re.compile(r"P(?=.*\d)(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_WORDED_DURATION = re.compile(
    r"(?:([\d.,]+) ?(?:d|days?|tage?),? ?)?(?:([\d.,]+) ?(?:h|hrs?|hours?|std|stunden?)\.?,? ?)?"
    r"(?:([\d.,]+) ?(?:m|mins?|minutes?|minuten),? ?)?(?:([\d.,]+) ?(?:s|secs?|seconds?))?",
    re.IGNORECASE,
)
_EXCEL_DURATION = re.compile(r"(?:1899-12-31|1900-\d\d-\d\d)(?:T\d\d:\d\d:\d\d(?:\.\d+)?)?")


def _meanings(text: str) -> dict[DecimalMark, float]:
    """What the text is worth under each decimal mark that can read it."""
    text = text.translate(_TO_ASCII)
    bracketed = text.startswith("(") and text.endswith(")")
    amount = _AMOUNT.fullmatch(text[1:-1] if bracketed else text[: _MAX_LENGTH + 1])
    if not amount or len(text) > _MAX_LENGTH:
        return {}
    signs = "-" * bracketed + amount["before"] + amount["sign"] + amount["after"]
    if len(signs) > 1:
        return {}
    meanings = {}
    for mark, spelling in _SPELLINGS.items():
        if parts := spelling.fullmatch(amount["digits"]):
            whole = re.sub(r"\D", "", parts[1])
            meanings[mark] = float(f"{signs}{whole}.{parts[2] or 0}{amount['exponent'] or ''}")
            if amount["exponent"] and whole != parts[1]:
                del meanings[mark]
    return meanings


def _proof(mark: str, other: str) -> re.Pattern[str]:
    """Finds a line that holds a number which only this decimal mark can read."""
    decimals = rf"\d*{mark}(?:\d\d?|\d{{4,}}|\d{{3}}[eE][-+]?\d+)|(?:0|\d{{4,}})?{mark}\d{{3}}"
    groups = rf"\d{{1,3}}(?:(?:{other}|['’ \xa0\u202f])\d{{2,3}})+(?:{mark}\d+|{other}\d{{3}})"
    trimming = rf"(?:[-+−()%\t \xa0]|{_CURRENCY}){{0,6}}"
    return re.compile(rf"^{trimming}(?:{decimals}|{groups})(?:[eE][-+]?\d+)?{trimming}$", re.M)


_PROOFS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _proof(r"\.", ","),
    "comma": _proof(",", r"\."),
}


def marks_shown(cells: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these cells prove their writers to use."""
    lines = "\n".join([cell for cell in cells if type(cell) is not StoredNumber])
    if "," not in lines and not _TWO_POINTS.search(lines):  # spares most columns one search
        return {"point"} if "." in lines and _PROOFS["point"].search(lines) else set()
    return {mark for mark, proof in _PROOFS.items() if proof.search(lines)}


def _point_unless_comma(text: str) -> DecimalMark:
    if "," in text:
        raise CellError(f"{quoted(text)} could hold a decimal comma or a thousands separator.")
    return "point"


def parse_number(
    cell: str, mark_of: MarkOf = _point_unless_comma, stated: DecimalMark | None = None
) -> float | None:
    text = clean_text(cell)
    if text is None or text == "None":
        return None
    meanings = _meanings(text)
    if isinstance(cell, StoredNumber):
        stated = "point"
    if stated and meanings and stated not in meanings:
        raise CellError(f"{quoted(text)} is not a number with decimal={stated}.")
    if not meanings:
        raise CellError(f"{quoted(text)} is not a number. Correct it or leave the cell empty.")
    values = set(meanings.values())
    value = values.pop() if len(values) == 1 else meanings[stated or mark_of(text)]
    if not math.isfinite(value):
        raise CellError(f"{quoted(text)} is too large a number.")
    return value


def parse_plain_numbers(
    cells: list[str], mark_of: MarkOf, stated: DecimalMark | None
) -> list[float | None] | None:
    """Many times faster than cell by cell; None unless every cell is plain or empty."""
    joined = "\n".join(cells)
    mark: DecimalMark = "comma" if "," in joined and "." not in joined else "point"
    if mark == "comma":
        joined = joined.replace(",", ".")
    plain = joined.split("\n")
    if stated not in (None, mark) or len(plain) != len(cells) or not _PLAIN.fullmatch(joined):
        return None
    try:
        values = [float(cell) if cell else None for cell in plain]
    except ValueError:
        return None
    if math.inf in values or -math.inf in values:
        return None
    if _THREE_DECIMALS.search(joined):
        typed = (cell for cell in cells if not isinstance(cell, StoredNumber))
        ambiguous = next(filter(_THREE_DECIMALS.match, typed), None)
        if ambiguous and mark_of(ambiguous) != mark:
            return None
    return values


def parse_hours(cell: str, number: Callable[[str], float | None]) -> float | None:
    """A number of hours, or a duration: 40:00:00, 1:30, PT1H30M, 1h 30m, 2 days."""
    text = clean_text(cell)
    if text is None or len(text) > _MAX_LENGTH:
        return number(cell)
    if exact := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        parts = [parse_number(part or "0", stated="point") for part in exact.groups()]
    elif worded := _WORDED_DURATION.fullmatch(text):
        parts = [number(part or "0") for part in worded.groups()]
    elif shown := _SHOWN_AS_CLOCK.fullmatch(text):
        hour = int(shown[1]) % 12 + 12 * (shown[4] == "PM")
        parts = [0, hour, int(shown[2]), int(shown[3] or 0)]
    elif _EXCEL_DURATION.fullmatch(text):
        return _hours_shown_as_date(text)
    else:
        return number(cell)
    days, hours, minutes, seconds = (part or 0.0 for part in parts)
    return days * 24 + hours + (minutes * 60 + seconds) / 3600


def _hours_shown_as_date(text: str) -> float:
    """Excel shows a duration of a day or more as a date in 1900 unless told otherwise."""
    try:
        span = datetime.fromisoformat(text) - datetime.fromisoformat("1899-12-31")
    except ValueError as error:
        raise CellError(f"{quoted(text)} is not a duration.") from error
    leap_day = 24 * (text >= "1900-03")  # Excel counts a 29 February 1900
    return span.total_seconds() / 3600 + leap_day
