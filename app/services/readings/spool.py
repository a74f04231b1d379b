"""A file's values on disk, between reading it and writing them a few machines at a time.

Reading it all first lets an import lock its equipment once, in order, and see every value of a
machine together, whatever the order of the rows.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import IO

import numpy as np

from app.errors import TooLarge
from app.methods.arrays import Ints
from app.services.readings.writing import VALUE, Values

MAX_VALUES = 50_000_000
MAX_MACHINE_VALUES = 10_000_000  # these are in memory together
_GROUP_VALUES = 250_000


class Spool:
    """`equipment` holds small codes here, counted from 0."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        # For each part: the codes in it, and where each code's values start in the file.
        self._parts: list[tuple[Ints, Ints]] = []
        self._counts = np.zeros(0, np.int64)
        self._size = 0
        self._waiting = bytearray()

    def add(self, values: Values) -> None:
        self._waiting += values.tobytes()
        if len(self._waiting) >= _GROUP_VALUES * VALUE.itemsize:
            self._write_part()

    def _write_part(self) -> None:
        values, self._waiting = np.frombuffer(self._waiting, VALUE), bytearray()
        values = values.take(np.argsort(values["equipment"], kind="stable"))
        codes, starts = np.unique(values["equipment"], return_index=True)
        self._parts.append((codes, self._size + np.append(starts, len(values))))
        self._size += len(values)
        counts = np.bincount(values["equipment"], minlength=len(self._counts))
        counts[: len(self._counts)] += self._counts
        self._counts = counts
        if self._size > MAX_VALUES or counts.max(initial=0) > MAX_MACHINE_VALUES:
            raise TooLarge(
                "too_many_values",
                f"An import takes {MAX_VALUES:,} values, and {MAX_MACHINE_VALUES:,} of one "
                "machine. Send the file in several parts.",
            )
        self._file.write(values.tobytes())

    def groups(self) -> Iterator[Values]:
        """Some machines at a time, oldest first. One machine's moment is never split."""
        self._write_part()
        group_of_code = (np.cumsum(self._counts) - self._counts) // _GROUP_VALUES
        _, first_codes = np.unique(group_of_code, return_index=True)
        for low, high in pairwise([*first_codes, len(self._counts)]):
            content = bytearray()
            for codes, starts in self._parts:
                start, end = starts[np.searchsorted(codes, [low, high])] * VALUE.itemsize
                self._file.seek(start)
                content += self._file.read(end - start)
            yield from _in_time_slices(np.frombuffer(content, VALUE))


def _in_time_slices(values: Values) -> Iterator[Values]:
    """Merging makes several copies, so a machine's long history goes a period at a time."""
    count = len(values) // _GROUP_VALUES
    if count < 2:
        yield values
        return
    keys = np.where(np.isnan(values["at"]), values["usage"], values["at"])
    cuts = np.quantile(keys, np.linspace(0, 1, count + 1)[1:-1])
    for low, high in pairwise([-np.inf, *cuts, np.inf]):
        yield values[(keys >= low) & (keys < high)]
