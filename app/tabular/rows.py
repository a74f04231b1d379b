"""Some rows of a table, converted a column at a time."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, filterfalse
from operator import itemgetter
from typing import Generic, Protocol, TypeVar

from app.errors import FieldError
from app.tabular.cells import CellError, clean_text, parse_flag, quoted
from app.tabular.conventions import Conventions
from app.tabular.dates import at_time_of_day, days_past_midnight, moment_parser, orders_possible
from app.tabular.local_time import LocalClock
from app.tabular.numbers import parse_hours, parse_number, parse_plain_numbers
from app.tabular.sheet import Sheet
from app.tabular.shelf import ShelvedGrid
from app.warnings import AnswerWarning

T = TypeVar("T")

_REMEMBERED_CELLS = 30_000
_PIECE_ROWS = 5_000
_ENOUGH_DATES = 5


class RowSource(Protocol):
    """What rows need of the table that they come from."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    continued_on: list[str]
    mends_dates: bool
    conventions: Conventions
    clock: LocalClock

    def is_named(self, column: int) -> bool: ...

    def warn(self, warning: AnswerWarning, about: str = "") -> None: ...


@dataclass(frozen=True)
class Parsed(Generic[T]):
    """One value a row: None for an empty cell, and for one whose index is in `errors`."""

    values: list[T | None]
    errors: dict[int, FieldError]


