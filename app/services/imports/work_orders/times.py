"""When each order's event happened, and when its outage ended."""

import re
from array import array
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from itertools import compress, count
from zoneinfo import ZoneInfo

from app.errors import InvalidInput
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key
from app.services.imports.presets import SAP_ZONES, Preset
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.kinds import Kinds
from app.services.imports.work_orders.stints import Moments
from app.tabular import CellError, Parsed
from app.tabular.dates import at_time_of_day, moment_parser
from app.warnings import AnswerWarning
from app.wording import counted, listed

_AMOUNT = re.compile(r"\d\d?(?:[.,]\d+)?")
# An end that is only a time of day, and earlier than the start, is on the next day. Past this
# length, a slip is as likely.
_LONGEST_NIGHT = timedelta(hours=16)


def read_dates(
    reader: FieldReader, preset: Preset, kinds: Kinds, unfinished: Collection[int]
) -> Moments:
    """The best date of each row that has a kind. A column that was mapped is read alone."""
    moments: Moments = reader.nothing()
    if "at" not in reader.columns:
        return reader.values(_read_parts(reader)) if "day" in reader.columns else moments
    first = reader.columns["at"]
    chain, done = [first, *reader.further.get("at", ())], reader.further.get("done_at", ())

    # The start of an open repair may lie far ahead, but the failure came before its order.
    plans = candidates(reader.headers, names(preset.planned_at))
    steps: list[tuple[int, Iterable[int]]] = [
        (column, (i for i, kind in enumerate(kinds) if kind and kind != "failure"))
        for column in done
    ]
    by_first_date = preset.fails_by_first_date and first in plans
    if not by_first_date:
        steps += [(column, unfinished) for column in chain if plans and column not in plans]
    steps += [(column, compress(count(), kinds)) for column in chain]
    stand_ins: Counter[str] = Counter()
    for step, (column, indexes) in enumerate(steps, start=1):
        wanting = array("q", (index for index in indexes if moments[index] is None))
        if wanting:
            # A column that only stands in is no reason to lose a row that a later one can date.
            _fill_in(
                reader, preset, column, moments, wanting, column == first or step == len(steps)
            )
            found = (i in reader.live for i in wanting if moments[i]) if column != first else ()
            stand_ins[reader.run.headers[column]] += sum(found)
    for column in chain[1:] if by_first_date else ():
        for index, other in enumerate(_read(reader, preset, column).values):
            if other and kinds[index] == "failure":
                moments[index] = min(moments[index] or other, other)
    if stand_ins := +stand_ins:
        sources = [f"{counted(rows, 'row')} by {name!r}" for name, rows in stand_ins.items()]
        reader.run.warn(
            "other_dates_used",
            f"Where {reader.run.headers[first]!r} is empty, or is not when the event happened, "
            f"another date was used: {listed(sources)}. Choose one column to read only that.",
            map=f"at:{reader.run.headers[first]}",
        )
    return moments


def _fill_in(
    reader: FieldReader,
    preset: Preset,
    column: int,
    moments: Moments,
    wanting: Sequence[int],
    rejects: bool,
) -> None:
    try:
        parsed = _read(reader, preset, column)
    except InvalidInput:  # the order of its days and months is open
        is_usual = candidates([reader.headers[column]], preset.aliases["at"])
        if is_usual or column == reader.columns["at"]:
            raise
        return
    if rejects and (errors := parsed.errors):
        reader.values(Parsed([], {index: errors[index] for index in wanting if index in errors}))
    for index in wanting:
        moments[index] = parsed.values[index]


def read_starts(reader: FieldReader, preset: Preset) -> Parsed[datetime]:
    column = reader.columns.get("at")
    return _read_parts(reader) if column is None else _read(reader, preset, column)


def read_ends(reader: FieldReader, preset: Preset, starts: Moments) -> Moments:
    """An end that is only a time of day is on its own date if there is one, else the start's."""
    rows, column = reader.rows, reader.columns["ended_at"]
    if not reader.profiles[column].holds_clocks:
        return reader.values_of("ended_at", _read(reader, preset, column))
    for profile in reader.profiles:
        is_end = says.END.found_in(profile.header) and not says.PLANNED.found_in(profile.header)
        if is_end and profile.holds_dates:
            return reader.values_of("ended_at", rows.times(profile.column, column))
    zone = reader.run.options.reading.zone()
    ends: Parsed[datetime] = Parsed(reader.nothing(), {})
    for index, (start, text) in enumerate(zip(starts, reader.column_texts(column), strict=True)):
        if start and text:
            try:
                ends.values[index] = _end_by_clock(start.astimezone(zone), text)
            except CellError as error:
                ends.errors[index] = rows.error(index, column, str(error))
    rows.move_to_utc(ends.values)
    return reader.values_of("ended_at", ends)


