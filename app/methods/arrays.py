"""Array aliases, and sums and orders within groups of rows. NaN is a missing value."""

import math
from collections.abc import Callable, Sequence
from dataclasses import Field, dataclass, field, fields, replace
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

NONE = -1  # a row or a code that is missing


_fields: Callable[[type], tuple[Field[Any], ...]] = cache(fields)


@dataclass(frozen=True)
class Columns:
    """Arrays of one length."""

    def __post_init__(self) -> None:
        first, *others = _fields(type(self))
        for column in others:
            if getattr(self, column.name) is None and "fill" in column.metadata:
                filled = np.full(len(getattr(self, first.name)), column.metadata["fill"])
                object.__setattr__(self, column.name, filled)

    def take(self, rows: NDArray[Any] | slice | tuple[Any, ...]) -> Self:
        # A plan calls this thousands of times on a few rows, where `replace` would cost most.
        return type(self)(*[getattr(self, f.name)[rows] for f in _fields(type(self))])

    def with_rows(self, rows: NDArray[Any], others: Self) -> Self:
        """A copy in which those rows are taken from `others`, in order."""
        columns = {f.name: getattr(self, f.name).copy() for f in fields(self)}
        for name, column in columns.items():
            column[rows] = getattr(others, name)
        return replace(self, **columns)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def missing_column(fill: float | np.number = np.nan) -> Any:
    """The default of a column of `Columns` that callers may leave out."""
    return field(default=None, metadata={"fill": fill})


def to_number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each pair, which sorts as the pairs do. Both must fit in 31 bits."""
    return (first << 32) + second


def rows_in(keys: Ints, wanted: Ints) -> Ints:
    """The first row in `keys` of each wanted key, or NONE."""
    if not len(keys):
        return np.full(len(wanted), NONE)
    order = np.argsort(keys, kind="stable")
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, NONE)


def group_by(owner: Ints, values: NDArray[Any]) -> tuple[Ints, Ints]:
    """Groups the rows that share both. Gives one row of each group, and each row's group."""
    order = order_within_groups(owner, values)
    starts = starts_group(owner[order])
    starts[1:] |= values[order][1:] != values[order][:-1]
    group = np.empty(len(order), dtype=np.int64)
    group[order] = np.cumsum(starts) - 1
    return order[starts], group


def distinct_by_owner(owner: Ints, values: Ints, size: int) -> list[list[int]]:
    """Each owner's distinct values, in order."""
    rows, _ = group_by(owner, values)
    found: list[list[int]] = [[] for _ in range(size)]
    for number, value in zip(owner[rows].tolist(), values[rows].tolist(), strict=True):
        found[number].append(value)
    return found


def total(group: Ints, values: NDArray[Any], size: int) -> Floats:
    """Each group's sum, or its count of true values."""
    return np.bincount(group, values, size).astype(np.float64)


def least(group: Ints, values: NDArray[Any], size: int) -> Floats:
    """Each group's smallest known value, or NaN."""
    result = np.full(size, np.nan)
    np.fmin.at(result, group, values)
    return result


def greatest(group: Ints, values: NDArray[Any], size: int) -> Floats:
    result = np.full(size, np.nan)
    np.fmax.at(result, group, values)
    return result


def ratio(above: NDArray[Any] | np.number, below: NDArray[Any] | np.number) -> Floats:
    """A quotient that is NaN where the divisor is not positive."""
    with np.errstate(over="ignore"):
        quotient = above / np.where(below > 0, below, np.nan)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def order_within_groups(group: Ints, values: NDArray[Any]) -> Ints:
    """The order by group and then value. np.lexsort takes several times as long on a large log."""
    by_value = np.argsort(values, kind="stable")
    count = max(len(values), 1)
    return by_value[np.sort(group[by_value] * count + np.arange(len(values))) % count]


def starts_group(group: Ints) -> Flags:
    """Marks the first row of each run of equal numbers."""
    return np.diff(group, prepend=-1) != 0


def ends_group(group: Ints) -> Flags:
    return np.diff(group, append=-1) != 0


def group_cumsum(group: Ints, values: Floats) -> Floats:
    """Running totals that restart with each run of equal numbers.

    Summed by doubling, since one total over all rows would let a machine with a huge meter
    round away the next machine's values.
    """
    totals = values.astype(np.float64)
    reach = 1
    while reach < len(totals) and (same := group[reach:] == group[:-reach]).any():
        totals[reach:] += np.where(same, totals[:-reach], 0.0)
        reach *= 2
    return totals
