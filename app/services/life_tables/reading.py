"""A life table's rows as checked lives. Nothing is stored."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import IO, Literal, TypeVar

from app.errors import FieldError, InvalidInput
from app.methods.distributions.comparison import MOST_LIVES
from app.methods.lifetime import LONGEST_TIME, SHORTEST_TIME
from app.services.batches import MAX_LISTED_ERRORS
from app.services.imports.headers import distinct_names, match_columns, recogniser
from app.services.life_tables.columns import UNITS, find_columns, is_known
from app.services.life_tables.pasted import read_pasted, stack_lists
from app.services.life_tables.statuses import Status, names_a_status, read_statuses, split_mark
from app.tabular import Parsed, ReadOptions, Rows, read_table
from app.tabular.limits import check_count
from app.warnings import AnswerWarning
from app.wording import counted, listed

T = TypeVar("T")

_MOST_IN_A_ROW = 10**9
_LONGEST_NAME = 200
_NO_END = frozenset({"inf", "+inf", "infinity", "∞", "*"})


@dataclass(frozen=True)
class LifeTableOptions:
    """`failed` lists the values of the status that mean a failure; `as_of` ends running stints."""

    reading: ReadOptions = field(default_factory=ReadOptions)
    map: Mapping[str, str] = field(default_factory=dict)
    failed: Sequence[str] = ()
    covariates: Sequence[str] = ()
    as_of: datetime | None = None


@dataclass(frozen=True)
class Life:
    time: float
    status: Literal["failure", "suspension"]
    count: int
    entry: float | None
    after: float | None
    covariates: dict[str, float | str] | None


@dataclass(frozen=True)
class LifeTable:
    lives: list[Life]
    unit: str | None
    headers: list[str]
    columns: dict[str, str]
    warnings: list[AnswerWarning]

    @property
    def failures(self) -> int:
        return sum(life.count for life in self.lives if life.status == "failure")

    @property
    def suspensions(self) -> int:
        return sum(life.count for life in self.lives) - self.failures


def parse_lives(file: IO[bytes], options: LifeTableOptions) -> LifeTable:
    is_chosen = recogniser([{"covariates": options.covariates}], options.map)
    table = read_pasted(file, options.reading) or read_table(
        file, options.reading, lambda text: is_known(text) or is_chosen(text)
    )
    table = table if options.map else stack_lists(table, options.reading)
    rows = table.load()
    check_count(len(rows), MOST_LIVES, "rows")
    headers = distinct_names(table.headers)
    named = {name: name for name in options.covariates}
    covariates = match_columns(table.headers, dict.fromkeys(named, ()), named)
    columns = find_columns(rows, options.map, covariates.values()) if len(rows) else {}
    lives = _Reader(rows, columns, options).lives(covariates) if columns else []
    if not lives:
        raise InvalidInput("empty_file", "The file holds no lives. Send ages, one to a row.")
    check_count(len(lives), MOST_LIVES, "lives")
    read = {*columns.values(), *covariates.values()}
    if unread := [
        f"'{name}'" for at, name in enumerate(headers) if at not in read and any(rows.texts(at))
    ]:
        message = (
            f"These columns were not read: {listed(unread, 20)}. If one holds a count, a status or "
            "an age at entry, the lives are wrong without it."
        )
        table.warn(AnswerWarning("life_columns_unread", message))
    unit = _unit_in(headers[columns["time"]]) if "time" in columns else "days"
    return LifeTable(
        lives, unit, headers, {name: headers[at] for name, at in columns.items()}, table.warnings
    )


def _unit_in(header: str) -> str | None:
    return next((word for word in re.findall(r"[^\W_]+", header.lower()) if word in UNITS), None)


class _Reader:
    """Reads a column at a time, and keeps the first fault of each row."""

    def __init__(self, rows: Rows, columns: Mapping[str, int], options: LifeTableOptions) -> None:
        self.rows, self.columns, self.options = rows, columns, options
        self.faults = dict(rows.faults)

    def lives(self, covariates: Mapping[str, int]) -> list[Life]:
        times, marks = self._ages() if "time" in self.columns else self._stints()
        entries, afters = self._numbers("entry"), self._numbers("after")
        if "after" in self.columns:
            for index, (time, after) in enumerate(zip(times, afters, strict=True)):
                if time is None:  # An interval without an end
                    times[index], marks[index] = after, "suspension"
                elif after is None and "status" not in self.columns:
                    marks[index] = "earlier"
        values = {name: self._covariate(column) for name, column in covariates.items()}
        lives = []
        for index, tally in enumerate(self._tallies(marks)):
            time, entry, after = times[index], entries[index], afters[index]
            self._check(index, time, entry, after)
            own = {name: value for name in values if (value := values[name][index]) is not None}
            for status, count in tally.items():
                if count and time is not None:
                    since = (after or 0.0) if status == "earlier" else after
                    is_interval = status != "suspension" and since is not None and since < time
                    ending = "failure" if status == "earlier" else status
                    since = since if is_interval else None
                    lives.append(Life(time, ending, count, entry or None, since, own or None))
        self._refuse_faults()
        return lives

    def _ages(self) -> tuple[list[float | None], list[Status | None]]:
        column = self.columns["time"]
        split = [split_mark(cell) for cell in self.rows.cells(column)]
        grid = [
            [*cells[:column], "" if age.strip().lower() in _NO_END else age, *cells[column + 1 :]]
            for cells, (age, _) in zip(self.rows.grid, split, strict=True)
        ]
        ages = self._sound(replace(self.rows, grid=grid).numbers(column))
        return ages, [mark for _, mark in split]

    def _stints(self) -> tuple[list[float | None], list[Status | None]]:
        """Days from fitting to removal. A part that was not removed is still running."""
        starts, ends = (
            self._sound(self.rows.times(self.columns[name])) for name in ("fitted_at", "removed_at")
        )
        now = self.options.as_of or max(filter(None, [*starts, *ends]), default=None)
        if now and None in ends and not self.options.as_of:
            message = (
                f"Parts without a date of removal were taken to be running on {now:%Y-%m-%d}, the "
                "last date in the file. If they have run on since, the life is understated."
            )
            self.rows.table.warn(AnswerWarning("running_until_assumed", message))
        days = [
            (until - start) / timedelta(days=1) if start and (until := end or now) else None
            for start, end in zip(starts, ends, strict=True)
        ]
        return days, [None if end else "suspension" for end in ends]

    def _tallies(self, marks: Sequence[Status | None]) -> list[dict[Status, int]]:
        """How many lives of each status a row stands for."""
        counts = self._counts("count", blank=None) if "count" in self.columns else [1] * len(marks)
        if not self.columns.keys() & {"failures", "suspensions"}:
            return [{status: n} for status, n in zip(self._statuses(marks), counts, strict=True)]
        pairs = list(zip(self._counts("failures", 0), self._counts("suspensions", 0), strict=True))
        if "count" in self.columns and any(sum(pair) > 1 for pair in pairs):
            raise InvalidInput(
                "ambiguous_column",
                f"Rows count their failures, so the meaning of '{self._header('count')}' is not "
                "clear. Leave it out with map=count:, and give suspensions a column of their own.",
            )
        return [
            {mark or "failure": failures * n}
            | {"suspension": (others + failures * (mark == "suspension")) * n}
            for (failures, others), n, mark in zip(pairs, counts, marks, strict=True)
        ]

    def _statuses(self, marks: Sequence[Status | None]) -> list[Status]:
        if "status" not in self.columns:
            if self.options.failed:
                raise InvalidInput(
                    "invalid_option", "failed needs a status. Name one with map=status:COLUMN."
                )
            if not any(marks) or "fitted_at" in self.columns:
                message = "Nothing says how these lives ended, so each end counts as a failure."
                self.rows.table.warn(AnswerWarning("all_failures", message))
            return [mark or "failure" for mark in marks]
        header, texts = self._header("status"), self.rows.texts(self.columns["status"])
        meanings = read_statuses(header, texts, self.options.failed)
        if "1" in meanings and not (self.options.failed or names_a_status(header)):
            message = f"In '{header}', 1 was read as a failure and 0 as a part that had not failed."
            self.rows.table.warn(AnswerWarning("status_assumed", message, {"failed": "0"}))
        statuses: list[Status] = []
        for index, (text, mark) in enumerate(zip(texts, marks, strict=True)):
            status = meanings.get(text, mark)
            if status is None:
                self._fault(index, "status", "The row does not say whether the part failed.")
            elif mark and (mark == "suspension") != (status == "suspension"):
                self._fault(index, "status", "The status contradicts the row's age or dates.")
            statuses.append(status or "failure")
        return statuses

    def _numbers(self, name: str) -> list[float | None]:
        if name not in self.columns:
            return [None] * len(self.rows)
        return self._sound(self.rows.numbers(self.columns[name]))

    def _counts(self, name: str, blank: int | None) -> list[int]:
        counts = [blank if count is None else count for count in self._numbers(name)]
        for index, count in enumerate(counts):
            if count is None or count % 1 or not 0 <= count <= _MOST_IN_A_ROW:
                self._fault(index, name, "Give a whole number of lives, from 0 to a billion.")
        return [int(count or 0) for count in counts]

    def _covariate(self, column: int) -> Sequence[float | str | None]:
        """Numbers if most of its values are, so that one slip does not make levels of them all."""
        texts, numbers = self.rows.texts(column), self.rows.numbers(column)
        for index, text in enumerate(texts):
            if text is None or len(text) > _LONGEST_NAME:
                message = f"Give this covariate a value, of at most {_LONGEST_NAME} characters."
                self.faults.setdefault(index, self.rows.error(index, column, message))
        if len(numbers.errors) >= len(texts) / 4:
            return texts
        self._sound(numbers)
        return numbers.values

    def _check(
        self, index: int, time: float | None, entry: float | None, after: float | None
    ) -> None:
        source = "time" if "time" in self.columns else "fitted_at"
        if time is None:
            self._fault(index, source, "The row has no age.")
        for name, age in ((source, time), ("entry", entry), ("after", after)):
            if age and not SHORTEST_TIME <= age <= LONGEST_TIME:
                self._fault(index, name, f"An age of {age:g} is not possible.")
            elif age and age > (math.inf if time is None else time):
                self._fault(index, name, f"{age:g} is past the life's end at {time:g}.")

    def _sound(self, parsed: Parsed[T]) -> list[T | None]:
        self.faults = parsed.errors | self.faults
        return parsed.values

    def _header(self, name: str) -> str:
        return self.rows.table.headers[self.columns[name]]

    def _fault(self, index: int, name: str, message: str) -> None:
        self.faults.setdefault(index, self.rows.error(index, self.columns[name], message))

    def _refuse_faults(self) -> None:
        """Leaving a life out would bias a fit, so there is no option to skip."""
        errors: list[FieldError] = [self.faults[index] for index in sorted(self.faults)]
        if errors:
            column = f", column {errors[0].column}" if errors[0].column else ""
            raise InvalidInput(
                "invalid_rows",
                f"{counted(len(errors), 'row')} cannot be read. Row {errors[0].row}{column}: "
                f"{errors[0].message}",
                errors[:MAX_LISTED_ERRORS],
            )
