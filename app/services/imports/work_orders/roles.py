"""How well each column would serve as each field, by its header and its values together."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.optimize import linear_sum_assignment

from app.services.imports import vocabulary as says
from app.services.imports.headers import candidates, header_key
from app.services.imports.phrases import (
    NAMED,
    lists_stops,
    says_something,
    spaced,
)
from app.services.imports.presets import Preset
from app.services.imports.profiles import Profile, is_amount, is_date, is_no_date
from app.services.imports.work_orders.durations import is_duration
from app.services.imports.work_orders.headings import (
    ABOUT_WORK,
    FAULT,
    FLAG,
    SPAN,
    STOP,
    header_score,
    is_usual,
)
from app.services.imports.work_orders.likely_kinds import is_unplanned, kind_in_words, kind_of_flag
from app.services.imports.work_orders.statuses import meaning_of

_MOST_CODES = 40
_FLEET = 8
# With fewer rows, values say nothing of how they recur.
_ENOUGH_ROWS = 8
_BY_A_PRESET, _PLAINLY_NAMED = 2.0, 0.74
# No gain in the other fields makes up for a worse machine or date.
_IMPORTANCE = dict.fromkeys(("equipment", "at", "year", "month", "day"), 100) | {"kind": 10}
_MAY_GIVE_WAY = {("equipment", "equipment_name")}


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

    def assign(self, fields: Sequence[str], taken: Collection[int] = ()) -> dict[str, int]:
        """The pairing of fields and columns with the highest total. Squares favour clear ones."""
        gains = np.zeros((len(fields), len(self.profiles)))
        owners = {c: field for field in fields for c in self.ranked(field, only_sure=True)[:1]}
        for row, field in enumerate(fields):
            for column, score in enumerate(self.scores(field)):
                # A guess does not take the column that another field is sure of.
                is_free = column not in owners or (field, owners[column]) in _MAY_GIVE_WAY
                if column not in taken and (score.is_sure or is_free):
                    gains[row, column] = _IMPORTANCE.get(field, 1) * score.value**2
        # Of two columns that are as good, the first.
        gains *= 1 - 1e-7 * np.arange(len(self.profiles))
        pairs = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
        return {fields[row]: int(column) for row, column in pairs if gains[row, column]}

    def _score(self, field: str, profile: Profile, own: list[int]) -> Score:
        role, is_own = ROLES[field], profile.column in own
        header = header_score(field, profile.header)
        if is_own:
            header = _BY_A_PRESET - own.index(profile.column) / 100
        if not profile.counts:
            # Still read for want of better: a day's export may have nothing in a usual column.
            is_known = is_own or is_usual(field, profile.header)
            is_known |= header >= NAMED and not profile.values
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
    # How well the values suit, from 0 to 1. Below a half, the column is never read unasked.
    fit: Judge
    # How strongly the values alone point to this role.
    evidence: Judge | None = None
    # The least likeness that is worth suggesting.
    least: float = 0.5
    # What is left of the evidence under a header that speaks of something else.
    despite_header: float = 0.3
    # Any values will do under a usual header.
    is_free_text: bool = False
    # Clear values outweigh a vague header.
    is_shown_by_values: bool = False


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
    if _counts_rows(profile):
        fit *= 0.5
    if _is_a_class(file, profile):
        fit *= 0.3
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
    """Such as "Infusion pump" or "HD-785", beside a column that names several machines for each."""
    # A tag has had a few units in turn, each with its serial number. A model has a fleet.
    may_be_tags = not _is_single(profile) and profile.share(_has_digit) > 0.5

    def numbers_machines(other: Profile) -> bool:
        header, named = other.header, header_score("equipment", other.header)
        if is_place(header) or _counts_rows(other) or other.variety == 1:
            return False
        if may_be_tags:
            is_a_fleet = len(other.counts) >= _FLEET * len(profile.counts) and other.variety < 0.5
            return is_a_fleet and named >= NAMED and other.share(_has_digit) > 0.8
        is_a_code = named >= 0.3 and says.NUMBER.found_in(header) and other.share(_has_digit) > 0.8
        # An order's number also lies within one machine, but seldom recurs.
        is_a_code &= other.variety < 0.5
        return named >= 0.6 or (is_a_code and not (says.PLACE | says.SYSTEM).found_in(header))

    return not file.on_record(profile) and any(
        len(other.counts) >= 2 * len(profile.counts)
        and other.filled > 0.6 * profile.filled
        and numbers_machines(other)
        and other.split_by(profile) < 0.2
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
    header, usual = profile.header, file.preset.aliases
    is_usual_one = candidates([header], [*usual["at"], *usual["ended_at"]])
    is_titled = says.DATE.found_in(spaced(header)) or is_usual_one
    dated, unset = profile.share(is_date), profile.share(is_no_date)
    if not (is_titled or profile.share(lambda text: is_date(text) and not is_amount(text)) > 0.3):
        return 0
    return dated >= 0.5 * (1 - unset) and (dated > 0 or not profile.holds_flags)


def _event_dates(file: FileColumns, profile: Profile) -> float:
    """An export's own date stands in every row, and a machine's in each of its rows."""
    if (
        not (fit := _dates(file, profile))
        or header_score("at", profile.header) >= _PLAINLY_NAMED
        or is_usual("at", profile.header)
    ):
        return fit * (0.6 if _is_single(profile) else 1)
    return 0.45 if _is_single(profile) or _is_of_the_machine(file, profile) else 1


def _ends(file: FileColumns, profile: Profile) -> float:
    if profile.holds_clocks:
        # A stray entry or two would pass for the plant's whole downtime.
        return profile.filled > 0.05
    header = spaced(profile.header)
    if STOP.found_in(header) or candidates([profile.header], file.preset.aliases["ended_at"]):
        return _dates(file, profile)
    # The end of the work is that of the outage only in a log of stops.
    start = file.best("at")
    has_clock = profile.share(lambda text: ":" in text and "00:00:00" not in text) > 0.5
    if not (file.lists_stops and has_clock and start) or file.preset.headers:
        return 0
    is_of_work = says.WORK.found_in(says.EVENT.removed_from(header))
    is_paired = says.START.found_in(spaced(start.header)) and not is_of_work
    is_after_a_failure = STOP.found_in(spaced(start.header))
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
    is_a_count &= profile.counts.keys() <= {"0", "1"} or not SPAN.found_in(header)
    if is_a_count or (_is_by_day(profile) and says.TIME.found_in(header)):
        return 0
    return _durations(file, profile) * (file.lists_stops or STOP.found_in(header))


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
    is_a_status = says.STATUS.found_in(profile.header) and profile.share(is_unplanned) < 0.05
    if not _holds_codes(profile) or is_a_status:
        return 0
    is_of_the_machine = _is_of_the_machine(file, profile) and not _is_single(profile)
    is_titled = says.WORK.found_in(spaced(profile.header))
    return 0.3 if is_of_the_machine and not (is_titled or profile.share(kind_in_words)) else 1


def may_sort_the_work(file: FileColumns, profile: Profile) -> bool:
    """Codes under a header such as "Cause", although their words say nothing."""
    header = spaced(profile.header)
    is_titled = (says.TYPE | says.REASON).found_in(header) and not says.MACHINE.found_in(header)
    is_long = profile.counts.total() >= _ENOUGH_ROWS and len(profile.counts) > 1
    return is_titled and is_long and _work_types(file, profile) == 1


def _like_work_types(file: FileColumns, profile: Profile) -> float:
    """Above all, codes that tell failures from planned work."""
    header = profile.header
    if profile.share(lambda text: kind_of_flag(text, header)) > 0.9:
        is_named = FLAG.score(header) >= NAMED and not says.OTHER_THINGS.found_in(header)
        return FLAG.weight / ROLES["kind"].despite_header * (is_named and len(profile.counts) > 1)
    if profile.share(lambda text: meaning_of(text) == "done") > 0.3:
        return 0
    failed = profile.share(lambda text: kind_in_words(text) == "failure")
    planned = profile.share(lambda text: kind_in_words(text) in ("service", "replacement"))
    brief = profile.share(lambda text: len(text.split()) <= 3)
    tells_apart = min(failed, planned) > 0.01
    sureness = 0.5 if not tells_apart else 1 if profile.share(is_unplanned) > 0.01 else 0.9
    sureness = 0.2 if not (failed or header_score("kind", header) >= 0.3) else sureness
    by_words = (failed + planned) * sureness * (0.3 + 0.7 * brief)
    # The reasons for stops: some say what broke, and others are planned work or production's.
    broke = failed + profile.share((says.TRADES | says.PARTS).found_in)
    others = profile.share(
        lambda text: (
            says.NO_MAINTENANCE.found_in(text)
            or says.PLANNED_WORK.found_in(text)
            or says.SERVICED_CODES.is_all_of(text)
        )
    )
    is_mixed = broke > 0.05 and others > 0.02
    # Rows on which nothing was wrong must not count as failures.
    has_quiet_rows = FAULT.found_in(header) and 0.2 < profile.share(says.NO_FAULT.is_all_of) < 1
    has_quiet_rows = has_quiet_rows and not _has_faults_elsewhere(file, profile)
    by_texts = 0.5 * _sorts_descriptions(file, profile)
    return max(by_words, by_texts, 0.68 * is_mixed * min(brief + 0.2, 1), 0.7 * has_quiet_rows)


def _has_faults_elsewhere(file: FileColumns, profile: Profile) -> bool:
    """A row with no alarm is still a failure if another column names its problem."""
    quiet = [bool(text and says.NO_FAULT.is_all_of(text)) for text in profile.values]
    return any(
        2 * sum(not says.NO_FAULT.is_all_of(t) for t in compress(other.values, quiet) if t)
        > sum(quiet)
        for other in file.profiles
        if header_score("failure_mode", other.header) >= 0.6 and _words(file, other)
    )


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
    is_of_work = has_done or ABOUT_WORK.found_in(spaced(profile.header))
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


ROLES = {
    "equipment": Role(_tags, _like_tags, least=0.22, despite_header=0.2),
    "at": Role(_event_dates, lambda _, profile: 0.3 * profile.filled, least=0.01),
    "kind": Role(
        _work_types, _like_work_types, 0.4, 0.6, is_free_text=True, is_shown_by_values=True
    ),
    "status": Role(_statuses, _like_statuses, 0.5, 1, is_free_text=True, is_shown_by_values=True),
    "done": Role(_flags),
    "time": Role(_clocks),
    "ended_at": Role(_ends),
    "downtime_hours": Role(_downtimes),
    "cost": Role(_amounts),
    "labour_hours": Role(_durations),
    "usage": Role(_meters),
    "component": Role(_parts, _like_parts, is_free_text=True),
    "failure_mode": Role(_modes, is_free_text=True),
    "description": Role(_words, _like_sentences, is_free_text=True),
    "external_id": Role(_order_numbers),
    "equipment_name": Role(_words, is_free_text=True),
    "type": Role(_machine_types, least=NAMED, is_free_text=True),
    "year": Role(_up_to(0, 2200)),
    "month": Role(_names),
    "day": Role(_up_to(1, 31)),
    "fitted_at": Role(_dates),
    "removed_at": Role(_dates),
    "renews": Role(_flags),
}
# The rest are known only by a usual header or a preset.
ROLES |= {field: Role(_any) for field in says.EVENT_FIELDS if field not in ROLES}
