"""Find the header under whatever title a report has put above it."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, zip_longest
from statistics import median_high

from app.tabular.cells import trim
from app.tabular.options import ReadOptions
from app.tabular.sheet import Line, Sheet

Recogniser = Callable[[str], bool]
MayJoin = Callable[[Sequence[str], Sequence[str]], bool]
"""Whether a header of two rows may go by the second list of names, in place of the first."""

SAMPLE_ROWS = 200
_MAX_TITLE_ROWS = 50
# Blank, or a rule drawn under a header: ----, ====, |:--|
_NO_CONTENT = re.compile(r"[\s\-=_+|:*`\x00\x1a\ufeff\u200b]*")
_VALUE = re.compile(r"[-+(]?[$€£]?[.,]?\d[\d\s.,:/+\-TZeE]*(?:[AP]M|[%)€])?", re.IGNORECASE)


def is_blank(cells: list[str]) -> bool:
    return bool(_NO_CONTENT.fullmatch("".join(cells)))


def is_value(cell: str) -> bool:
    """Whether the cell looks like a number or a date, as no header does."""
    return bool(_VALUE.fullmatch(trim(cell)))


def column_names(cells: Sequence[str]) -> list[str]:
    return [
        " ".join(trim(cell).split()) or f"column_{at}" for at, cell in enumerate(cells, start=1)
    ]


def filled_lines(sheet: Sheet, after_row: int = 0) -> Iterator[Line]:
    return (line for line in sheet.lines() if line[0] > after_row and not is_blank(line[1]))


def find_header(
    sheet: Sheet, options: ReadOptions, known: Recogniser, may_join: MayJoin = lambda *_: False
) -> tuple[list[str], int] | None:
    """The columns' names and the row after which data starts; None for an empty sheet."""
    if sheet.keys is not None:
        return list(sheet.keys), 0
    sample = list(islice(filled_lines(sheet, max((options.header_row or 0) - 1, 0)), SAMPLE_ROWS))
    if not sample:
        return None
    if options.header_row is None:
        number, cells = _likeliest(sample, known)
        if any(map(known, cells)) or not _is_data(number, cells, sample, bool(options.columns)):
            joined = _over_two_rows(number, sample)
            if joined and not options.columns and may_join(column_names(cells), joined[0]):
                return joined
            return list(options.columns or cells), number
        # A first row that is cut short must be named as a fault, not dropped as a title.
        number = min([number, *(row for row, cells in sample if all(map(is_value, cells)))])
    else:
        number, cells = sample[0]
        if options.header_row:
            return list(options.columns or cells), number
    return list(options.columns or [""] * len(cells)), number - 1


def _likeliest(sample: list[Line], known: Recogniser) -> Line:
    """The row with most known names; failing that, the first that is as wide as the table."""
    filled = [[cell for cell in cells if cell.strip()] for _, cells in sample]
    usual = median_high(map(len, filled))
    rows = range(min(len(sample), _MAX_TITLE_ROWS))
    first = next((row for row in rows if len(filled[row]) > 0.6 * usual), 0)
    # Data can hold words that are also headers, but then it holds numbers or dates as well.
    candidates = [row for row in rows if row <= first or not any(map(is_value, filled[row]))]
    recognised = {row: sum(map(known, set(map(trim, filled[row])))) for row in candidates}
    best = max(candidates, key=lambda row: (recognised[row], row == first))
    return sample[best if recognised[best] >= 2 else first]


def _over_two_rows(number: int, sample: list[Line]) -> tuple[list[str], int] | None:
    """A group such as "Downtime" may stand over "Start" and "End", beside headers one row tall."""
    rows = dict(sample)
    for upper, lower in ((number, number + 1), (number - 1, number)):
        pairs = list(
            zip_longest(
                map(trim, rows.get(upper, ())), map(trim, rows.get(lower, ())), fillvalue=""
            )
        )
        alone = sum(bool(top and not sub) for top, sub in pairs)
        under_a_group = sum(bool(sub and not top) for top, sub in pairs)
        has_values = any(is_value(top) or any(map(str.isdigit, sub)) for top, sub in pairs)
        if alone >= 2 and under_a_group and any(map(all, pairs)) and not has_values:
            names, group = [], ""
            for top, sub in pairs:
                group = top or group * bool(sub)
                names.append(f"{group} {sub}".strip())
                group *= bool(sub)
            return [" ".join(name.split()) for name in names], lower
    return None


def _is_data(number: int, cells: list[str], sample: list[Line], named: bool) -> bool:
    """Whoever names the columns probably has no header, so then the row must prove to be one."""
    values = sum(map(is_value, cells))
    if not named:
        return values >= sum(bool(cell.strip()) for cell in cells) / 2
    below = next((cells for row, cells in sample if row > number), [])
    return values > 0 or not any(map(is_value, below))
