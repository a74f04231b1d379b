"""How long the equipment stood."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from math import isclose
from statistics import median

from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates
from app.services.imports.presets import Preset
from app.services.imports.profiles import Profile
from app.services.imports.report import Question
from app.services.imports.vocabulary import names
from app.services.imports.work_orders.durations import (
    hours_in,
    may_name_a_unit,
    unit_in_header,
    worded_hours,
)
from app.services.imports.work_orders.stints import Moments
from app.services.imports.work_orders.times import read_ends, read_starts
from app.tabular import CellError, Parsed, parse_number

_ENOUGH_SPANS, _LONG_ENOUGH = 20, timedelta(days=60)
_UNITS = ["h", "min", "s", "d"]
_PER_HOUR = {"min": 60, "d": 1 / 24}


def read_downtime(reader: FieldReader, preset: Preset) -> list[float | None]:
    """The stated hours; failing those, from start to end if the equipment stopped."""
    hours = _stated_downtime(reader, preset)
    if "ended_at" not in reader.columns or not {"at", "day"} & reader.columns.keys():
        return hours
    starts = read_starts(reader, preset).values
    ends = read_ends(reader, preset, starts)
    if "ended_at" in reader.inferred and _outlast_the_machines(reader, starts, ends):
        reader.warn_of_unread("ended_at", reader.columns.pop("ended_at"))
        reader.describe()
        return hours
    stopped = read_stopped(reader, preset)
    whole_days = len({end.time() for end in ends if end}) <= 2 and not any(
        ":" in cell for cell in reader.rows.each_cell(reader.columns["ended_at"])
    )
    slack = 24 if whole_days else 0.1
    backwards, denied, units = [], [], Counter[str]()
    for index in reader.live:
        start, end, stated = starts[index], ends[index], hours[index]
        if not (start and end) or (stopped is not None and not stopped[index]):
            continue
        span = (end - start) / timedelta(hours=1)
        if span < 0:
            backwards += [index] if not whole_days or span <= -slack else []
        elif stated is None or _is_mislabelled(stated, span):
            hours[index] = span or stated
        elif not isclose(stated, span, rel_tol=0.05, abs_tol=slack):
            denied.append(index)
            units.update(
                u for u, per in _PER_HOUR.items() if isclose(stated, span * per, rel_tol=0.05)
            )
    for unit, rows in units.most_common(1):
        is_asked = any(question.option == "downtime_unit" for question in reader.run.questions)
        if 2 * rows > len(denied) and not (is_asked or reader.run.options.downtime_unit):
            text = f"In what unit is {reader.run.columns['downtime_hours']!r}?"
            reader.run.questions.append(Question("downtime_unit", None, text, _UNITS, unit))
    _warn_of_contradictions(reader, backwards, denied)
    return hours


def _outlast_the_machines(reader: FieldReader, starts: Moments, ends: Moments) -> bool:
    """Then they are the spans of faults or orders that stayed open while the machines ran."""
    pairs = reader.live.of(zip(starts, ends, strict=True))
    spans = [end - start for start, end in pairs if start and end and end > start]
    if len(spans) < _ENOUGH_SPANS:
        return False
    period = max(filter(None, starts)) - min(filter(None, starts))
    if period < _LONG_ENOUGH:  # one storm can stop a whole fleet
        return False
    stood = sum(span / timedelta(days=1) for span in spans)
    return stood > len(set(reader.texts("equipment"))) * (period.days + 1) / 2


def read_stopped(reader: FieldReader, preset: Preset) -> Sequence[bool | None] | None:
    columns = candidates(reader.headers, names(preset.stopped))
    return reader.rows.flags(columns[0]).values if columns else None


def read_hours(reader: FieldReader, column: int, unit: float = 1) -> tuple[Parsed[float], set[int]]:
    """The column's values, and the rows whose cells name their own unit and so are in hours."""
    rows = reader.rows
    parsed = rows.hours(column) if unit == 1 else rows.numbers(column)
    texts = reader.column_texts(column)
    conventions = rows.table.conventions
    number = partial(
        parse_number,
        mark_of=partial(conventions.decimal_mark, column),
        stated=conventions.options.decimal,
    )
    worded = {}
    for text in set(texts):
        try:
            if text and not text.isdecimal() and (value := worded_hours(text, number)) is not None:
                worded[text] = value
        except CellError:
            continue
    in_hours = {index for index, text in enumerate(texts) if text in worded} if worded else set()
    for index in in_hours:
        if parsed.errors.pop(index, None):
            parsed.values[index] = worded[texts[index] or ""]
    return parsed, in_hours


