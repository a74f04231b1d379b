"""What a work type probably means, by its own words, the other codes and the other columns."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress, islice

from app.services.imports import vocabulary as says
from app.services.imports.fields import FieldReader
from app.services.imports.options import KindOrSkip, look_up
from app.services.imports.presets import Preset
from app.services.imports.profiles import Profile
from app.services.imports.report import MAX_LISTED_CODES, WorkType
from app.services.imports.words import Words
from app.services.imports.work_orders.stints import has_stints
from app.tabular import CellError
from app.tabular.cells import parse_flag

# Replacing a broken hose is a failure, and a planned replacement is more than service.
_WORDS: dict[KindOrSkip, Words] = {
    "failure": says.FAILED,
    "replacement": says.RENEWED,
    "service": says.SERVICED,
}
# The share of a work type's descriptions that must agree before they suggest its kind.
_ENOUGH = 0.25
_ENOUGH_FAULTS = 0.15
_FEW, _MOSTLY = 0.02, 0.5
_LONGEST_CODE = 4
_ENOUGH_TEXTS, _TOO_ROUTINE = 20, 0.4


@lru_cache(maxsize=8192)
def kind_in_words(text: str) -> KindOrSkip | None:
    """What a work type or a description says was done."""
    if says.FAILED_CODES.is_all_of(text) or says.DEAD.found_in(text):
        return "failure"
    if says.SERVICED_CODES.is_all_of(text):
        return "service"
    kinds = [kind for kind, words in _WORDS.items() if words.found_in(text)]
    if says.PLANNED_WORK.found_in(text) and not says.FAILED_WORK.found_in(text):
        kinds = [kind for kind in kinds if kind != "failure"]  # a scheduled repair
    # "Not routine" is a failure, and "No failure" is none.
    if kinds and says.NOT.found_in(text.split()[0]) and not says.UNPLANNED.found_in(text):
        return "failure" if kinds[0] == "service" else None
    return next(iter(kinds), None)


def is_unplanned(code: str) -> bool:
    """Whether it stands for failures in general, and not for one sort of them."""
    if says.FAILED_WORK.found_in(code) or says.FAILED_CODES.is_all_of(code):
        return not says.NO_MAINTENANCE.is_all_of(code)
    return says.FAILURE.is_all_of(code)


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


def suggested_by_words(code: str, descriptions: Sequence[str], preset: Preset) -> KindOrSkip | None:
    named = look_up({**preset.kinds, **preset.suggestions}, code) or kind_in_words(code)
    if says.NO_MAINTENANCE.is_all_of(code) or says.NO_FAULT.is_all_of(code):
        return "skip"
    if named != "failure" and says.NO_MAINTENANCE.found_in(code) and not says.UPKEEP.found_in(code):
        return "skip"
    # Planned work renews parts if most of its orders say so, and not just one daily job's.
    renews = all(
        2 * sum(kind_in_words(text) == "replacement" for text in texts) > len(texts)
        for texts in (descriptions, set(descriptions))
    )
    return "replacement" if named == "service" and renews else named


def with_likely_kinds(
    reader: FieldReader, column: int, types: dict[str, WorkType], texts: Mapping[str, Sequence[str]]
) -> dict[str, WorkType]:
    """Codes that say nothing themselves are judged by the company they keep, and by their texts."""
    rows = sum(found.count for found in types.values())

    def share(test: Callable[[WorkType], object]) -> float:
        return sum(found.count for found in types.values() if test(found)) / max(rows, 1)

    names_failures = share(lambda t: is_unplanned(t.code)) > _FEW
    trades = share(lambda t: says.TRADES.found_in(t.code))
    # A log of all stops has a few codes for maintenance, and the rest are production's.
    of_production = share(lambda t: t.suggestion == "skip")
    is_productions = _FEW < trades < _MOSTLY and of_production > _FEW
    is_productions = of_production > _ENOUGH if names_failures else is_productions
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
        if is_productions and code:
            return "service" if says.UPKEEP.found_in(code) else "skip"
        if names_failures:
            return _by_descriptions(texts[code], _MOSTLY)
        if reader.lists_stops or trades > _MOSTLY:
            # Under a cause, "Cleaned" is the remedy. A bare code has only its texts to go by.
            is_bare = 0 < len(code) <= _LONGEST_CODE and len(texts[code]) >= _ENOUGH_TEXTS
            is_planned = is_bare and _by_descriptions(texts[code], _ENOUGH_FAULTS) == "service"
            is_planned |= says.UPKEEP.is_all_of(code)
            return "service" if is_planned and len(types) > 1 else "failure"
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


def _by_descriptions(descriptions: Sequence[str], enough_faults: float) -> KindOrSkip | None:
    votes: Counter[KindOrSkip] = Counter(filter(None, map(kind_in_words, descriptions)))
    # Most repairs replace something too, but planned work seldom speaks of a fault.
    least = max(enough_faults * len(descriptions), votes["service"] / 2)
    if descriptions and votes["failure"] >= least:
        return "failure"
    del votes["failure"]
    return next((k for k, n in votes.most_common(1) if n >= _ENOUGH * len(descriptions)), None)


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


def routine_shares(reader: FieldReader, column: int) -> dict[str, tuple[float, str]]:
    """For each code, how many of its rows another column calls routine work, and which column."""
    codes = reader.profiles[column]
    shares: dict[str, tuple[float, str]] = {}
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
