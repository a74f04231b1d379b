"""The failure rate around a routine's visits, and between them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.methods.routines.results import RateBand, Routine
from app.plots.chart import BLUE, GREY, INK, ORANGE, PALE_BLUE, Chart, tick_label
from app.plots.text import shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LONGEST_NAME = 100
_NOTE = (
    "Rates are as recorded, with 90% bounds. A peak on both sides of the visit, or on its day, is "
    "repairs that were booked with it or that brought it forward. The verdict allows for that, and "
    "for unlike machines and seasons."
)


def routine_chart(
    routine: Routine, around: Sequence[RateBand], between: Sequence[RateBand]
) -> Chart:
    def draw(panels: Sequence["Axes"]) -> None:
        # The two panels have unlike days along their axes, so they cannot share one.
        figure = panels[0].figure
        figure.clear()
        upper, lower = figure.subplots(2)
        _draw_between(upper, routine, between)
        _draw_around(lower, around)
        for axes in (upper, lower):
            axes.set(ylabel="Failures a machine-year", ylim=(0, max(axes.get_ylim()[1], 0.1)))
            axes.yaxis.set_major_formatter(tick_label)
            axes.locator_params(axis="x", integer=True, nbins=8)

    subject = ", ".join(filter(None, (shortened(routine.name, _LONGEST_NAME), routine.type)))
    return Chart(
        f"Failures and visits: {subject}", routine.evidence, draw, notes=[_NOTE], height=460
    )


def _draw_between(axes: "Axes", routine: Routine, bands: Sequence[RateBand]) -> None:
    if bands:
        first, last, _, rate, low, high = np.array(bands).T
        edges = np.append(first[0] - 1, last)
        axes.stairs(high, edges, baseline=low, fill=True, color=PALE_BLUE)
        axes.stairs(rate, edges, baseline=None, color=BLUE, linewidth=1.6)
    axes.axvline(routine.interval, color=INK, linestyle=":", label="Interval now")
    if routine.advised_interval:
        label = "To try" if routine.trial else "Advised"
        axes.axvline(routine.advised_interval, color=ORANGE, label=label)
    axes.set_xlabel("Days since the last visit")
    axes.set_xlim(left=0)


def _draw_around(axes: "Axes", bands: Sequence[RateBand]) -> None:
    if bands:
        day, _, _, rate, low, high = np.array(bands).T
        axes.bar(day, rate, color=[BLUE if one else GREY for one in day])
        axes.vlines(day, low, high, color=INK, linewidth=0.8)
    axes.set_xlabel("Days before and after a visit")
