"""Find an FMEA's header, which may lie under a title block and span several rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from app.services.fmea.sheets import vocabulary
from app.services.fmea.sheets.vocabulary import SURE, number_meaning, text_meaning
from app.tabular import ReadOptions, Sheet, clean_text
from app.tabular.header import filled_lines, find_header, is_value
from app.tabular.limits import MAX_COLUMNS

_LINES_SEARCHED = 100
_MOST_LINES_ABOVE, _MOST_LINES_BELOW = 2, 3

Cells = list[str]


@dataclass(frozen=True)
class Header:
    """`stacks` has each column's labels from the top down, with those of the groups it is in."""

    stacks: list[tuple[str, ...]]
    last_row: int
    lines: list[Cells]

    def is_repeated_by(self, cells: Cells) -> bool:
        """Sheets laid out for print repeat the header on every page."""
        return any(_labels(cells)[: len(line)] == line for line in self.lines)


def locate_header(sheet: Sheet, options: ReadOptions, mapped: Callable[[str], bool]) -> Header:
    """The header, with no columns if the sheet is empty. `mapped` knows the user's own names."""
    if sheet.keys is not None or options.columns or options.header_row == 0:
        names, last_row = find_header(sheet, options, lambda cell: bool(text_meaning(cell))) or (
            [],
            0,
        )
        return Header([(name,) for name in names], last_row, [])

    first_row = (options.header_row or 1) - 1
    lines = list(islice(filled_lines(sheet, first_row), _LINES_SEARCHED))
    if not lines:
        return Header([], 0, [])
    numbers, labels = [number for number, _ in lines], [_labels(cells) for _, cells in lines]
    main = 0
    if options.header_row is None:
        main = max(range(len(lines)), key=lambda at: _promise(labels[at], mapped))

    top = bottom = main
    while top > max(main - _MOST_LINES_ABOVE, 0) and _is_group_line(labels[top - 1]):
        top -= 1
    last = min(main + _MOST_LINES_BELOW, len(lines) - 1)
    while bottom < last and _continues(labels[bottom + 1], labels[main], mapped):
        bottom += 1
    block = labels[top : bottom + 1]
    # Nameless columns count too, so that the reader can tell a row that is too long.
    width = max(len(cells) for _, cells in lines[top : bottom + 1])
    return Header(_stacks(block, width), numbers[bottom], block[main - top :])


def _labels(cells: Cells) -> Cells:
    labels = [" ".join((clean_text(cell) or "").split()) for cell in cells[:MAX_COLUMNS]]
    while labels and not labels[-1]:
        labels.pop()
    return labels


def _promise(labels: Cells, mapped: Callable[[str], bool]) -> int:
    """How much a line looks like the header. A title block names items too, but no ratings."""
    points: dict[str, int] = {}
    for label in filter(None, labels):
        number, text = number_meaning(label), text_meaning(label)
        if mapped(label):
            points[label] = 3
        elif number:
            points[number.field] = 3 if number.confidence == SURE else 1
        elif text:
            points[text.field] = 1
    return sum(points.values()) - 3 * sum(map(is_value, labels))


def _is_group_line(labels: Cells) -> bool:
    """Whether a line above the header belongs to it, and not to the title block."""
    is_title = len(labels) == 1
    is_form = any(label.endswith((":", "：")) or ": " in label for label in labels)
    return not (is_title or is_form or any(map(is_value, labels)))


def _continues(labels: Cells, main: Cells, mapped: Callable[[str], bool]) -> bool:
    """Whether a line below holds further labels, guidance or column numbers, and no data."""
    filled = [label for label in labels if label]
    digits = [label.strip("().") for label in filled]
    if len(filled) > 4 and all(digit.isdecimal() and len(digit) < 3 for digit in digits):
        return all(int(b) == int(a) + 1 for a, b in pairwise(digits))
    others = [label for label in filled if not vocabulary.stated_range(label)]
    if any(map(vocabulary.is_rating, others)):
        return False

    def labels_a_rating(label: str) -> bool:
        meaning = number_meaning(label)
        return bool(meaning and len(label) < 40) or mapped(label)

    under_ratings = [
        label for label, above in zip(labels, main, strict=False) if labels_a_rating(above)
    ]
    explains_ratings = bool(under_ratings) and all(
        len(label) > 15 or vocabulary.stated_range(label) or vocabulary.is_after(label) is not None
        for label in under_ratings
    )
    # Sub-headers begin under the group they divide; a heading or a first row, at the left.
    divides_groups = not labels[:1] or not labels[0]
    names = sum(bool(labels_a_rating(label) or text_meaning(label)) for label in filled)
    return (
        explains_ratings
        or sum(map(labels_a_rating, filled)) >= 3
        or (divides_groups and names >= 2 and _fills_gaps(labels, main))
    )


def _fills_gaps(labels: Cells, main: Cells) -> bool:
    return any(label and not above for label, above in zip(labels, [*main, ""], strict=False))


def _stacks(block: Sequence[Cells], width: int) -> list[tuple[str, ...]]:
    """A group's label stands in its first column only, whether the cells were merged or not."""
    grid = [(labels + [""] * width)[:width] for labels in block]
    for level, labels in enumerate(grid[:-1]):
        for column in range(1, width):
            divided = all(
                any(line[at] for line in grid[level + 1 :]) for at in (column - 1, column)
            )
            same_group = all(line[column] == line[column - 1] for line in grid[:level])
            if not labels[column] and divided and same_group:
                labels[column] = labels[column - 1]
    return [tuple(dict.fromkeys(filter(None, stack))) for stack in zip(*grid, strict=True)]