@dataclass(frozen=True)
class Columns:
    """Columns go by position, since headers repeat. `faults` are rows broken as a whole."""

    table: RowSource
    row_numbers: Sequence[int]
    grid: list[list[str]] | ShelvedGrid
    faults: dict[int, FieldError]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def pieces(self, column: int) -> Iterator[list[str]]:
        """The column's cells in parts that take little memory."""
        if isinstance(self.grid, ShelvedGrid):
            return self.grid.pieces(column)
        return iter([list(map(itemgetter(column), self.grid))])

    def each_cell(self, column: int) -> Iterator[str]:
        return chain.from_iterable(self.pieces(column))

    def each_distinct(self, column: int) -> Iterator[str]:
        """Every different cell at least once."""
        return chain.from_iterable(map(dict.fromkeys, self.pieces(column)))

    def cells(self, column: int) -> list[str]:
        return list(self.each_cell(column))

    def texts(self, column: int) -> list[str | None]:
        return self._parse(column, clean_text).values

    def flags(self, column: int) -> Parsed[bool]:
        return self._parse(column, parse_flag)

    def numbers(self, column: int) -> Parsed[float]:
        conventions = self.table.conventions
        mark_of = partial(conventions.decimal_mark, column)
        values: list[float | None] = []
        for cells in self.pieces(column):
            plain = parse_plain_numbers(cells, mark_of, conventions.options.decimal)
            if plain is None:
                break
            values += plain
        else:
            return Parsed(values, {})
        return self._parse(column, self._number_parser(column))

    def hours(self, column: int) -> Parsed[float]:
        return self._parse(column, partial(parse_hours, number=self._number_parser(column)))

    def times(
        self,
        column: int,
        time_column: int | None = None,
        series: Iterable[Hashable] | None = None,
    ) -> Parsed[datetime]:
        """Instants in UTC. `series` gives each row's log, for the hour that autumn repeats."""
        order_of = partial(self.table.conventions.date_order, column)
        days = self._parse(column, moment_parser(order_of, self.table.sheet.counts_from_1904))
        if swapped := self._swapped_date(column):
            self._mend_or_warn(column, days.values, swapped)
        if time_column is not None:
            self.add_times_of_day(days, time_column)
        moments, errors = days.values, days.errors
        if series is not None:
            return Parsed(self.table.clock.to_utc(moments, self.row_numbers, series), errors)
        self.move_to_utc(moments)
        return Parsed(moments, errors)

    def add_times_of_day(self, days: Parsed[datetime], column: int) -> None:
        """In place. A row whose time cannot be read loses its day too."""
        # Databases put every time on that day, and then it means nothing.
        rolls_over = any(not days_past_midnight(c) for c in self.each_distinct(column) if c)
        rolls_over &= self.table.sheet.delimiter is None
        for index, cell in enumerate(self.each_cell(column)):
            if day := days.values[index]:
                try:
                    if rolls_over and (self.table.mends_dates or ":" not in cell):
                        day += timedelta(days=days_past_midnight(cell))
                    days.values[index] = at_time_of_day(day, cell)
                except CellError as error:
                    days.values[index] = None
                    days.errors[index] = self.error(index, column, str(error))

    def move_to_utc(self, moments: list[datetime | None]) -> None:
        """In place, so that the column is never held twice."""
        for start in range(0, len(moments), _PIECE_ROWS):
            piece = slice(start, start + _PIECE_ROWS)
            moments[piece] = self.table.clock.to_utc(moments[piece], self.row_numbers[piece], None)

    def error(self, index: int, column: int, message: str) -> FieldError:
        return FieldError(message, row=self.row_numbers[index], column=self.table.headers[column])

    def _swapped_date(self, column: int) -> str | None:
        """Excel in another locale converts the dates it can, wrongly, and leaves the rest."""
        converted = set()
        for cell in self.each_distinct(column):
            if _is_converted(cell):
                if cell[8:10] > "12":
                    return None
                converted.add(cell)
        if not converted:
            return None
        left = {frozenset(orders_possible(cell)) for cell in self.each_distinct(column)}
        is_split = any(left) and not any({"dmy", "mdy"} <= orders for orders in left)
        return min(converted) if is_split else None

    def _mend_or_warn(self, column: int, days: list[datetime | None], example: str) -> None:
        """They are swapped back if that clearly brings them among the others."""
        cells = zip(self.each_cell(column), days, strict=True)
        converted = {i: day for i, (cell, day) in enumerate(cells) if day and _is_converted(cell)}
        mended = {i: day.replace(month=day.day, day=day.month) for i, day in converted.items()}
        months = {(day.year, day.month) for i, day in enumerate(days) if day and i not in mended}
        before, after = (
            sum((day.year, day.month) in months for day in own.values()) / max(len(own), 1)
            for own in (converted, mended)
        )
        message = (
            f"Column '{self.table.headers[column]}' has dates in one form up to the 12th of a "
            "month and in another after it, so a spreadsheet may have swapped day and month "
            f"in dates such as {quoted(example)}. "
        )
        # In a log of several years, few swapped dates fall outside its months.
        fits_better = after > before + min(max(0.03, (1 - before) / 2), 0.2)
        if self.table.mends_dates and len(mended) >= _ENOUGH_DATES and fits_better:
            for index, day in mended.items():
                days[index] = day
            message += "They were swapped back, which puts them in the same months as the others."
        else:
            message += "Import the export without opening it first."
        self.table.warn(AnswerWarning("mixed_dates", message))

    def _number_parser(self, column: int) -> Callable[[str], float | None]:
        conventions = self.table.conventions
        mark_of = partial(conventions.decimal_mark, column)
        return partial(parse_number, mark_of=mark_of, stated=conventions.options.decimal)

    def _parse(self, column: int, parse: Callable[[str], T | None]) -> Parsed[T]:
        """Cells repeat a great deal, so each distinct one is parsed once."""
        parsed: Parsed[T] = Parsed([], {})
        values: dict[Hashable, T | None] = {}
        messages: dict[Hashable, str] = {}
        for cells in self.pieces(column):
            if len(values) > _REMEMBERED_CELLS:
                values, messages = {}, {}
            # A stored number equals its text, but does not always mean the same.
            keys: Sequence[Hashable] = cells
            if self.table.sheet.delimiter is None:
                keys = list(zip(cells, map(type, cells), strict=True))
            distinct = dict(zip(keys, cells, strict=True))
            for key in filterfalse(values.__contains__, distinct):
                try:
                    values[key] = parse(distinct[key])
                except CellError as error:
                    values[key], messages[key] = None, str(error)
            for index, key in enumerate(keys if messages else (), len(parsed.values)):
                if key in messages:
                    parsed.errors[index] = self.error(index, column, messages[key])
            parsed.values.extend(map(values.get, keys))
        return parsed


def _is_converted(cell: str) -> bool:
    return cell[4:5] == "-" == cell[7:8]


@dataclass(frozen=True)
class Rows(Columns):
    """Few enough to be held in memory, and so also to be read a row at a time."""

    row_numbers: list[int]
    grid: list[list[str]]
