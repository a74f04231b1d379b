"""What a work-order file leaves open: missing columns, close calls, and unlikely readings."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import get_args

from app.db.tables.events import EventKind
from app.errors import InvalidInput
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader, in_words
from app.services.imports.phrases import NAMED, Phrase, says_something, spaced
from app.services.imports.profiles import Profile
from app.services.imports.report import Question
from app.services.imports.work_orders.headings import header_score
from app.services.imports.work_orders.likely_kinds import kind_in_words
from app.services.imports.work_orders.roles import FileColumns, is_place, may_sort_the_work
from app.services.imports.work_orders.statuses import meaning_of
from app.tabular.dates import orders_possible
from app.tabular.stacking import ALL_SHEETS
from app.wording import counted, listed

_CLOSE = 0.02
_ENOUGH_DATES, _ENOUGH_TEXTS = 3, 20
_MANY = 0.25
# Unread, these change the totals. The rest only add detail.
_WEIGHTY = ("status", "kind", "downtime_hours", "cost")
_WORTH_ASKING = (*_WEIGHTY, "component", "failure_mode", "description", "external_id")
_ONE_MACHINE = "machine"
_MAY_BE_BLANK = ("cost", "downtime_hours", "ended_at", "time", "usage")
_SLIPS, _FEW_BAD_ROWS = 0.005, 0.4
_DIGIT = re.compile(r"\d")
_AN_ITEM = Phrase(0.9, (says.ITEM,), (says.NUMBER, says.ORDER))


def ask_about_columns(
    reader: FieldReader,
    file: FileColumns,
    suggested: Mapping[str, int],
    missing: Collection[str],
    settled: Collection[str],
) -> None:
    """`settled` are the fields about which nothing is in doubt."""
    if others := reader.rows.table.continued_on:
        sheet = reader.rows.table.sheet.name
        text = f"The header of {sheet!r} is also on {listed(others)}. Read them all as one table?"
        choices = [ALL_SHEETS, sheet, *others]
        reader.run.questions.append(Question("sheet", None, text, choices, ALL_SHEETS))
    has_downtime = "downtime_hours" in (*reader.columns, *suggested, *settled)
    for field in dict.fromkeys([*missing, *_WORTH_ASKING, *["ended_at"] * (not has_downtime)]):
        column = suggested.get(field)
        if field in missing and file.preset.advice:
            text = f"The file lacks the {in_words(field)}. {file.preset.advice}"
            reader.run.questions.append(Question("map", field, text, [], None, True))
        elif column is not None:
            _ask_for_column(reader, file, field, column, required=field in missing)
            if field in _WEIGHTY and field not in missing:
                reader.warn_of_unread(field, column)
        elif field in missing:
            _ask_without_column(reader, field)
        elif field not in (*reader.columns, *settled):
            _warn_of_misfit(reader, file, field)
    for field in ("equipment", "at", "kind"):
        if field in reader.columns and field not in settled:
            _ask_if_close(reader, file, field)
    _warn_of_fuller_downtime(reader, file, settled)
    if reader.run.options.kind == "failure" and "kind" not in reader.columns:
        _warn_of_unsorted_work(reader, file, "kind" in (*suggested, *settled))
    if "status" in reader.columns and "status" not in settled:
        _warn_of_other_cancellations(reader)


def ask_for_conventions(reader: FieldReader, suggested: dict[str, int]) -> None:
    """A file that is refused for one cause may leave its dates or numbers open as well."""
    rows, columns = reader.rows, suggested | reader.columns
    amounts = ("usage", "cost", "downtime_hours")
    asked = (
        ("date_order", ("at", "fitted_at"), rows.times, "the order of day and month", "dmy mdy"),
        ("decimal", amounts, rows.numbers, "the decimal mark", "point comma"),
    )
    for option, fields, read, what, choices in asked:
        for column in (columns[field] for field in fields if field in columns):
            with suppress(InvalidInput):
                read(column)
                continue
            text = f"What is {what} in {reader.headers[column]!r}?"
            likely = _likely_order(reader.profiles[column]) if option == "date_order" else None
            reader.run.questions.append(Question(option, None, text, choices.split(), likely, True))
            break


def _likely_order(dates: Profile) -> str | None:
    """The one that reads clearly more of them, or else spreads them over far fewer days."""
    readings = [orders_possible(text) for text in dates.counts]
    dmy, mdy = ([days[order] for days in readings if order in days] for order in ("dmy", "mdy"))
    if len(dmy) != len(mdy):
        return "dmy" if len(dmy) > len(mdy) else "mdy"
    if len(dmy) < _ENOUGH_DATES:
        return None
    by_day, by_month = (max(days) - min(days) for days in (dmy, mdy))
    return "dmy" if 3 * by_day < by_month else "mdy" if 3 * by_month < by_day else None


def ask_about_bad_rows(reader: FieldReader) -> None:
    """A few are slips that may be left out. Many show that the file is misread."""
    run = reader.run
    faults = Counter(error.column for error in run.rejected)
    if not faults:
        return
    clashes = faults[run.columns.get("external_id", "")]
    if clashes and run.options.on_error is None and _ask_about_orders(reader, clashes):
        return
    if run.options.on_error in ("skip", "blank"):
        return
    amounts = sum(faults[run.columns[field]] for field in _MAY_BE_BLANK if field in run.columns)
    likely: str | None = "blank" if amounts else "skip"
    # Rows without a machine are often other work, or a form's empty lines.
    unnamed = faults[run.columns.get("equipment", "")]
    others = len(run.rejected) - amounts - unnamed
    if others > max(1, _FEW_BAD_ROWS * (run.rows - unnamed)) or unnamed > 0.95 * run.rows:
        likely = None
    text = (
        f"{counted(len(run.rejected), 'row')} of {run.rows:,} cannot be read. Leave them out "
        "(skip), or only their unreadable amounts and times (blank)?"
    )
    run.questions.append(Question("on_error", None, text, ["skip", "blank"], likely, True))


def _ask_about_orders(reader: FieldReader, clashes: int) -> bool:
    """An order may have a row for each of its tasks. A few clashes are only slips."""
    run = reader.run
    items = [
        run.headers[profile.column]
        for profile in reader.profiles
        if _AN_ITEM.score(profile.header) >= NAMED
        and profile.holds_names
        and profile.column not in reader.columns.values()
    ]
    if items and "item" not in (*reader.columns, *run.options.map):
        text = "Some orders have several rows. Which column numbers them?"
        run.questions.append(Question("map", "item", text, items, items[0], True))
    elif clashes > _SLIPS * run.rows and "external_id" not in run.options.map:
        text = (
            f"Some orders in {run.columns['external_id']!r} have several rows. With no column for "
            "the order number, each row is an event of its own. Which column holds it?"
        )
        run.questions.append(Question("map", "external_id", text, [], "", True))
    else:
        return False
    return True


def _ask_for_column(
    reader: FieldReader, file: FileColumns, field: str, best: int, required: bool = False
) -> None:
    others = (column for column in file.ranked(field) if column not in reader.columns.values())
    choices = [reader.run.headers[column] for column in dict.fromkeys([best, *others])]
    text = f"Which column holds the {in_words(field)}?"
    reader.run.questions.append(Question("map", field, text, choices, choices[0], required))


def _ask_without_column(reader: FieldReader, field: str) -> None:
    """No column is likely, so an option is offered in its place."""
    run, text = reader.run, f"No column seems to hold the {in_words(field)}."
    if field == "kind" and not run.options.kinds and "kind" not in run.options.map:
        text += " What kind of work are all the rows?"
        kinds = list(get_args(EventKind))
        run.questions.append(Question("kind", None, text, kinds, _kind_of_all(reader), True))
    elif field == "equipment" and "equipment" not in run.options.map:
        text += " If all the rows are about one machine, what is its tag?"
        run.questions.append(Question("equipment", None, text, [], _ONE_MACHINE, True))
    else:
        text = f"Which column holds the {in_words(field)}?"
        run.questions.append(Question("map", field, text, [], None, True))


def _kind_of_all(reader: FieldReader) -> EventKind:
    """A log that does not sort its work is one of breakdowns, unless its texts are all of plans."""
    if "description" in reader.columns:
        texts = reader.profiles[reader.columns["description"]]
        if texts.share(lambda text: kind_in_words(text) == "service") > 0.7:
            return "service"

    def most(kind: EventKind) -> float:
        return max(p.filled * p.share(lambda t: kind_in_words(t) == kind) for p in reader.profiles)

    is_of_plans = not reader.lists_stops and most("service") > 0.4 and most("failure") < 0.02
    return "service" if is_of_plans else "failure"


def _warn_of_unsorted_work(reader: FieldReader, file: FileColumns, is_settled: bool) -> None:
    """All rows are said to be failures, but their words or their codes may say otherwise."""
    for profile in reader.profiles:
        is_other = (says.STATUS | says.OTHER_THINGS | says.MACHINE).found_in(profile.header)
        if is_other or profile.counts.total() < _ENOUGH_TEXTS:
            continue
        if (share := profile.filled * profile.share(_is_no_failure)) >= _MANY:
            header = reader.run.headers[profile.column]
            reader.run.warn(
                "routine_failures",
                f"Every row was read as a failure, but {header!r} calls {share:.0%} of them "
                "routine work or no maintenance. If it tells them apart, read it as the work type.",
                map=f"kind:{header}",
            )
            return
    for profile in () if is_settled else reader.profiles:
        is_free = profile.column not in reader.columns.values()
        if is_free and may_sort_the_work(file, profile):
            reader.warn_of_unread("kind", profile.column)
            return


def _is_no_failure(text: str) -> bool:
    kind = kind_in_words(text)
    return kind == "service" or (kind is None and says.NO_MAINTENANCE.is_all_of(text))


def _warn_of_misfit(reader: FieldReader, file: FileColumns, field: str) -> None:
    """A header says that it holds the field, but its values say otherwise."""
    if field not in ("downtime_hours", "cost") or reader.further.get(field):
        return
    for profile, score in zip(reader.profiles, file.scores(field), strict=True):
        is_free = profile.column not in reader.columns.values() and not profile.holds_flags
        if is_free and score.header >= NAMED and profile.counts.keys() - {"0", "1"}:
            reader.warn_of_unread(field, profile.column)
            return


def _ask_if_close(reader: FieldReader, file: FileColumns, field: str) -> None:
    if field == "equipment" and _ask_if_coarse(reader, file):
        return
    chosen, scores = reader.profiles[reader.columns[field]], file.scores(field)
    free = [reader.profiles[c] for c in file.ranked(field) if c not in reader.columns.values()]
    header = reader.run.headers[chosen.column]
    if field == "at" and not _dates_a_failure(chosen):
        for rival in filter(_dates_a_failure, free):
            reader.run.warn(
                "column_not_read",
                f"Events are dated by {header!r}. If {rival.header!r} is when they happened, "
                "choose that column.",
                map=f"at:{reader.run.headers[rival.column]}",
            )
            return
    rivals = [
        rival
        for rival in free
        if scores[chosen.column].value - _CLOSE < scores[rival.column].value <= 1
        and rival.values != chosen.values
        and (field == "at" or not (rival.determines(chosen) and chosen.determines(rival)))
    ]
    if rivals:
        doubt = f"{reader.run.headers[rivals[0].column]!r} fits about as well"
    elif field == "equipment" and (name := _coarser_name(reader, chosen)):
        doubt = f"{name!r} gives several of its tags one name, as if they were parts of a machine"
    elif field == "equipment" and is_place(chosen.header):
        doubt = "if it names a place with several machines, their histories merge"
    else:
        return
    # Dates stand in for one another, which they would not if one were named.
    if field != "at":
        _ask_for_column(reader, file, field, chosen.column)
    reader.run.warn(
        "column_guessed",
        f"The column {header!r} was read as the {in_words(field)}, but {doubt}. Confirm it or "
        "choose another.",
        map=f"{field}:{header}",
    )


def _ask_if_coarse(reader: FieldReader, file: FileColumns) -> bool:
    """A tag may stand for many machines. To suggest it anyway would silence the doubt."""
    run, tags = reader.run, reader.profiles[reader.columns["equipment"]]
    if "equipment_suffix" in (*reader.columns, *run.options.map):
        return False
    are_classes = _holds_classes(tags)
    finer = [
        run.headers[other.column]
        for other in sorted(reader.profiles, key=lambda p: -header_score("equipment", p.header))
        if other.column not in reader.columns.values() and _tells_apart(other, tags, are_classes)
    ]
    if not (finer or are_classes):
        return False
    header = run.headers[tags.column]
    doubt = f"values such as {tags.samples[0]!r} may each stand for many machines"
    doubt += f", which {finer[0]!r} would tell apart" if finer else ""
    run.warn(
        "column_guessed",
        f"The column {header!r} was read as the equipment, but {doubt}. Confirm it or choose "
        "another.",
        map=f"equipment:{header}",
    )
    if finer and are_classes:
        text = f"Does it take {finer[0]!r} as well as {header!r} to name a machine?"
        run.questions.append(Question("map", "equipment_suffix", text, finer, finer[0]))
    else:
        others = (run.headers[column] for column in file.ranked("equipment"))
        choices = list(dict.fromkeys([header, *finer, *others]))
        text = f"Which column holds the equipment? In {header!r}, {doubt}."
        run.questions.append(Question("map", "equipment", text, choices))
    return True


def _tells_apart(other: Profile, tags: Profile, are_classes: bool) -> bool:
    """Numbers that recur, as an order's do not, and are clearly more than the tags."""
    header = spaced(other.header)
    named = header_score("equipment", other.header)
    if are_classes:
        is_an_id = named >= 0.2 if says_something(header) else header.endswith("id")
    else:
        is_an_id = named >= 0.5 and not (says.PLACE | says.DESCRIPTION).found_in(header)
    return (
        is_an_id
        and other.counts.total() >= _ENOUGH_TEXTS
        and other.variety < 0.8
        and len(other.counts) >= 1.5 * len(tags.counts)
        and other.holds_names
        and other.share(_DIGIT.search) > 0.8
    )


