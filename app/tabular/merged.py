"""A cell that is merged down several rows belongs to each of them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter

from app.tabular.sheet import Line, MergedRange, Sheet
from app.warnings import AnswerWarning


def with_merged_cells_filled(sheet: Sheet, header_row: int) -> Sheet:
    tall = [span for span in sheet.merged if header_row < span.first_row < span.last_row]
    if not tall:
        return sheet
    tall.sort(key=attrgetter("first_row"))
    message = (
        f"A cell in row {tall[0].first_row} is merged with those below it. Such a cell was read "
        "for each of its rows, so a merged amount counts once a row."
    )
    warnings = (*sheet.warnings, AnswerWarning("merged_cells", message))
    return replace(sheet, lines=partial(_lines, sheet, tall), warnings=warnings)


def _lines(sheet: Sheet, spans: list[MergedRange]) -> Iterator[Line]:
    waiting = spans[::-1]
    held: dict[int, tuple[int, str]] = {}  # by column: the last row, and the value
    for number, own in sheet.lines():
        cells = list(own)
        held = {column: cell for column, cell in held.items() if cell[0] >= number}
        if any(own):
            for column, (_, value) in held.items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = cells[column] or value
        while waiting and waiting[-1].first_row <= number:
            span = waiting.pop()
            if span.first_row == number and span.first_column < len(cells):
                held[span.first_column] = span.last_row, cells[span.first_column]
        yield number, cells
