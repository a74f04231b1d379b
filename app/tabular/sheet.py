"""The grid of text cells that every file format is reduced to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.warnings import AnswerWarning

Line = tuple[int, list[str]]
"""A row's number in the source, and its cells."""


@dataclass(frozen=True)
class MergedRange:
    """Both ends are included. Rows are source numbers; columns count from 0."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Sheet:
    """`lines()` starts a new pass over the rows, which are ragged and may be blank."""

    lines: Callable[[], Iterator[Line]]
    name: str = ""
    hidden: bool = False
    merged: tuple[MergedRange, ...] = ()
    delimiter: str | None = None  # text files only
    decimal_points_only: bool = False  # known without a pass over the rows
    keys: tuple[str, ...] | None = None  # JSON only: the header is known, and in no row
    warnings: tuple[AnswerWarning, ...] = ()
    counts_from_1904: bool = False  # workbooks only: what a date held as a bare number means
