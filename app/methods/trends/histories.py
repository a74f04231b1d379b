"""The failure histories of repairable machines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import FieldError, InvalidInput
from app.methods.arrays import Floats
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class History:
    """The ages at which one machine failed, while it was watched from `start` to `end`."""

    failures: ArrayLike
    end: float
    start: float = 0.0


@dataclass(frozen=True)
class Fleet:
    """Histories as flat arrays: `age` and `machine` per failure, in order; the rest per machine."""

    age: Floats
    machine: NDArray[np.intp]
    start: Floats
    end: Floats

    @classmethod
    def of(cls, histories: Sequence[History]) -> "Fleet":
        ages = [np.asarray(history.failures, dtype=float) for history in histories]
        machine = np.repeat(np.arange(len(ages)), [len(failures) for failures in ages])
        age = np.concatenate([np.empty(0), *ages])
        start = np.array([history.start for history in histories], dtype=float)
        end = np.array([history.end for history in histories], dtype=float)
        faulty = start > end
        faulty[machine[(age < start[machine]) | (age > end[machine])]] = True
        if faulty.any():
            rule = "Failures are cumulative ages, which must lie between `start` and `end`."
            raise InvalidInput(
                "invalid_histories",
                f"{rule} Correct `histories.{faulty.argmax()}`.",
                (FieldError(rule, field=f"histories.{row}") for row in np.flatnonzero(faulty)[:20]),
            )
        return cls(age[np.lexsort((age, machine))], machine, start, end)


def order_warnings(histories: Sequence[History]) -> tuple[AnswerWarning, ...]:
    """Times between failures, given in place of ages, would read as a machine that improves."""
    for position, history in enumerate(histories):
        steps = np.diff(history.failures)
        if (steps < 0).any() and (steps > 0).any():
            message = (
                f"The failures of history number {position + 1} are not in order, so they were "
                "sorted. If they are times between failures, this answer is wrong: give their "
                "running sum."
            )
            return (AnswerWarning("unsorted_failures", message),)
    return ()
