"""Settle from a whole column what one cell leaves open: 01/02/2024 and 1.234."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain, islice, zip_longest

from app.errors import FieldError, InvalidInput
from app.tabular.cells import quoted, trim
from app.tabular.dates import orders_possible
from app.tabular.numbers import marks_shown
from app.tabular.options import DateOrder, DecimalMark, ReadOptions
from app.tabular.sheet import Line, Sheet
from app.tabular.shelf import ShelvedGrid
from app.warnings import AnswerWarning

_DATE = re.compile(r"\s*(?:[A-Za-z]{3,9}\.?,? )?(\d\d?([-/.]) ?\d\d?\2 ?(?:\d{4}|\d\d))(?![\d.])")


@dataclass
class _Dates:
    """A column's distinct all-number dates, and the day that each order makes of them."""

    days: dict[str, dict[DateOrder, date]] = field(default_factory=dict)

    def add(self, text: str) -> None:
        if text not in self.days and (days := orders_possible(text)):
            self.days[text] = days

    @cached_property
    def orders(self) -> list[DateOrder]:
        """The orders that read every date, without those that nobody would mean."""
        orders: list[DateOrder] = ["dmy", "mdy", "ymd"]
        orders = [order for order in orders if all(order in days for days in self.days.values())]
        if len(orders) > 1 and "ymd" in orders and not self._may_be_year_first():
            orders.remove("ymd")
        if "dmy" in orders and "mdy" in orders and all("." in text for text in self.days):
            orders.remove("mdy")
        return orders

    def _may_be_year_first(self) -> bool:
        """24-01-15 is a usual spelling; 24/01/15 is suspected when its "year" varies most."""
        if all("-" in text for text in self.days):
            return True
        parts = [re.split("[-/.]", text) for text in self.days]
        return len({part[0] for part in parts}) * 2 < len({part[2] for part in parts})


class Conventions:
    """Each kind of evidence costs one more pass, made when first needed.

    The pass is over the file, or over only one column once the file is `shelved`.
    """

    def __init__(
        self,
        options: ReadOptions,
        sheet: Sheet,
        headers: list[str],
        batches: Callable[[], Iterator[list[Line]]],
        warn: Callable[[AnswerWarning], None],
    ) -> None:
        self.options = options
        self._sheet = sheet
        self._headers = headers
        self._batches = batches
        self._warn = warn
        self.shelved: ShelvedGrid | None = None
        self._dates: dict[int, _Dates] = {}
        self._shown: dict[int, set[DecimalMark]] = {}
        self._orders: dict[int, DateOrder] = {}
        self._marks: dict[int, DecimalMark] = {}

    def date_order(self, column: int) -> DateOrder:
        if column not in self._orders:
            self._orders[column] = self.options.date_order or self._settle_order(column)
        return self._orders[column]

    def decimal_mark(self, column: int, cell: str) -> DecimalMark:
        """The mark of a column that holds `cell`, which either mark could read."""
        if column not in self._marks:
            self._marks[column] = self.options.decimal or self._settle_mark(column, cell)
        return self._marks[column]

    def _dates_in(self, wanted: int) -> _Dates:
        if wanted not in self._dates:
            for column, cells in self._column_parts(wanted):
                dates = self._dates.setdefault(column, _Dates())
                for found in filter(None, map(_DATE.match, dict.fromkeys(cells))):
                    dates.add(found[1])
        return self._dates.setdefault(wanted, _Dates())

    def _all_dates(self) -> Iterator[_Dates]:
        return map(self._dates_in, range(len(self._headers)))

    def _settle_order(self, column: int) -> DateOrder:
        dates = self._dates_in(column)
        orders = dates.orders
        if not orders:
            raise self._mixed_dates(column)
        if len(orders) == 1:
            return orders[0]
        others = {own.orders[0] for own in self._all_dates() if own.days and len(own.orders) == 1}
        if len(others) == 1 and others <= set(orders):
            return others.pop()
        for text, days in dates.days.items():
            if len({days[order] for order in orders}) > 1:
                meanings = " or ".join(f"{days[order]:%d %B %Y}" for order in orders)
                remedies = " or ".join(f"date_order={order}" for order in orders)
                cause = f"{quoted(text)} could be {meanings}, and no other date settles it"
                raise self._refusal("ambiguous_date", column, text, cause, remedies)
        return orders[0]

    def _mixed_dates(self, column: int) -> InvalidInput:
        dates = self._dates_in(column)
        not_dmy, not_mdy = (
            next(text for text, days in dates.days.items() if order not in days)
            for order in ("dmy", "mdy")
        )
        cause = (
            f"{quoted(not_dmy)} cannot be day first, but {quoted(not_mdy)} in row "
            f"{self._row_of(column, not_mdy)} cannot be month first"
        )
        remedy = "date_order=dmy or date_order=mdy to have the rows that disagree named"
        return self._refusal("ambiguous_date", column, not_dmy, cause, remedy)

    def _marks_in(self, wanted: int) -> set[DecimalMark]:
        if wanted not in self._shown:
            for column, cells in self._column_parts(wanted):
                self._shown.setdefault(column, set()).update(marks_shown(cells))
        return self._shown.setdefault(wanted, set())

    def _settle_mark(self, column: int, cell: str) -> DecimalMark:
        if self._sheet.decimal_points_only and "€" not in cell:
            return "point"
        own = self._marks_in(column)
        if not own and self._sheet.delimiter == "," and not {",", "€"} & set(cell):
            return "point"
        shown = own or set().union(*map(self._marks_in, range(len(self._headers))))
        if len(shown) == 1:
            return next(iter(shown))
        if not own and (usual := self._usual_mark(cell)):
            if "," in cell:
                message = (
                    f"Nothing in column '{self._headers[column]}' shows whether {quoted(cell)} has "
                    f"decimals or thousands. It was read with a decimal {usual}, which is usual in "
                    "such a file."
                )
                self._warn(AnswerWarning("decimal_assumed", message, {"decimal": usual}))
            return usual
        cause = f"{quoted(cell)} could have decimals or thousands, and no other number settles it"
        raise self._refusal(
            "ambiguous_number", column, cell, cause, "decimal=point or decimal=comma"
        )

    def _usual_mark(self, cell: str) -> DecimalMark | None:
        """Semicolons, euros and dates with points come from where the decimal mark is a comma."""
        semicolons = self._sheet.delimiter == ";"
        if "," in cell:
            if "$" in cell or "£" in cell:
                return "point"
            return "comma" if semicolons else None
        dotted_dates = any("." in text for dates in self._all_dates() for text in dates.days)
        return None if semicolons or "€" in cell or dotted_dates else "point"

    def _column_parts(self, wanted: int) -> Iterator[tuple[int, Iterable[str]]]:
        """Its cells a batch of rows at a time, with those of the columns that come free."""
        if self.shelved:
            yield from ((wanted, cells) for cells in self.shelved.pieces(wanted))
            return
        for lines in self._batches():
            columns = zip_longest(*(cells for _, cells in lines), fillvalue="")
            yield from enumerate(islice(columns, len(self._headers)))

    def _row_of(self, column: int, text: str) -> int:
        lines = chain.from_iterable(self._batches())
        return next((row for row, cells in lines if text in trim("".join(cells[column:][:1]))), 0)

    def _refusal(self, code: str, column: int, text: str, cause: str, remedy: str) -> InvalidInput:
        header, row = self._headers[column], self._row_of(column, text)
        message = f"In column '{header}', row {row}, {cause}. Add {remedy}."
        return InvalidInput(code, message, [FieldError(message, row=row, column=header)])