def _end_by_clock(start: datetime, text: str) -> datetime:
    """On the wall clock, so that a night on which the clocks change has its true length."""
    clock = at_time_of_day(datetime.combine(start, time()), text)
    if clock.tzinfo:
        clock = clock.astimezone(start.tzinfo)
    end, start = datetime.combine(start, clock.time()), start.replace(tzinfo=None)
    next_day = end + timedelta(days=1)
    return next_day if end < start and next_day - start <= _LONGEST_NIGHT else end


def _read_parts(reader: FieldReader) -> Parsed[datetime]:
    parse = cache(moment_parser(lambda: "dmy"))
    days: Parsed[datetime] = Parsed(reader.nothing(), {})
    parts = zip(*map(reader.identifiers, ("day", "month", "year")), strict=True)
    for index, (day, month, year) in enumerate(parts):
        if day or month or year:
            gap = "." if (month or "").isdecimal() else " "
            try:
                days.values[index] = parse(f"{day}{gap}{month}{gap}{year}")
            except CellError:
                message = (
                    f"The day {day or ''!r}, month {month or ''!r} and year {year or ''!r} make no "
                    "date. Correct them."
                )
                days.errors[index] = reader.rows.error(index, reader.columns["day"], message)
    if "time" in reader.columns:
        reader.rows.add_times_of_day(days, reader.columns["time"])
    reader.rows.move_to_utc(days.values)
    return days


def _read(reader: FieldReader, preset: Preset, column: int) -> Parsed[datetime]:
    clocks = time_column(reader, preset, column)
    parsed = reader.rows.times(column, clocks)
    if clocks is not None and parsed.errors and reader.may_be_blank("time"):
        days = reader.rows.times(column)
        untimed = {i: parsed.errors.pop(i) for i in parsed.errors.keys() - days.errors.keys()}
        for index in untimed:
            parsed.values[index] = days.values[index]
        reader.readable("time", Parsed([], untimed))
    zones = candidates(reader.headers, names(preset.zone))
    if clocks is not None and zones and not reader.run.options.timezone:
        for index, name in enumerate(reader.rows.texts(zones[0])):
            if name and (moment := parsed.values[index]):
                parsed.values[index] = moment.replace(tzinfo=_zone(reader, name)).astimezone(UTC)
    return parsed


def time_column(reader: FieldReader, preset: Preset, date_column: int) -> int | None:
    is_main = date_column == reader.columns.get("at", reader.columns.get("day"))
    if is_main and "time" in (*reader.columns, *reader.run.options.map):
        return reader.columns.get("time")
    if reader.has_clock(date_column):
        return None
    key = header_key(reader.headers[date_column])
    keys = [header_key(header) for header in reader.headers]
    partners = [
        header_key(clock) for date, clock in preset.times.items() if header_key(date) == key
    ]
    # A repair time is how long the repair took.
    if not key.startswith(("repair", "down", "work", "service", "maintenance")):
        partners += [key.replace(date, clock) for date, clock in says.DATE_AND_TIME if date in key]
    taken = [column for field, column in reader.columns.items() if field != "time"]
    found = [keys.index(partner) for partner in partners if partner in keys]
    # A time whose name matches no date belongs to the date beside it.
    beside = date_column + 1
    if beside in candidates(reader.headers, (*says.TIME_OF_DAY, *says.AT)):
        found += [beside] if reader.profiles[beside].holds_clocks else []
    free = (column for column in found if column not in taken)
    return next((column for column in free if not _holds_hours(reader, column)), None)


def _holds_hours(reader: FieldReader, column: int) -> bool:
    """Beside "Date", "Time" can also be the time spent, such as 2 or 1.5."""
    texts = set(filter(None, reader.rows.texts(column)))
    return all(map(_AMOUNT.fullmatch, texts)) and not all(text[0] == "0" for text in texts)


def _zone(reader: FieldReader, name: str) -> tzinfo:
    if offset := re.fullmatch(r"UTC([-+](?:1[0-4]|\d))?", name):
        return timezone(timedelta(hours=int(offset[1] or 0)))
    if name in SAP_ZONES:
        return ZoneInfo(SAP_ZONES[name])
    reader.rows.table.warn(
        AnswerWarning(
            "unknown_timezone",
            f"The time zone {name!r} is not known, so its times were read as UTC. Give the plant's "
            "time zone.",
        )
    )
    return UTC
