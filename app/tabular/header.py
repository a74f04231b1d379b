"""Find the header under whatever title a report has put above it."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import median_high

from app.tabular.cells import clean_text, trim
from app.tabular.options import ReadOptions
from app.tabular.sheet import Line, Sheet

Recogniser = Callable[[str], bool]

SAMPLE_ROWS = 200
_MAX_TITLE_ROWS = 50
# Blank, or a rule drawn under a header: ----, ====, |:--|
_NO_CONTENT = re.compile(r"[\s\-=_+|:*\x00\x1a\ufeff\u200b]*")
_VALUE = re.compile(r"[-+(]?[$€£]?[.,]?\d[\d\s.,:/+\-TZeE]*(?:[AP]M|[%)€])?", re.IGNORECASE)


def is_blank(cells: list[str]) -> bool:
    return bool(_NO_CONTENT.fullmatch("".join(cells)))


def is_value(cell: str) -> bool:
    """Whether the cell looks like a number or a date, as no header does."""
    return bool(_VALUE.fullmatch(trim(cell)))


def filled_lines(sheet: Sheet, after_row: int = 0) -> Iterator[Line]:
    return (line for line in sheet.lines() if line[0] > after_row and not is_blank(line[1]))


def find_header(
    sheet: Sheet, options: ReadOptions, known: Recogniser
) -> tuple[list[str], int] | None:
    """The columns' names and the row after which data starts; None for an empty sheet."""
    if sheet.keys is not None:
        return list(sheet.keys), 0
    sample = list(islice(filled_lines(sheet, max((options.header_row or 0) - 1, 0)), SAMPLE_ROWS))
    if not sample:
        return None
    if options.header_row is None:
        number, cells = _likeliest(sample, known)
        headerless = _is_data(cells) and not any(map(known, cells))
    else:
        number, cells = sample[0]
        headerless = options.header_row == 0
    if options.columns:
        return list(options.columns), number - headerless
    return ([""] * len(cells), number - 1) if headerless else (cells, number)


def _likeliest(sample: list[Line], known: Recogniser) -> Line:
    """The row with most known names; failing that, the first that is as wide as the table."""
    names = [
        {text for cell in cells if (text := clean_text(cell))}
        for _, cells in sample[:_MAX_TITLE_ROWS]
    ]
    usual = median_high(sum(bool(cell.strip()) for cell in cells) for _, cells in sample)
    widths = [sum(bool(cell.strip()) for cell in cells) for _, cells in sample[:_MAX_TITLE_ROWS]]
    wide = [row for row, width in enumerate(widths) if width > 0.6 * usual] or [0]
    first = next((row for row in wide if widths[row] > 1), wide[0])
    if usual == 1 and first > 2:
        first = wide[0]
    recognised = [sum(map(known, row_names)) for row_names in names]
    best = max(range(len(names)), key=lambda row: (recognised[row], row == first))
    # Data can hold a word or two that are also headers, but then it holds values as well.
    if recognised[best] >= 2 and (best <= first or not any(map(is_value, names[best]))):
        return sample[best]
    return sample[best if recognised[best] and widths[best] >= usual and best < first else first]


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return sum(map(is_value, filled)) >= len(filled) / 2
