"""Giving all the fields of a work-order file their columns at once, and asking where in doubt."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache

from app.errors import InvalidInput
from app.services.equipment import ids_by_tag
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader, in_words
from app.services.imports.headers import candidates, header_key, match_columns
from app.services.imports.phrases import NAMED, Phrase, spaced
from app.services.imports.precedents import Precedent, dated_as_before, kept_columns
from app.services.imports.presets import Preset
from app.services.imports.profiles import Profile, is_amount
from app.services.imports.words import Words, folded
from app.services.imports.work_orders.durations import hours_in
from app.services.imports.work_orders.headings import COST_PART, OUTCOME, RAISED
from app.services.imports.work_orders.questions import ask_about_columns
from app.services.imports.work_orders.roles import ROLES, FileColumns
from app.services.imports.work_orders.times import time_column
from app.tabular import CellError, clean_text
from app.tabular.dates import at_time_of_day
from app.wording import listed

_DATE_PARTS, _STINT = ("year", "month", "day"), ("fitted_at", "removed_at")
_SHARING_WITH_KIND, _WORTH_SHARING = ("failure_mode", "component", "description"), 0.55
_ENOUGH_PAIRS = 5
_ANY_DAY = datetime.fromisoformat("2000-01-01")
_HOW_A_STINT_ENDED = (
    Phrase(0.9, (says.FAILURE,), (says.REMOVED, says.WHETHER)),
    Phrase(0.9, (says.REASON | says.OUTCOME,), (says.REMOVED, says.FAILURE, says.TYPE)),
    Phrase(0.9, (says.STATUS,)),
)


def choose_columns(
    reader: FieldReader, preset: Preset, alike: Sequence[Precedent]
) -> dict[str, int]:
    """Sets the reader's columns. Returns them with those that are only suggested."""
    run, options = reader.run, reader.run.options
    reader.rows.table.mends_dates = not dated_as_before(alike)
    given = [name for name in ("equipment", "type") if getattr(options, name)]
    # The column that shows work to be done may be its date as well.
    shared = {"done": options.map["done"]} if options.map.get("done") else {}
    stated = options.map | dict.fromkeys([*given, *shared], "")
    # If the map is refused, a dry run still shows the usual columns of the other fields.
    reader.match(preset.aliases, stated)
    reader.columns = {field: column for field, column in reader.columns.items() if field in stated}

    @cache
    def on_record(column: int) -> float:
        profile = reader.profiles[column]
        stored = run.look_up(ids_by_tag, list(profile.counts)) if profile.holds_names else {}
        return profile.share(stored.get)

    file = FileColumns(reader.profiles, preset, lambda profile: on_record(profile.column))
    _follow_the_codes(reader, file)
    told = [*stated, *reader.columns]
    settled = {*told, *_not_in_this_layout(reader, file, alike)}
    traps = _traps(reader, preset)
    assigned = file.assign(
        [f for f in ROLES if f not in settled], {*reader.columns.values(), *traps}
    )
    kept = kept_columns(reader, alike, assigned, told)
    assigned = {f: column for f, column in assigned.items() if column not in kept.values()} | kept
    sure = {f: c for f, c in assigned.items() if file.scores(f)[c].is_sure or f in kept}
    reader.columns |= sure | match_columns(reader.headers, dict.fromkeys(shared, ()), shared)
    _settle_the_rest(reader, file, stated)
    _take_the_only_date(reader, file, assigned)
    _add_companions(reader, file, stated)
    reader.columns = {f: reader.columns[f] for f in says.EVENT_FIELDS if f in reader.columns}
    reader.inferred = [
        field
        for field, column in reader.columns.items()
        if field not in stated and not candidates([reader.headers[column]], preset.aliases[field])
    ]
    _drop_what_would_refuse(reader, [*stated, *kept])
    _find_further_columns(reader, file, traps)
    if "time" not in stated:
        _settle_times(reader, preset, stated)
    reader.describe()
    _tell(reader)
    for name in given:
        reader.warn_of_overruled(name, getattr(options, name), preset.aliases[name])
    if "kind" not in (*assigned, *reader.columns, *stated):
        # The one column that sorts the work may be read as its mode or its text already.
        shared_with = {reader.columns.get(f) for f in _SHARING_WITH_KIND}
        likely = (c for c in file.ranked("kind") if file.scores("kind")[c].value > _WORTH_SHARING)
        if (column := next(likely, None)) is not None and column in shared_with:
            assigned["kind"] = column
    unsure = {f: c for f, c in assigned.items() if f not in (*sure, *reader.columns)}
    ask_about_columns(reader, file, unsure, missing_columns(reader), [*told, *kept])
    return unsure | reader.columns


