"""Rows that a report adds below its data: totals and footers."""

import math
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress

from app.tabular.cells import CellError, clean_text
from app.tabular.header import is_value
from app.tabular.numbers import parse_number
from app.tabular.options import DecimalMark
from app.tabular.sheet import Line

_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?)"
    r"(?: g[eé]n[eé]ral| geral| costs?)?[\s:]*(?:\(.*\)|\d+)?|.+ total|[合总]计|\*+",
    re.IGNORECASE,
)
_FOOTER = re.compile(
    r"\W*(?:\d+ (?:rows?|records?|items?)\b|end of (?:report|list|file|data)|page \d+|seite \d+"
    r"|(?:report )?(?:generated|printed|exported|created) (?:on|at|by|from|\d)|source:|notes?:"
    r"|(?:total|number of) (?:rows|records))",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d+([-/.])\d\d?\1\d")


def is_labelled_summary(cells: list[str]) -> bool:
    """A footer alone in its row, or a word for "total" with nothing but amounts beside it."""
    texts = filter(None, map(clean_text, cells))
    label = next(texts, "")
    if _TOTAL.fullmatch(label):
        return all(map(_is_amount, texts))
    return bool(_FOOTER.match(label)) and not any(texts)


def is_bare_total(cells: list[str], above: Callable[[], Iterator[Line]]) -> bool:
    """Whether a last row without a label, as SAP writes it, adds up a column above it."""
    filled = [column for column, cell in enumerate(cells) if cell.strip()]
    if not filled or filled[0] == 0 or not all(_is_amount(cells[column]) for column in filled):
        return False
    # A total leaves blank something that data fills. Without that, any sum is a coincidence.
    previous = (row for _, row in deque(above(), maxlen=1))
    if not any(
        cell.strip() and at not in filled for row in previous for at, cell in enumerate(row)
    ):
        return False
    column = filled[-1]
    marks: tuple[DecimalMark, ...] = ("point", "comma")
    for mark in marks:
        with suppress(CellError):
            total = parse_number(cells[column], stated=mark) or 0
            parts = (row[column] for _, row in above() if len(row) > column)
            added = sum(parse_number(part, stated=mark) or 0 for part in parts)
            if math.isclose(total, added, abs_tol=0.011):
                return True
    return False


def _is_amount(text: str) -> bool:
    return is_value(text) and not _DATE.match(text)
