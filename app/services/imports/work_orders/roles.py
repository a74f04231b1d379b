"""How well each column would serve as each field, by its header and its values together."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from app.services.imports import vocabulary as says
from app.services.imports.headers import bare_key, candidates, header_key
from app.services.imports.phrases import (
    NAMED,
    UNIT_OF_TIME,
    Phrase,
    lists_stops,
    says_something,
    spaced,
)
from app.services.imports.presets import Preset
from app.services.imports.profiles import Profile, is_amount, is_date, is_no_date
from app.services.imports.words import Words
from app.services.imports.work_orders.durations import is_duration
from app.services.imports.work_orders.kinds import is_unplanned, kind_in_words, kind_of_flag
from app.services.imports.work_orders.statuses import meaning_of

_MOST_CODES = 40
# With fewer rows, values say nothing of how they recur.
_ENOUGH_ROWS = 8
_BY_A_PRESET = 2.0
_ONLY_STRANGE_WORDS = 0.36

_WHEN = says.DATE | says.TIME
_ABOUT = says.WORK | says.FAILURE
_STOP = says.FAILURE | says.DOWNTIME
_SPAN = says.TIME | says.DURATION | UNIT_OF_TIME
_FAULT = says.FAILURE | says.PROBLEM
_TOTAL = Words("total*, gesamt, toplam, итого, 合计")


@dataclass(frozen=True)
class Score:
    value: float
    header: float
    # Whether it is safe to read the column unasked.
    is_sure: bool


class FileColumns:
    """A file's columns, with what several roles need to know of them as a whole."""

    def __init__(
        self,
        profiles: Sequence[Profile],
        preset: Preset,
        on_record: Callable[[Profile], float] = lambda _: 0,
    ) -> None:
        """`on_record` gives the part of a column's cells that are stored tags."""
        self.profiles = profiles
        self.preset = preset
        self.on_record = on_record
        self._headers = [profile.header for profile in profiles]
        self.lists_stops = lists_stops(self._headers)
        self._scores: dict[str, list[Score]] = {}

    def scores(self, field: str) -> list[Score]:
        if field not in self._scores:
            own = candidates(self._headers, says.names(self.preset.headers.get(field, "")))
            self._scores[field] = [self._score(field, p, own) for p in self.profiles]
        return self._scores[field]

    def ranked(self, field: str, only_sure: bool = False) -> list[int]:
        scores = self.scores(field)
        fitting = [c for c, s in enumerate(scores) if (s.is_sure if only_sure else s.value)]
        return sorted(fitting, key=lambda column: -scores[column].value)

    def best(self, field: str) -> Profile | None:
        return next((self.profiles[column] for column in self.ranked(field)), None)

    def _score(self, field: str, profile: Profile, own: list[int]) -> Score:
        role, is_own = ROLES[field], profile.column in own
        header = header_score(field, profile.header)
        if is_own:
            header = _BY_A_PRESET - own.index(profile.column) / 100
        if not profile.counts:
            # Still read for want of better: a day's export may have nothing in a usual column.
            is_known = is_own or is_usual(field, profile.header)
            return Score(0.1 * min(header, 1) * is_known, header, is_known)
        if not (header or role.evidence):
            return Score(0, 0, False)
        fit = role.fit(self, profile)
        if is_own or (role.is_free_text and is_usual(field, profile.header)):
            is_prose = field == "kind" and profile.holds_sentences and not is_own
            fit = max(fit, 0.5 * (role.is_free_text and not is_prose))
        if not fit or is_own:
            return Score(header * bool(fit), header, bool(fit))
        evidence = role.evidence(self, profile) if role.evidence else 0
        if header < 0.3 and says_something(profile.header):
            evidence *= role.despite_header
        together = 1 - (1 - header) * (1 - min(evidence, 1))
        if role.is_shown_by_values:
            is_sure = fit >= 0.5 and together >= NAMED
            fit *= is_sure or evidence > 0.2 or header >= 0.6
            return Score(
                fit * together * (is_sure or fit * together >= role.least), header, is_sure
            )
        if header >= NAMED:
            return Score(fit * (header + evidence / 100), header, fit >= 0.5)
        # Below any column that is named and suits.
        return Score(NAMED * fit * together * (together >= role.least), header, False)


Judge = Callable[[FileColumns, Profile], float]


