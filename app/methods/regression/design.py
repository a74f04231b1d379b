"""Attributes as columns of numbers."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import Floats

Value = str | float


@dataclass(frozen=True)
class Term:
    """One column: a number, or 1 for a level of a text against its `reference`."""

    attribute: str
    values: Floats
    level: str | None = None
    reference: str | None = None

    @property
    def name(self) -> str:
        return self.attribute if self.level is None else f"{self.attribute}={self.level}"


def as_column(values: Sequence[Value]) -> NDArray[Any]:
    """Numbers; or, if any value is a text, the level of each."""
    if not any(issubclass(kind, str) for kind in set(map(type, values))):
        return np.array(values, dtype=float)
    return np.array([as_level(value) for value in values], dtype=object)


def is_numeric(column: NDArray[Any]) -> bool:
    return column.dtype != object


def as_level(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"


def terms_of(attribute: str, column: NDArray[Any]) -> list[Term]:
    """A number is one term. A text has one for each level but the first in sorted order."""
    if is_numeric(column):
        return [Term(attribute, column)]
    reference, *levels = sorted(set(column))
    return [Term(attribute, (column == level) * 1.0, level, reference) for level in levels]


def tolerant_terms(attribute: str, values: Sequence[Value | None], most_levels: int) -> list[Term]:
    """For a search through many attributes, where some machines lack a value.

    A missing number is the mean. Rare and missing levels go with the commonest, the reference.
    """
    known = [value for value in values if value is not None]
    if len(set(known)) < 2:
        return []
    if is_numeric(as_column(known)):
        numbers = np.array(values, dtype=float)
        return [Term(attribute, np.where(np.isnan(numbers), np.nanmean(numbers), numbers))]
    labels = np.array([value if value is None else as_level(value) for value in values], object)
    counts = Counter(sorted(map(as_level, known))).most_common(most_levels)
    reference = counts[0][0]
    levels = [level for level, count in counts[1:] if count > 1]
    return [Term(attribute, (labels == level) * 1.0, level, reference) for level in levels]
