"""One cell as a date and time. A result without an offset is still on the local clock."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cache, partial

from app.tabular.cells import CellError, clean_text, quoted
from app.tabular.options import DateOrder

OrderOf = Callable[[], DateOrder]
"""Gives the order of the parts of an all-number date, such as 01/02/2024."""

FIRST_YEAR, LAST_YEAR = 1900, 2200
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
_DAYS_TO_1904 = timedelta(days=1462)

# English, German, French, Spanish, Portuguese, Italian, Dutch, Indonesian, Turkish and Russian. Any
# start of three or more letters names the month, unless it starts two of them.
_MONTH_NAMES = (
    "january januar jänner janvier enero janeiro gennaio januari ocak января январь",
    "february februar février fevrier febrero fevereiro febbraio februari şubat февраля февраль",
    "march märz maerz mrz mars marzo março maart mrt maret mart марта",
    "april avril abril aprile nisan апреля апрель",
    "may mai mayo maio maggio mei mayıs мая май",
    "june juni juin junio junho giugno haziran июня июнь",
    "july juli juillet julio julho luglio temmuz июля июль",
    "august août aout agosto augustus agustus agt ags ağustos августа",
    "september septembre septiembre setembro settembre setiembre eylül сентября сентябрь",
    "october oktober octobre octubre outubro ottobre ekim октября октябрь",
    "november novembre noviembre novembro nopember kasım ноября ноябрь",
    "december dezember décembre decembre diciembre dezembro dicembre desember aralık декабря",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
# CST, IST and BST are left out: each names several zones.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EST": -5}
_ZONES |= {"EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "JST": 9}
_ZONES |= {"AWST": 8, "AEST": 10, "AEDT": 11}

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?")
_PLAIN_DAY = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_PLAIN_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?(?: ([AP]M))?")
_NO_DATE = re.compile(
    r"(?:0+(?:[-/.]0+)*|(?:0?0[/.]0?1|0?1/0?0)[/.](?:19)?00|0001-01-01|1899-12-3[01]|1900-01-0[01]"
    r"|9999-12-31|31[./]12[./]9999|12/31/9999)(?:[T ].*)?|00:00:00|false|none|/Date\(0\)/",
    re.IGNORECASE,
)
_JSON_DATE = re.compile(r"\\?/Date\((-?\d{1,15})(?:[-+]\d{4})?\)\\?/")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)(?:[T _]?(\d{4}|\d{6})(Z|[-+]\d{4})?)?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?")
_TIME = re.compile(
    r"(?<![\d:])(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr)? ?(?P<zone>[a-z]{1,4})? ?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?:\[[\w/]+\])?$",
    re.IGNORECASE,
)
_ODATA_TIME = re.compile(r"PT(?:(\d\d?)H)?(?:(\d\d?)M)?(?:(\d\d?(?:\.\d+)?)S)?")
_PAST_MIDNIGHT = re.compile(r"1900-01-0([12])(?:T[\d:.]+)?")
_LATE_CLOCK = re.compile(r"(2[4-9]|3[0-5])(:\d\d(?::\d\d)?)")
_CLOCK_ALONE = re.compile(
    r"((1899-12-3[01]|1900-01-0[12])[T ])?\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]\.? ?M\.?)?"
    r"|\d\d?h\d\d|PT\w+|1900-01-0[12]",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[日일.]?")
_ALL_NUMBERS = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|[^\W\d]+(?:-feira)?,) ", re.IGNORECASE
)
_RESPELLINGS = (
    (
        re.compile(r"(\d[ -]\d\d?)\.(\d\d)\.(\d\d(?:\.\d+)?(?: ?[AP]M)?)$"),
        r"\1:\2:\3",
    ),  # Oracle, Db2
    (re.compile(r"([-/.]\d{2,4} \d\d?)[.hH]([0-5]\d)$"), r"\1:\2"),  # 8.30 and 8h30
    (re.compile(r"(上午|오전) ?([\d:]+)$"), r"\2 AM"),
    (re.compile(r"(下午|오후) ?([\d:]+)$"), r"\2 PM"),
    (re.compile(r"([A-Za-z]{3}\d{4}):"), r"\1 "),  # SAS
    (re.compile(r"( \d\d:\d\d:\d\d(?: [A-Z]+)?)( \d{4})$"), r"\2\1"),  # C's ctime
)
_FILLERS = frozenset({"st", "nd", "rd", "th", "of", "de", "del", "er", "at", "г"})


def moment_parser(order_of: OrderOf, from_1904: bool = False) -> Callable[[str], datetime | None]:
    """Reads a column's cells. A log has many times on each day, so the days are remembered."""
    parse_day = cache(partial(_parse_moment, order_of=order_of))

    def parse(cell: str) -> datetime | None:
        if moment := _plain_iso(cell):
            return moment
        day_text, _, clock_text = cell.partition(" ")
        if _PLAIN_DAY.fullmatch(day_text) and (since := _plain_clock(clock_text)) is not None:
            day = parse_day(day_text)
            return day and day + since
        moment = _parse_moment(cell, order_of)
        if from_1904 and moment and _SERIAL.fullmatch(cell.strip()):
            return moment + _DAYS_TO_1904
        return moment

    return parse


