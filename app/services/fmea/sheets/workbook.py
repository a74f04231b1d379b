"""From a file to the one sheet that holds its FMEA."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import IO

from app.errors import InvalidInput
from app.methods.fmea.scales import RATINGS
from app.services.fmea.sheets import vocabulary
from app.services.fmea.sheets.header import Header, locate_header
from app.services.fmea.sheets.layout import Column, describe_columns
from app.services.fmea.sheets.rows import MERGED, SourceRow
from app.services.imports.headers import recogniser
from app.services.imports.options import ImportOptions
from app.tabular import Sheet, Table, read_sheets
from app.tabular.header import filled_lines
from app.tabular.side_notes import without_side_notes
from app.warnings import AnswerWarning
from app.wording import listed

_MOST_SHEETS = 200


@dataclass(frozen=True)
class Candidate:
    """A sheet's table, read up to a limit of rows."""

    table: Table
    columns: list[Column]
    rows: list[SourceRow]
    mapped_ratings: int

    @cached_property
    def ratings(self) -> dict[str, Column]:
        """The first column of each rating, and one from before the action if there is one."""
        ordered = sorted(self.columns, key=lambda column: (column.after, column.position))
        numbers = {c.as_number.field: c for c in reversed(ordered) if c.as_number and c.numeric}
        return {rating: numbers[rating] for rating in RATINGS if rating in numbers}

    @cached_property
    def texts(self) -> dict[str, Column]:
        return {c.as_text.field: c for c in reversed(self.columns) if c.as_text and not c.numeric}

    @property
    def rating_count(self) -> int:
        return min(len(self.ratings) + self.mapped_ratings, len(RATINGS))

    @property
    def names_failures(self) -> bool:
        return bool(self.texts.keys() & {"failure_mode", "cause"})

    @property
    def may_hold_fmea(self) -> bool:
        return self.rating_count >= 2 and self.names_failures and not self.table.sheet.hidden

    @cached_property
    def risks(self) -> dict[str, float]:
        """The highest product of ratings of each failure mode in the first rows."""
        risks: dict[str, float] = {}
        if "failure_mode" in self.texts:
            samples = (c.sample for c in (self.texts["failure_mode"], *self.ratings.values()))
            for mode, *cells in zip(*samples, strict=True):
                if mode and all(cell and vocabulary.is_rating(cell) for cell in cells):
                    risk = math.prod(vocabulary.parse_rating(cell or "") or 0 for cell in cells)
                    risks[mode.casefold()] = max(risk, risks.get(mode.casefold(), 0))
        return risks

    def follows_up(self, other: "Candidate") -> bool:
        """Whether it rates the other's failures again, after actions, though no header says so."""
        tells = ("action" in self.texts and "action" not in other.texts) or bool(
            vocabulary.FOLLOW_UP_SHEET.search(vocabulary.plain(self.table.sheet.name))
        )
        if not tells or self.ratings.keys() != other.ratings.keys():
            return False
        changes = [risk - other.risks.get(mode, -math.inf) for mode, risk in self.risks.items()]
        return bool(changes) and max(changes) <= 0 and min(changes) < 0

    def promise(self, others: Sequence["Candidate"]) -> tuple[int, ...]:
        """Guides, examples and lists of actions with new ratings share a workbook with the FMEA."""
        is_example = bool(vocabulary.EXAMPLE_SHEET.search(self.table.sheet.name))
        is_real = self.may_hold_fmea and not is_example
        is_after_action = sum(column.after for column in self.ratings.values()) >= 2
        return (
            is_real and not is_after_action and not any(map(self.follows_up, others)),
            self.rating_count,
            self.names_failures,
            not self.table.sheet.hidden,
            not is_example,
            len(self.texts) // 3,  # A summary of the top risks has few of the texts.
            len(self.rows),
        )


def find_table(file: IO[bytes], options: ImportOptions, most_rows: int) -> Candidate:
    """The likeliest sheet, with at most `most_rows` + 1 rows, so that the caller sees an excess."""
    is_mapped = recogniser([], options.map)
    candidates = []
    for sheet in read_sheets(file, options.reading)[:_MOST_SHEETS]:
        header = locate_header(sheet, options.reading, is_mapped)
        if header.stacks:
            candidates.append(_read(sheet, header, options, most_rows + 1))
    if not candidates:
        raise InvalidInput("empty_file", "The file is empty. Send a header and rows of ratings.")

    rivals = [candidate for candidate in candidates if candidate.may_hold_fmea]
    best = max(candidates, key=lambda candidate: candidate.promise(rivals))
    others = [f"'{other.table.sheet.name}'" for other in rivals if other is not best]
    if others:
        best.table.warn(
            AnswerWarning(
                "other_sheets",
                f"Sheet '{best.table.sheet.name}' was read, but not {listed(others)}, which may "
                "hold an FMEA too. Import each sheet by itself.",
            )
        )
    return best


def _read(sheet: Sheet, header: Header, options: ImportOptions, limit: int) -> Candidate:
    names = [stack[-1] if stack else "" for stack in header.stacks]
    is_mapped = recogniser([], options.map)

    def is_known(name: str) -> bool:
        meaning = vocabulary.text_meaning(name) or vocabulary.number_meaning(name)
        return bool(meaning) or is_mapped(name)

    sheet, names = without_side_notes(sheet, names, header.last_row, is_known)
    stacks = [stack if name else () for stack, name in zip(header.stacks, names, strict=True)]
    table = Table(sheet, options.reading, names, header.last_row)
    width = len(table.headers)
    # A workbook's rows end at their last value; only in a text file is a short row a fault.
    lines = islice(filled_lines(sheet, header.last_row), 2 * limit) if sheet.delimiter else ()
    widths = {number: len(cells) for number, cells in lines}
    every_row = (
        SourceRow(number, cells, widths.get(number, width), batch.faults.get(index))
        for batch in table.batches()
        for index, (number, cells) in enumerate(zip(batch.row_numbers, batch.grid, strict=True))
        if not header.is_repeated_by(cells)
    )
    rows = list(islice(every_row, limit))
    _mark_merged(sheet, {row.number: row.cells for row in rows}, width)
    columns = describe_columns((stacks + [()] * width)[:width], [row.cells for row in rows])
    is_rating = recogniser([], {f: name for f, name in options.map.items() if f in RATINGS})
    return Candidate(table, columns, rows, sum(is_rating(column.name) for column in columns))


def _mark_merged(sheet: Sheet, grid: dict[int, list[str]], width: int) -> None:
    numbers = list(grid)
    for merged in sheet.merged:
        if merged.first_column < width and merged.first_row in grid:
            covered = slice(bisect(numbers, merged.first_row), bisect(numbers, merged.last_row))
            for number in numbers[covered]:
                grid[number][merged.first_column] = MERGED
