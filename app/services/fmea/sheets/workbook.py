"""From a file to the one sheet that holds its FMEA."""

from bisect import bisect
from dataclasses import dataclass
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
from app.warnings import AnswerWarning
from app.wording import listed

_MOST_SHEETS = 200


@dataclass(frozen=True)
class Candidate:
    """A sheet's table, read up to a limit of rows."""

    table: Table
    columns: list[Column]
    rows: list[SourceRow]

    def promise(self, mapped: int) -> tuple[int, bool, bool, bool, int]:
        """Rating guides, look-up tables and worked examples share a workbook with the FMEA."""
        ratings = {c.as_number.field for c in self.columns if c.as_number and c.numeric}
        texts = {c.as_text.field for c in self.columns if c.as_text and not c.numeric}
        return (
            min(len(ratings & set(RATINGS)) + mapped, len(RATINGS)),
            bool(texts & {"failure_mode", "cause"}),
            not self.table.sheet.hidden,
            not vocabulary.EXAMPLE_SHEET.search(self.table.sheet.name),
            len(texts) // 3,  # A summary of the top risks has few of the texts.
        )


def find_table(file: IO[bytes], options: ImportOptions, most_rows: int) -> Candidate:
    """The likeliest sheet, with at most `most_rows` + 1 rows, so that the caller sees an excess."""
    is_mapped = recogniser([], options.map)
    is_mapped_rating = recogniser([], {f: n for f, n in options.map.items() if f in RATINGS})
    candidates = []
    for sheet in read_sheets(file, options.reading)[:_MOST_SHEETS]:
        header = locate_header(sheet, options.reading, is_mapped)
        if header.stacks:
            candidate = _read(sheet, header, options, most_rows + 1)
            mapped = sum(is_mapped_rating(column.name) for column in candidate.columns)
            candidates.append((candidate.promise(mapped), candidate))
    if not candidates:
        raise InvalidInput("empty_file", "The file is empty. Send a header and rows of ratings.")

    _, best = max(candidates, key=lambda pair: (pair[0], len(pair[1].rows)))
    others = [
        f"'{other.table.sheet.name}'"
        for promise, other in candidates
        if other is not best and promise[:3] == (len(RATINGS), True, True)
    ]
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
    stacks = (header.stacks + [()] * width)[:width]
    return Candidate(table, describe_columns(stacks, [row.cells for row in rows]), rows)


def _mark_merged(sheet: Sheet, grid: dict[int, list[str]], width: int) -> None:
    numbers = list(grid)
    for merged in sheet.merged:
        if merged.first_column < width and merged.first_row in grid:
            covered = slice(bisect(numbers, merged.first_row), bisect(numbers, merged.last_row))
            for number in numbers[covered]:
                grid[number][merged.first_column] = MERGED
