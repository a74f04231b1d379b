"""When each order's event happened, and when its outage ended."""

import re
from array import array
from collections.abc import Collection, Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from itertools import compress, count
from zoneinfo import ZoneInfo

from app.services.imports import lexicon
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key
from app.services.imports.presets import SAP_ZONES, Preset
from app.services.imports.profiles import is_time_of_day
from app.services.imports.vocabulary import AT, TIME_OF_DAY, names
from app.services.imports.work_orders.kinds import Kinds
from app.services.imports.work_orders.stints import Moments
from app.tabular import CellError, Parsed
from app.tabular.dates import at_time_of_day, moment_parser
from app.warnings import AnswerWarning
from app.wording import counted, listed

_AMOUNT = re.compile(r"\d\d?(?:[.,]\d+)?")
_DATE_AND_TIME = (("date", "time"), ("datum", "uhrzeit"), ("datum", "zeit"), ("fecha", "hora"))


def read_dates(
    reader: FieldReader, preset: Preset, kinds: Kinds, unfinished: Collection[int]
) -> Moments:
    """The best date of each row that has a kind. A column that was mapped is read alone."""
    moments: Moments = reader.nothing()
    if "at" not in reader.columns:
        return reader.values(_read_parts(reader)) if "day" in reader.columns else moments
    first = reader.columns["at"]
    chain, done = [first], []
    if "at" not in reader.run.options.map:
        traps = candidates(reader.headers, names(preset.traps))
        chain += [
            column
            for column in candidates(reader.headers, preset.aliases["at"])
            if column not in (*_read_otherwise(reader), *traps)
            and not is_time_of_day(reader.rows, column)
        ]
        done = candidates(reader.headers, names(preset.done_at))

    # The start of an open repair may lie far ahead, but the failure came before its order.
    plans = candidates(reader.headers, names(preset.planned_at))
    steps: list[tuple[int, Iterable[int]]] = [
        (column, (i for i, kind in enumerate(kinds) if kind and kind != "failure"))
        for column in done
    ]
    steps += [(column, unfinished) for column in chain if plans and column not in plans]
    steps += [(column, compress(count(), kinds)) for column in chain]
    stand_ins: dict[str, int] = {}
    for column, indexes in steps:
        wanting = array("q", (index for index in indexes if moments[index] is None))
        if not wanting:
            continue
        parsed = _read(reader, preset, column)
        if errors := parsed.errors:
            reader.values(Parsed([], {i: errors[i] for i in wanting if i in errors}))
        for index in wanting:
            moments[index] = parsed.values[index]
        del parsed  # before the next column is read
        if column != first and (found := sum(i in reader.live for i in wanting if moments[i])):
            header = reader.run.headers[column]
            stand_ins[header] = stand_ins.get(header, 0) + found
    if stand_ins:
        sources = [f"{counted(rows, 'row')} by {name!r}" for name, rows in stand_ins.items()]
        reader.run.warn(
            "other_dates_used",
            f"Where {reader.run.headers[first]!r} is empty, or is not when the event happened, "
            f"another date was used: {listed(sources)}. Choose one column to read only that.",
            map=f"at:{reader.run.headers[first]}",
        )
    return moments


def read_starts(reader: FieldReader, preset: Preset) -> Parsed[datetime]:
    column = reader.columns.get("at")
    return _read_parts(reader) if column is None else _read(reader, preset, column)


def read_ends(reader: FieldReader, preset: Preset, starts: Moments) -> Moments:
    """An end that is only a time of day is on its own date if there is one, else the start's."""
    rows, column = reader.rows, reader.columns["ended_at"]
    if not is_time_of_day(rows, column):
        return reader.values(_read(reader, preset, column))
    for profile in reader.profiles:
        is_end = lexicon.END.found_in(profile.header)
        if is_end and profile.holds_dates and not lexicon.PLANNED.found_in(profile.header):
            return reader.values(rows.times(profile.column, column))
    zone = reader.run.options.reading.zone()
    days = [
        datetime.combine(start.astimezone(zone), datetime.min.time()) if start and end else None
        for start, end in zip(starts, reader.column_texts(column), strict=True)
    ]
    return reader.values(_at_times(reader, Parsed(days, {}), column))


def _read_otherwise(reader: FieldReader) -> list[int]:
    """The date that shows that work is done may date it too."""
    return [column for field, column in reader.columns.items() if field != "done"]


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
    return _at_times(reader, days, reader.columns.get("time"))


def _at_times(reader: FieldReader, days: Parsed[datetime], column: int | None) -> Parsed[datetime]:
    rows, moments, errors = reader.rows, list(days.values), dict(days.errors)
    if column is not None:
        for index, (day, cell) in enumerate(zip(days.values, rows.each_cell(column), strict=True)):
            try:
                moments[index] = day and at_time_of_day(day, cell)
            except CellError as error:
                moments[index], errors[index] = None, rows.error(index, column, str(error))
    rows.move_to_utc(moments)
    return Parsed(moments, errors)


def _read(reader: FieldReader, preset: Preset, column: int) -> Parsed[datetime]:
    time = time_column(reader, preset, column)
    parsed = reader.rows.times(column, time)
    zones = candidates(reader.headers, names(preset.zone))
    if time is not None and zones and not reader.run.options.timezone:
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
    partners = [header_key(time) for date, time in preset.times.items() if header_key(date) == key]
    # A repair time is how long the repair took.
    if not key.startswith(("repair", "down", "work", "service", "maintenance")):
        partners += [key.replace(date, time) for date, time in _DATE_AND_TIME if date in key]
    taken = [column for field, column in reader.columns.items() if field != "time"]
    found = [keys.index(partner) for partner in partners if partner in keys]
    # A time whose name matches no date belongs to the date beside it.
    beside = date_column + 1
    if beside in candidates(reader.headers, (*TIME_OF_DAY, *AT)):
        found += [beside] if is_time_of_day(reader.rows, beside) else []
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
