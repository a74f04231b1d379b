"""Rows of a readings file that hold no readings, and values that may not be what they seem."""

import numpy as np

from app.methods.arrays import Floats
from app.methods.sensors import NO_READING_CODES
from app.tabular import Rows, clean_text
from app.tabular.header import is_value
from app.warnings import AnswerWarning

_PLACEHOLDERS = NO_READING_CODES[NO_READING_CODES < 0]


def row_of_units(rows: Rows, columns: list[int]) -> list[int]:
    """Loggers write each column's unit under its name."""
    number, cells = rows.row_numbers[0], rows.grid[0]
    if number != rows.table.header_row + 1 or rows.table.sheet.keys or any(map(is_value, cells)):
        return []
    units = [column for column in columns if clean_text(cells[column])]
    if not units or any(0 not in rows.numbers(column).errors for column in units):
        return []
    message = f"Row {number} was taken to hold the columns' units, and was left out."
    rows.table.warn(AnswerWarning("units_row", message))
    return [0]


def check_placeholders(rows: Rows, values: Floats, columns: list[int]) -> None:
    if not (values <= max(_PLACEHOLDERS)).any():
        return
    for index, place in np.argwhere(np.isin(values, _PLACEHOLDERS))[:1].tolist():
        message = (
            f"Row {rows.row_numbers[index]} has {values[index, place]:g} in column "
            f"'{rows.table.headers[columns[place]]}', which often stands for no value. It was "
            "stored, but analyses leave it out where the channel jumps to it."
        )
        rows.table.warn(AnswerWarning("placeholder_values", message))


def of_bad_quality(rows: Rows, column: int | None) -> list[int]:
    """A historian writes 0, or the last value, where it knows that it has none."""
    if column is None:
        return []
    marks = rows.texts(column)
    bad = [index for index, mark in enumerate(marks) if mark and mark[:3].lower() == "bad"]
    if bad:
        message = (
            f"Row {rows.row_numbers[bad[0]]} is marked {marks[bad[0]]!r}. It and any others of bad "
            "quality were left out."
        )
        rows.table.warn(AnswerWarning("bad_quality", message, {"map": "quality:"}))
    return bad


def check_units(rows: Rows, column: int | None, channels: list[str], seen: dict[str, str]) -> None:
    """`seen` keeps each channel's first unit from batch to batch."""
    if column is None:
        return
    for channel, unit in dict.fromkeys(zip(channels, rows.texts(column), strict=True)):
        first = seen.setdefault(channel.casefold(), unit) if unit else ""
        if unit and unit.casefold() != first.casefold():
            message = (
                f"The channel {channel!r} comes in {first!r} and in {unit!r}. Values are "
                "stored as written, so undo this import and send each channel in one unit."
            )
            rows.table.warn(AnswerWarning("mixed_units", message))
