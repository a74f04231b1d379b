"""The rows under a header, with what "as above" leaves out filled in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from app.errors import FieldError
from app.methods.fmea.scales import RATINGS
from app.services.fmea.entries import AFTER, TEXTS, Entry
from app.services.fmea.sheets import vocabulary
from app.services.fmea.sheets.layout import Column, Layout
from app.tabular import CellError, clean_text
from app.tabular.cells import quoted, trim

MERGED = "〃"  # Stands in the cells that a merged one covers.

_DETAILS = ("effect", "cause", "controls")
_ADDITIONS = ("controls", "action", "owner")
_LONGEST_TEXT = 20_000


@dataclass(frozen=True)
class SourceRow:
    """`width` is how many cells the file has for the row; `fault` is the reader's own finding."""

    number: int
    cells: list[str]
    width: int
    fault: FieldError | None


@dataclass
class Reading:
    """Row numbers are the file's. `skipped` counts continuation lines too."""

    entries: dict[int, Entry] = field(default_factory=dict)
    rejected: list[FieldError] = field(default_factory=list)
    skipped: int = 0
    unrated: list[int] = field(default_factory=list)
    below_table: list[int] = field(default_factory=list)
    rated_from_above: list[int] = field(default_factory=list)
    unreadable_after: list[int] = field(default_factory=list)
    wrong_rpns: list[str] = field(default_factory=list)


def read_rows(
    rows: Sequence[SourceRow], layout: Layout, blanks_repeat: bool, detection: float
) -> Reading:
    """Every row gets `detection` if the layout has no column for it."""
    reader = _Reader(layout, detection)
    for row, following in zip(rows, [*rows[1:], None], strict=False):
        if not blanks_repeat:
            reader.above = {}
        reader.read(row, following)
    _set_aside_legend(reader.reading, [row.number for row in rows])
    return reader.reading


def _set_aside_legend(reading: Reading, numbers: Sequence[int]) -> None:
    """What cannot be read beyond a gap under the last good row is no part of the table."""
    last = max(reading.entries, default=math.inf)
    start = next((b for a, b in pairwise(numbers) if a >= last and b > a + 1), math.inf)
    reading.below_table = [e.row for e in reading.rejected if e.row and e.row >= start]
    reading.rejected = [e for e in reading.rejected if e.row and e.row < start]
    reading.skipped += len(reading.below_table)


class _Unreadable(Exception):
    def __init__(self, message: str, column: Column | None = None) -> None:
        self.message, self.column = message, column


