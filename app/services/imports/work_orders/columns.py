"""Choosing the columns of a work-order file, by their headers and by what they hold."""

import re
from collections.abc import Iterator

from app.services.imports import lexicon
from app.services.imports.fields import FieldReader
from app.services.imports.headers import candidates, header_key, match_columns
from app.services.imports.presets import Preset
from app.services.imports.profiles import is_time_of_day
from app.services.imports.vocabulary import PLACES, names
from app.services.imports.work_orders.inference import Inference
from app.tabular import Columns, clean_text

_YES_OR_NO = frozenset(names("y, n, yes, no, true, false, x, ja, nein"))
_FAILURE_DATE = re.compile(r"(?=.*date)(?=.*(fail|breakdown|fault))")
_NOT_THE_DAY = re.compile(r"due|plan|sched|target|next|last|update|chang|modif|instal|status")


def choose_columns(reader: FieldReader, preset: Preset) -> list[int]:
    """Returns the columns that do not mean what they seem to."""
    rows, options = reader.rows, reader.run.options
    aliases = preset.aliases

    def having(field: str) -> list[int]:
        return candidates(reader.headers, aliases[field])

    traps = [c for c in candidates(reader.headers, names(preset.traps)) if not _has_hours(rows, c)]
    traps += [c for c in having("downtime_hours") if _is_yes_or_no(rows, c)]
    traps += [c for c in having("at") + having("ended_at") if is_time_of_day(rows, c)]
    # Orders name equipment or a place; some plants use only the place.
    if any(any(_folded(rows, column)) for column in having("equipment")):
        own = candidates(reader.headers, names(preset.headers.get("equipment", "")))
        traps += [column for column in own[:-1] if not any(_folded(rows, column))]
    # Beside Monat and Jahr, Tag is the day.
    is_undated = set(having("at")) <= set(traps)
    if is_undated and len(candidates(reader.headers, ("tag", "monat", "jahr"))) == 3:
        traps += candidates(reader.headers, ["tag"])
    # Type is usually the work type, but beside Kind it is the equipment's.
    if candidates(reader.headers, ["kind"]):
        aliases = {**aliases, "type": (*aliases["type"], "type")}
    given = {name: "" for name in ("equipment", "type") if getattr(options, name)}
    # The column that shows work to be done may be its date as well.
    shared = {"done": options.map["done"]} if options.map.get("done") else {}
    reader.match(aliases, options.map | given | dict.fromkeys(shared, ""), traps)
    reader.columns |= match_columns(reader.headers, dict.fromkeys(shared, ()), shared)

    if "kind" not in options.map:
        _follow_the_codes(reader, having("kind"))
    inference = Inference(reader, options.map | given, traps)
    headed = _usable(reader, traps, _headed_as_dates(reader))
    inference.find_dates(len(headed) == 1 and reader.profiles[headed[0]].holds_dates)
    if _lacks_date(reader):
        _take_the_only_date(reader, headed)
    inference.find_the_rest()
    if _lacks_date(reader) and "usage" not in reader.columns:
        _take_the_only_date(reader, _usable(reader, traps, _holding_dates(reader)))
    inference.find_times(preset)
    reader.describe()
    inference.warn()
    reader.warn_of_uncertain_columns(traps)
    _warn_of_weak_choices(reader)
    for name in given:
        reader.warn_of_overruled(name, getattr(options, name), aliases[name])
    return traps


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


def missing_columns(reader: FieldReader) -> dict[str, str]:
    """The fields that are needed and have no column, each with its other remedy."""
    columns, options = reader.columns.keys(), reader.run.options
    missing = {}
    if "equipment" not in columns and not options.equipment:
        missing["equipment"] = ", or give one tag with equipment=TAG"
    for together in ({"year", "month", "day"}, {"fitted_at", "removed_at"}):
        if together & columns:
            missing |= dict.fromkeys(sorted(together - columns), "")
    if not {"at", "usage", "year", "month", "day", "fitted_at", "removed_at"} & columns:
        missing["at"] = ", or a meter with map=usage:COLUMN"
    named = options.kinds.keys() - {"*"}
    if "kind" not in columns and (named or not (options.kind or options.kinds)):
        missing["kind"] = ", or give all rows one kind with kind=failure (or another)"
    return missing


def _is_yes_or_no(rows: Columns, column: int) -> bool:
    return any(_folded(rows, column)) and all(text in _YES_OR_NO for text in _folded(rows, column))


def _folded(rows: Columns, column: int) -> Iterator[str]:
    return (text.casefold() for text in map(clean_text, rows.each_distinct(column)) if text)


def _has_hours(rows: Columns, column: int) -> bool:
    """A report can put real hours under the title of Maximo's yes/no flag."""
    is_downtime = header_key(rows.table.headers[column]) == "downtime"
    return is_downtime and any(t not in (*_YES_OR_NO, "0", "1") for t in _folded(rows, column))


def _follow_the_codes(reader: FieldReader, recognised: list[int]) -> None:
    """The codes in `kinds` show which column they are meant for."""
    codes = {code.casefold() for code in reader.run.options.kinds} - {"*", ""}
    if not codes:
        return
    others = {column for field, column in reader.columns.items() if field != "kind"}
    free = [column for column in recognised or range(len(reader.headers)) if column not in others]
    holding = [column for column in free if not codes.isdisjoint(_folded(reader.rows, column))]
    if len(holding) == 1:
        reader.columns["kind"] = holding[0]


def _lacks_date(reader: FieldReader) -> bool:
    return not {"at", "day", "fitted_at"} & {*reader.columns, *reader.run.options.map}


def _headed_as_dates(reader: FieldReader) -> list[int]:
    keys = map(header_key, reader.headers)
    return [column for column, key in enumerate(keys) if re.search("date|datum|fecha", key)]


def _holding_dates(reader: FieldReader) -> list[int]:
    other_dates = lexicon.PLANNED | lexicon.FITTED
    dates = [profile for profile in reader.profiles if profile.holds_dates]
    return [profile.column for profile in dates if not other_dates.found_in(profile.header)]


def _usable(reader: FieldReader, traps: list[int], dates: list[int]) -> list[int]:
    return [
        column
        for column in dates
        if not _NOT_THE_DAY.search(header_key(reader.headers[column]))
        and column not in (*traps, *reader.columns.values())
    ]


def _take_the_only_date(reader: FieldReader, dated: list[int]) -> None:
    if len(dated) == 1:
        reader.columns["at"] = dated[0]
        reader.run.warn(
            "column_guessed",
            f"The column {reader.headers[dated[0]]!r} was read as the time of each event, as it is "
            "the only date that is not a planned one. Confirm it or choose another.",
            map=f"at:{reader.headers[dated[0]]}",
        )
