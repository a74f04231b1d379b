"""From a site's work-type codes to kinds of event."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress, islice
from typing import get_args

from app.db.tables.events import EventKind
from app.errors import FieldError, InvalidInput
from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader, commonest
from app.services.imports.options import ImportOptions, KindOrSkip, look_up
from app.services.imports.presets import COMMON, Preset
from app.services.imports.profiles import Profile
from app.services.imports.report import MAX_LISTED_CODES, Question, WorkType
from app.services.imports.work_orders.stints import has_stints, still_fitted
from app.tabular import CellError
from app.tabular.cells import parse_flag
from app.wording import counted, listed

# For each of the file's rows. None where it has none, or was left out before it was read.
Kinds = list[EventKind | None]

_OWN_NAMES: dict[str, KindOrSkip] = {kind: kind for kind in get_args(EventKind)}
# Replacing a broken hose is a failure, and a planned replacement is more than service.
_WORDS = {"failure": says.FAILED, "replacement": says.RENEWED, "service": says.SERVICED}
# The share of a work type's descriptions that must agree before they suggest its kind.
_ENOUGH = 0.25
_ENOUGH_FAULTS = 0.15
_FEW, _MOSTLY = 0.02, 0.5
_ENOUGH_TEXTS, _TOO_ROUTINE = 20, 0.4


@lru_cache(maxsize=8192)
def kind_in_words(text: str) -> KindOrSkip | None:
    """What a work type or a description says was done."""
    if says.FAILED_CODES.is_all_of(text):
        return "failure"
    if says.SERVICED_CODES.is_all_of(text):
        return "service"
    kind = next((_OWN_NAMES[kind] for kind, words in _WORDS.items() if words.found_in(text)), None)
    # "Not planned" is a failure, and "No failure" is none.
    if kind and says.NOT.found_in(text.split()[0]):
        return "failure" if kind == "service" else None
    return kind


def is_unplanned(code: str) -> bool:
    """Whether it stands for failures in general, and not for one sort of them."""
    if says.FAILED_WORK.found_in(code) or says.FAILED_CODES.is_all_of(code):
        return not says.NO_MAINTENANCE.is_all_of(code)
    is_denied = says.NOT.found_in(code) and says.SERVICED.is_all_of(says.NOT.removed_from(code))
    is_denied |= says.NOT.found_in(code) and says.PLANNED.found_in(code)
    return is_denied or says.FAILURE.is_all_of(code)


def find_work_types(
    reader: FieldReader, preset: Preset, likely: Mapping[str, int]
) -> dict[str, WorkType]:
    """The codes of the live rows. The report lists them, if need be from a suggested column."""
    options, column = reader.run.options, likely.get("kind")
    running = still_fitted(reader)
    counted_rows = reader.live.mask.copy()
    for index in running:
        counted_rows[index] = False
    unnamed = {"": WorkType("", counted_rows.count(True), _kind_of("", options, preset), None)}
    if column is None:
        return unnamed
    codes = [code or "" for code in reader.column_texts(column)]
    texts = reader.descriptions_by(codes, likely.get("description"))
    types: dict[str, WorkType] = {}
    for code, count in Counter(compress(codes, counted_rows)).most_common():
        kind = _kind_of(code, options, preset)
        flagged = kind_of_flag(code, reader.headers[column], has_stints(reader))
        suggestion = None
        if len(types) < MAX_LISTED_CODES:
            suggestion = flagged or _suggest(code, texts[code], preset)
        if has_stints(reader):
            kind = kind or flagged
        types[code] = WorkType(code, count, kind, suggestion, commonest(texts[code]))
    reader.run.work_types = list(_with_likely_kinds(reader, column, types, texts).values())
    del reader.run.work_types[MAX_LISTED_CODES:]
    _ask(reader, column, sum(found.count for found in types.values()))
    return types if "kind" in reader.columns else unnamed


def _with_likely_kinds(
    reader: FieldReader, column: int, types: dict[str, WorkType], texts: Mapping[str, Sequence[str]]
) -> dict[str, WorkType]:
    """Codes that say nothing themselves are judged by the company they keep, and by their texts."""
    rows = sum(found.count for found in types.values())

    def share(test: Callable[[WorkType], object]) -> float:
        return sum(found.count for found in types.values() if test(found)) / max(rows, 1)

    names_failures = share(lambda t: is_unplanned(t.code)) > _FEW
    trades = share(lambda t: says.TRADES.found_in(t.code))
    # A log of all stops has a few codes for maintenance, and the rest are production's.
    is_productions = _FEW < trades < 0.5 and share(lambda t: t.suggestion == "skip") > _FEW
    shown = _shown_by_other_columns(reader, reader.profiles[column])

    def likely(code: str) -> KindOrSkip | None:
        if code in shown:
            return shown[code]
        if not code and has_stints(reader):
            return "replacement"
        if not code and reader.lists_stops and 2 * types[code].count > rows:
            return "failure"
        if (says.TRADES | says.PARTS).found_in(code):
            return "failure"
        if names_failures:
            return _by_descriptions(texts[code], _MOSTLY)
        if is_productions and code:
            return "service" if says.UPKEEP.found_in(code) else "skip"
        if reader.lists_stops or trades > _MOSTLY:
            return "service" if says.UPKEEP.is_all_of(code) and len(types) > 1 else "failure"
        return _by_descriptions(texts[code], _ENOUGH_FAULTS)

    def is_open(found: WorkType) -> bool:
        # In a log of stops, "Changed the drive belt" tells how a failure was mended.
        is_a_remedy = found.suggestion == "replacement" and len(found.code.split()) > 2
        is_a_remedy &= reader.lists_stops and not says.PLANNED_WORK.found_in(found.code)
        return found.suggestion is None or (is_a_remedy and not names_failures)

    judged = islice(types.items(), MAX_LISTED_CODES)
    types = types | {c: replace(t, suggestion=likely(c)) for c, t in judged if is_open(t)}
    if any("failure" in (found.kind, found.suggestion) for found in types.values()):
        return types
    # No plant's log is without failures, so they are among the codes that do not deny it.
    vague = [c for c, t in types.items() if c and t.kind is None and not kind_in_words(c)]
    vague = [c for c in vague if says.UPKEEP.is_all_of(c)] or [
        code for code in vague if types[code].suggestion is None
    ]
    return types | {code: replace(types[code], suggestion="failure") for code in vague}


def _shown_by_other_columns(reader: FieldReader, codes: Profile) -> dict[str, KindOrSkip]:
    """A code may have its name beside it, and work that a routine raised is planned."""
    shown: dict[str, KindOrSkip] = {}
    if "routine" in reader.columns:
        routines = reader.profiles[reader.columns["routine"]].values
        raised = Counter(compress(codes.values, routines))
        shown |= {code: "service" for code, n in codes.counts.items() if raised[code] > _MOSTLY * n}
    for other in reader.profiles:
        is_alike = other is not codes and len(other.counts) == len(codes.counts) > 1
        if is_alike and codes.variety < _MOSTLY and not codes.split_by(other):
            names = dict(zip(codes.values, other.values, strict=True))
            shown |= {
                c: kind for c, name in names.items() if c and (kind := kind_in_words(name or ""))
            }
    return shown


def _routine_shares(reader: FieldReader, column: int) -> dict[str, tuple[float, str]]:
    """For each code, how many of its rows another column calls routine work, and which column."""
    codes, shares = reader.profiles[column], {}
    for other in reader.profiles:
        if other is codes or other.holds_numbers or says.STATUS.found_in(other.header):
            continue
        if other.share(lambda text: kind_in_words(text) == "service") < _FEW:
            continue
        pairs = zip(codes.values, other.values, strict=True)
        routine = Counter(code for code, text in pairs if kind_in_words(text or "") == "service")
        for code, count in codes.counts.items():
            found = routine[code] / count, reader.run.headers[other.column]
            if count >= _ENOUGH_TEXTS and found[0] >= _TOO_ROUTINE:
                shares[code] = max(found, shares.get(code, found))
    return shares


def _ask(reader: FieldReader, column: int, rows: int) -> None:
    run, kinds = reader.run, list(get_args(KindOrSkip))
    routine, doubtful = _routine_shares(reader, column), []
    for found in run.work_types:
        text = f"What is the work type {found.code!r}?"
        if (found.kind or found.suggestion) == "failure" and found.code in routine:
            share, header = routine[found.code]
            doubt = f"{header!r} calls {share:.0%} of the orders under {found.code!r} routine work"
            text += f" It seems to mean a failure, yet {doubt}."
            doubtful += [(doubt, header)] * (found.kind == "failure")
        if found.kind is None:
            run.questions.append(Question("kinds", found.code, text, kinds, found.suggestion, True))
    if sum(found.count for found in run.work_types) < rows and not _kind_of(
        "*", run.options, COMMON
    ):
        usual = Counter(found.kind or found.suggestion for found in run.work_types).most_common(1)
        text = f"What are the work types beyond the {MAX_LISTED_CODES} commonest?"
        run.questions.append(Question("kinds", "*", text, kinds, usual[0][0], True))
    if doubtful and "kind" in reader.columns:
        run.warn(
            "routine_failures",
            f"Some failures may be none: {listed([doubt for doubt, _ in doubtful])}. That makes "
            "lives look shorter. If that column is right, read it as the work type.",
            map=f"kind:{doubtful[0][1]}",
        )


def read_kinds(reader: FieldReader, preset: Preset, types: Mapping[str, WorkType]) -> Kinds:
    """The kind of each row that stays live."""
    if "kind" in reader.columns:
        _refuse_unmapped(reader, list(types.values()))
        _warn(reader, preset, list(types.values()))

    codes = reader.texts("kind")
    running = still_fitted(reader)
    kinds: Kinds = [None] * len(codes)
    for index in reader.live:
        code = codes[index] or ""
        kind = "replacement" if index in running else types[code].kind
        if kind == "skip":
            reader.skip(index)
        elif kind is not None:
            kinds[index] = kind
        else:
            cause = f"{code!r} is not a kind" if code else "The work type is missing"
            remedy = f"Write failure, replacement or service, or give kinds={code}:KIND."
            reader.reject(index, "kind", f"{cause}. {remedy}")
    return kinds


def kinds_of_rows(
    reader: FieldReader, preset: Preset, indexes: Sequence[int]
) -> dict[int, EventKind]:
    """Of rows that were left out, as far as their work types have a kind."""
    codes = reader.texts("kind")
    distinct = {codes[index] for index in indexes}
    kinds = {code: _kind_of(code or "", reader.run.options, preset) for code in distinct}
    return {i: kind for i in indexes if (kind := kinds[codes[i]]) and kind != "skip"}


def _kind_of(code: str, options: ImportOptions, preset: Preset) -> KindOrSkip | None:
    return (
        look_up(options.kinds, code)
        or options.kinds.get("*")
        or options.kind
        or look_up(preset.kinds, code)
        or _OWN_NAMES.get(code.casefold())
    )


def kind_of_flag(code: str, header: str, ends_a_stint: bool = False) -> KindOrSkip | None:
    """Yes or no, under a header such as Failed or Preventive."""
    planned: KindOrSkip = "replacement" if ends_a_stint else "service"
    asked = kind_in_words(header)
    try:
        # Under Failed, an F is as likely to mean failed as false.
        flag = None if code.casefold() == "f" else parse_flag(code)
    except CellError:
        return None
    if flag is None or asked not in ("failure", "service") or says.TYPE.found_in(header):
        return None
    return "failure" if flag == (asked == "failure") else planned


def _suggest(code: str, descriptions: Sequence[str], preset: Preset) -> KindOrSkip | None:
    """By the code's own words."""
    named = look_up({**preset.kinds, **preset.suggestions}, code) or kind_in_words(code)
    if says.NO_MAINTENANCE.is_all_of(code) or says.NO_FAULT.is_all_of(code):
        return "skip"
    if named != "failure" and says.NO_MAINTENANCE.found_in(code) and not says.UPKEEP.found_in(code):
        return "skip"
    # Planned work renews parts if most of its orders say so.
    renewals = sum(kind_in_words(text) == "replacement" for text in descriptions)
    return "replacement" if named == "service" and 2 * renewals > len(descriptions) else named