def missing_columns(reader: FieldReader) -> dict[str, str]:
    """The fields that are needed and have no column, each with its other remedy."""
    columns, options = reader.columns.keys(), reader.run.options
    missing = {}
    if "equipment" not in columns and not options.equipment:
        missing["equipment"] = ", or give one tag with equipment=TAG"
    for together in map(set, (_DATE_PARTS, _STINT)):
        if together & columns:
            missing |= dict.fromkeys(sorted(together - columns), "")
    if not {"at", "usage", *_DATE_PARTS, *_STINT} & columns:
        missing["at"] = ", or a meter with map=usage:COLUMN"
    named = options.kinds.keys() - {"*"}
    if "kind" not in columns and (named or not (options.kind or options.kinds)):
        missing["kind"] = ", or give all rows one kind with kind=failure (or another)"
    return missing


def _traps(reader: FieldReader, preset: Preset) -> list[int]:
    """A report can put real hours under the title of Maximo's yes/no flag."""

    def has_hours(profile: Profile) -> bool:
        is_number = (is_amount(text) or ":" in text for text in profile.counts.keys() - {"0", "1"})
        return header_key(profile.header) == "downtime" and any(is_number)

    traps = candidates(reader.headers, says.names(preset.traps))
    return [column for column in traps if not has_hours(reader.profiles[column])]


def _not_in_this_layout(
    reader: FieldReader, file: FileColumns, alike: Sequence[Precedent]
) -> set[str]:
    """Rows are dated in one of three ways: whole, in parts, or as a part's stint."""
    stated = reader.run.options.map

    def has(fields: Collection[str]) -> bool:
        found = [file.ranked(field, only_sure=True)[:1] for field in fields]
        return all(found) and len(set(map(tuple, found))) == len(fields)

    whole = file.ranked("at", only_sure=True)
    is_whole = "at" in stated or any(reader.profiles[column].counts for column in whole)
    is_whole |= any("at" in one.columns and "at" not in one.stated for one in alike)
    layout: tuple[str, ...]
    for layout in (_STINT, _DATE_PARTS):
        if any(map(stated.get, layout)):
            break
    else:
        layouts = (fields for fields in (_DATE_PARTS, _STINT) if not is_whole and has(fields))
        layout = next(layouts, ("at",))
    unused = {"at", *_DATE_PARTS, *_STINT} - {*layout}
    # A stint's status is how it ended: "Running" and "Open" leave no row out.
    return unused | {"status"} if layout is _STINT else unused


def _follow_the_codes(reader: FieldReader, file: FileColumns) -> None:
    """The codes in `kinds` show which column they are meant for."""
    options = reader.run.options
    codes = {code.casefold() for code in options.kinds} - {"*", ""}
    if not codes or "kind" in options.map:
        return

    def count(column: int) -> int:
        texts = map(clean_text, reader.rows.each_distinct(column))
        return len(codes.intersection(text.casefold() for text in texts if text))

    scores = file.scores("kind")
    named = [column for column in file.ranked("kind") if scores[column].header >= NAMED]
    others = {found[0] for f in ROLES if f != "kind" and (found := file.ranked(f, only_sure=True))}
    unnamed = [column for column in range(len(scores)) if column not in others]
    for group in (file.ranked("kind", only_sure=True), named or unnamed):
        counts = {c: count(c) for c in group if c not in reader.columns.values()}
        best = [column for column, found in counts.items() if found == max(counts.values()) > 0]
        if len(best) == 1 or (best and group is not unnamed):
            reader.columns["kind"] = best[0]
            return