@dataclass(frozen=True)
class Role:
    phrases: Sequence[Phrase]
    # How well the values suit, from 0 to 1. Below a half, the column is never read unasked.
    fit: Judge
    # How strongly the values alone point to this role.
    evidence: Judge | None = None
    # What a usual header is worth, unless its phrase is worth more.
    usual: float = 0.93
    # The least likeness that is worth suggesting.
    least: float = 0.5
    # What is left of the evidence under a header that speaks of something else.
    despite_header: float = 0.3
    # Any values will do under a usual header.
    is_free_text: bool = False
    # The values are proof enough, as long as the header does not speak of something else.
    forgives_strange_words: bool = False
    # Clear values outweigh a vague header.
    is_shown_by_values: bool = False


@lru_cache(maxsize=16_384)
def header_score(field: str, header: str) -> float:
    role, usual = ROLES[field], _usual_keys(field)
    worded = max((phrase.score(header) for phrase in role.phrases), default=0)
    if role.forgives_strange_words and _ONLY_STRANGE_WORDS <= worded < NAMED:
        worded = NAMED + (worded - _ONLY_STRANGE_WORDS) / 10
    rank = usual.get(header_key(header), usual.get(bare_key(header)))
    if rank is None:
        return worded
    is_own_name = header_key(header) == header_key(field) and rank == 0
    return 0.99 if is_own_name else max(worded, role.usual) + 0.02 * (1 - rank / len(usual))


def is_usual(field: str, header: str) -> bool:
    return not _usual_keys(field).keys().isdisjoint((header_key(header), bare_key(header)))


def names_a_field(header: str) -> bool:
    return len(header) < 80 and any(header_score(field, header) > 0.74 for field in _TELLING)


@lru_cache
def _usual_keys(field: str) -> dict[str, int]:
    keys = dict.fromkeys(map(header_key, says.EVENT_FIELDS[field]))
    return {key: rank for rank, key in enumerate(keys)}


def _phrase(weight: float, *needs: Words, allows: Sequence[Words] = ()) -> Phrase:
    return Phrase(weight, needs, tuple(allows))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_single(profile: Profile) -> bool:
    return len(profile.counts) == 1 and profile.counts.total() >= _ENOUGH_ROWS


def _any(file: FileColumns, profile: Profile) -> float:
    return 1


def _names(file: FileColumns, profile: Profile) -> float:
    return profile.holds_names and not profile.holds_flags


def _words(file: FileColumns, profile: Profile) -> float:
    is_other = profile.holds_numbers or profile.holds_dates or profile.holds_clocks
    return not (is_other or profile.holds_flags or profile.holds_guids)


def _tags(file: FileColumns, profile: Profile) -> float:
    if profile.holds_dates or profile.holds_clocks:
        return 0
    fit = 0.7 + 0.3 * profile.filled
    if not profile.holds_names or profile.holds_flags:
        fit *= 0.6 if header_score("equipment", profile.header) >= NAMED else 0
    if profile.holds_guids:
        fit *= 0.8
    if _counts_rows(profile) or _is_a_class(file, profile):
        fit *= 0.5
    if header_score("equipment", profile.header) < 0.4:
        # A vague header needs values that tell machines apart, and are no months or counts.
        is_counted = profile.holds_numbers and profile.share(lambda text: len(text) < 3) > 0.5
        fit *= not (_is_single(profile) or is_counted or profile.share(_is_calendar) > 0.5)
        fit *= (
            1 if profile.counts.total() < _ENOUGH_ROWS else min(0.4 + len(profile.counts) / 10, 1)
        )
    return fit


def _counts_rows(profile: Profile) -> bool:
    is_unique = profile.variety == 1 and profile.counts.total() >= _ENOUGH_ROWS
    is_of_machines = says.MACHINE.found_in(spaced(profile.header))
    return is_unique and profile.holds_numbers and not is_of_machines


def _is_a_class(file: FileColumns, profile: Profile) -> bool:
    """Words such as "Infusion pump", beside a column that names several machines for each."""
    if not _is_single(profile) and profile.share(_has_digit) > 0.5:
        return False
    return any(
        len(other.counts) >= 2 * len(profile.counts)
        and other.variety < 0.9
        and other.filled > 0.8 * profile.filled
        and header_score("equipment", other.header) >= 0.6
        and other.determines(profile)
        and not (is_place(other.header) or file.on_record(profile))
        for other in file.profiles
    )


