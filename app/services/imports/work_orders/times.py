"""When each order's event happened, and how long the equipment stood."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from math import isclose
from zoneinfo import ZoneInfo

from app.db.tables.events import EventKind
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key
from app.services.imports.presets import SAP_ZONES, Preset
from app.services.imports.vocabulary import AT, TIME_OF_DAY, names
from app.services.imports.work_orders.columns import is_time_of_day
from app.tabular import Parsed
from app.warnings import AnswerWarning
from app.wording import counted, listed

_HOURS_IN = {
    **dict.fromkeys(names("h, hr, hrs, hour, hours, hur, std, stunden"), 1.0),
    **dict.fromkeys(names("min, mins, minute, minutes, minuten"), 1 / 60),
    **dict.fromkeys(names("s, sec, secs, second, seconds, sek"), 1 / 3600),
    **dict.fromkeys(names("d, day, days, tag, tage"), 24.0),
}
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_HAS_CLOCK = re.compile(r"\d:\d\d")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00)?|12:00(:00)? AM")
_AMOUNT = re.compile(r"\d\d?(?:[.,]\d+)?")
_DATE_AND_TIME = (("date", "time"), ("datum", "uhrzeit"), ("datum", "zeit"), ("fecha", "hora"))

Moments = list[datetime | None]


def read_dates(reader: FieldReader, preset: Preset, kinds: Mapping[int, EventKind]) -> Moments:
    """Each row's best date. A column that was mapped is read alone."""
    moments: Moments = reader.nothing()
    if "at" not in reader.columns:
        return moments
    first = reader.columns["at"]
    if (time := _time_column(reader, preset, first)) is not None:
        reader.columns["time"] = time
        reader.describe()
    chain, done = [first], []
    if "at" not in reader.run.options.map:
        traps = candidates(reader.headers, names(preset.traps))
        chain += [
            column
            for column in candidates(reader.headers, preset.aliases["at"])
            if column not in (*reader.columns.values(), *traps)
            and not is_time_of_day(reader.rows, column)
        ]
        done = candidates(reader.headers, names(preset.done_at))

    planned = [index for index in reader.live if kinds[index] != "failure"]
    stand_ins: dict[str, int] = {}
    for column, indexes in [(c, planned) for c in done] + [(c, list(reader.live)) for c in chain]:
        wanting = [index for index in indexes if moments[index] is None and index in reader.live]
        if not wanting:
            continue
        parsed = _read(reader, preset, column)
        reader.values(Parsed([], {i: parsed.errors[i] for i in wanting if i in parsed.errors}))
        for index in wanting:
            moments[index] = parsed.values[index]
        if column != first and (found := sum(moments[index] is not None for index in wanting)):
            header = reader.run.headers[column]
            stand_ins[header] = stand_ins.get(header, 0) + found
    if stand_ins:
        sources = [f"{counted(count, 'row')} by {name!r}" for name, count in stand_ins.items()]
        reader.run.warn(
            "other_dates_used",
            f"Where {reader.run.headers[first]!r} is empty, or is not when planned work was done, "
            f"another date was used: {listed(sources)}. Choose one column to read only that.",
            map=f"at:{reader.run.headers[first]}",
        )
    return moments


def read_downtime(reader: FieldReader, preset: Preset) -> list[float | None]:
    """The stated hours; failing those, from start to end if the equipment stopped."""
    hours = _stated_downtime(reader, preset)
    if not {"at", "ended_at"} <= reader.columns.keys():
        return hours
    starts = _read(reader, preset, reader.columns["at"]).values
    ends = reader.values(_read(reader, preset, reader.columns["ended_at"]))
    stopped = read_stopped(reader, preset)
    for index in reader.live:
        start, end, stated = starts[index], ends[index], hours[index]
        if start and end and end > start and (stopped is None or stopped[index]):
            span = (end - start) / timedelta(hours=1)
            # SAP keeps the duration in seconds, and some exports label that with the display unit.
            if stated is None or isclose(stated, span * 3600, rel_tol=0.01):
                hours[index] = span
    return hours


def read_stopped(reader: FieldReader, preset: Preset) -> Sequence[bool | None] | None:
    columns = candidates(reader.headers, names(preset.stopped))
    return reader.rows.flags(columns[0]).values if columns else None


def _stated_downtime(reader: FieldReader, preset: Preset) -> list[float | None]:
    if (column := reader.columns.get("downtime_hours")) is None:
        return reader.nothing()
    default = _unit_in(reader.headers[column]) or preset.downtime_unit or "h"
    in_hours = _HOURS_IN[default] == 1
    values = reader.values(reader.rows.hours(column) if in_hours else reader.rows.numbers(column))
    units = reader.texts("downtime_unit")
    for index in list(reader.live):
        if value := values[index]:
            factor = _HOURS_IN.get((units[index] or default).lower())
            if factor is None:
                message = f"{units[index]!r} is not a unit of time. Write H, MIN, S or D."
                reader.reject(index, "downtime_unit", message)
            else:
                values[index] = value if factor == 1 else round(value * factor, 9)
    return values


def _unit_in(header: str) -> str | None:
    """As in 'Downtime (min)', 'DOWNTIMEMINUTES' and 'Minutes down'."""
    words = [word.lower() for word in _WORDS.findall(header)]
    if words and words[-1] in _HOURS_IN:
        return words[-1]
    spelled = re.search("minutes|minuten|mins|min$|seconds|secs?$|days", header_key(header))
    return spelled[0] if spelled else None


def _read(reader: FieldReader, preset: Preset, column: int) -> Parsed[datetime]:
    time = _time_column(reader, preset, column)
    parsed = reader.rows.times(column, time)
    zones = candidates(reader.headers, names(preset.zone))
    if time is not None and zones and not reader.run.options.timezone:
        for index, name in enumerate(reader.rows.texts(zones[0])):
            if name and (moment := parsed.values[index]):
                parsed.values[index] = moment.replace(tzinfo=_zone(reader, name)).astimezone(UTC)
    return parsed


def _time_column(reader: FieldReader, preset: Preset, date_column: int) -> int | None:
    if date_column == reader.columns.get("at") and "time" in reader.run.options.map:
        return reader.columns.get("time")
    if any(
        _HAS_CLOCK.search(cell) and not _MIDNIGHT.search(cell)
        for cell in set(reader.rows.cells(date_column))
    ):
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