def _plain_clock(text: str) -> timedelta | None:
    """The quick way to the time since midnight, for its commonest spellings only."""
    clock = _PLAIN_CLOCK.fullmatch(text)
    if not clock:
        return None
    hour, minute, second, half = clock.groups("")
    if half and int(hour) > 12:
        return None
    hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
    return timedelta(0, hours * 3600 + int(minute) * 60 + int(second or 0))


def _plain_iso(cell: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(cell) if _ISO.fullmatch(cell) else None
    except ValueError:
        return None
    return moment if moment and FIRST_YEAR < moment.year <= LAST_YEAR else None


def _parse_moment(cell: str, order_of: OrderOf) -> datetime | None:
    if moment := _plain_iso(cell):
        return moment
    text = clean_text(cell)
    if text is None or _NO_DATE.fullmatch(text):
        return None
    try:
        moment = _moment(" ".join(text.split()), order_of) if len(text) < 100 else None
    except (ValueError, OverflowError):
        moment = None
    if moment is None:
        raise CellError(
            f"{quoted(text)} is not a date that exists or can be read. Write it like "
            "2024-01-31 14:30, or check date_order."
        )
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise CellError(f"{quoted(text)} is not between the years {FIRST_YEAR} and {LAST_YEAR}.")
    return moment


def _moment(text: str, order_of: OrderOf) -> datetime | None:
    if stamp := _JSON_DATE.fullmatch(text):
        return _UNIX_EPOCH + timedelta(milliseconds=int(stamp[1]))
    if compact := _COMPACT.fullmatch(text):
        return datetime.fromisoformat(f"{compact[1]}T{compact[2] or '00'}{compact[3] or ''}")
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    for spelling, usual in _RESPELLINGS:
        text = spelling.sub(usual, text)
    clock = _TIME.search(text)
    day_text = text[: clock.start()].rstrip("T ,-_@") if clock else text
    day = _day(_WEEKDAY.sub("", day_text), order_of)
    if day is None:
        return None
    midnight = datetime.combine(day, datetime.min.time())
    return _at_clock(midnight, clock) if clock else midnight


def _from_number(number: float) -> datetime | None:
    """Narrow ranges keep years, counts and most meter values from passing as dates."""
    if 18_264 <= number < 73_051:  # Excel's days, 1950 to 2099
        return _EXCEL_EPOCH + timedelta(seconds=round(number * 86_400))
    for per_second in (1, 1e3, 1e6, 1e9):
        if 3e8 <= number / per_second < 4.2e9:  # 1979 to 2103
            return _UNIX_EPOCH + timedelta(seconds=number / per_second)
    return None


def _day(text: str, order_of: OrderOf) -> date | None:
    if parts := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, parts.groups()))
    if parts := _ALL_NUMBERS.fullmatch(text):
        return _in_order(parts, order_of()) if orders_possible(text) else None
    tokens = [word for word in re.findall(r"\d+|[^\W\d]+", text.lower()) if word not in _FILLERS]
    numbers = [token for token in tokens if token.isdecimal()]
    months = [_MONTHS[token] for token in tokens if token in _MONTHS]
    if (len(tokens), len(numbers), len(months)) != (3, 2, 1):
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return date(_year(year), months[0], int(day))


