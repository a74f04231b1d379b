"""Ages that were pasted without a header: `410, 655, 900+`, or a few bare columns."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO

from app.errors import InvalidInput
from app.services.life_tables.columns import UNITS, is_time_header
from app.services.life_tables.statuses import is_flag, split_mark, status_of_word
from app.tabular import ReadOptions, Sheet, Table
from app.tabular.cells import clean_text, quoted, trim
from app.tabular.decoding import find_encoding
from app.tabular.header import is_value
from app.tabular.limits import MEBIBYTE
from app.tabular.source import Source
from app.tabular.workbook import looks_like_workbook
from app.warnings import AnswerWarning

_LONGEST_LIST = 4 * MEBIBYTE
# Anything but a comma between two digits, which may be part of a number.
_SEPARATORS = re.compile(r"(?:[;|\t ]|(?<!\d),|,(?!\d))+")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?")
_WIDEST_TABLE = 3

Lines = dict[int, list[str]]


def read_pasted(file: IO[bytes], options: ReadOptions) -> Table | None:
    """None if it is no such list, or if the options say how to read it."""
    source = Source(file)
    is_described = options.columns or options.delimiter or options.header_row
    if is_described or looks_like_workbook(source) or source.size > _LONGEST_LIST:
        return None
    if b"\0" in source.head and not source.head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return None
    encoding, warnings = find_encoding(source, options.encoding)
    with source.open_text(encoding) as stream:
        text = _unwrapped(stream.read().rstrip())
    # A fixed space within a number parts its thousands.
    text = re.sub(r"(?<=\d)[\xa0\u2009\u202f](?=\d{3})", "", text)
    texts = {row: trim(line.replace('"', "")) for row, line in enumerate(text.split("\n"), 1)}
    texts = {row: line for row, line in texts.items() if line}
    header = _take_label(texts)
    lines = {row: list(filter(None, _SEPARATORS.split(line))) for row, line in texts.items()}
    units = {cell.lower() for cells in lines.values() for cell in cells}.intersection(UNITS)
    if len(units) == 1 and any(map(str.isdigit, next(iter(texts.values()))[:1])):
        header = header or min(units)
        lines = {row: [c for c in cells if c.lower() not in units] for row, cells in lines.items()}
    lines = {row: cells for row, cells in lines.items() if cells}
    first = next(iter(lines.values()), [])
    if not (any(map(str.isdigit, "".join(first))) and all(map(_is_age_or_flag, first))):
        return None
    lines = _split_at_commas(lines, options)
    if headers := _as_columns(lines):
        rows = list(lines.items())
        message = f"The list has no header, so its columns were read as {', '.join(headers)}."
        warnings += (AnswerWarning("life_columns_assumed", message),)
    else:
        headers = [header or "time"]
        rows = _as_list(lines, texts)
    sheet = Sheet(lambda: ((row, list(cells)) for row, cells in rows), delimiter="\t")
    return Table(replace(sheet, warnings=warnings), options, headers, 0)


def _unwrapped(text: str) -> str:
    """A list may come as JSON: an array, a string, or an object's only value."""
    with suppress(ValueError, RecursionError):
        value = json.loads(text)
        if isinstance(value, dict) and len(value) == 1:
            (value,) = value.values()
        if isinstance(value, str):
            return value
    return text.removeprefix("[").removesuffix("]")


def stack_lists(table: Table, options: ReadOptions) -> Table:
    """The ages of failures and of suspensions may stand side by side, as two lists."""
    kinds = [status_of_word(header) or "" for header in table.headers]
    if sorted(kinds) != ["failure", "suspension"]:
        return table
    rows = table.load()
    ages = [
        (row, [cell, kind])
        for row, cells in zip(rows.row_numbers, rows.grid, strict=True)
        for cell, kind in zip(cells, kinds, strict=True)
        if clean_text(cell)
    ]
    if rows.faults or any(all(map(is_flag, filter(None, rows.texts(at)))) for at in (0, 1)):
        return table
    sheet = replace(table.sheet, lines=lambda: ((row, list(cells)) for row, cells in ages))
    return Table(sheet, options, ["time", "status"], 0)