def _by_descriptions(descriptions: Sequence[str], enough_faults: float) -> KindOrSkip | None:
    votes: Counter[KindOrSkip] = Counter(filter(None, map(kind_in_words, descriptions)))
    # Most repairs replace something too, but planned work seldom speaks of a fault.
    if descriptions and votes["failure"] >= enough_faults * len(descriptions):
        return "failure"
    del votes["failure"]
    return next((k for k, n in votes.most_common(1) if n >= _ENOUGH * len(descriptions)), None)


def _refuse_unmapped(reader: FieldReader, types: list[WorkType]) -> None:
    unmapped = [found for found in types if found.code and found.kind is None]
    own = sum(found.count for found in types if found.code.casefold() in _OWN_NAMES)
    # In a column of our own words, a stray one is a slip in a row and not a code.
    are_slips = not reader.run.options.kinds and own >= sum(found.count for found in unmapped)
    if not unmapped or are_slips:
        return
    column = reader.run.columns["kind"]
    example = "&".join(f"kinds={t.code[:60]}:{t.suggestion or 'KIND'}" for t in unmapped[:6])
    raise InvalidInput(
        "unmapped_kinds",
        f"Each site has its own work types, so say what those in {column!r} mean: {example}. A "
        "kind is failure, replacement, service or skip, and kinds=*:service covers all other "
        f"codes. Codes found, with their rows: {_with_counts(types, 50)}.",
        [
            FieldError(
                f"The code {found.code!r} ({counted(found.count, 'row')}) has no kind.",
                field="kinds",
                column=column,
            )
            for found in unmapped[:MAX_LISTED_CODES]
        ],
    )