def is_place(header: str) -> bool:
    return bool(candidates([header], says.PLACES))


def _is_calendar(text: str) -> bool:
    return is_date(f"1 {text} 2000") or is_date(f"1 {text}") or says.PERIOD.found_in(text)


def _like_tags(file: FileColumns, profile: Profile) -> float:
    """Tags recur, mix letters with digits, and may be on record already."""
    if profile.variety == 1 and profile.counts.total() >= _ENOUGH_ROWS:
        return 0.8 * file.on_record(profile)
    coded = profile.share(lambda t: _has_digit(t) and any(map(str.isalpha, t)) and len(t) < 25)
    named = profile.share(says.MACHINE.found_in)
    many = min(len(profile.counts) - 1, 10) / 10
    like = 0.1 + 0.25 * coded + 0.2 * named + 0.25 * many - 0.5 * profile.share(kind_in_words)
    like -= 0.3 * profile.share(_is_calendar) + 0.2 * profile.holds_numbers
    like -= 0.3 * profile.share(lambda text: len(text.split()) > 4)
    return max(like * (profile.variety < 1), 0.9 * file.on_record(profile))


def _dates(file: FileColumns, profile: Profile) -> float:
    """Bare numbers pass only under a header that speaks of a date."""
    if profile.holds_clocks:
        return 0
    header = profile.header
    is_titled = _WHEN.found_in(spaced(header)) or candidates([header], file.preset.aliases["at"])
    dated, unset = profile.share(is_date), profile.share(is_no_date)
    if not (is_titled or profile.share(lambda text: is_date(text) and not is_amount(text)) > 0.3):
        return 0
    return dated >= 0.5 * (1 - unset) and (dated > 0 or not profile.holds_flags)


def _event_dates(file: FileColumns, profile: Profile) -> float:
    """An export's own date stands in every row, and a machine's in each of its rows."""
    if not (fit := _dates(file, profile)) or is_usual("at", profile.header):
        return fit * (0.6 if _is_single(profile) else 1)
    return 0.45 if _is_single(profile) or _is_of_the_machine(file, profile) else 1


def _ends(file: FileColumns, profile: Profile) -> float:
    if profile.holds_clocks:
        return 1
    header = spaced(profile.header)
    if _STOP.found_in(header) or candidates([profile.header], file.preset.aliases["ended_at"]):
        return _dates(file, profile)
    # The end of the work is that of the outage only in a log of stops.
    start = file.best("at")
    has_clock = profile.share(lambda text: ":" in text and "00:00:00" not in text) > 0.5
    if not (file.lists_stops and has_clock and start) or file.preset.headers:
        return 0
    is_paired = says.START.found_in(spaced(start.header)) and not says.WORK.found_in(header)
    is_after_a_failure = _STOP.found_in(spaced(start.header))
    return _dates(file, profile) * (1 if is_paired else 0.45 * is_after_a_failure)


def _is_by_day(profile: Profile) -> bool:
    """Times of day, unlike most durations, are often past six."""
    return profile.holds_clocks and profile.share(re.compile(r"(0?[6-9]|[12]\d):").match) > 0.5


def _clocks(file: FileColumns, profile: Profile) -> float:
    header = spaced(profile.header)
    may_be_a_span = (says.DOWNTIME | says.WORK).found_in(header) and not says.START.found_in(header)
    return profile.holds_clocks and (_is_by_day(profile) or not may_be_a_span)


def _amounts(file: FileColumns, profile: Profile) -> float:
    return profile.share(is_amount) >= 0.5


def _meters(file: FileColumns, profile: Profile) -> float:
    read = profile.share(lambda text: is_amount(text) or is_duration(text))
    return read > 0 and read >= 0.5 * (1 - profile.share(says.NO_FAULT.is_all_of))


def _durations(file: FileColumns, profile: Profile) -> float:
    return not profile.holds_flags and _meters(file, profile)


