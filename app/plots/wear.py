"""A part's wear since it was new, and its forecast course to the limit."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from app.methods.degradation.model import PartLife
from app.methods.history.clocks import unit_in_words
from app.methods.tasks.wording import figure
from app.plots.chart import BLUE, GREY, INK, PALE_BLUE, RED, Chart
from app.plots.marks import unit_label
from app.plots.text import shortened
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_READINGS = 1500
_FURTHEST_SHOWN = 3  # times the forecast life


def wear_chart(
    subject: str,
    channel: str,
    unit: str,
    life: PartLife,
    notes: Sequence[str],
    warnings: Sequence[AnswerWarning],
) -> Chart:
    gauge, run = life.model.gauge, life.run
    limit = gauge.direction * gauge.limit
    shown = slice(None, None, -(len(run.ages) // _MOST_READINGS + 1))  # always with the last

    def draw(panels: Sequence["Axes"]) -> None:
        (axes,) = panels
        if life.readings:
            colour = INK if life.readings < 200 else GREY
            values = gauge.direction * run.wear[shown]
            axes.plot(run.ages[shown], values, ".", color=colour, markersize=3, label="Readings")
        axes.axhline(limit, color=RED, linestyle="--", linewidth=1, label=f"Limit: {figure(limit)}")
        if not life.failed:
            _draw_forecast(axes, life)
        axes.plot(life.age, life.wear, "o", color=BLUE, label=f"Last read: {figure(life.wear)}")
        axes.set(xlabel=f"Age ({unit_label(unit)})", ylabel=shortened(channel, 40))
        axes.set_xlim(left=0)

    return Chart(f"Wear: {subject}", _summary(life, unit_in_words(unit)), draw, warnings, notes)


def _draw_forecast(axes: "Axes", life: PartLife) -> None:
    wear, spans = life.course()
    edge = _FURTHEST_SHOWN * (life.age + (life.remaining or life.interval[0]))
    early, median, late = np.minimum(life.age + spans, 2 * edge)
    axes.fill_betweenx(wear, early, late, fc=PALE_BLUE, lw=0, label="90% interval")
    axes.plot(median, wear, color=BLUE, label="Forecast")
    if late[-1] > edge > 0:
        axes.set_xlim(right=edge)


def _summary(life: PartLife, unit: str) -> str:
    low, high = life.interval
    if life.failed:
        return "Its wear has reached the limit."
    if life.remaining is None:
        return f"No end of life is in sight. At least {figure(low)} {unit} are left."
    since = "the last reading" if life.readings else "its renewal"
    end = "or more" if high is None else f"to {figure(high)}"
    return (
        f"About {figure(life.remaining)} {unit} left after {since} (90% interval: {figure(low)} "
        f"{end})."
    )
