"""What a column holds, judged once from rows all over the file."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from random import Random

from app.services.imports import vocabulary as says
from app.tabular import CellError, Columns, clean_text, parse_number
from app.tabular.dates import is_clock, moment_parser, orders_possible

_SAMPLED_ROWS = 1_000
_JUDGED_VALUES = 60
SHOWN_VALUES, SHOWN_LENGTH = 3, 120
_LONGEST_NAME = 60
_MOST = 0.8
_NUMBER = re.compile(r"[-+]?[\d.,' ]+")
_DECIMAL = re.compile(r"-?\d+[.,]\d*[1-9]\d*")
_GUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){4}[0-9a-f]{8}\}?", re.IGNORECASE)


@dataclass(frozen=True)
class Profile:
    column: int
    header: str
    # Of the same rows in every column.
    values: Sequence[str | None]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(filter(None, self.values))

    @cached_property
    def commonest(self) -> list[tuple[str, int]]:
        return self.counts.most_common(_JUDGED_VALUES)

    @property
    def samples(self) -> list[str]:
        return [text[:SHOWN_LENGTH] for text, _ in self.commonest[:SHOWN_VALUES]]

    @property
    def filled(self) -> float:
        return self.counts.total() / max(len(self.values), 1)

    @property
    def variety(self) -> float:
        """1 if no value repeats, and near 0 for a few codes in a long file."""
        return len(self.counts) / max(self.counts.total(), 1)

    def share(self, test: Callable[[str], object]) -> float:
        """The part of the filled cells that pass. The rarest values stand for those not judged."""
        if len(self.counts) <= _JUDGED_VALUES:
            judged = [(text, float(count)) for text, count in self.commonest]
        else:
            judged = self._weighted
        passed = sum(count for text, count in judged if test(text))
        return passed / (sum(count for _, count in judged) or 1)

    @cached_property
    def _weighted(self) -> list[tuple[str, float]]:
        ranked, half = self.counts.most_common(), _JUDGED_VALUES // 2
        rest = ranked[half:]
        picked = rest[:: len(rest) // half]
        weight = sum(count for _, count in rest) / len(picked)
        return [*ranked[:half], *((text, weight) for text, _ in picked)]

    @cached_property
    def holds_numbers(self) -> bool:
        return self.share(_NUMBER.fullmatch) > _MOST and not self.holds_dates

    @cached_property
    def holds_dates(self) -> bool:
        """Bare numbers do not count: a meter's value can pass for a spreadsheet's day."""
        return self.share(lambda text: not _is_plain_number(text) and is_date(text)) > 0.5

    @cached_property
    def holds_clocks(self) -> bool:
        return self.share(is_clock) > _MOST

    @cached_property
    def holds_flags(self) -> bool:
        return bool(self.counts) and self.share(says.YES_OR_NO.is_all_of) > _MOST

    @cached_property
    def holds_guids(self) -> bool:
        return self.share(_GUID.fullmatch) > _MOST

    @cached_property
    def holds_names(self) -> bool:
        """Short texts, such as tags and codes."""
        is_short = self.share(lambda text: len(text) <= _LONGEST_NAME) > _MOST
        is_other = self.holds_dates or self.holds_clocks or self.share(_DECIMAL.fullmatch) > 0.2
        return is_short and not is_other

    @cached_property
    def holds_sentences(self) -> bool:
        return self.variety > 0.7 and self.share(lambda text: len(text.split()) > 3) > 0.5

    def determines(self, other: "Profile") -> bool:
        """Whether rows that agree in this column nearly always agree in the other."""
        return self.split_by(other) < 0.05

    def split_by(self, other: "Profile") -> float:
        """Of this column's repeats, the part that do not have their usual value in the other."""
        pairs = Counter(pair for pair in zip(self.values, other.values, strict=True) if all(pair))
        by_value = defaultdict(list)
        for (value, _), count in pairs.items():
            by_value[value].append(count)
        repeats = sum(sum(counts) - 1 for counts in by_value.values())
        return sum(sum(counts) - max(counts) for counts in by_value.values()) / max(repeats, 1)


def profile_columns(rows: Columns) -> list[Profile]:
    # At random, since every n-th row of a log that goes round its machines may be of one machine.
    picked = bytearray(len(rows))
    for index in Random(0).sample(range(len(rows)), min(len(rows), _SAMPLED_ROWS)):
        picked[index] = True
    return [
        Profile(at, header, list(map(_content, compress(rows.each_cell(at), picked))))
        for at, header in enumerate(rows.table.headers)
    ]


def _content(cell: str) -> str | None:
    text = clean_text(cell)
    return text if text and any(map(str.isalnum, text)) else None


def is_date(text: str) -> bool:
    """In any order of day and month."""
    try:
        return bool(orders_possible(text) or moment_parser(lambda: "dmy")(text))
    except CellError:
        return False


def is_no_date(text: str) -> bool:
    """Such as 00.00.0000, which stands where a date would."""
    try:
        return not is_clock(text) and moment_parser(lambda: "dmy")(text) is None
    except CellError:
        return False


def is_amount(text: str) -> bool:
    """With either decimal mark."""
    try:
        parse_number(text, lambda _: "point")
    except CellError:
        return False
    return True


def _is_plain_number(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d+([.,]\d+)?", text))
