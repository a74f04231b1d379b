"""A sheet's rows under its header, without the blank rows, totals and footers of a report."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import dropwhile, islice, takewhile
from operator import itemgetter

from app.errors import FieldError
from app.stopping import check_stop
from app.tabular import limits
from app.tabular.cells import clean_text, quoted, trim
from app.tabular.conventions import Conventions
from app.tabular.delimited import SPACE, WIDE_SPACE
from app.tabular.header import SAMPLE_ROWS, column_names, filled_lines, is_blank
from app.tabular.local_time import LocalClock
from app.tabular.options import ReadOptions
from app.tabular.rows import Columns, Rows
from app.tabular.sheet import Line, Sheet
from app.tabular.shelf import ShelvedGrid
from app.tabular.side_notes import side_note_warning
from app.tabular.totals import is_bare_total, is_labelled_summary
from app.warnings import AnswerWarning

# Small enough that no call on a batch keeps other threads waiting, and that its rows are gone
# before the garbage collector takes an interest in them.
_BATCH_ROWS, _BATCH_CELLS = 1_500, 40_000


class Table:
    """Rows are read from the sheet on demand, so a table of any length takes little memory."""

    def __init__(
        self, sheet: Sheet, options: ReadOptions, headers: Sequence[str], header_row: int
    ) -> None:
        self.sheet = sheet
        self.header_row = header_row
        self._warnings = {warning.code: warning for warning in sheet.warnings}
        sample = [cells for _, cells in islice(filled_lines(sheet, header_row), SAMPLE_ROWS)]
        # Other sheets that seem to go on with this one's rows.
        self.continued_on: list[str] = []
        # Whether dates that a spreadsheet has moved are moved back. Records that were stored
        # without this, and are known by their time, would be stored a second time.
        self.mends_dates = False
        self.has_rows = bool(sample)
        names = [" ".join(trim(header).split()) for header in headers]
        self._written_width = len(names)
        self._is_report = sheet.keys is None  # JSON has no totals
        self._spaced = sheet.delimiter in (SPACE, WIDE_SPACE)
        width = len(names) if options.columns or self._spaced else _width(names, sample, sheet)
        limits.check_count(width, limits.MAX_COLUMNS, "columns")
        self._names = (names + [""] * width)[:width]
        self.headers = column_names(self._names)
        self.conventions = Conventions(options, sheet, self.headers, self._line_batches, self.warn)
        self.clock = LocalClock(options.zone(), self.warn)

    @property
    def warnings(self) -> list[AnswerWarning]:
        """Complete only once the rows have been read and their columns converted."""
        return list(self._warnings.values())

    def warn(self, warning: AnswerWarning, about: str = "") -> None:
        """Keep the first of each code and subject: a fault of a kind is usually on many rows."""
        self._warnings.setdefault(warning.code + about, warning)

    def is_named(self, column: int) -> bool:
        return bool(self._names[column])

    def load(self) -> Rows:
        """All rows at once, in memory."""
        columns = self.shelve()
        return Rows(self, list(columns.row_numbers), list(columns.grid), columns.faults)

    def shelve(self, after_batch: Callable[[], None] = lambda: None) -> Columns:
        """All rows at once, with their cells out of memory until a column is asked for."""
        most = min(limits.MAX_LOADED_ROWS, limits.MAX_LOADED_CELLS // max(len(self.headers), 1))
        grid = ShelvedGrid(len(self.headers), only_text=self.sheet.delimiter is not None)
        numbers = array("q")
        faults: dict[int, FieldError] = {}
        for rows in self.batches():
            faults |= {len(numbers) + index: fault for index, fault in rows.faults.items()}
            numbers.extend(rows.row_numbers)
            grid.extend(rows.grid)
            limits.check_count(len(numbers), most, "rows")
            limits.check_bytes(
                grid.characters, limits.MAX_LOADED_TEXT, "The text in the file's cells"
            )
            after_batch()
        self.conventions.shelved = grid
        return Columns(self, numbers, grid, faults)

    def batches(self) -> Iterator[Rows]:
        return map(self._rows, self._line_batches())

    def _line_batches(self) -> Iterator[list[Line]]:
        lines = self.lines()
        size = min(_BATCH_ROWS, _BATCH_CELLS // max(len(self.headers), 1))
        while batch := list(islice(lines, size)):
            check_stop()
            yield batch

    def lines(self) -> Iterator[Line]:
        """The rows of data, as ragged as they were written."""
        last: Line | None = None
        for line in self._body():
            if last:
                yield last
            last = line
        if last is None:
            return
        above = partial(self._body_above, last[0])
        if self._is_report and (is_labelled_summary(last[1]) or is_bare_total(last[1], above)):
            self._note_summary(last)
        else:
            yield last

    def _body(self) -> Iterator[Line]:
        width = len(self.headers)
        first_name = self._names[0] if width else ""
        for line in dropwhile(lambda line: line[0] <= self.header_row, self.sheet.lines()):
            cells = line[1]
            # The quick test that nearly every row passes. A full row is a total only if last.
            if not (len(cells) == width > 1 and cells[0][:1].isalnum() and "" not in cells):
                if is_blank(cells):
                    continue
                if self._is_report and is_labelled_summary(cells):
                    self._note_summary(line)
                    continue
            if cells[0].strip() != first_name or not self._repeats_header(cells):
                yield line

    def _body_above(self, row: int) -> Iterator[Line]:
        return takewhile(lambda line: line[0] < row, self._body())

    def _repeats_header(self, cells: list[str]) -> bool:
        return any(self._names) and all(
            name == " ".join(trim(cell).split())
            for name, cell in zip(self._names, cells, strict=False)
        )

    def _note_summary(self, line: Line) -> None:
        label = next(filter(str.strip, line[1]))
        message = (
            f"Row {line[0]} ({quoted(label)}) is a total or a footer. It and any others like it "
            "were left out."
        )
        self.warn(AnswerWarning("totals_row", message))

    def _rows(self, lines: list[Line]) -> Rows:
        width = len(self.headers)
        numbers, grid = (list(map(itemgetter(part), lines)) for part in (0, 1))
        if set(map(len, grid)) == {width}:
            return Rows(self, numbers, grid, {})
        faults = {}
        for index, cells in enumerate(grid):
            if len(cells) != width:
                grid[index] = (cells + [""] * width)[:width]
                if message := self._misfit(numbers[index], cells):
                    faults[index] = FieldError(message, row=numbers[index])
        return Rows(self, numbers, grid, faults)

    def _misfit(self, number: int, cells: list[str]) -> str | None:
        """Why a row of the wrong length cannot be trusted, if it cannot."""
        width = len(self.headers)
        if self._spaced:
            return (
                f"The row has {len(cells)} values for {width} columns. Where spaces split the "
                "columns, write NA for a missing value and quote text that holds spaces."
            )
        if extra := next(filter(None, map(clean_text, cells[width:])), None):
            if self._is_report and not self.sheet.delimiter and not cells[width].strip():
                self.warn(side_note_warning(extra))  # one far down a workbook
                return None
            return (
                f"The row has {quoted(extra)} beyond the last named column, so its cells may be "
                "shifted. Quote any cell that holds the delimiter, or name the column."
            )
        if self.sheet.delimiter and len(cells) < min(width, self._written_width):
            message = (
                f"Row {number} has {len(cells)} cells for {width} columns. In it and any other "
                "short rows, the last columns were taken as empty."
            )
            self.warn(AnswerWarning("short_rows", message))
        return None


def _width(names: list[str], sample: list[list[str]], sheet: Sheet) -> int:
    """Up to the last name, and on over nameless columns that are in common use.

    A value that only the odd row has beyond the names is the mark of a shifted row. So is any
    value for which the header of a text file has no cell at all.
    """
    named = max((at + 1 for at, name in enumerate(names) if name), default=0)
    widest = len(names) if sheet.delimiter else max(map(len, sample), default=0)
    if not named:
        return max(widest, len(names))
    for column in reversed(range(named, min(widest, limits.MAX_COLUMNS + 1))):
        used = sum(len(cells) > column and bool(cells[column].strip()) for cells in sample)
        if used > len(sample) / 2 or used >= max(3, len(sample) / 5):
            return column + 1
    return named