def _take_label(texts: dict[int, str]) -> str | None:
    """Removes a word such as 'Hours' from above or before the list."""
    for row, line in list(texts.items())[:1]:
        label, _, rest = line.partition(":")
        if is_time_header(label) and not re.search(r"[,;|\t]", label):
            texts[row] = rest
            return label
    return None


def _is_age_or_flag(token: str) -> bool:
    return is_flag(token) or token.lower() in UNITS or is_value(split_mark(token)[0])


def _split_at_commas(lines: Lines, options: ReadOptions) -> Lines:
    """Commas between digits part the ages only where nothing else does."""
    ages = [[cell for cell in cells if cell[0].isdigit()] for cells in lines.values()]
    if options.decimal == "comma" or any(len(cells) > 1 for cells in ages):
        return lines
    split = {row: ",".join(cells).split(",") for row, cells in lines.items()}
    if len(lines) == 1 or _as_columns(split):
        return split
    numbers = [split_mark(cell)[0] for cells in ages for cell in cells if "," in cell]
    if all(map(_THOUSANDS.fullmatch, numbers)):
        return lines
    if all(len(cells) <= 2 for cells in split.values()):
        raise _ambiguous(numbers[0], " If the comma is a decimal mark, add decimal=comma.")
    return split


def _as_columns(lines: Lines) -> list[str]:
    """Names for the columns, if each line is an age, a flag and perhaps a count."""
    widths = set(map(len, lines.values()))
    if len(lines) < 2 or widths not in ({2}, {_WIDEST_TABLE}):
        return []
    columns = list(zip(*lines.values(), strict=True))
    flags = [at for at, cells in enumerate(columns) if all(map(is_flag, cells))]
    flags.sort(key=lambda at: all(map(str.isdecimal, columns[at])))
    if not flags or len(flags) == len(columns):
        return []
    names = ["status" if at == flags[0] else "count" for at in range(len(columns))]
    names[names.index("count")] = "time"
    if "count" in names:
        times, counts = (columns[names.index(name)] for name in ("time", "count"))
        # Counts are small whole numbers, unlike the second age of an interval.
        if not all(map(str.isdecimal, counts)) or _mean_length(counts) >= _mean_length(times):
            raise _ambiguous(" ".join(next(iter(lines.values()))))
    return names


def _mean_length(cells: Sequence[str]) -> float:
    return sum(map(len, cells)) / len(cells)


def _as_list(lines: Lines, texts: dict[int, str]) -> list[tuple[int, list[str]]]:
    """An age to a row, with the letter or word that follows it."""
    rows: list[tuple[int, list[str]]] = []
    widths = {}
    for row, tokens in lines.items():
        ages: list[str] = []
        for token in tokens:
            if ages and not any(map(str.isdigit, token)):
                ages[-1] += f" {token}"
            else:
                ages.append(token)
        widths[row] = len(ages)
        rows += [(row, [age]) for age in ages]
    widest = max(widths, key=widths.__getitem__)
    is_column_like = len(set(widths.values())) == 1 or widths[widest] <= _WIDEST_TABLE
    runs_on = texts[widest].endswith(",")
    every_second = [age for _, (age,) in rows[1::2]]
    has_flags = widths[widest] > 3 and set(every_second) <= {"0", "1"}
    if has_flags or (len(lines) > 1 and widths[widest] > 1 and is_column_like and not runs_on):
        raise _ambiguous(texts[widest])
    return rows


def _ambiguous(line: str, otherwise: str = "") -> InvalidInput:
    return InvalidInput(
        "ambiguous_list",
        f"{quoted(line)} could be a list of ages, or a row of a table. Put each age on a line of "
        "its own or all on one, or name the columns in a header or as in columns=time,count."
        f"{otherwise}",
    )