class _Reader:
    """Reads from the top down, remembering the row above by column position."""

    def __init__(self, layout: Layout, detection: float) -> None:
        self.layout = layout
        self.detection = detection
        self.ratings = [name for name in RATINGS if name in layout]
        self.reading = Reading()
        self.above: dict[int, str] = {}
        self.last_number = 0
        self.continued: int | None = None  # The entry that a continuation line would add to.

    def read(self, row: SourceRow, following: SourceRow | None) -> None:
        written = {name for name in (*TEXTS, *RATINGS, *AFTER) if self._own(row, name)}
        if not (written or row.fault) or self._is_summary(row):
            return
        adjoins, self.last_number = row.number == self.last_number + 1, row.number
        if self.continued and adjoins and written and written <= set(_ADDITIONS):
            self._extend(self.continued, row)
            return
        self.continued = None
        cells, item_is_new, mode_is_new = self._fill_texts(row)
        # Past a blank line, a row with no ratings of its own is a note.
        is_rated = adjoins or not written.isdisjoint(RATINGS)
        from_above = self._ratings_from_above(cells, item_is_new, mode_is_new) if is_rated else {}
        self.above = cells = cells | from_above
        if fault := row.fault or self._lost_cells(row):
            self.reading.rejected.append(fault)
        elif self._is_unrated(row, cells, written, following):
            self.reading.skipped += 1
            self.reading.unrated.append(row.number)
        else:
            try:
                self.reading.entries[row.number] = self._entry(row, cells)
            except _Unreadable as error:
                column = error.column.name if error.column else None
                self.reading.rejected.append(FieldError(error.message, None, row.number, column))
                return
            self.continued = row.number
            if from_above:
                self.reading.rated_from_above.append(row.number)

    def _columns(self, *fields: str) -> list[Column]:
        return [column for name in fields for column in self.layout.get(name, [])]

    def _own(self, row: SourceRow, *fields: str) -> list[str]:
        """What the row itself says in these fields."""
        texts = (clean_text(row.cells[column.position]) for column in self._columns(*fields))
        return [text for text in texts if text and not vocabulary.is_ditto(text)]

    def _is_summary(self, row: SourceRow) -> bool:
        """A word such as "Average", and otherwise only numbers."""
        words = (t for t in map(clean_text, row.cells) if t and not vocabulary.is_rating(t))
        return bool(vocabulary.SUMMARY.fullmatch(next(words, ""))) and not any(words)

    def _extend(self, number: int, row: SourceRow) -> None:
        entry = self.reading.entries[number]
        longer: dict[str, Any] = {
            name: _join([getattr(entry, name), *self._own(row, name)]) for name in _ADDITIONS
        }
        self.reading.entries[number] = replace(entry, **longer)
        self.reading.skipped += 1

    def _fill_texts(self, row: SourceRow) -> tuple[dict[int, str], bool, bool]:
        """The row's cells by position, and whether its item and its mode are new.

        A merged cell or a ditto mark always repeats. A blank does only while the row continues
        the one above, lest a new item inherit the causes, or a new mode the ratings, of the last.
        """
        cells = {}
        for column in self._columns(*self.layout):
            cell = row.cells[column.position]
            is_ditto = vocabulary.is_ditto(trim(cell))
            cells[column.position] = self.above.get(column.position, "") if is_ditto else cell
        item_is_new, mode_is_new, abridged = self._fill_breakdown(row, cells)
        if not item_is_new and (abridged or not mode_is_new):
            for name in _DETAILS:
                # Of several effect columns, one left blank beside another is just empty.
                if not self._own(row, name):
                    cells |= self._from_above(cells, name)
        return cells, item_is_new, mode_is_new

    def _ratings_from_above(
        self, cells: dict[int, str], item_is_new: bool, mode_is_new: bool
    ) -> dict[int, str]:
        """A severity belongs to the mode or effect, the others to the cause; or the RPN tells."""
        blanks = self._from_above(cells, *RATINGS)
        if not blanks or self._product_is_stated(cells | blanks):
            return blanks
        same_mode = not (item_is_new or mode_is_new)
        carries_over = {
            "severity": same_mode or (not item_is_new and self._repeats(cells, "effect")),
            "occurrence": same_mode and self._repeats(cells, "cause"),
            "detection": same_mode and self._repeats(cells, "cause"),
        }
        return self._from_above(cells, *(name for name in RATINGS if carries_over[name]))

    def _fill_breakdown(self, row: SourceRow, cells: dict[int, str]) -> tuple[bool, bool, bool]:
        """Fill each level up to the first that changes. Says what changed, and if any was blank."""
        modes = self._columns("failure_mode")
        item_is_new, mode_is_new, abridged = False, not modes, False
        # Some sheets divide items into functions, and others functions into items.
        levels = sorted(self._columns("item", "function"), key=lambda column: column.position)
        for column in (*self._columns("system"), *levels, *modes):
            text, above = trim(cells[column.position]), self.above.get(column.position, "")
            if not text and not item_is_new:
                cells[column.position] = above
                abridged = abridged or bool(above)
            elif text != trim(above):
                mode_is_new = True
                item_is_new = item_is_new or column not in modes
        return item_is_new, mode_is_new, abridged

    def _from_above(self, cells: Mapping[int, str], *fields: str) -> dict[int, str]:
        positions = (column.position for column in self._columns(*fields))
        return {
            at: self.above[at] for at in positions if not trim(cells[at]) and self.above.get(at)
        }

    def _repeats(self, cells: Mapping[int, str], name: str) -> bool:
        positions = [column.position for column in self._columns(name)]
        texts = [trim(cells[at]) for at in positions]
        return any(texts) and texts == [trim(self.above.get(at, "")) for at in positions]

    def _product_is_stated(self, cells: Mapping[int, str]) -> bool:
        texts = [cells[column.position] for column in self._columns(*RATINGS, "rpn")]
        if len(texts) <= len(self.ratings) or not all(map(vocabulary.is_rating, texts)):
            return False
        *ratings, stated = (vocabulary.parse_rating(text) or 0 for text in texts)
        # Sheets round the product of fractional ratings.
        return abs(math.prod(ratings) - stated) <= 0.5

    def _is_unrated(
        self,
        row: SourceRow,
        cells: Mapping[int, str],
        written: set[str],
        following: SourceRow | None,
    ) -> bool:
        """A heading, a note, a row not rated yet, or a mode whose causes are rated below it."""
        texts = [clean_text(cells[column.position]) for column in self._columns(*RATINGS)]
        if not any(texts):
            return True
        if not any(map(vocabulary.is_rating, self._own(row, *RATINGS))):
            return written.isdisjoint(("failure_mode", "effect", "cause"))
        return (
            not any(texts[1:])
            and "cause" not in written
            and following is not None
            and bool(self._own(following, "cause"))
            and not self._own(following, "failure_mode")
        )

    def _lost_cells(self, row: SourceRow) -> FieldError | None:
        """A line of a text file that holds numbers, yet ends before the last of them should."""
        last_number = max(column.position for column in self._columns(*RATINGS, "rpn"))
        if row.width > last_number or sum(map(vocabulary.is_rating, row.cells[1:])) < 2:
            return None
        message = (
            f"The row has {row.width} cells for {len(row.cells)} columns, so its ratings may be "
            "under the wrong headers. Add the missing cells."
        )
        return FieldError(message, row=row.number)

    def _entry(self, row: SourceRow, cells: Mapping[int, str]) -> Entry:
        values: dict[str, Any] = {"detection": self.detection}
        values |= {name: self._rating(cells, name) for name in self.ratings}
        for name in TEXTS:
            values[name] = _join([clean_text(cells[c.position]) for c in self._columns(name)])
        if "item" in self.layout:
            # Where a component has no sub-component, it is the item itself.
            levels = [clean_text(cells[c.position]) for c in self._columns("system", "item")]
            *system, item = [level for level in levels if level] or [""]
            values |= {"system": _join(system, " / "), "item": item or None}
        if any(len(str(values[name])) > _LONGEST_TEXT for name in TEXTS):
            raise _Unreadable(f"A text is longer than {_LONGEST_TEXT:,} characters. Shorten it.")
        entry = Entry(**values | self._after(row, cells))
        self._check_rpn(row, cells, entry)
        return entry

    def _rating(self, cells: Mapping[int, str], name: str) -> float:
        (column,) = self.layout[name]
        try:
            value = vocabulary.parse_rating(cells[column.position])
        except CellError:
            message = f"The {name} rating {quoted(cells[column.position])} is not a number."
            raise _Unreadable(f"{message} Write it as one.", column) from None
        if value is None:
            raise _Unreadable(f"The row has no {name} rating. Fill it in.", column)
        return value

    def _after(self, row: SourceRow, cells: Mapping[int, str]) -> dict[str, float | None]:
        try:
            after = {
                name: vocabulary.parse_rating(cells[column.position])
                for name in AFTER
                for column in self._columns(name)
            }
        except CellError:
            self.reading.unreadable_after.append(row.number)
            return {}
        # Templates show zeros until someone rates the result.
        return after if any(after.values()) else {}

    def _check_rpn(self, row: SourceRow, cells: Mapping[int, str], entry: Entry) -> None:
        stated = self._own(row, "rpn")
        is_formula = stated and stated[0].startswith(("=", "#"))
        if stated and not is_formula and not self._product_is_stated(cells):
            product = math.prod(entry.ratings[: len(self.ratings)])
            self.reading.wrong_rpns.append(
                f"row {row.number} states {quoted(stated[0])} for {product:g}"
            )


def _join(texts: Sequence[str | None], separator: str = "; ") -> str | None:
    return separator.join(dict.fromkeys(filter(None, texts))) or None
