"""A machine's channels since its last renewal, with their baselines and limits."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from app.methods.arrays import Floats, Ints
from app.methods.condition.judging import Judgement
from app.methods.condition.results import ChannelCondition, MachineCondition
from app.plots.chart import BLUE, GREY, INK, ORANGE, PALE_BLUE, RED, Chart
from app.plots.marks import unit_label
from app.plots.text import shortened
from app.wording import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PANEL_HEIGHT = 150
_MOST_POINTS = 1000
_SUMMARIES = {
    "unknown": "Its condition is not known.",
    "normal": "Every channel that can be judged is normal.",
    "watch": "To be watched.",
    "alarm": "In alarm.",
}


def condition_chart(
    tag: str,
    usage_unit: str | None,
    condition: MachineCondition,
    judged: Judgement,
    shown: Sequence[int],
    is_renewed: bool,
) -> Chart:
    """`shown` are feeds on one clock. The machine `is_renewed` if all its readings are older."""
    dated = bool(judged.whole.dated[shown[0]])

    def draw(panels: Sequence["Axes"]) -> None:
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        for axes, feed in zip(panels, shown, strict=True):
            channel = condition.channels[feed]
            _draw_readings(axes, judged, feed, dated)
            _draw_levels(axes, channel)
            title = f"{shortened(channel.channel, 40)}: {channel.state}"
            axes.set_title(title, loc="left", fontsize="medium", pad=3)
            if channel.unit:
                axes.set_ylabel(shortened(channel.unit, 12))
            axes.locator_params(axis="y", nbins=4)
        if dated:
            locator = AutoDateLocator(minticks=3, maxticks=7)
            panels[-1].xaxis.set_major_locator(locator)
            panels[-1].xaxis.set_major_formatter(ConciseDateFormatter(locator))
        panels[-1].set_xlabel(
            "Date (UTC)" if dated else f"Meter ({unit_label(usage_unit or 'usage')})"
        )

    notes = [reason for feed in shown if (reason := condition.channels[feed].reason)]
    if others := [one.channel for feed, one in enumerate(condition.channels) if feed not in shown]:
        notes.append(f"Not shown: {listed(others)}.")
    if judged.whole.skipped[shown].any():
        notes.append("The middle of so long a record is left out.")
    heights = [_PANEL_HEIGHT] * len(shown)
    when = "before" if is_renewed else "since"
    summary = f"{_SUMMARIES[condition.state]} Readings are those {when} the last renewal."
    return Chart(
        f"Condition: {tag}", summary, draw, condition.warnings, notes, heights, 50 + sum(heights)
    )


def _draw_readings(axes: "Axes", judged: Judgement, feed: int, dated: bool) -> None:
    whole, comparable = judged.whole, judged.comparable
    positions, values = whole.positions[whole.rows(feed)], whole.values[whole.rows(feed)]
    compared = np.isin(positions, comparable.positions[comparable.rows(feed)])
    places: Any = (positions * 1000).astype("datetime64[ms]") if dated else positions
    styles: list[tuple[Any, dict[str, Any]]] = [
        (compared, {"color": INK, "linewidth": 0.7, "label": "Readings"}),
        (~compared, {"color": GREY, "linewidth": 0, "alpha": 0.4, "label": "Stop or other regime"}),
    ]
    for chosen, style in styles:
        if chosen.any():
            rows = np.flatnonzero(chosen)[_extremes(values[chosen])]
            axes.plot(places[rows], values[rows], marker=".", markersize=2.5, **style)


def _draw_levels(axes: "Axes", channel: ChannelCondition) -> None:
    if channel.normal_low is not None and channel.normal_high is not None:
        axes.axhspan(channel.normal_low, channel.normal_high, fc=PALE_BLUE, label="Normal range")
    lines = [(channel.baseline, BLUE, "-", "Baseline")]
    if channel.state in ("watch", "alarm"):  # far above a quiet channel, it would flatten the rest
        lines.append((channel.alarm_level, RED, ":", "Alarm from baseline"))
    if limits := channel.limits:
        lines += [
            (at, ORANGE, "--", "Watch limit") for at in (limits.watch_below, limits.watch_above)
        ]
        lines += [(at, RED, "--", "Alarm limit") for at in (limits.alarm_below, limits.alarm_above)]
    for level, colour, style, label in lines:
        if level is not None:
            axes.axhline(level, color=colour, linestyle=style, linewidth=1.1, label=label)
    since: Any = channel.since or channel.since_usage
    if since is not None:
        axes.axvline(since, color=GREY, linewidth=0.9, label="In this state since")


def _extremes(values: Floats) -> Ints:
    """The lowest and highest of each stretch, so that thinning hides no spike."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), _MOST_POINTS // 2)
    ends = [rows[[values[rows].argmin(), values[rows].argmax()]] for rows in stretches]
    return np.unique([*ends, [0, len(values) - 1]])
