"""Cells and values that wait in a temporary file, since a million rows do not fit in memory."""

import io
import pickle
import weakref
from collections.abc import Iterator, Sequence
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import Any

from app.stopping import check_stop
from app.tabular.limits import MEBIBYTE

_IN_MEMORY_BYTES = 4 * MEBIBYTE


class Shelf:
    """Its file has no name, and goes when the shelf or the process does."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, value: object) -> slice:
        """Gives the place from which to take it."""
        check_stop()
        start = self._file.seek(0, io.SEEK_END)
        return slice(start, start + self._file.write(pickle.dumps(value, pickle.HIGHEST_PROTOCOL)))

    def take(self, place: slice) -> Any:
        check_stop()
        self._file.seek(place.start)
        return pickle.loads(self._file.read(place.stop - place.start))


class ShelvedGrid:
    """Rows of one width, kept as columns in pieces."""

    def __init__(self, width: int, only_text: bool) -> None:
        """`only_text` says that no cell is a stored number, which joining would make text."""
        self.characters = 0
        self._only_text = only_text
        self._shelf = Shelf()
        self._columns: list[list[slice]] = [[] for _ in range(width)]

    def extend(self, rows: Sequence[Sequence[str]]) -> None:
        for places, cells in zip(self._columns, zip(*rows, strict=True), strict=True):
            joined = "\0".join(cells)  # many times quicker to shelve than its cells
            self.characters += len(joined) - len(cells) + 1
            splits_back = self._only_text and joined.count("\0") < len(cells)
            places.append(self._shelf.put(joined if splits_back else list(cells)))

    def pieces(self, column: int) -> Iterator[list[str]]:
        for place in self._columns[column]:
            piece = self._shelf.take(place)
            yield piece.split("\0") if isinstance(piece, str) else piece

    def __iter__(self) -> Iterator[list[str]]:
        columns = (chain.from_iterable(self.pieces(at)) for at in range(len(self._columns)))
        return map(list, zip(*columns, strict=True))