def _downtimes(file: FileColumns, profile: Profile) -> float:
    header = spaced(profile.header)
    if candidates([profile.header], file.preset.aliases["downtime_hours"]):
        return _durations(file, profile)
    is_a_count = profile.share(re.compile(r"[01](\.0)?").fullmatch) > 0.9
    is_a_count &= profile.counts.keys() <= {"0", "1"} or not _SPAN.found_in(header)
    if is_a_count or (_is_by_day(profile) and says.TIME.found_in(header)):
        return 0
    return _durations(file, profile) * (file.lists_stops or _STOP.found_in(header))


def _is_of_the_machine(file: FileColumns, profile: Profile) -> bool:
    machine = file.best("equipment")
    if machine is None or machine is profile:
        return False
    repeats = machine.counts.total() - len(machine.counts)
    return repeats >= _ENOUGH_ROWS and len(machine.counts) > 1 and machine.determines(profile)


def _holds_codes(profile: Profile) -> bool:
    is_few = len(profile.counts) <= _MOST_CODES and (
        profile.variety <= 0.7 or profile.counts.total() < _ENOUGH_ROWS
    )
    return profile.holds_names and (is_few or profile.variety <= 0.25)


def _work_types(file: FileColumns, profile: Profile) -> float:
    if not _holds_codes(profile) or says.STATUS.found_in(profile.header):
        return 0
    is_of_the_machine = _is_of_the_machine(file, profile) and not _is_single(profile)
    is_titled = says.WORK.found_in(spaced(profile.header))
    return 0.3 if is_of_the_machine and not (is_titled or profile.share(kind_in_words)) else 1


def _like_work_types(file: FileColumns, profile: Profile) -> float:
    """Above all, codes that tell failures from planned work."""
    header = profile.header
    if profile.share(lambda text: kind_of_flag(text, header)) > 0.9:
        is_named = _FLAG.score(header) >= NAMED and not says.OTHER_THINGS.found_in(header)
        return _FLAG.weight / ROLES["kind"].despite_header * (is_named and len(profile.counts) > 1)
    if profile.share(lambda text: meaning_of(text) == "done") > 0.3:
        return 0
    failed = profile.share(lambda text: kind_in_words(text) == "failure")
    planned = profile.share(lambda text: kind_in_words(text) in ("service", "replacement"))
    brief = profile.share(lambda text: len(text.split()) <= 3)
    tells_apart = min(failed, planned) > 0.01
    sureness = 0.5 if not tells_apart else 1 if profile.share(is_unplanned) > 0.01 else 0.9
    sureness = 0.2 if not (failed or header_score("kind", header) >= 0.3) else sureness
    by_words = (failed + planned) * sureness * (0.3 + 0.7 * brief)
    # The reasons for stops, of which some are maintenance's and some production's.
    maintained = failed + profile.share(says.TRADES.found_in)
    is_mixed = maintained > 0.05 and profile.share(says.NO_MAINTENANCE.found_in) > 0.02
    # Rows on which nothing was wrong must not count as failures.
    has_quiet_rows = _FAULT.found_in(header) and 0.2 < profile.share(says.NO_FAULT.is_all_of) < 1
    by_texts = 0.5 * _sorts_descriptions(file, profile)
    return max(by_words, by_texts, 0.55 * is_mixed * brief, 0.7 * has_quiet_rows)


def _sorts_descriptions(file: FileColumns, profile: Profile) -> float:
    """How well the codes part the texts that speak of faults from those that speak of plans."""
    texts = file.best("description")
    if texts is None or texts is profile or len(profile.counts) > _MOST_CODES / 4:
        return 0
    by_code: dict[str, Counter[bool]] = defaultdict(Counter)
    for code, text in zip(profile.values[:200], texts.values, strict=False):
        if code and text and (kind := kind_in_words(text)):
            by_code[code][kind == "failure"] += 1
    usual = [votes.most_common(1)[0] for votes in by_code.values()]
    if len({is_failure for is_failure, _ in usual}) < 2:
        return 0
    return sum(count for _, count in usual) / sum(votes.total() for votes in by_code.values())


def _statuses(file: FileColumns, profile: Profile) -> float:
    """An approval's or a machine's status has no word for done."""
    understood = profile.share(lambda text: meaning_of(text, file.preset))
    has_done = profile.share(lambda text: meaning_of(text, file.preset) == "done") > 0
    is_of_work = has_done or _ABOUT.found_in(spaced(profile.header))
    if not (profile.holds_names and is_of_work and understood >= 0.5):
        return 0
    return 0.6 + 0.2 * understood + 0.2 * profile.filled


