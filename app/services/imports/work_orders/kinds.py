"""From a site's work-type codes to kinds of event."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import get_args

from app.db.tables.events import EventKind
from app.errors import FieldError, InvalidInput
from app.services.imports.fields import FieldReader, commonest
from app.services.imports.options import ImportOptions, KindOrSkip, look_up
from app.services.imports.presets import COMMON, Preset
from app.services.imports.report import MAX_LISTED_CODES, Question, WorkType
from app.services.imports.work_orders.likely_kinds import (
    kind_of_flag,
    routine_shares,
    suggested_by_words,
    with_likely_kinds,
)
from app.services.imports.work_orders.stints import has_stints, still_fitted
from app.wording import counted, listed

# For each of the file's rows. None where it has none, or was left out before it was read.
Kinds = list[EventKind | None]

_OWN_NAMES: dict[str, KindOrSkip] = {kind: kind for kind in get_args(EventKind)}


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
            suggestion = flagged or suggested_by_words(code, texts[code], preset)
        if has_stints(reader):
            kind = kind or flagged
        types[code] = WorkType(code, count, kind, suggestion, commonest(texts[code]))
    reader.run.work_types = list(with_likely_kinds(reader, column, types, texts).values())
    del reader.run.work_types[MAX_LISTED_CODES:]
    _ask(reader, column, sum(found.count for found in types.values()))
    return types if "kind" in reader.columns else unnamed


def _ask(reader: FieldReader, column: int, rows: int) -> None:
    run, kinds = reader.run, list(get_args(KindOrSkip))
    routine, doubtful = routine_shares(reader, column), []
    for found in run.work_types:
        text = f"What is the work type {found.code!r}?"
        if (found.kind or found.suggestion) == "failure" and found.code in routine:
            share, header = routine[found.code]
            doubt = f"{header!r} calls {share:.0%} of the orders under {found.code!r} routine work"
            text += f" It seems to mean a failure, yet {doubt}."
            doubtful += [(doubt, header)] * (found.kind == "failure")
        if found.kind is None:
            run.questions.append(Question("kinds", found.code, text, kinds, found.suggestion, True))
    has_more = sum(found.count for found in run.work_types) < rows
    if has_more and not _kind_of("*", run.options, COMMON):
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
