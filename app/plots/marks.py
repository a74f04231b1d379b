"""Marks and labels that several plots use."""

from typing import TYPE_CHECKING

import numpy as np

from app.methods.arrays import Floats
from app.methods.tasks.wording import figure
from app.plots.chart import INK, PALE_BLUE, RED
from app.plots.text import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_UNIT = 24


def unit_label(unit: str) -> str:
    return shortened(unit, _LONGEST_UNIT)


def per_unit(unit: str) -> str:
    """'per day' for days. Other units are the user's own words, and are left as they are."""
    known = unit in ("days", "hours", "cycles", "starts", "miles", "tonnes")
    return f"per {unit[:-1] if known else unit_label(unit)}"


def draw_band(
    axes: "Axes", x: Floats, lower: Floats, upper: Floats, label: str, steps: bool = False
) -> None:
    """Leaves a gap wherever a bound does not exist."""
    known = np.isfinite(lower) & np.isfinite(upper)
    if known.any():
        axes.fill_between(
            x, lower, upper, known, step="post" if steps else None, fc=PALE_BLUE, lw=0, label=label
        )


def mark_present_age(axes: "Axes", age: float | None) -> None:
    if age is not None:
        axes.axvline(age, color=INK, linestyle=":", label=f"Age now: {figure(age)}")


def mark_optimum(axes: "Axes", x: float, y: float, label: str) -> None:
    axes.vlines(x, 0, y, color=RED, linewidth=0.8)
    axes.plot(x, y, "o", color=RED, label=f"{label}: {figure(x)}", zorder=4)
