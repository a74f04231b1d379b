"""Columns that no known header names, found by the words of their headers and by their values."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from app.errors import InvalidInput
from app.services.imports import lexicon as says
from app.services.imports.fields import FieldReader, in_words
from app.services.imports.headers import without_remark
from app.services.imports.presets import Preset
from app.services.imports.profiles import TIME_OF_DAY, Profile, is_date
from app.services.imports.words import Words, folded
from app.services.imports.work_orders.downtime import read_hours
from app.services.imports.work_orders.durations import hours_in
from app.services.imports.work_orders.statuses import meaning_of
from app.services.imports.work_orders.times import time_column
from app.wording import listed

Test = Callable[[FieldReader, Profile], bool]
_ABOUT = says.WORK | says.FAILURE
_WHEN = says.DATE | says.TIME


@dataclass(frozen=True)
class Rule:
    """A header fits if it has all of `needs`, and no other words than those of `allows`."""

    field: str
    needs: Sequence[Words]
    allows: Words | None  # None allows any, where the values are proof enough
    holds: Test

    def hints(self, header: str) -> bool:
        has_all = all(words.found_in(header) for words in self.needs)
        return has_all and not says.PLANNED.found_in(header)

    def fits(self, header: str) -> bool:
        if not self.hints(header):
            return False
        if self.allows is None:
            return True
        rest = without_remark(header)
        for words in (*self.needs, self.allows, says.FILLER):
            rest = words.removed_from(rest)
        return all(hours_in(word) for word in rest.split())


def _names(reader: FieldReader, profile: Profile) -> bool:
    return profile.holds_names


def _words(reader: FieldReader, profile: Profile) -> bool:
    return not (profile.holds_numbers or profile.holds_dates)


def _parts(reader: FieldReader, profile: Profile) -> bool:
    return profile.holds_names and not profile.holds_numbers


def _dates(reader: FieldReader, profile: Profile) -> bool:
    return profile.share(is_date) > 0.5


def _times(reader: FieldReader, profile: Profile) -> bool:
    return all(TIME_OF_DAY.fullmatch(t) for t in set(reader.column_texts(profile.column)) if t)


def _ends(reader: FieldReader, profile: Profile) -> bool:
    return profile.holds_dates and not reader.rows.times(profile.column).errors


def _amounts(reader: FieldReader, profile: Profile) -> bool:
    return not reader.rows.numbers(profile.column).errors


def _durations(reader: FieldReader, profile: Profile) -> bool:
    if profile.counts.keys() <= {"0", "1"}:
        return False
    parsed, _ = read_hours(reader, profile.column)
    return not parsed.errors and all(value >= 0 for value in parsed.values if value)


def _order_numbers(reader: FieldReader, profile: Profile) -> bool:
    texts = reader.column_texts(profile.column)
    return profile.holds_names and None not in texts and len(set(texts)) == len(texts)


def _flags(reader: FieldReader, profile: Profile) -> bool:
    return not reader.rows.flags(profile.column).errors


def _statuses(reader: FieldReader, profile: Profile) -> bool:
    """An approval's or a machine's status has no word for done."""
    has_done = profile.share(lambda text: meaning_of(text) == "done") > 0
    return profile.share(meaning_of) >= 0.5 and (has_done or _ABOUT.found_in(profile.header))


def _up_to(least: int, most: int) -> Test:
    def holds(reader: FieldReader, profile: Profile) -> bool:
        return (
            profile.share(lambda t: re.fullmatch(r"\d{1,4}", t) and least <= int(t) <= most) > 0.8
        )

    return holds


# Best first, within a field.
_RULES = (
    Rule("equipment", [says.MACHINE, says.NUMBER], says.NUMBER, _names),
    Rule("equipment", [says.MACHINE], says.NAME, _names),
    Rule("at", [says.DATE, says.FAILURE], says.START | says.TIME, _dates),
    Rule("at", [says.START, says.FAILURE | says.DOWNTIME], _WHEN, _dates),
    Rule("at", [says.DATE, says.START], _ABOUT | says.TIME, _dates),
    Rule("at", [says.DATE], _ABOUT | says.TIME, _dates),
    Rule("ended_at", [says.END, says.FAILURE | says.DOWNTIME], _WHEN, _ends),
    Rule("kind", [says.TYPE, says.WORK], says.NUMBER, _names),
    Rule("status", [says.STATUS], None, _statuses),
    Rule("done", [says.DONE], says.WORK | Words("is"), _flags),
    Rule("component", [says.COMPONENT], says.NAME | says.FAILURE | says.AFFECTED, _parts),
    Rule("description", [says.DESCRIPTION], _ABOUT, _words),
    Rule("downtime_hours", [says.DOWNTIME], says.TIME | says.DURATION, _durations),
    Rule("cost", [says.COST], _ABOUT, _amounts),
    Rule("external_id", [says.ORDER], says.NUMBER | says.WORK, _order_numbers),
)
_DATE_PARTS = (
    Rule("year", [says.YEAR], _ABOUT, _up_to(0, 2200)),
    Rule("month", [says.MONTH], _ABOUT | says.NAME, _names),
    Rule("day", [says.DAY], _ABOUT | says.MONTH, _up_to(1, 31)),
)
_STINTS = (
    Rule("fitted_at", [says.FITTED], _WHEN | says.COMPONENT, _dates),
    Rule("removed_at", [says.REMOVED], _WHEN | says.COMPONENT, _dates),
)
_OUTCOMES = (
    Rule("kind", [says.FAILURE], says.REMOVED | Words("is, or, not"), _names),
    Rule("kind", [says.REASON], None, _names),
)
_CLOCKED = _ABOUT | says.DOWNTIME | says.TIME
_START_TIMES = (
    Rule("time", [says.START], _CLOCKED, _times),
    Rule("time", [says.TIME, says.FAILURE], says.TIME, _times),
    Rule("time", [Words("time, uhrzeit, hora, heure, ora, tijd, время")], says.DATE, _times),
)
_END_TIME = Rule("ended_at", [says.END], _CLOCKED, _times)


def names_a_machine(header: str) -> bool:
    return any(rule.fits(header) for rule in _RULES if rule.field == "equipment")


def hinted_field(header: str) -> str | None:
    """The field that a header speaks of, even if it has other words too."""
    return next((rule.field for rule in reversed(_RULES) if rule.hints(header)), None)


class Inference:
    """Fills the fields that are still open. Every choice is told in one warning."""

    def __init__(self, reader: FieldReader, settled: Collection[str], traps: Sequence[int]) -> None:
        self._reader = reader
        self._settled = settled
        self._traps = traps
        self._chosen: list[str] = []

    def find_dates(self, has_whole_date: bool) -> None:
        """Dates in parts, and a part's stints."""
        columns = self._reader.columns
        if "at" in self._settled and "fitted_at" not in columns:
            return
        at = columns.get("at")
        # Beside a year and a month, "Date" may be only the day.
        if at is not None and _up_to(1, 31)(self._reader, self._reader.profiles[at]):
            del columns["at"]
            if not self._take_all(_DATE_PARTS):
                columns["at"] = at
        elif at is None and (has_whole_date or not self._take_all(_DATE_PARTS)):
            self._take_all(_STINTS)
        if {"year", "month", "day"} <= columns.keys():
            columns.pop("at", None)
        if "fitted_at" in columns:
            self._take_all(_STINTS)
            self._settle_stints()

    def find_the_rest(self) -> None:
        columns = self._reader.columns
        rules = list(_RULES)
        # In a file of pumps, "Pump" or "Pump no" names the machine.
        if noun := folded(self._reader.run.options.type or ""):
            rules.insert(2, Rule("equipment", [Words(noun)], says.NUMBER | says.NAME, _names))
        for rule in rules:
            if not (rule.field == "at" and {"day", "fitted_at"} & columns.keys()):
                self._take(rule)
        if "fitted_at" in columns and "position" in columns and self._is_open("equipment"):
            self._choose("equipment", columns.pop("position"))

    def find_times(self, preset: Preset) -> None:
        reader = self._reader
        date = reader.columns.get("at", reader.columns.get("day"))
        if date is None:
            return
        if (time := time_column(reader, preset, date)) is not None:
            reader.columns["time"] = time
        elif not reader.has_clock(date):
            for rule in _START_TIMES:
                self._take(rule)
        if "time" in reader.columns or reader.has_clock(date):
            self._take(_END_TIME)

    def warn(self) -> None:
        columns = self._reader.run.columns
        if chosen := [field for field in self._chosen if field in columns]:
            readings = [f"{columns[field]!r} as the {in_words(field)}" for field in chosen]
            self._reader.run.warn(
                "columns_inferred",
                f"From their words and values, these columns were read: {listed(readings, 20)}. "
                "Confirm them or choose others.",
                map=[f"{field}:{columns[field]}" for field in chosen],
            )

    def _settle_stints(self) -> None:
        columns = self._reader.columns
        if (at := columns.pop("at", None)) is not None:
            columns.setdefault("removed_at", at)
        for rule in _OUTCOMES:
            self._take(rule)
        # A stint's status is how it ended: "Running" and "Open" leave no row out.
        if "status" not in self._settled and "status" in columns and self._is_open("kind"):
            self._choose("kind", columns.pop("status"))
        self._settled = {*self._settled, "status"}

    def _is_open(self, field: str) -> bool:
        return field not in self._reader.columns and field not in self._settled

    def _take_all(self, rules: Sequence[Rule]) -> bool:
        columns, before = self._reader.columns, set(self._reader.columns)
        for rule in rules:
            self._take(rule)
        if all(rule.field in columns for rule in rules):
            return True
        for field in columns.keys() - before:
            del columns[field]
        return False

    def _take(self, rule: Rule) -> None:
        """Only where one column fits: between two, the user is asked."""
        if not self._is_open(rule.field):
            return
        # What only looked like a date or a tag may well be a time of day, or a day.
        traps = () if rule.holds is _times or rule.field == "day" else self._traps
        taken = {*self._reader.columns.values(), *traps}
        fitting = [
            profile.column
            for profile in self._reader.profiles
            if profile.column not in taken and profile.counts and self._passes(rule, profile)
        ]
        if len(fitting) == 1:
            self._choose(rule.field, fitting[0])

    def _passes(self, rule: Rule, profile: Profile) -> bool:
        try:
            return rule.fits(profile.header) and rule.holds(self._reader, profile)
        except InvalidInput:  # its numbers or dates are ambiguous, which is no reason to refuse
            return False

    def _choose(self, field: str, column: int) -> None:
        self._reader.columns[field] = column
        self._chosen += [field] if field not in self._chosen else []
