"""Text split by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import length_hint

from app.errors import FieldError, InvalidInput, WearoutError
from app.tabular import limits
from app.tabular.sheet import Line, Sheet
from app.tabular.source import Source

SPACE = " "
WIDE_SPACE = "  "  # aligned columns, whose cells may hold single spaces
_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "bar": "|"}
# In order of preference: a comma is the likeliest to be a part of the values.
_MARKS = ("\t", ";", "|", ",")
_ANY_MARK = re.compile("[;|,]")
_MILLIONS = re.compile(r"\.\d\d\d\.")
_CHUNK = 2**18
_MAX_RECORD_LINES = 2_000
_SAMPLE_LINES = 200
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n?', re.IGNORECASE)
_WIDE_GAP = re.compile(r"\s{2,}")
_NUMERAL = re.compile(r"[-+]?\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?")
_TWO_WORD_HEADER = re.compile(r"\S+ (?:name|number|no\.?|id|tag|code)\s*", re.IGNORECASE)


def read_delimited(source: Source, encoding: str, stated: str | None) -> Sheet:
    plain = _scan(source, encoding)
    with source.open_text(encoding) as text:
        sample = list(islice(filter(str.strip, text), _SAMPLE_LINES))
    declared = _SEP_LINE.fullmatch(sample[0]) if sample else None
    if stated:
        delimiter = _checked(stated)
    else:
        delimiter = _checked(declared[1]) if declared else _find_delimiter(sample)
    return Sheet(
        partial(_lines, source, encoding, delimiter, bool(declared)),
        delimiter=delimiter,
        decimal_points_only=plain and delimiter == ",",
    )


def _scan(source: Source, encoding: str) -> bool:
    """Refuse an oversized file before parsing it, and tell whether it is plain.

    A plain file has no quotes, which a decimal comma between commas needs, and no 1.000.000.
    """
    rows = unbroken = 0
    plain = True
    with source.open_text(encoding) as text:
        while chunk := text.read(_CHUNK) + text.readline(100):
            rows += chunk.count("\n")
            unbroken = 0 if "\n" in chunk else unbroken + len(chunk)
            limits.check_count(rows, limits.MAX_ROWS, "rows")
            limits.check_bytes(unbroken, limits.MAX_LINE_BYTES, "One line of the file")
            plain = plain and '"' not in chunk and not _MILLIONS.search(chunk)
    return plain


def _checked(stated: str) -> str:
    delimiter = _NAMED.get(stated.lower(), stated)
    if len(delimiter) != 1 or delimiter in '"\\\r\n':
        raise InvalidInput(
            "unknown_delimiter",
            f"'{stated}' cannot split columns. Give one character, or one of: {', '.join(_NAMED)}.",
        )
    return delimiter


def _lines(source: Source, encoding: str, delimiter: str, declared: bool) -> Iterator[Line]:
    with source.open_text(encoding) as text:
        numbered = enumerate(text, start=1)
        if declared:
            next(line for _, line in numbered if line.strip())
        yield from _split(numbered, delimiter)


def _split(numbered: Iterator[tuple[int, str]], delimiter: str) -> Iterator[Line]:
    for number, line in numbered:
        if len(line) > limits.MAX_CELLS_IN_LINE:
            limits.check_count(line.count(delimiter), limits.MAX_CELLS_IN_LINE, "columns")
        if delimiter == WIDE_SPACE:
            yield number, _WIDE_GAP.split(line.strip())
        elif '"' in line:
            yield number, _split_quoted(number, line, numbered, delimiter)
        elif delimiter == SPACE:
            yield number, line.split()
        else:
            yield number, line.rstrip("\n").split(delimiter)


def _split_quoted(
    number: int, line: str, following: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """One record, taking further lines while a quote is open."""
    taken = [line.strip() + "\n" if delimiter == SPACE else line]
    try:  # nearly every record is one line
        return next(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        pass

    def record_lines() -> Iterator[str]:
        yield taken[0]
        for _, more in following:
            taken.append(more)
            if len(taken) > _MAX_RECORD_LINES:
                return
            yield more

    reader = partial(csv.reader, delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):
        cells = next(reader(record_lines(), strict=True))
        if not _swallowed_rows(taken, cells, delimiter):
            return cells
    if len(taken) == 1:
        # Quotes escaped by a backslash, or text after a closing quote: both stay in one row.
        with suppress(csv.Error):
            return next(reader(taken, strict=True, escapechar="\\"))
        with suppress(csv.Error):
            if not (cells := next(reader(taken)))[-1].endswith("\n"):
                return cells
    message = (
        f"Row {number} opens a quote that is not closed, or has a quoted cell of more than "
        f"{csv.field_size_limit():,} characters. Close the quote, and double any inside the cell."
    )
    raise InvalidInput("unclosed_quote", message, [FieldError(message, row=number)])


def _swallowed_rows(lines: list[str], cells: list[str], delimiter: str) -> bool:
    """Whether two stray quotes, such as inch marks, have joined lines that are whole rows."""
    return (
        len(lines) > 1
        and len(cells) > 2
        and all(line.count(delimiter) == len(cells) - 1 for line in lines)
    )


def _find_delimiter(sample: list[str]) -> str:
    """The mark that cuts the most lines into the same number of cells."""
    rows = {mark: _sample_rows(sample, mark) for mark in (*_MARKS, SPACE, WIDE_SPACE)}
    marks = list(_MARKS)
    if _commonest_width(rows["\t"])[0] < len(sample) / 2:  # a tab is a space too
        marks += [mark for mark in (SPACE, WIDE_SPACE) if _spaces_fit(sample, rows[mark])]

    def fit(mark: str) -> tuple[int, bool, int]:
        lines, width = _commonest_width(rows[mark])
        cells = [cell for cells in rows[mark] for cell in cells if "," in cell]
        explains_commas = mark != "," and bool(cells) and all(map(_NUMERAL.fullmatch, cells))
        return lines, explains_commas, width * (mark in _MARKS)

    # If nothing splits the lines, the file has one column.
    return max(marks, key=fit) if any(fit(mark)[0] for mark in marks) else ","


def _sample_rows(sample: list[str], delimiter: str) -> list[list[str]]:
    """A record stands once for each of its lines, as a wrong mark would take each for a row."""
    rows: list[list[str]] = []
    unread = iter(sample)
    with suppress(WearoutError):  # the wrong delimiter, or a sample that ends inside a quote
        for number, cells in _split(enumerate(unread), delimiter):
            rows += [cells] * (len(sample) - length_hint(unread) - number)
    return rows


def _commonest_width(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows have it, and the width."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    return max(((lines, width) for width, lines in widths.items()), default=(0, 0))


def _spaces_fit(sample: list[str], rows: list[list[str]]) -> bool:
    """Spaces are in most files, so they must split most lines alike and leave no other marks."""
    lines, width = _commonest_width(rows)
    if not lines or lines < 0.6 * len(rows):
        return False
    if width == 2 and (len(rows[0]) == 1 or _TWO_WORD_HEADER.fullmatch(sample[0])):
        return False
    marked = sum(
        any(_ANY_MARK.search(cell) and not _NUMERAL.fullmatch(cell) for cell in cells)
        for cells in rows
    )
    return marked < len(rows) / 2