def _warn_of_fuller_downtime(
    reader: FieldReader, file: FileColumns, settled: Collection[str]
) -> None:
    if "downtime_hours" not in reader.columns or "downtime_hours" in settled:
        return
    chosen = reader.profiles[reader.columns["downtime_hours"]]
    sure = (reader.profiles[c] for c in file.ranked("downtime_hours", only_sure=True))
    free = [other for other in sure if other.column not in reader.columns.values()]
    fullest = max(free, key=lambda other: other.filled, default=chosen)
    if fullest.filled >= chosen.filled + _MANY:
        header = reader.run.headers[fullest.column]
        reader.run.warn(
            "column_not_read",
            f"The downtime was read from {reader.run.headers[chosen.column]!r}, which is empty in "
            f"{1 - chosen.filled:.0%} of the rows. If {header!r} holds it, choose that column.",
            map=f"downtime_hours:{header}",
        )


def _holds_classes(tags: Profile) -> bool:
    are_unnumbered = tags.share(_DIGIT.search) < 0.1
    is_long = tags.counts.total() >= _ENOUGH_TEXTS
    return is_long and are_unnumbered and tags.share(says.MACHINE.is_all_of) > _MANY


def _coarser_name(reader: FieldReader, tags: Profile) -> str | None:
    if "equipment_name" not in reader.columns:
        return None
    names = reader.profiles[reader.columns["equipment_name"]]
    are_numbered = says.NAME.found_in(names.header) and names.share(re.compile(r"\d$").search) > 0.8
    return names.header if are_numbered and 2 * len(names.counts) <= len(tags.counts) else None


def _dates_a_failure(profile: Profile) -> bool:
    header = spaced(profile.header)
    is_of_its_start = not (says.END | says.FINISHED | says.PLANNED).found_in(header)
    is_named = (says.FAILURE | says.DOWNTIME).found_in(header) or header_score("at", header) > 0.94
    return profile.holds_dates and is_of_its_start and is_named


def _warn_of_other_cancellations(reader: FieldReader) -> None:
    read = {*reader.columns.values(), *reader.further.get("status", ())}
    for profile in reader.profiles:
        is_unread = says.STATUS.found_in(profile.header) and profile.column not in read
        if is_unread and profile.share(lambda text: meaning_of(text) == "cancelled"):
            header = reader.run.headers[profile.column]
            reader.run.warn(
                "column_not_read",
                f"The status was read from {reader.run.columns['status']!r}, but {header!r} also "
                "marks some orders as cancelled. Choose it if it is the one that counts.",
                map=f"status:{header}",
            )
