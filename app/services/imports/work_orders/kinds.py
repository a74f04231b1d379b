"""From a site's work-type codes to kinds of event."""

from collections import Counter
from collections.abc import Mapping
from typing import get_args

from app.db.tables.events import EventKind
from app.errors import FieldError, InvalidInput
from app.services.imports.fields import FieldReader
from app.services.imports.headers import header_key, missing_column
from app.services.imports.options import ImportOptions, KindOrSkip
from app.services.imports.presets import COMMON, Preset
from app.services.imports.report import WorkType
from app.services.imports.vocabulary import SUGGESTED_KINDS
from app.wording import counted, listed

MAX_LISTED_CODES = 200
_OWN_NAMES: dict[str, KindOrSkip] = {kind: kind for kind in get_args(EventKind)}


def find_work_types(reader: FieldReader, preset: Preset) -> dict[str, WorkType]:
    """The codes of the live rows, which also go into the report."""
    options, codes = reader.run.options, reader.texts("kind")
    types = {
        code: WorkType(code, count, _kind_of(code, options, preset), _suggest(code, reader, preset))
        for code, count in Counter(codes[index] or "" for index in reader.live).most_common()
    }
    if "kind" in reader.columns:
        reader.run.work_types = list(types.values())[:MAX_LISTED_CODES]
    return types


def read_kinds(reader: FieldReader, preset: Preset) -> dict[int, EventKind]:
    """The kind of each row that stays live."""
    options = reader.run.options
    named = options.kinds.keys() - {"*"}
    if "kind" not in reader.columns and (named or not (options.kind or options.kinds)):
        raise missing_column(
            "kind", reader.headers, ", or give all rows one kind with kind=failure (or another)"
        )
    types = find_work_types(reader, preset)
    if "kind" in reader.columns:
        _refuse_unmapped(reader, list(types.values()))
        _warn(reader, preset, list(types.values()))

    codes = reader.texts("kind")
    kinds: dict[int, EventKind] = {}
    for index in list(reader.live):
        code = codes[index] or ""
        kind = types[code].kind
        if kind == "skip":
            reader.skip(index)
        elif kind is not None:
            kinds[index] = kind
        else:
            cause = f"{code!r} is not a kind" if code else "The work type is missing"
            remedy = f"Write failure, replacement or service, or give kinds={code}:KIND."
            reader.reject(index, "kind", f"{cause}. {remedy}")
    return kinds


def _kind_of(code: str, options: ImportOptions, preset: Preset) -> KindOrSkip | None:
    return (
        options.kinds.get(code)
        or _look_up(options.kinds, code)
        or options.kinds.get("*")
        or options.kind
        or _look_up(preset.kinds, code)
        or _OWN_NAMES.get(code.casefold())
    )


def _look_up(kinds: Mapping[str, KindOrSkip], code: str) -> KindOrSkip | None:
    return next((kind for key, kind in kinds.items() if key.casefold() == code.casefold()), None)


def _suggest(code: str, reader: FieldReader, preset: Preset) -> KindOrSkip | None:
    if header_key(reader.run.columns.get("kind", "")) == "preventive":
        return _look_up({"true": "service", "false": "failure"}, code)
    return _look_up({**preset.kinds, **preset.suggestions}, code) or (
        SUGGESTED_KINDS | _OWN_NAMES
    ).get(code.casefold())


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
        if _look_up(preset.kinds, found.code) and not _kind_of(found.code, options, COMMON)
    ]
    if assumed:
        run.warn(
            "kinds_assumed",
            f"The vendor's usual work types were assumed: {listed(assumed, 10)}. If planned work "
            "renews parts, or not all corrective work is a failure, say what each work type means.",
        )


def _with_counts(types: list[WorkType], most: int) -> str:
    return listed([f"{found.code[:60] or 'none'} ({found.count:,})" for found in types], most)
