"""A key or a note beside a table, past empty columns, is no part of the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, islice

from app.tabular.cells import quoted, trim
from app.tabular.header import SAMPLE_ROWS, Recogniser, filled_lines, is_value
from app.tabular.limits import MAX_COLUMNS
from app.tabular.sheet import Line, Sheet
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class _Block:
    """Columns between empty ones. `rows` has the first rows in which they hold anything."""

    columns: range
    names: list[str]
    rows: dict[int, list[str]]

    def values(self, at: int) -> set[str]:
        return {cells[at].casefold() for cells in self.rows.values()} - {""}


def without_side_notes(
    sheet: Sheet, names: Sequence[str], header_row: int, known: Recogniser
) -> tuple[Sheet, list[str]]:
    """The sheet and its columns' names, with such notes emptied. Columns keep their places."""
    if sheet.keys is not None or not any(names) or len(names) > MAX_COLUMNS:
        return sheet, list(names)
    sample = list(islice(filled_lines(sheet, header_row), SAMPLE_ROWS))
    blocks = _blocks(list(map(trim, names)), sample)
    if len(blocks) < 2:
        return sheet, list(names)
    table = max(
        blocks, key=lambda block: (sum(map(known, block.names)), sum(map(bool, block.names)))
    )
    notes = [block for block in blocks if block is not table and _is_note(block, table, known)]
    if sheet.delimiter:
        notes = [block for block in notes if not _may_be_shifted(block, blocks, len(names))]
    if not notes:
        return sheet, list(names)
    emptied = [block.columns for block in notes]
    first = next(filter(None, [*notes[0].names, *next(iter(notes[0].rows.values()))]))
    lines = partial(_lines, sheet, emptied, len(names))
    warnings = (*sheet.warnings, side_note_warning(first))
    return replace(sheet, lines=lines, warnings=warnings), _empty(names, emptied)


def side_note_warning(text: str) -> AnswerWarning:
    message = (
        f"What stands beside the table, past an empty column, was taken for a key or a note and "
        f"left out. It begins with {quoted(text)}."
    )
    return AnswerWarning("side_notes", message)


def _blocks(names: list[str], sample: list[Line]) -> list[_Block]:
    width = min(max([len(names), *(len(cells) for _, cells in sample)]), MAX_COLUMNS)
    names = (names + [""] * width)[:width]
    if all(names):
        return []
    grid = {row: (list(map(trim, cells[:width])) + [""] * width)[:width] for row, cells in sample}
    in_use = list(map(any, zip(names, *grid.values(), strict=True)))
    blocks = []
    for used, group in groupby(range(width), in_use.__getitem__):
        if used:
            columns = list(group)
            span = slice(columns[0], columns[-1] + 1)
            rows = {row: cells[span] for row, cells in grid.items() if any(cells[span])}
            blocks.append(_Block(range(span.start, span.stop), names[span], rows))
    return blocks


def _is_note(block: _Block, table: _Block, known: Recogniser) -> bool:
    """Tables have empty columns too, but then the rows on both sides belong together."""
    if not block.rows or not table.rows:
        return False
    last = max(table.rows)
    below = sum(row > last for row in block.rows)
    if not any(block.names):
        chosen = any(known(f"column_{at + 1}") for at in block.columns)
        return not chosen and (below > 0 or len(block.rows) <= len(table.rows) / 2)
    end = max(block.rows)
    is_unbroken = all(row in block.rows for row in table.rows if row <= end)
    # Rows that leave the table's side blank say "as above", and may come last too.
    continues_table = any(row < last and row not in table.rows for row in block.rows)
    if end == last or not is_unbroken or continues_table:
        return False
    recognised = sum(map(known, block.names))
    is_wordy = not all(is_value(cell) for cells in block.rows.values() for cell in cells if cell)
    return _is_key(block, table) or (below > 1 and recognised < 3) or (is_wordy and not recognised)


def _is_key(block: _Block, table: _Block) -> bool:
    """Whether it lists, each once and with a meaning, the codes that a column of the table uses."""
    codes = block.values(0)
    if len(block.columns) < 2 or len(codes) < max(len(block.rows), 2):
        return False
    if all(map(is_value, block.values(1))):
        return False
    used = map(table.values, range(len(table.columns)))
    return any(len(values & codes) > max(len(values) / 2, 1) for values in used)


def _may_be_shifted(block: _Block, blocks: Sequence[_Block], header_width: int) -> bool:
    """In a text file, a delimiter that is not quoted pushes cells past the header's end."""
    if block.columns.start < header_width:
        return False
    gap = block.columns.start - blocks[blocks.index(block) - 1].columns.stop
    return gap < 2 or all(is_value(cells[0]) for cells in block.rows.values())


def _lines(sheet: Sheet, emptied: Sequence[range], width: int) -> Iterator[Line]:
    for number, cells in sheet.lines():
        cells = _empty(cells, emptied)
        while len(cells) > width and not cells[-1]:
            cells.pop()
        yield number, cells


def _empty(cells: Sequence[str], emptied: Sequence[range]) -> list[str]:
    left = list(cells)
    for columns in emptied:
        span = slice(columns.start, columns.stop)
        left[span] = [""] * len(left[span])
    return left