def _warn(reader: FieldReader, preset: Preset, types: list[WorkType]) -> None:
    run, options = reader.run, reader.run.options
    column = run.columns["kind"]
    if options.kind and not options.kinds and len(types) > 1:
        run.warn(
            "work_types_ignored",
            f"Every row was read as a {options.kind}, although the column {column!r} tells them "
            f"apart: {_with_counts(types, 10)}. To follow it, say what each work type means.",
        )
    named = {code.casefold() for code in options.kinds} - {"*"}
    if named and types and not named & {found.code.casefold() for found in types}:
        run.warn(
            "kinds_not_found",
            f"None of the work types that you gave is in the column {column!r}, which has "
            f"{_with_counts(types, 10)}. Check their spelling, or choose another column.",
        )
    assumed = [
        f"{found.code} as {found.kind}"
        for found in types
        if look_up(preset.kinds, found.code) and not _kind_of(found.code, options, COMMON)
    ]
    if assumed:
        run.warn(
            "kinds_assumed",
            f"The vendor's usual work types were assumed: {listed(assumed, 10)}. If planned work "
            "renews parts, or not all corrective work is a failure, say what each work type means.",
        )


def _with_counts(types: list[WorkType], most: int) -> str:
    return listed([f"{found.code[:60] or 'none'} ({found.count:,})" for found in types], most)