def _in_order(parts: re.Match[str], order: DateOrder) -> date:
    named = dict(zip(order, (parts[1], parts[3], parts[4]), strict=True))
    return date(_year(named["y"]), int(named["m"]), int(named["d"]))


def _year(digits: str) -> int:
    """Two digits are 1950 to 2049, as in Windows."""
    if len(digits) == 1:
        raise ValueError(digits)
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (1900 if year >= 50 else 2000)


def orders_possible(cell: str) -> dict[DateOrder, date]:
    """The day that each order makes of an all-number date; empty for any other cell."""
    parts = _ALL_NUMBERS.match(_WEEKDAY.sub("", cell.strip()))
    days: dict[DateOrder, date] = {}
    if parts:
        for order in ("dmy", "mdy", "ymd"):
            with suppress(ValueError):
                days[order] = _in_order(parts, order)
    return days


def _at_clock(midnight: datetime, clock: re.Match[str]) -> datetime:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if half := (clock["half"] or "").lower():
        if hour > 12 and half == "a":
            raise ValueError(clock[0])
        hour = hour % 12 + 12 * (half == "p")
    since = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 61 or since > timedelta(days=1):
        raise ValueError(clock[0])
    if not (clock["zone"] or clock["sign"]):
        return midnight + since
    if (zone := (clock["zone"] or "Z").upper()) not in _ZONES:
        raise ValueError(zone)
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    offset = -offset if clock["sign"] == "-" else offset
    return (midnight + since).replace(tzinfo=timezone(offset or timedelta(hours=_ZONES[zone])))


def is_clock(text: str) -> bool:
    """Whether it is a time of day, with no date but a spreadsheet's first days."""
    return bool(_CLOCK_ALONE.fullmatch(text))


def days_past_midnight(cell: str) -> int:
    """A workbook shows the 24:15 of a night shift as a quarter past midnight on 1 January 1900."""
    return int(found[1]) if (found := _PAST_MIDNIGHT.fullmatch(cell)) else 0


def at_time_of_day(day: datetime, cell: str) -> datetime:
    """Join a date with the cell of a separate time column."""
    if not (day.tzinfo or day.hour or day.minute or day.second) and (since := _plain_clock(cell)):
        return day + since
    text = clean_text(cell)
    if text is None:
        return day
    if late := _LATE_CLOCK.fullmatch(text):
        return at_time_of_day(day + timedelta(days=1), f"{int(late[1]) - 24}{late[2]}")
    # OData writes a plain date as midnight UTC; the time beside it is on the local clock.
    zone = None if day.tzinfo is UTC else day.tzinfo
    midnight = day.replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=zone)
    with suppress(ValueError):
        if len(text) < 100 and (clock := _TIME.search(_as_clock(text))):
            moment = _at_clock(midnight, clock)
            return day if moment == midnight and day.time() != moment.time() else moment
    raise CellError(f"{quoted(text)} is not a time of day. Write it like 14:30 or 2:30 PM.")


def _as_clock(text: str) -> str:
    if _PAST_MIDNIGHT.fullmatch(text) and ":" not in text:
        return "0:00"
    if french := re.fullmatch(r"(\d\d?) ?[hH] ?(\d\d)", text):
        return f"{french[1]}:{french[2]}"
    if odata := _ODATA_TIME.fullmatch(text):
        hour, minute, second = (float(part or 0) for part in odata.groups())
        return f"{hour:.0f}:{minute:02.0f}:{second:09.6f}"
    if re.fullmatch(r"0|0[.,]\d+", text):  # Excel's fraction of a day
        minute, second = divmod(round(float(text.replace(",", ".")) * 86_400), 60)
        return f"{minute // 60}:{minute % 60:02}:{second:02}"
    if digits := re.fullmatch(r"(\d\d)(\d\d)(\d\d)?", text):
        return f"{digits[1]}:{digits[2]}:{digits[3] or '00'}"
    return text
