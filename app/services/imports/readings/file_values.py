"""The rows of a readings file as values, a batch at a time."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress, repeat
from math import nan
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from app.errors import FieldError
from app.methods.arrays import Flags, Floats, Ints
from app.services.imports.readings.file_warnings import (
    check_placeholders,
    check_units,
    of_bad_quality,
    row_of_units,
)
from app.services.imports.readings.layout import Layout
from app.services.imports.readings.measuring_points import POINT_FIELDS
from app.services.imports.tags import Asset, rounded_identifiers
from app.services.imports.vocabulary import MAX_NAME_LENGTH
from app.services.readings.points import METER
from app.services.readings.writing import LARGEST_USAGE, LARGEST_VALUE, VALUE, Values
from app.tabular import Rows

Faults = dict[int, FieldError]
Name = TypeVar("Name", str, Asset)


@dataclass
class ValueReader:
    """Gives each asset and channel a code, its position in `assets` or `channels`."""

    layout: Layout
    equipment: str | None
    assets: dict[Asset, int] = field(default_factory=dict)
    channels: dict[str, int] = field(default_factory=lambda: {METER: 0})
    _spellings: dict[str, str] = field(default_factory=dict)
    _units: dict[str, str] = field(default_factory=dict)

    def read(self, rows: Rows) -> tuple[Values, list[FieldError]]:
        """The values of the sound rows, and the first fault of each other one."""
        fields, faults = self.layout.fields, dict(rows.faults)
        tags = self._names(rows, "equipment", faults) or [self.equipment or ""] * len(rows)
        sites = self._names(rows, "site", faults) or [""] * len(rows)
        assets: list[Asset] = list(zip(tags, sites, strict=True))
        names = self._names(rows, "channel", faults)
        points = self._points(rows, names, faults)
        if names and points:
            names = list(map(_at_point, points, names))
        at = self._times(rows, zip(assets, names or points or tags, strict=True), faults)
        usage = _numbers(rows, fields.get("usage"), 0, LARGEST_USAGE, faults)
        columns = [fields["value"]] if names else list(self.layout.channels.values())
        grid = np.column_stack(
            [usage, *(_numbers(rows, at, -LARGEST_VALUE, LARGEST_VALUE, faults) for at in columns)]
        )
        clock = fields.get("at", fields.get("usage", 0))
        for index in np.flatnonzero(np.isnan(at) & np.isnan(usage)).tolist():
            faults.setdefault(index, rows.error(index, clock, "The row has no time or usage."))

        for index in (*row_of_units(rows, columns), *of_bad_quality(rows, fields.get("quality"))):
            grid[index] = nan
            faults.pop(index, None)
        check_units(rows, fields.get("unit"), names, self._units)
        check_placeholders(rows, grid[:, 1:], columns)

        present = ~np.isnan(grid)
        present[:, 0] &= ~present[:, 1:].any(axis=1)  # the meter stands alone only if it must
        present[list(faults)] = False
        indexes, places = np.nonzero(present)
        values = np.empty(len(indexes), VALUE)
        values["equipment"] = _codes(self.assets, assets, present.sum(axis=1) > 0)[indexes]
        if points and not names:
            values["channel"] = self._codes_at_points(points, present)[indexes, places]
        else:
            values["channel"] = self._channel_codes(names, present, indexes, places)
        values["row"] = np.array(rows.row_numbers)[indexes]
        values["at"], values["usage"], values["value"] = at[indexes], usage[indexes], grid[present]
        return values, list(faults.values())

    def _names(self, rows: Rows, name: str, faults: Faults) -> list[str]:
        column = self.layout.fields.get(name)
        if column is None:
            return []
        texts = [text or "" for text in rows.texts(column)]
        distinct = set(texts)
        too_long = f"The {name} is longer than {MAX_NAME_LENGTH} characters."
        bad = {text: too_long for text in distinct if len(text) > MAX_NAME_LENGTH}
        bad |= rounded_identifiers(distinct)
        if "" in distinct and name not in ("site", *POINT_FIELDS):
            bad[""] = f"The {name} is missing."
        for index, text in enumerate(texts if bad else ()):
            if text in bad:
                faults.setdefault(index, rows.error(index, column, bad[text]))
        return texts

    def _points(self, rows: Rows, names: list[str], faults: Faults) -> list[str]:
        """Each row's measuring point, which may be blank; or nothing if the file has none."""
        parts = filter(None, (self._names(rows, name, faults) for name in POINT_FIELDS))
        points = [" ".join(filter(None, texts)) for texts in zip(*parts, strict=True)]
        longest = max(self.layout.channels, key=len, default="")
        for index, point in enumerate(points):
            if len(_at_point(point, names[index] if names else longest)) > MAX_NAME_LENGTH:
                message = f"Point and channel together have over {MAX_NAME_LENGTH} characters."
                faults.setdefault(index, FieldError(message, row=rows.row_numbers[index]))
        return points

    def _codes_at_points(self, points: list[str], present: Flags) -> Ints:
        """A code for each cell of a wide file. The meter is the whole machine's."""
        codes = np.zeros(present.shape, np.int64)
        for place, quantity in enumerate(self.layout.channels, start=1):
            names = self._first_spellings([_at_point(point, quantity) for point in points])
            codes[:, place] = _codes(self.channels, names, present[:, place])
        return codes

    def _times(self, rows: Rows, series: Iterable[Hashable], faults: Faults) -> Floats:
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
        present: Flags,
        indexes: NDArray[np.intp],
        places: NDArray[np.intp],
    ) -> Ints:
        if not names:
            wide = [METER, *self.layout.channels]
            return _codes(self.channels, wide, np.ones(len(wide), bool))[places]
        return _codes(self.channels, self._first_spellings(names), present[:, 1])[indexes] * places

    def _first_spellings(self, names: list[str]) -> list[str]:
        first_spelling = {
            name: self._spellings.setdefault(name.casefold(), name) for name in dict.fromkeys(names)
        }
        return list(map(first_spelling.get, names, repeat("")))


def _at_point(point: str, quantity: str) -> str:
    return f"{point} {quantity}" if point else quantity


def _codes(codes: dict[Name, int], names: Sequence[Name], used: Flags) -> Ints:
    """Only used names get a code, so that a rejected row creates no equipment."""
    for name in dict.fromkeys(compress(names, used.tolist())):
        codes.setdefault(name, len(codes))
    return np.fromiter(map(codes.get, names, repeat(0)), np.int64)


def _numbers(rows: Rows, column: int | None, low: float, high: float, faults: Faults) -> Floats:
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
