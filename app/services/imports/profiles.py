"""What a column holds, judged from rows spread over the file."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from app.tabular import CellError, Columns, clean_text
from app.tabular.dates import moment_parser, orders_possible

_SAMPLED_ROWS = 400
_JUDGED_VALUES = 40
SHOWN_VALUES, SHOWN_LENGTH = 3, 120
TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)?|PT\w+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.,' ]+")


@dataclass(frozen=True)
class Profile:
    column: int
    header: str
    counts: Counter[str]

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        return self.counts.most_common(_JUDGED_VALUES)

    @property
    def samples(self) -> list[str]:
        return [text[:SHOWN_LENGTH] for text, _ in self.commonest[:SHOWN_VALUES]]

    @property
    def variety(self) -> float:
        """1 if no value repeats, and near 0 for a few codes in a long file."""
        return len(self.counts) / max(self.counts.total(), 1)

    def share(self, test: Callable[[str], object]) -> float:
        """The part of the filled cells that pass."""
        passed = sum(count for text, count in self.commonest if test(text))
        return passed / max(sum(count for _, count in self.commonest), 1)

    @cached_property
    def holds_numbers(self) -> bool:
        return self.share(_NUMBER.fullmatch) > 0.8 and not self.holds_dates

    @cached_property
    def holds_dates(self) -> bool:
        """Bare numbers do not count: a meter's value can pass for a spreadsheet's day."""
        return self.share(lambda text: not _is_amount(text) and is_date(text)) > 0.8

    @cached_property
    def holds_names(self) -> bool:
        """Short texts, such as tags and codes."""
        is_name = self.share(lambda t: len(t) <= 40 and not TIME_OF_DAY.fullmatch(t)) > 0.8
        return is_name and not self.holds_dates and self.share(_is_decimal) < 0.2


def profile_columns(rows: Columns) -> list[Profile]:
    def sample(column: int) -> Counter[str]:
        cells = islice(rows.each_cell(column), 0, None, len(rows) // _SAMPLED_ROWS + 1)
        return Counter(filter(None, map(clean_text, cells)))

    return [Profile(at, header, sample(at)) for at, header in enumerate(rows.table.headers)]


def is_time_of_day(rows: Columns, column: int) -> bool:
    first = next(filter(None, map(str.strip, rows.each_cell(column))), "")
    return bool(TIME_OF_DAY.fullmatch(first))


def is_date(text: str) -> bool:
    """In any order of day and month."""
    try:
        return bool(orders_possible(text) or moment_parser(lambda: "dmy")(text))
    except CellError:
        return False


def _is_amount(text: str) -> bool:
    return text.isdecimal() or _is_decimal(text)


def _is_decimal(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+[.,]\d+", text))
