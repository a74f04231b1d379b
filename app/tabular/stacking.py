"""Sheets with the same header, such as one for each month or machine, read as one table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from app.tabular.sheet import Line
from app.tabular.table import Table

ALL_SHEETS = "*"
SHEET_HEADER = "Sheet name"
_ROWS_COMPARED, _TELLING_CELLS = 50, 4


def sheets_like(table: Table, tables: Sequence[Table]) -> list[Table]:
    """In the workbook's order, with the table itself."""
    names = _names(table)
    return [
        other
        for other in tables
        if other is table
        or (other.has_rows and not other.sheet.hidden and len(names) > 1 and _is_like(names, other))
    ]


def repeat_one_another(tables: Sequence[Table]) -> bool:
    """Whether a sheet is only a copy or a view of another. Rows that say little may recur."""

    def telling(lines: Iterable[Line]) -> set[tuple[str, ...]]:
        return {tuple(cells) for _, cells in lines if len(set(cells) - {""}) >= _TELLING_CELLS}

    firsts = [telling(islice(table.lines(), _ROWS_COMPARED)) for table in tables]
    for table in tables:
        rows = telling(table.lines())
        others = (own for other, own in zip(tables, firsts, strict=True) if other is not table)
        if any(2 * len(own & rows) > max(len(own), 2) for own in others):
            return True
    return False


def stacked(best: Table, tables: Sequence[Table]) -> Table:
    """Rows are numbered as if each sheet were pasted under the one before."""
    warnings = tuple(warning for table in tables for warning in table.sheet.warnings)
    lines = partial(_lines, list(_names(best)), tables)
    sheet = replace(best.sheet, lines=lines, name=ALL_SHEETS, merged=(), warnings=warnings)
    names = [header if best.is_named(at) else "" for at, header in enumerate(best.headers)]
    return Table(sheet, best.conventions.options, [*names, SHEET_HEADER], 0)


def _names(table: Table) -> dict[tuple[str, int], int]:
    """Each column's place, by its header and how many of that header came before it."""
    keys = [header.casefold() for header in table.headers]
    return {(key, keys[:at].count(key)): at for at, key in enumerate(keys)}


def _is_like(names: dict[tuple[str, int], int], other: Table) -> bool:
    own = _names(other)
    shared = [at for name, at in own.items() if name in names and other.is_named(at)]
    return len(shared) >= 0.75 * max(len(names), len(own))


def _lines(names: Sequence[tuple[str, int]], tables: Sequence[Table]) -> Iterator[Line]:
    above = 0
    for table in tables:
        places, number = list(map(_names(table).get, names)), 0
        for number, cells in table.lines():
            own = [cells[at] if at is not None and at < len(cells) else "" for at in places]
            yield above + number, [*own, table.sheet.name]
        above += number
