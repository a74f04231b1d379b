"""The rows of a readings file as values, a batch at a time."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress, repeat
from math import nan

import numpy as np
from numpy.typing import NDArray

from app.errors import FieldError
from app.services.readings.layout import MAX_NAME_LENGTH, Layout
from app.services.readings.points import METER
from app.services.readings.writing import LARGEST_USAGE, LARGEST_VALUE, VALUE, Values
from app.tabular import Rows

Faults = dict[int, FieldError]


@dataclass
class ValueReader:
    """Gives each tag and channel a code, its position in `tags` or `channels`."""

    layout: Layout
    equipment: str | None
    tags: dict[str, int] = field(default_factory=dict)
    channels: dict[str, int] = field(default_factory=lambda: {METER: 0})
    _spellings: dict[str, str] = field(default_factory=dict)

    def read(self, rows: Rows) -> tuple[Values, list[FieldError]]:
        """The values of the sound rows, and the first fault of each other one."""
        fields, faults = self.layout.fields, dict(rows.faults)
        tags = self._names(rows, "equipment", faults) or [self.equipment or ""] * len(rows)
        names = self._names(rows, "channel", faults)
        at = self._times(rows, zip(tags, names or tags, strict=True), faults)
        usage = _numbers(rows, fields.get("usage"), 0, LARGEST_USAGE, faults)
        columns = [fields["value"]] if names else list(self.layout.channels.values())
        grid = np.column_stack(
            [usage, *(_numbers(rows, at, -LARGEST_VALUE, LARGEST_VALUE, faults) for at in columns)]
        )
        clock = fields.get("at", fields.get("usage", 0))
        for index in np.flatnonzero(np.isnan(at) & np.isnan(usage)).tolist():
            faults.setdefault(index, rows.error(index, clock, "The row has no time or usage."))

        present = ~np.isnan(grid)
        present[:, 0] &= ~present[:, 1:].any(axis=1)  # the meter stands alone only if it must
        present[list(faults)] = False
        indexes, places = np.nonzero(present)
        values = np.empty(len(indexes), VALUE)
        values["equipment"] = _codes(self.tags, tags, present.sum(axis=1) > 0)[indexes]
        values["channel"] = self._channel_codes(names, present, indexes, places)
        values["row"] = np.array(rows.row_numbers)[indexes]
        values["at"], values["usage"], values["value"] = at[indexes], usage[indexes], grid[present]
        return values, list(faults.values())

    def _names(self, rows: Rows, name: str, faults: Faults) -> list[str]:
        column = self.layout.fields.get(name)
        if column is None:
            return []
        texts = [text or "" for text in rows.texts(column)]
        if bad := {text for text in set(texts) if not text or len(text) > MAX_NAME_LENGTH}:
            message = f"The {name} is missing, or has more than {MAX_NAME_LENGTH} characters."
            for index, text in enumerate(texts):
                if text in bad:
                    faults.setdefault(index, rows.error(index, column, message))
        return texts

    def _times(self, rows: Rows, series: Iterable[Hashable], faults: Faults) -> NDArray[np.float64]:
        fields = self.layout.fields
        if "at" not in fields:
            return np.full(len(rows), nan)
        times = rows.times(fields["at"], fields.get("time"), series)
        faults.update(times.errors | faults)
        seconds = {moment: moment.timestamp() if moment else nan for moment in set(times.values)}
        return np.fromiter(map(seconds.get, times.values), float)

    def _channel_codes(
        self,
        names: list[str],
        present: NDArray[np.bool_],
        indexes: NDArray[np.intp],
        places: NDArray[np.intp],
    ) -> NDArray[np.int64]:
        if not names:
            wide = [METER, *self.layout.channels]
            return _codes(self.channels, wide, np.ones(len(wide), bool))[places]
        first_spelling = {
            name: self._spellings.setdefault(name.casefold(), name) for name in dict.fromkeys(names)
        }
        spelt = list(map(first_spelling.get, names, repeat("")))
        return _codes(self.channels, spelt, present[:, 1])[indexes] * places


def _codes(
    codes: dict[str, int], names: Sequence[str], used: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """Only used names get a code, so that a rejected row creates no equipment."""
    for name in dict.fromkeys(compress(names, used.tolist())):
        codes.setdefault(name, len(codes))
    return np.fromiter(map(codes.get, names, repeat(0)), np.int64)


def _numbers(
    rows: Rows, column: int | None, low: float, high: float, faults: Faults
) -> NDArray[np.float64]:
    if column is None:
        return np.full(len(rows), nan)
    parsed = rows.numbers(column)
    if parsed.errors and low == 0:  # a meter of hours may be written 1234:30
        parsed = rows.hours(column)
    numbers = np.array(parsed.values, float)
    for index in np.flatnonzero((numbers < low) | (numbers > high)).tolist():
        message = f"{numbers[index]:g} is not between {low:g} and {high:g}."
        parsed.errors[index] = rows.error(index, column, message)
    faults.update(parsed.errors | faults)
    return numbers