def _settle_the_rest(reader: FieldReader, file: FileColumns, stated: Collection[str]) -> None:
    """What only the other fields' columns, or an option, can tell."""
    columns = reader.columns

    def take(field: str, *phrases: Phrase) -> None:
        free = [p for p in reader.profiles if p.holds_names and p.column not in columns.values()]
        found = (p for phrase in phrases for p in free if phrase.score(p.header) >= NAMED)
        if field not in (*columns, *stated) and (profile := next(found, None)):
            columns[field] = profile.column

    # In a file of pumps, "Pump" or "Pump no" names the machine.
    if noun := folded(reader.run.options.type or ""):
        take("equipment", Phrase(0.9, (Words(noun),), (says.NUMBER, says.NAME)))
    if "fitted_at" in columns:
        take("kind", *_HOW_A_STINT_ENDED)
        if "position" in columns and "equipment" not in (*columns, *stated):
            columns["equipment"] = columns.pop("position")
        if "removed_at" not in (*columns, *stated):
            dates = [c for c in file.ranked("at", only_sure=True) if c not in columns.values()]
            if dates:
                columns["removed_at"] = dates[0]


def _take_the_only_date(
    reader: FieldReader, file: FileColumns, assigned: Mapping[str, int]
) -> None:
    columns = reader.columns
    if "at" in assigned and not {"at", "usage"} & columns.keys():
        other_dates = says.PLANNED | says.FITTED | says.STATUS | says.OTHER_THINGS
        dates = [
            c for c in file.ranked("at") if not other_dates.found_in(spaced(reader.headers[c]))
        ]
        if dates == [assigned["at"]]:
            columns["at"] = dates[0]
            reader.run.warn(
                "column_guessed",
                f"The column {reader.headers[dates[0]]!r} was read as the time of each event, as "
                "it is the only date that is not a planned one. Confirm it or choose another.",
                map=f"at:{reader.run.headers[dates[0]]}",
            )


def _add_companions(reader: FieldReader, file: FileColumns, stated: Collection[str]) -> None:
    columns = reader.columns
    beside = columns.get("downtime_hours", len(reader.headers)) + 1
    if beside < len(reader.headers) and "downtime_unit" not in (*columns, *stated):
        units = reader.profiles[beside]
        if units.share(hours_in) == 1 and not reader.run.options.downtime_unit:
            columns["downtime_unit"] = beside
    # A column of failure modes may have "Planned" among them, and so be the work type too.
    kind = columns.get("kind")
    for field in _SHARING_WITH_KIND if "kind" not in stated else ():
        if kind is not None and field not in stated and file.scores(field)[kind].is_sure:
            columns.setdefault(field, kind)


def _drop_what_would_refuse(reader: FieldReader, settled: Collection[str]) -> None:
    """A column that nobody asked for is no reason to refuse a file."""
    columns, rows = reader.columns, reader.rows
    unasked = {*reader.inferred, "labour_hours"} & columns.keys() - {*settled}
    if "external_id" in unasked:
        numbers = reader.column_texts(columns["external_id"])
        if len({*numbers} - {None}) < len(numbers):
            del columns["external_id"]
    for field in ("usage", "downtime_hours", "ended_at", "cost", "labour_hours"):
        if field in unasked:
            try:
                (rows.times if field == "ended_at" else rows.hours)(columns[field])
            except InvalidInput:  # its numbers or dates could be read in two ways
                reader.warn_of_unread(field, columns.pop(field))


