"""The risk matrix of a worksheet: how many rows lie at each severity and occurrence."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from app.methods.arrays import Floats
from app.methods.fmea.rule_base import CATEGORIES, Category
from app.methods.fmea.scales import Scale, whole
from app.plots.chart import INK, Chart
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CELLS = 11
_EMPTY = "#f3f4f6"
# A colour for each category, darker with risk, so that the order survives a grey print.
_COLOURS = (
    *("#e3f1e0", "#e9f2c2", "#fbf3a8", "#fddf86", "#fdbf62"),
    *("#f9964a", "#e9623a", "#c42b25", "#800f1f"),
)
_FIRST_DARK = 6


def risk_matrix_chart(
    subject: str,
    scale: Scale,
    ratings: Floats,
    categories: Sequence[Category],
    most_urgent: Sequence[str],
    warnings: Sequence[AnswerWarning],
) -> Chart:
    """`ratings` has a row of severity, occurrence and detection for each of `categories`."""
    (severities, row), (occurrences, column) = (
        _cells(scale.lows[k], scale.highs[k], ratings[:, k]) for k in (0, 1)
    )
    counts = np.zeros((len(severities), len(occurrences)), int)
    worst = np.full(counts.shape, -1)
    np.add.at(counts, (row, column), 1)
    np.maximum.at(worst, (row, column), [CATEGORIES.index(name) for name in categories])

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        for level in np.unique(worst)[::-1]:
            rows, columns = np.nonzero(worst == level)
            label = CATEGORIES[level].replace("_", " ").capitalize() if level >= 0 else None
            colour = _COLOURS[level] if level >= 0 else _EMPTY
            axes.bar(columns, 1, 1, rows - 0.5, color=colour, edgecolor="white", label=label)
        for y, x in zip(*np.nonzero(counts), strict=True):
            colour = "white" if worst[y, x] >= _FIRST_DARK else INK
            axes.text(x, y, f"{counts[y, x]}", ha="center", va="center", color=colour)
        axes.set_xticks(range(len(occurrences)), [f"{value:.0f}" for value in occurrences])
        axes.set_yticks(range(len(severities)), [f"{value:.0f}" for value in severities])
        axes.set(xlim=(-0.5, len(occurrences) - 0.5), ylim=(-0.5, len(severities) - 0.5))
        axes.set_xlabel(f"Occurrence (rated {scale.lows[1]} to {scale.highs[1]})")
        axes.set_ylabel(f"Severity (rated {scale.lows[0]} to {scale.highs[0]})")
        axes.grid(False)
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)

    summary = (
        f"Rows: {len(categories):,}. A cell counts its rows, and has the colour of the worst risk "
        "category among them, which allows for detection too."
    )
    return Chart(f"Risk matrix: {subject}", summary, draw, warnings, notes=most_urgent)


def _cells(low: int, high: int, values: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The rating at the middle of each cell, and the cell nearest to each value."""
    middles = np.linspace(low, high, min(high - low + 1, _MOST_CELLS))
    return middles, whole((values - low) / (middles[1] - middles[0]))