def _is_mislabelled(stated: float, span: float) -> bool:
    """SAP keeps the duration in seconds, and exports differ in whether they convert it."""
    return any(isclose(stated, span * factor, rel_tol=0.01) for factor in (3600, 1 / 3600))


def _stated_downtime(reader: FieldReader, preset: Preset) -> list[float | None]:
    if (column := reader.columns.get("downtime_hours")) is None:
        return reader.nothing()
    given = reader.run.options.downtime_unit
    units = reader.texts("downtime_unit")
    unit = hours_in(given) if given else unit_in_header(reader.headers[column])
    if unit is None and column in candidates(reader.headers, names(preset.in_seconds)):
        unit, units = hours_in("s"), reader.nothing()
    parsed, in_hours = read_hours(reader, column, unit or 1)
    values = reader.values_of("downtime_hours", parsed)
    texts = reader.column_texts(column)
    assumed = False
    factors = {name: hours_in(name) if name else unit or 1 for name in set(units)}
    for index in reader.live:
        if not (value := values[index]) or index in in_hours:
            continue
        if (factor := factors[units[index]]) is None:
            message = f"{units[index]!r} is not a unit of time. Write H, MIN, S or D."
            reader.reject(index, "downtime_unit", message)
        else:
            values[index] = value if factor == 1 else round(value * factor, 9)
            assumed = assumed or not (unit or units[index] or ":" in (texts[index] or ""))
    like_minutes = assumed and _are_like_minutes(reader.profiles[column])
    if like_minutes or (assumed and (in_hours or may_name_a_unit(reader.headers[column]))):
        _ask_for_the_unit(reader, "min" if like_minutes else None)
    return values


def _are_like_minutes(profile: Profile) -> bool:
    """Whole numbers, many of them 15, 30 or 45, and few of them whole days in hours."""
    numbers = [int(text) for text in profile.values if text and text.isdecimal() and len(text) < 9]
    stops = list(filter(None, numbers))
    if len(stops) < _ENOUGH_SPANS or len(numbers) < 0.95 * profile.counts.total():
        return False
    by_five, by_day = (sum(stop % step == 0 for stop in stops) for step in (5, 24))
    return median(stops) >= 15 and by_five > max(by_day, 0.4 * len(stops))


def _ask_for_the_unit(reader: FieldReader, likely: str | None) -> None:
    header = reader.run.columns["downtime_hours"]
    reader.run.warn(
        "downtime_unit_assumed",
        f"No unit of time was understood in the header {header!r}, so its plain numbers were read "
        "as hours. Give the unit if that is wrong.",
    )
    question = f"In what unit is {header!r}?"
    reader.run.questions.append(Question("downtime_unit", None, question, _UNITS, likely))


def _warn_of_contradictions(reader: FieldReader, backwards: list[int], denied: list[int]) -> None:
    ends = reader.run.columns["ended_at"]
    if backwards:
        reader.run.warn(
            "end_before_start",
            f"{ends!r} is before the start in {reader.row_list(backwards)}, so no downtime was "
            "taken from it. Check both times: the event's own may be the wrong one.",
        )
    if denied:
        reader.run.warn(
            "downtime_contradicted",
            f"{reader.run.columns['downtime_hours']!r} is not the time from the start to {ends!r} "
            f"in {reader.row_list(denied)}. The stated downtime was kept; check it and its unit.",
        )
