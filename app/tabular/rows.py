"""Some rows of a table, converted a column at a time."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from operator import itemgetter
from typing import Generic, Protocol, TypeVar

from app.errors import FieldError
from app.tabular.cells import CellError, clean_text, parse_flag, quoted
from app.tabular.conventions import Conventions
from app.tabular.dates import at_time_of_day, moment_parser, orders_possible
from app.tabular.local_time import LocalClock
from app.tabular.numbers import parse_hours, parse_number, parse_plain_numbers
from app.tabular.sheet import Sheet
from app.warnings import AnswerWarning

T = TypeVar("T")


class RowSource(Protocol):
    """What rows need of the table that they come from."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    conventions: Conventions
    clock: LocalClock

    def is_named(self, column: int) -> bool: ...

    def warn(self, warning: AnswerWarning) -> None: ...


@dataclass(frozen=True)
class Parsed(Generic[T]):
    """One value a row: None for an empty cell, and for one whose index is in `errors`."""

    values: list[T | None]
    errors: dict[int, FieldError]


@dataclass(frozen=True)
class Rows:
    """Columns go by position, since headers repeat. `faults` are rows broken as a whole."""

    table: RowSource
    row_numbers: list[int]
    grid: list[list[str]]
    faults: dict[int, FieldError]

    def __len__(self) -> int:
        return len(self.grid)

    def cells(self, column: int) -> list[str]:
        return list(map(itemgetter(column), self.grid))

    def texts(self, column: int) -> list[str | None]:
        return self._parse(column, clean_text).values

    def flags(self, column: int) -> Parsed[bool]:
        return self._parse(column, parse_flag)

    def numbers(self, column: int) -> Parsed[float]:
        conventions = self.table.conventions
        mark_of = partial(conventions.decimal_mark, column)
        values = parse_plain_numbers(self.cells(column), mark_of, conventions.options.decimal)
        if values is not None:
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
        moments, errors = days.values, days.errors
        self._check_for_swapped_dates(column)
        if time_column is not None:
            for index, (day, cell) in enumerate(zip(moments, self.cells(time_column), strict=True)):
                try:
                    moments[index] = at_time_of_day(day, cell) if day else None
                except CellError as error:
                    moments[index], errors[index] = None, self.error(index, time_column, str(error))
        return Parsed(self.table.clock.to_utc(moments, self.row_numbers, series), errors)

    def error(self, index: int, column: int, message: str) -> FieldError:
        return FieldError(message, row=self.row_numbers[index], column=self.table.headers[column])

    def _check_for_swapped_dates(self, column: int) -> None:
        """Excel in another locale converts the dates it can, wrongly, and leaves the rest."""
        cells = set(self.cells(column))
        converted = [cell for cell in cells if cell[4:5] == "-" == cell[7:8]]
        if not converted or any(cell[8:10] > "12" for cell in converted):
            return
        left = [days for days in map(orders_possible, cells) if days]
        if left and not any({"dmy", "mdy"} <= days.keys() for days in left):
            message = (
                f"Column '{self.table.headers[column]}' has dates in one form up to the 12th of a "
                "month and in another after it, so a spreadsheet may have swapped day and month "
                f"in dates such as {quoted(min(converted))}. Import the export without opening it "
                "first."
            )
            self.table.warn(AnswerWarning("mixed_dates", message))

    def _number_parser(self, column: int) -> Callable[[str], float | None]:
        conventions = self.table.conventions
        mark_of = partial(conventions.decimal_mark, column)
        return partial(parse_number, mark_of=mark_of, stated=conventions.options.decimal)

    def _parse(self, column: int, parse: Callable[[str], T | None]) -> Parsed[T]:
        """Cells repeat a great deal, so each distinct one is parsed once."""
        cells = self.cells(column)
        # A stored number equals its text, but does not always mean the same.
        keys: Sequence[Hashable] = cells
        if self.table.sheet.delimiter is None:
            keys = list(zip(cells, map(type, cells), strict=True))
        values: dict[Hashable, T | None] = {}
        messages = {}
        for key, cell in dict(zip(keys, cells, strict=True)).items():
            try:
                values[key] = parse(cell)
            except CellError as error:
                messages[key] = str(error)
        bad = [index for index, key in enumerate(keys) if key in messages] if messages else []
        errors = {index: self.error(index, column, messages[keys[index]]) for index in bad}
        return Parsed(list(map(values.get, keys)), errors)
