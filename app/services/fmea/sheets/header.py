"""Find an FMEA's header, which may lie under a title block and span several rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise, zip_longest

from app.methods.fmea.scales import RATINGS
from app.services.fmea.sheets import vocabulary
from app.services.fmea.sheets.vocabulary import LIKELY, SURE, number_meaning, text_meaning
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
        return _labels(cells) in self.lines


def locate_header(sheet: Sheet, options: ReadOptions, mapped: Callable[[str], bool]) -> Header:
    """The header, with no columns if the sheet is empty. `mapped` knows the user's own names."""
    if sheet.keys is not None or options.columns or options.header_row == 0:
        found = find_header(sheet, options, lambda cell: bool(text_meaning(cell)))
        names, last_row = found or ([], 0)
        return Header([(name,) for name in names], last_row, [])

    first_row = (options.header_row or 1) - 1
    lines = list(islice(filled_lines(sheet, first_row), _LINES_SEARCHED))
    if not lines:
        return Header([], 0, [])
    labels = [_labels(cells) for _, cells in lines]
    main = 0
    if options.header_row is None:
        main = max(range(len(lines)), key=lambda at: _promise(labels[at], mapped))

    top = bottom = main
    while top > max(main - _MOST_LINES_ABOVE, 0) and _is_group_line(labels[top - 1]):
        top -= 1
    block = labels[top : main + 1]
    for line in labels[main + 1 : main + 1 + _MOST_LINES_BELOW]:
        if _is_guidance(line, block[main - top :], mapped):
            # It speaks of other fields in passing, so only a stated scale is kept.
            block.append([vocabulary.stated_range(label) or "" for label in line])
        elif _is_sub_header(line, labels[main], mapped):
            block.append(line)
        else:
            break
        bottom += 1
    # Nameless columns count too, so that the reader can tell a row that is too long.
    width = max(len(cells) for _, cells in lines[top : bottom + 1])
    return Header(_stacks(block, width, main - top), lines[bottom][0], labels[top : bottom + 1])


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


def _is_guidance(labels: Cells, header: Sequence[Cells], mapped: Callable[[str], bool]) -> bool:
    """Whether a line under the header numbers its columns, or explains its ratings."""
    digits = [label.strip("().") for label in labels if label]
    if len(digits) > 4 and all(digit.isdecimal() and len(digit) < 3 for digit in digits):
        return all(int(b) == int(a) + 1 for a, b in pairwise(digits))
    under_ratings = [
        label
        for line in header
        for above, label in zip_longest(line, labels, fillvalue="")
        if mapped(above) or _rating_in(above, SURE)
    ]
    explained = [x for x in under_ratings if len(x) > 15 or vocabulary.stated_range(x)]
    return len(explained) >= min(max(len(under_ratings), 2), len(RATINGS)) and not _holds_ratings(
        labels
    )


def _is_sub_header(labels: Cells, main: Cells, mapped: Callable[[str], bool]) -> bool:
    if _holds_ratings(labels):
        return False
    short = [label for label in labels if 0 < len(label) < 40]
    ratings = sum(mapped(label) or _rating_in(label, LIKELY) for label in short)
    timings = sum(vocabulary.is_after(label) is not None for label in short)
    names = sum(bool(text_meaning(label) or number_meaning(label)) for label in short)
    # Data has nothing in a column that has no header.
    fills_gaps = any(label and not above for label, above in zip(labels, main, strict=False))
    is_indented = not "".join(labels[:1])
    return max(ratings, timings) >= 3 or (fills_gaps and (names >= 2 or is_indented))


def _holds_ratings(labels: Cells) -> bool:
    return any(map(vocabulary.is_rating, labels))


def _rating_in(label: str, confidence: int) -> bool:
    meaning = number_meaning(label)
    return bool(meaning and meaning.field in RATINGS and meaning.confidence >= confidence)


def _stacks(block: Sequence[Cells], width: int, main: int) -> list[tuple[str, ...]]:
    """A group's label stands in its first column only, whether the cells were merged or not."""
    grid = [(labels + [""] * width)[:width] for labels in block]
    for level, labels in enumerate(grid[:-1]):
        has_label_below = [any(stack) for stack in zip(*grid[level + 1 :], strict=True)]
        for at in range(1, width):
            same_group = all(line[at] == line[at - 1] for line in grid[:level])
            if not labels[at] and has_label_below[at - 1] and has_label_below[at] and same_group:
                labels[at] = labels[at - 1]
    # What is left of a title block must not lend its words to the columns under it.
    for labels in grid[:main]:
        for at, label in enumerate(labels):
            if grid[main][at] and not vocabulary.could_name_group(label):
                labels[at] = ""
    return [tuple(dict.fromkeys(filter(None, stack))) for stack in zip(*grid, strict=True)]