def _like_statuses(file: FileColumns, profile: Profile) -> float:
    return 0.65 * (_holds_codes(profile) and profile.share(meaning_of) >= 0.75)


def _flags(file: FileColumns, profile: Profile) -> float:
    return profile.holds_flags or profile.counts.keys() <= {"0", "1"}


def _parts(file: FileColumns, profile: Profile) -> float:
    return profile.holds_names and _words(file, profile)


def _like_parts(file: FileColumns, profile: Profile) -> float:
    parts = profile.share(
        lambda text: says.PARTS.found_in(text) and not (kind_in_words(text) or _has_digit(text))
    )
    return min(2 * parts, 0.65) * _holds_codes(profile)


def _modes(file: FileColumns, profile: Profile) -> float:
    return _holds_codes(profile) and not _flags(file, profile)


def _like_sentences(file: FileColumns, profile: Profile) -> float:
    wordy = profile.share(lambda text: len(text.split()) >= 3)
    return wordy * (0.5 + 0.1 * profile.variety + 0.1 * profile.share(kind_in_words))


def _order_numbers(file: FileColumns, profile: Profile) -> float:
    if profile.holds_dates:
        return 0
    if candidates([profile.header], file.preset.aliases["external_id"]):
        is_titled = says.WORK.found_in(spaced(profile.header))
        return is_titled or profile.variety > 0.3 or profile.counts.total() < _ENOUGH_ROWS
    return profile.holds_names and profile.filled == profile.variety == 1


def _machine_types(file: FileColumns, profile: Profile) -> float:
    """Under a bare "Type", or "Device", only what stays the same for each machine."""
    header = spaced(profile.header)
    if says.MACHINE.found_in(header) and says.TYPE.found_in(header):
        return _names(file, profile) and not profile.holds_guids
    if says.MACHINE.found_in(header):
        return _is_a_class(file, profile)
    if header == "type" and any(header_key(p.header) == "kind" for p in file.profiles):
        return 1
    is_work = profile.share(lambda text: kind_in_words(text) or says.TRADES.found_in(text)) > 0.3
    return (
        _parts(file, profile)
        and not (is_work or _is_single(profile))
        and _is_of_the_machine(file, profile)
    )


def _up_to(least: int, most: int) -> Judge:
    def fit(file: FileColumns, profile: Profile) -> float:
        whole = re.compile(r"\d{1,4}(?=(\.0)?$)").match
        return profile.share(lambda t: (n := whole(t)) and least <= int(n[0]) <= most) > 0.8

    return fit


_FLAG = _phrase(
    0.8, says.FAILED | says.SERVICED, allows=[says.WORK, says.MACHINE, Words("is, flag, or, not")]
)
_OF_A_MACHINE = (says.MACHINE, says.UNIT, says.NUMBER, says.AFFECTED)
_OF_A_STOP = (says.MACHINE, _ABOUT, says.DELAY, says.FAILED_WORK, says.LINE, Words("produ*"))
_OF_A_DATE = (_WHEN, says.WORK)
# When an order was raised, which may be long before planned work is done.
RAISED = (
    _phrase(0.88, says.REPORTED, allows=[*_OF_A_DATE, says.FAILURE, says.PROBLEM]),
    _phrase(0.8, says.ORDER, _WHEN, allows=[says.WORK]),
    _phrase(0.78, says.CREATED, allows=[*_OF_A_DATE, says.REPORTED]),
)
COST_PART = _phrase(
    0.9, says.COST | says.AMOUNT, says.LABOUR | says.SUPPLIES, allows=[says.CURRENCY, says.WORK]
)
# A second account of how the work ended.
OUTCOME = _phrase(
    0.9, says.STATUS | says.OUTCOME, allows=[says.WORK, says.FINISHED, says.USER, says.SYSTEM]
)

