"""What is still needed of a work-order file, with the columns whose values suggest an answer."""

from collections.abc import Callable, Collection
from contextlib import suppress

from app.errors import InvalidInput
from app.services.equipment import ids_by_tag
from app.services.imports import lexicon as says
from app.services.imports.fields import FieldReader, in_words
from app.services.imports.profiles import Profile
from app.services.imports.report import Question
from app.services.imports.words import Words
from app.services.imports.work_orders.inference import hinted_field
from app.services.imports.work_orders.kinds import kind_in_words
from app.services.imports.work_orders.statuses import meaning_of

_MOST_CODES = 30
_PARTS = Words(
    "bearing*, seal*, belt*, motor*, pump*, valve*, filter*, hose*, gear*, brake*, shaft*, fan*, "
    "compressor*, condenser*, generator*, transformer*, sensor*, hydraulic*, engine*, blade*, "
    "coupling*, chain*, *lager, *dichtung, *riemen, getriebe, *ventil, rodamiento*, rolamento*, "
    "correa*, correia*, bomba*, valvula*, filtro*, roulement*, courroie*, pompe*, cuscinett*"
)
_OTHER_THINGS = Words(
    "tech*, tecnic*, operator*, employee*, user*, by, shift*, turno*, priorit*, priorid*, crew, "
    "team, vendor*, supplier*, cent*, severity"
)


def suggest_columns(
    reader: FieldReader, missing: Collection[str], traps: Collection[int]
) -> dict[str, int]:
    """Ask for each field that has no column, if it is needed or some column seems to hold it."""
    run = reader.run
    free = [p for p in reader.profiles if p.counts and p.column not in reader.columns.values()]
    free = [profile for profile in free if profile.column not in traps]
    scores: dict[str, Callable[[Profile], float]] = {
        "at": _as_date,
        "status": _as_status,
        "kind": _as_work_type,
        "component": _as_component,
        "equipment": lambda profile: _as_tag(reader, profile),
        "description": _as_description,
    }
    suggested = {}
    for field, score in scores.items():
        is_settled = field in (*reader.columns, *run.options.map) or field in ("at", "equipment")
        if is_settled and field not in missing:
            continue
        # A likeness that is only slight is worth offering where some column must be chosen.
        least = 0 if field in missing else 0.5
        ranked = sorted(((score(p), p) for p in free), key=lambda scored: -scored[0])
        likely = [profile for value, profile in ranked if value > least]
        if likely:
            suggested[field] = likely[0].column
            # A weak guess at the work type must not hide the best guess at the equipment.
            free = [p for p in free if p is not likely[0] or ranked[0][0] <= 0.5]
        if likely or field in missing:
            headers = [run.headers[profile.column] for profile in likely]
            question = f"Which column holds the {in_words(field)}?"
            best = next(iter(headers), None)
            run.questions.append(Question("map", field, question, headers, best, field in missing))
    _warn_of_unread(reader, suggested, missing)
    return suggested


def ask_for_conventions(reader: FieldReader, suggested: dict[str, int]) -> None:
    """A file that is refused for one cause may leave its dates or numbers open as well."""
    rows, columns = reader.rows, suggested | reader.columns
    asked = (
        ("date_order", ("at", "fitted_at"), rows.times, "the order of day and month", "dmy mdy"),
        (
            "decimal",
            ("usage", "cost", "downtime_hours"),
            rows.numbers,
            "the decimal mark",
            "point comma",
        ),
    )
    for option, fields, read, what, choices in asked:
        for column in (columns[field] for field in fields if field in columns):
            with suppress(InvalidInput):
                read(column)
                continue
            question = f"What is {what} in {reader.headers[column]!r}?"
            reader.run.questions.append(
                Question(option, None, question, choices.split(), None, True)
            )
            break


