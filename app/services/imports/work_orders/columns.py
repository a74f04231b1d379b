"""Choosing the columns of a work-order file, by their headers and by what they hold."""

import re

from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key, missing_column
from app.services.imports.presets import Preset
from app.services.imports.vocabulary import PLACES, names
from app.tabular import Rows

_YES_OR_NO = frozenset(names("y, n, yes, no, true, false, x, ja, nein"))
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)?|PT\w+", re.IGNORECASE)
_FAILURE_DATE = re.compile(r"(?=.*date)(?=.*(fail|breakdown|fault))")
_NOT_THE_DAY = re.compile(r"due|plan|sched|target|next|last|update|chang|modif|instal|status")


def choose_columns(reader: FieldReader, preset: Preset) -> None:
    rows, options = reader.rows, reader.run.options
    aliases = preset.aliases

    def having(field: str) -> list[int]:
        return candidates(reader.headers, aliases[field])

    traps = [c for c in candidates(reader.headers, names(preset.traps)) if not _has_hours(rows, c)]
    traps += [c for c in having("downtime_hours") if _YES_OR_NO >= _distinct(rows, c) != set()]
    traps += [c for c in having("at") + having("ended_at") if is_time_of_day(rows, c)]
    # Orders name equipment or a place; some plants use only the place.
    if any(_distinct(rows, column) for column in having("equipment")):
        own = candidates(reader.headers, names(preset.headers.get("equipment", "")))
        traps += [column for column in own[:-1] if not _distinct(rows, column)]
    # Type is usually the work type, but beside Kind it is the equipment's.
    if candidates(reader.headers, ["kind"]):
        aliases = {**aliases, "type": (*aliases["type"], "type")}
    given = {name: "" for name in ("equipment", "type") if getattr(options, name)}
    reader.match(aliases, options.map | given, traps)

    if "kind" not in options.map:
        _follow_the_codes(reader, having("kind"))
    if not {"at"} & {*reader.columns, *options.map}:
        _take_the_only_date(reader, traps)
    reader.describe()
    reader.warn_of_uncertain_columns(traps)
    _warn_of_weak_choices(reader)
    for name in given:
        reader.warn_of_overruled(name, getattr(options, name), aliases[name])


def _warn_of_weak_choices(reader: FieldReader) -> None:
    options, headers = reader.run.options, reader.run.headers
    failure_dates = [h for h in headers if _FAILURE_DATE.match(header_key(h))]
    chosen = reader.run.columns.get("at")
    if chosen and failure_dates and chosen not in failure_dates and "at" not in options.map:
        reader.run.warn(
            "column_not_read",
            f"Events are dated by {chosen!r}. If {failure_dates[0]!r} is when they happened, "
            "choose that column.",
            map=f"at:{failure_dates[0]}",
        )
    place = reader.columns.get("equipment")
    if "equipment" not in options.map and place in candidates(reader.headers, PLACES):
        reader.run.warn(
            "column_guessed",
            f"The column {reader.run.columns['equipment']!r} was read as the equipment. If it "
            "names a place with several machines, their histories merge, so confirm it or choose "
            "another.",
            map="equipment:" + reader.run.columns["equipment"],
        )


def require_columns(reader: FieldReader) -> None:
    if "equipment" not in reader.columns and not reader.run.options.equipment:
        raise missing_column("equipment", reader.headers, ", or give one tag with equipment=TAG")
    if not {"at", "usage"} & reader.columns.keys():
        raise missing_column("at", reader.headers, ", or a meter with map=usage:COLUMN")


def is_time_of_day(rows: Rows, column: int) -> bool:
    first = next(filter(None, map(str.strip, rows.cells(column))), "")
    return bool(_TIME_OF_DAY.fullmatch(first))


def _distinct(rows: Rows, column: int) -> set[str]:
    return {text.casefold() for text in set(rows.texts(column)) if text}


def _has_hours(rows: Rows, column: int) -> bool:
    """A report can put real hours under the title of Maximo's yes/no flag."""
    is_downtime = header_key(rows.table.headers[column]) == "downtime"
    return is_downtime and bool(_distinct(rows, column) - _YES_OR_NO - {"0", "1"})


def _follow_the_codes(reader: FieldReader, recognised: list[int]) -> None:
    """The codes in `kinds` show which column they are meant for."""
    codes = {code.casefold() for code in reader.run.options.kinds} - {"*", ""}
    if not codes:
        return
    others = {column for field, column in reader.columns.items() if field != "kind"}
    free = [column for column in recognised or range(len(reader.headers)) if column not in others]
    holding = [column for column in free if codes & _distinct(reader.rows, column)]
    if len(holding) == 1:
        reader.columns["kind"] = holding[0]


def _take_the_only_date(reader: FieldReader, traps: list[int]) -> None:
    dated = [
        column
        for column, key in enumerate(map(header_key, reader.headers))
        if re.search("date|datum|fecha", key)
        and not _NOT_THE_DAY.search(key)
        and column not in (*traps, *reader.columns.values())
    ]
    if len(dated) == 1:
        reader.columns["at"] = dated[0]
        reader.run.warn(
            "column_guessed",
            f"The column {reader.headers[dated[0]]!r} was read as the time of each event, as it is "
            "the only date that is not a planned one. Confirm it or choose another.",
            map=f"at:{reader.headers[dated[0]]}",
        )