ROLES = {
    "equipment": Role(
        [
            _phrase(0.96, says.TAG, allows=_OF_A_MACHINE),
            _phrase(0.95, says.ANY_MACHINE, says.NUMBER, allows=_OF_A_MACHINE),
            _phrase(0.9, says.ANY_MACHINE, allows=_OF_A_MACHINE),
            _phrase(0.88, says.MACHINE, says.NUMBER, allows=_OF_A_MACHINE),
            _phrase(0.85, says.MACHINE, allows=_OF_A_MACHINE),
            _phrase(0.82, says.MACHINE, says.NAME, allows=_OF_A_MACHINE),
            _phrase(0.79, says.PLATE, allows=[*_OF_A_MACHINE, Words("licen*")]),
            _phrase(0.76, says.SERIAL, allows=_OF_A_MACHINE),
            _phrase(0.68, says.UNIT, says.NUMBER | says.NAME),
            _phrase(0.6, says.MACHINE, allows=[says.DESCRIPTION, says.PLACE, _STOP, says.SYSTEM]),
            _phrase(0.5, says.UNIT),
            _phrase(0.5, says.LINE, allows=[says.NUMBER, says.NAME]),
            _phrase(0.3, says.PLACE | says.SYSTEM, allows=[says.NUMBER, says.NAME]),
            _phrase(0.3, says.NUMBER | says.NAME, allows=[Words("sheet")]),
        ],
        _tags,
        _like_tags,
        usual=0.74,
        least=0.22,
        despite_header=0.2,
    ),
    "at": Role(
        [
            _phrase(0.96, says.FAILURE, allows=[*_OF_A_DATE, says.START, says.MACHINE]),
            _phrase(0.95, Words("event, evento"), _WHEN, allows=[says.START]),
            _phrase(0.94, says.DOWNTIME, allows=[*_OF_A_DATE, says.START, says.MACHINE]),
            _phrase(0.91, says.DATE, allows=[says.TIME]),
            _phrase(0.85, says.START, allows=_OF_A_DATE),
            _phrase(0.82, says.WORK, _WHEN),
            *RAISED,
            _phrase(0.73, says.TIME),
            _phrase(0.715, says.END | says.FINISHED, allows=_OF_A_DATE),
            _phrase(0.02, says.PLANNED, allows=[*_OF_A_DATE, says.START]),
        ],
        _event_dates,
        lambda file, profile: 0.3 * profile.filled,
        usual=0.71,
        least=0.01,
        forgives_strange_words=True,
    ),
    "kind": Role(
        [
            _phrase(
                0.93,
                says.TYPE,
                says.WORK | Words("pm"),
                allows=[says.NUMBER, says.NAME, says.DESCRIPTION],
            ),
            _phrase(0.9, says.FAILED, says.SERVICED, allows=[says.WORK, says.TYPE, Words("or")]),
            _phrase(0.55, says.TYPE, allows=[says.NUMBER, says.NAME, says.DOWNTIME]),
            _phrase(0.34, says.WORK | says.DOWNTIME, allows=[says.NUMBER, says.NAME, says.REASON]),
            _phrase(0.3, says.REASON | says.TYPE | _FAULT, allows=[says.DESCRIPTION, says.NUMBER]),
        ],
        _work_types,
        _like_work_types,
        usual=0.72,
        least=0.4,
        despite_header=0.6,
        is_free_text=True,
        is_shown_by_values=True,
    ),
    "status": Role(
        [_phrase(0.85, says.STATUS, allows=[says.WORK, says.FINISHED, says.SYSTEM])],
        _statuses,
        _like_statuses,
        despite_header=1,
        is_free_text=True,
        is_shown_by_values=True,
    ),
    "done": Role([_phrase(0.8, says.DONE, allows=[says.WORK, Words("is")])], _flags),
    "time": Role(
        [
            _phrase(0.9, says.START, allows=[_WHEN, _ABOUT, says.DOWNTIME]),
            _phrase(0.85, says.TIME, _STOP, allows=[says.MACHINE]),
            _phrase(0.8, says.TIME, allows=[says.DATE, says.REPORTED, says.CREATED]),
        ],
        _clocks,
    ),
    "ended_at": Role(
        [
            _phrase(0.9, says.END | says.FINISHED, _STOP, allows=_OF_A_DATE),
            _phrase(0.8, says.END, allows=_OF_A_DATE),
            _phrase(0.75, Words("stop"), allows=[_WHEN]),
        ],
        _ends,
    ),
    "downtime_hours": Role(
        [
            _phrase(0.9, says.DOWNTIME, _SPAN, allows=_OF_A_STOP),
            _phrase(0.88, Words("downtime"), allows=_OF_A_STOP),
            _phrase(0.8, says.FAILURE, says.DURATION | UNIT_OF_TIME, allows=[_SPAN, says.MACHINE]),
            _phrase(0.65, says.DOWNTIME | says.DELAY, allows=[_SPAN, says.MACHINE]),
            _phrase(0.6, says.DURATION, allows=[_SPAN, Words("event")]),
            _phrase(0.52, says.TIME | Words("hours, minut*, min, mins"), allows=[_SPAN]),
        ],
        _downtimes,
    ),
    "cost": Role(
        [
            _phrase(0.91, says.COST, _TOTAL, allows=[_ABOUT, says.CURRENCY, says.AMOUNT]),
            _phrase(0.88, says.COST, allows=[_ABOUT, says.CURRENCY, says.AMOUNT]),
            _phrase(0.65, says.AMOUNT, _TOTAL, allows=[_ABOUT, says.CURRENCY]),
            _phrase(0.55, says.AMOUNT, allows=[_ABOUT, says.CURRENCY]),
            _phrase(0.55, _TOTAL, says.CURRENCY),
        ],
        _amounts,
    ),
    "labour_hours": Role(
        [_phrase(0.85, says.LABOUR, UNIT_OF_TIME | says.TIME, allows=[says.WORK])], _durations
    ),
    "usage": Role(
        [_phrase(0.8, says.METER, allows=[says.MACHINE, Words("reading, km, miles, current")])],
        _meters,
    ),
    "component": Role(
        [
            _phrase(0.85, says.COMPONENT, allows=[says.NAME, says.FAILURE, says.AFFECTED]),
            _phrase(0.5, says.SYSTEM, allows=[says.NAME, says.FAILURE, says.AFFECTED]),
        ],
        _parts,
        _like_parts,
        is_free_text=True,
    ),
    "failure_mode": Role(
        [
            _phrase(0.85, says.FAILURE, says.MODE, allows=[says.NUMBER, says.NAME]),
            _phrase(0.6, _FAULT, allows=[says.TYPE, says.NUMBER, says.NAME]),
        ],
        _modes,
        is_free_text=True,
    ),
    "description": Role(
        [
            _phrase(0.85, says.DESCRIPTION, allows=[_ABOUT, says.PROBLEM]),
            _phrase(0.55, says.DESCRIPTION | _FAULT, allows=[_ABOUT, says.REASON, says.REPORTED]),
            _phrase(0.4, says.WORK | says.REASON, allows=[says.FINISHED, says.DOWNTIME, _FAULT]),
        ],
        _words,
        _like_sentences,
        is_free_text=True,
    ),
    "external_id": Role(
        [
            _phrase(0.85, says.ORDER, allows=[says.NUMBER, says.WORK]),
            _phrase(0.6, _ABOUT | says.DOWNTIME | says.REPORTED, says.NUMBER),
        ],
        _order_numbers,
    ),
    "equipment_name": Role(
        [_phrase(0.85, says.MACHINE, says.NAME | says.DESCRIPTION)], _words, is_free_text=True
    ),
    "type": Role(
        [
            _phrase(0.85, says.MACHINE, says.TYPE, allows=[says.NAME, says.DESCRIPTION]),
            _phrase(0.8, says.MACHINE, allows=[says.NAME]),
            _phrase(0.72, says.TYPE),
        ],
        _machine_types,
        least=NAMED,
        is_free_text=True,
    ),
    "year": Role([_phrase(0.9, says.YEAR, allows=[_ABOUT])], _up_to(0, 2200)),
    "month": Role([_phrase(0.9, says.MONTH, allows=[_ABOUT, says.NAME])], _names),
    "day": Role([_phrase(0.9, says.DAY, allows=[_ABOUT, says.MONTH])], _up_to(1, 31)),
    "fitted_at": Role([_phrase(0.9, says.FITTED, allows=[_WHEN, says.COMPONENT])], _dates),
    "removed_at": Role([_phrase(0.9, says.REMOVED, allows=[_WHEN, says.COMPONENT])], _dates),
    "renews": Role([], _flags),
}
# The rest are known only by a usual header or a preset.
ROLES |= {field: Role([], _any) for field in says.EVENT_FIELDS if field not in ROLES}
_TELLING = (
    *("equipment", "at", "kind", "status", "downtime_hours", "cost", "component", "description"),
    "external_id",
)