def _warn_of_unread(
    reader: FieldReader, suggested: dict[str, int], missing: Collection[str]
) -> None:
    """Unread, a status lets cancelled orders count, and a work type makes all work alike."""
    for field in ("status", "kind"):
        if field in suggested and field not in missing:
            reader.warn_of_unread(field, suggested[field])
    if "status" in reader.columns and "status" not in reader.run.options.map:
        for profile in reader.profiles:
            if profile.column not in reader.columns.values() and _cancels(profile):
                header = reader.run.headers[profile.column]
                reader.run.warn(
                    "column_not_read",
                    f"The status was read from {reader.run.columns['status']!r}, but {header!r} "
                    "also marks some orders as cancelled. Choose it if it is the one that counts.",
                    map=f"status:{header}",
                )


def _cancels(profile: Profile) -> bool:
    is_status = says.STATUS.found_in(profile.header)
    return is_status and profile.share(lambda text: meaning_of(text) == "cancelled") > 0


def _holds_codes(profile: Profile) -> bool:
    return profile.holds_names and len(profile.counts) <= _MOST_CODES


def _is_spoken_for(profile: Profile, field: str) -> bool:
    return hinted_field(profile.header) not in (None, field) or _OTHER_THINGS.found_in(
        profile.header
    )


def _as_date(profile: Profile) -> float:
    hinted = hinted_field(profile.header) == "at" and profile.holds_numbers
    if not (profile.holds_dates or hinted):
        return 0
    header = profile.header
    is_later = says.END.found_in(header) or says.DONE.found_in(header)
    return 1 + says.FAILURE.found_in(header) - 0.8 * says.PLANNED.found_in(header) - 0.1 * is_later


def _as_status(profile: Profile) -> float:
    if not _holds_codes(profile):
        return 0
    is_named = says.STATUS.found_in(profile.header) and not says.MACHINE.found_in(profile.header)
    has_done = profile.share(lambda text: meaning_of(text) == "done") > 0
    understood = profile.share(meaning_of)
    return 0.6 * is_named + (understood if has_done and understood >= 0.75 else 0)


def _as_work_type(profile: Profile) -> float:
    if not _holds_codes(profile) or _is_spoken_for(profile, "kind"):
        return 0
    kinds = {kind_in_words(text) for text in profile.counts} - {None}
    is_brief = profile.share(lambda text: len(text.split()) <= 2) > 0.5
    by_words = is_brief * profile.share(kind_in_words) * (1 if len(kinds) > 1 else 0.3)
    by_header = 0.6 if hinted_field(profile.header) else 0.1 * says.TYPE.found_in(profile.header)
    return by_words + by_header + 0.1 * (1 - profile.variety) / len(profile.counts)


def _as_component(profile: Profile) -> float:
    if not profile.holds_names or profile.holds_numbers or _is_spoken_for(profile, "component"):
        return 0
    parts = profile.share(
        lambda text: (
            _PARTS.found_in(text) and not kind_in_words(text) and not any(map(str.isdigit, text))
        )
    )
    return min(2.5 * parts, 1) + 0.6 * says.COMPONENT.found_in(profile.header)


def _as_tag(reader: FieldReader, profile: Profile) -> float:
    """Tags recur, mix letters with digits, and may be on record already."""
    if not profile.holds_names or _is_spoken_for(profile, "equipment"):
        return 0
    on_record = reader.run.look_up(ids_by_tag, [text for text, _ in profile.commonest])
    coded = profile.share(lambda text: any(map(str.isdigit, text)) and any(map(str.isalpha, text)))
    named = says.MACHINE.found_in(profile.header) + 0.5 * says.NUMBER.found_in(profile.header)
    recurs = profile.variety < 1
    spread = min(len(profile.counts), 10) / 50
    return (2 * profile.share(on_record.get) + named + 0.5 * coded + spread) * (0.3 + 0.7 * recurs)


def _as_description(profile: Profile) -> float:
    return 0 if profile.holds_dates else profile.share(lambda text: len(text.split()) >= 3)
