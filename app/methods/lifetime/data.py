"""Lives as validated arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Flags, Floats
from app.warnings import AnswerWarning

# Wide enough for any unit, and narrow enough that a ratio or product of two times stays finite.
SHORTEST_TIME = 1e-100
LONGEST_TIME = 1e100

_MOST_ROWS_NAMED = 20


@dataclass(frozen=True, eq=False)
class LifeData:
    """One row per group of `count` identical lives. Build it with `LifeData.of`.

    Every row was watched from age `entry` and last seen working at age `after`. `after` is below
    `time` only for a failure known to lie between the two; otherwise it equals `time`.
    """

    time: Floats
    failed: Flags
    count: Floats
    entry: Floats
    after: Floats

    @classmethod
    def of(
        cls,
        time: ArrayLike,
        failed: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        after: ArrayLike | None = None,
    ) -> "LifeData":
        """Check the columns. By default each row is one exact failure, watched from new.

        A NaN in `after` means that the row has none.
        """
        time = _numbers("time", time)
        if time.ndim != 1:
            raise InvalidInput("invalid_lives", "`time` must be a list with one age for each life.")
        failed = _statuses(True if failed is None else failed, len(time))
        count = _column("count", 1 if count is None else count, len(time))
        entry = _column("entry", 0 if entry is None else entry, len(time))
        after = time if after is None else _column("after", after, len(time))
        after = np.where(np.isnan(after), time, after)
        _check(time, failed, count, entry, after)
        # A part seen working at entry cannot have failed before it, whatever `after` says.
        return cls(time, failed, count, entry, np.maximum(after, entry))

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def failures(self) -> int:
        return int(self.count @ self.failed)

    @cached_property
    def suspensions(self) -> int:
        return int(self.count.sum()) - self.failures

    @cached_property
    def interval(self) -> Flags:
        """Failures found at an inspection, whose age is known only to lie in (after, time]."""
        return self.after < self.time

    @cached_property
    def exact(self) -> Flags:
        """Failures whose age is known."""
        return self.failed & ~self.interval

    @cached_property
    def has_intervals(self) -> bool:
        return bool(self.interval.any())

    @cached_property
    def has_late_entry(self) -> bool:
        return bool(self.entry.any())

    def select(self, rows: Flags | NDArray[np.intp] | slice) -> "LifeData":
        return LifeData(
            self.time[rows], self.failed[rows], self.count[rows], self.entry[rows], self.after[rows]
        )

    def stretched(self, factor: Floats) -> "LifeData":
        """The same lives, with each one's ages multiplied."""
        time, entry, after = (ages * factor for ages in (self.time, self.entry, self.after))
        return LifeData(time, self.failed, self.count, entry, after)

    def without_zero_times(self) -> tuple["LifeData", tuple[AnswerWarning, ...]]:
        """Set aside lives of length zero, which no fit can use, and say so.

        Moving them to a small time instead would make the shape depend on the time chosen.
        """
        if self.time.all():
            return self, ()
        zero = self.select(self.time == 0)
        message = (
            f"Lives of length zero were left out: {zero.failures} failed and "
            f"{zero.suspensions} suspended."
        )
        if zero.failures:
            message += (
                " A failure at age zero is dead on arrival, or a second work order for one "
                "breakdown; the answer holds for parts that start working."
            )
        return self.select(self.time > 0), (AnswerWarning("zero_times", message),)


def check_lives(data: object) -> None:
    if not isinstance(data, LifeData):
        raise InvalidInput("invalid_lives", "Give the lives as `LifeData.of(time, failed)`.")


def _numbers(name: str, values: ArrayLike, expected: str = "numbers") -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InvalidInput("invalid_lives", f"`{name}` must hold only {expected}.") from error


def _column(name: str, values: ArrayLike, lives: int, expected: str = "numbers") -> Floats:
    """A single value holds for every life."""
    column = _numbers(name, values, expected)
    if column.ndim == 0:
        return np.full(lives, column)
    if column.shape != (lives,):
        raise InvalidInput(
            "invalid_lives",
            f"`{name}` must be a list as long as `time`: it has {column.size} values for {lives}.",
        )
    return column


def _statuses(values: ArrayLike, lives: int) -> Flags:
    expected = "True or 1 for a failure, and False or 0 for a suspension"
    status = _column("failed", values, lives, expected)
    failed: Flags = status == 1
    if not (failed | (status == 0)).all():
        raise InvalidInput("invalid_lives", f"`failed` must hold only {expected}.")
    return failed


def _check(time: Floats, failed: Flags, count: Floats, entry: Floats, after: Floats) -> None:
    in_range = f"must be 0, or from {SHORTEST_TIME:g} to {LONGEST_TIME:g}"
    rules = (
        ("time", _is_age(time), in_range),
        ("count", (count >= 1) & np.isfinite(count), "must be at least 1"),
        ("entry", _is_age(entry), in_range),
        ("entry", entry <= time, "is the age when observation began, so it cannot exceed `time`"),
        ("after", _is_age(after), in_range),
        ("after", after <= time, "is the last age seen working, so it cannot exceed `time`"),
        ("after", failed | (after == time), "belongs to a failure; leave it out of a suspension"),
    )
    for column, holds, rule in rules:
        if not holds.all():
            rows = np.flatnonzero(~holds)
            raise InvalidInput(
                "invalid_lives",
                f"`{column}` {rule}. Correct {len(rows)} of the lives, first `lives.{rows[0]}`.",
                (
                    FieldError(f"`{column}` {rule}", field=f"lives.{row}.{column}")
                    for row in rows[:_MOST_ROWS_NAMED]
                ),
            )


def _is_age(values: Floats) -> Flags:
    return (values == 0) | ((values >= SHORTEST_TIME) & (values <= LONGEST_TIME))
