"""A fuzzy neural tree as an outline, each node with a bar for its value."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from app.methods.trees.assessment import Assessment
from app.methods.trees.structure import Tree
from app.plots.chart import BLUE, FAINT, GREY, INK, RED, Canvas, Chart
from app.plots.text import shortened, width

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 60
_MOST_CHILDREN = 12
_ROW_HEIGHT = 22
_VALUE_COLUMNS = 7
_BOLD = 1.25  # The width of a bold character, in plain ones.

Path = tuple[str, ...]


@dataclass(frozen=True)
class _Row:
    path: Path
    parent_row: int
    hidden_inputs: int


def tree_chart(
    subject: str,
    tree: Tree,
    assessment: Assessment,
    canvas: Canvas,
    notes: Sequence[str],
    shown_as: Mapping[str, str] | None = None,
) -> Chart:
    values = assessment.leaves | assessment.nodes
    rows = list(_in_outline_order(tree, _branches_to_open(tree, values)))
    weakest = tuple(assessment.weakest_path)
    on_weakest_path = [row.path == weakest[: len(row.path)] for row in rows]
    # Lengths in the outline are in characters. It takes what it needs, up to half the width.
    half = canvas.columns() / 2
    indent = min(3, 0.4 * half / max(len(row.path) for row in rows))
    starts = [(len(row.path) - 1) * indent for row in rows]
    labels = [
        _label(row, shown_as or {}, int((half - x) / _BOLD))
        for row, x in zip(rows, starts, strict=True)
    ]
    outline = 2 + max(x + _BOLD * width(label) for x, label in zip(starts, labels, strict=True))
    character = 1 / (canvas.columns() - outline - _VALUE_COLUMNS)  # A full bar has the length 1.

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        for y, row in enumerate(rows):
            name, x = row.path[-1], (starts[y] - outline) * character
            weight = "bold" if name in tree.nodes else "normal"
            colour = RED if on_weakest_path[y] else INK
            axes.text(x, y, labels[y], va="center", weight=weight, color=colour)
            if y:
                elbow = x - indent * character * np.array([0.7, 0.7, 0.15])
                axes.plot(elbow, [row.parent_row + 0.4, y, y], color=GREY, linewidth=0.7)
            axes.text(1 + character, y, f"{values[name]:.3f}", va="center", weight=weight)
        places, bars = range(len(rows)), [values[row.path[-1]] for row in rows]
        axes.barh(places, 1, 0.6, color=FAINT)
        # The root's bar is the first, so its colour stands in the legend.
        colours = [RED if is_weakest else BLUE for is_weakest in on_weakest_path]
        axes.barh(places, bars, 0.6, color=colours, label="Weakest path" if weakest else None)
        axes.set_xlim(-outline * character, 1 + _VALUE_COLUMNS * character)
        axes.set(ylim=(len(rows) - 0.4, -0.6), yticks=[], xticks=[0, 0.5, 1])
        axes.set_xlabel("Value (0 failed, 1 sound)", loc="right")
        axes.spines[:].set_visible(False)
        axes.grid(False)

    summary = (
        f"The system's value is {assessment.value:.3f}. Leaves are reliabilities; the value of a "
        "node is a possibility, not a probability."
    )
    if any(row.hidden_inputs for row in rows):
        notes = [*notes, "The weakest branches are opened first; (+n) counts inputs not shown."]
    height = 50 + _ROW_HEIGHT * len(rows)
    title = f"Reliability tree: {subject}"
    return Chart(title, summary, draw, assessment.warnings, notes, height=height)


def _label(row: _Row, shown_as: Mapping[str, str], columns: int) -> str:
    more = f" (+{row.hidden_inputs:,})" if row.hidden_inputs else ""
    return shortened(shown_as.get(row.path[-1], row.path[-1]), columns - len(more)) + more


def _branches_to_open(tree: Tree, values: Mapping[str, float]) -> dict[Path, list[str]]:
    """The inputs to show under each node, while there is room: those that take most from it.

    A shared node is listed under each of its parents, so a row is known by its whole path.
    """
    opened: dict[Path, list[str]] = {}
    waiting: list[tuple[float, Path]] = [(0.0, (tree.root,))]
    room = MOST_ROWS - 1
    while waiting and room:
        turn, path = heapq.heappop(waiting)
        inputs = tree.nodes[path[-1]].inputs
        by_loss = sorted(inputs, key=lambda child: (inputs[child] * (values[child] - 1), child))
        fits_whole = len(tree.names) <= MOST_ROWS
        opened[path] = by_loss[: room if fits_whole else min(room, _MOST_CHILDREN)]
        room -= len(opened[path])
        for place, child in enumerate(opened[path]):
            if child in tree.nodes:
                on_weakest_path = place == 0 and turn == 0
                later = 0.0 if on_weakest_path else 1 + values[child]
                heapq.heappush(waiting, (later, (*path, child)))
    return opened


def _in_outline_order(tree: Tree, opened: Mapping[Path, list[str]]) -> Iterator[_Row]:
    waiting: list[tuple[Path, int]] = [((tree.root,), 0)]
    number = 0
    while waiting:
        path, parent_row = waiting.pop()
        shown = opened.get(path, [])
        node = tree.nodes.get(path[-1])
        yield _Row(path, parent_row, len(node.inputs) - len(shown) if node else 0)
        waiting += [((*path, child), number) for child in reversed(shown)]
        number += 1