def _find_further_columns(reader: FieldReader, file: FileColumns, traps: Collection[int]) -> None:
    """A field that was mapped is read from that column alone."""
    columns, stated, headers = reader.columns, reader.run.options.map, reader.headers
    taken = {*traps, *(column for field, column in columns.items() if field != "done")}
    free = [
        profile for profile in reader.profiles if profile.counts and profile.column not in taken
    ]
    if "at" in columns and "at" not in stated:
        others = [column for column in file.ranked("at", only_sure=True) if column not in taken]
        chain = [columns["at"], *others]
        done = candidates(headers, says.names(file.preset.done_at))
        raised = [c for c in chain if any(p.score(headers[c]) >= NAMED for p in RAISED)]
        if raised and file.preset.dates_planned_work:
            done = [column for column in chain if column not in raised]
        reader.further |= {"at": others, "done_at": done}
    if "status" in columns and "status" not in stated:
        reader.further["status"] = [
            p.column for p in free if p.holds_names and OUTCOME.score(p.header) >= NAMED
        ]
    if "cost" not in (*columns, *stated):
        worded = [p for p in free if COST_PART.score(p.header) >= NAMED]
        parts = candidates(headers, says.names(file.preset.cost_parts))
        reader.inferred += ["cost"] * (not parts)
        parts += [p.column for p in worded if p.share(is_amount) >= 0.5]
        reader.further["cost"] = list(dict.fromkeys(parts))


def _settle_times(reader: FieldReader, preset: Preset, stated: Collection[str]) -> None:
    """A time of day belongs to a date that has none, and an end by the clock needs a start."""
    columns = reader.columns
    date, worded = columns.get("at", columns.get("day")), columns.pop("time", None)
    has_clock = date is not None and reader.has_clock(date)
    if date is not None and (time := time_column(reader, preset, date)) is not None:
        columns["time"] = time
        reader.inferred = [field for field in reader.inferred if field != "time" or time == worded]
    elif date is not None and worded is not None and not has_clock:
        columns["time"] = worded
    if reader.rows.table.mends_dates:
        _put_in_order(reader, stated)
    end = columns.get("ended_at")
    if end is None or "ended_at" not in reader.inferred or has_clock or "time" in columns:
        return
    if reader.profiles[end].holds_clocks or reader.has_clock(end):
        del columns["ended_at"]


def _put_in_order(reader: FieldReader, stated: Collection[str]) -> None:
    """Beside "Stop time", "Start time" may be when the machine ran again."""
    columns = reader.columns
    if not {"time", "ended_at"} <= columns.keys() - {*stated}:
        return
    starts, ends = (reader.profiles[columns[field]] for field in ("time", "ended_at"))
    pairs = [pair for pair in zip(starts.values, ends.values, strict=True) if all(pair)]
    backwards = 0
    for pair in pairs:
        with suppress(CellError, TypeError):  # one may have an offset, and the other none
            start, end = (at_time_of_day(_ANY_DAY, text or "") for text in pair)
            backwards += timedelta(0) < start - end < timedelta(hours=8)
    if len(pairs) >= _ENOUGH_PAIRS and backwards > 0.7 * len(pairs):
        columns["time"], columns["ended_at"] = ends.column, starts.column


def _tell(reader: FieldReader) -> None:
    names = reader.run.columns
    # The time beside a date needs no remark.
    if told := [f for f in reader.inferred if f in names and (f != "time" or "ended_at" in names)]:
        readings = [f"{names[field]!r} as the {in_words(field)}" for field in told]
        reader.run.warn(
            "columns_inferred",
            f"From their words and values, these columns were read: {listed(readings, 20)}. "
            "Confirm them or choose others.",
            map=[f"{field}:{names[field]}" for field in told],
        )
    reader.warn_of_repeated_headers()
