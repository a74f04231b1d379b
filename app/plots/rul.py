"""A machine's readings since its last renewal, over the remaining life predicted from them."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from app.methods.arrays import Floats
from app.methods.rul.prediction import Forecast
from app.methods.tasks.wording import figure
from app.plots.chart import BLUE, GREY, INK, RED, Chart
from app.plots.marks import draw_band, unit_label
from app.plots.text import shortened
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CHANNEL_HEIGHT, _LIFE_HEIGHT = 110, 220


def rul_chart(
    subject: str,
    unit: str,
    forecast: Forecast,
    readings: Mapping[str, Floats],
    horizon: float,
    notes: Sequence[str],
    warnings: Sequence[AnswerWarning],
) -> Chart:
    """`readings` has each channel's values at the forecast's ages."""
    ages = forecast.ages
    now, remaining = float(ages[-1]), float(forecast.remaining[-1])
    low, high = float(forecast.low[-1]), float(forecast.high[-1])
    beyond_horizon = bool(forecast.beyond_horizon[-1])

    def draw(panels: Sequence["Axes"]) -> None:
        *channels, life = panels
        for axes, (name, values) in zip(channels, readings.items(), strict=True):
            axes.plot(ages, values, ".-", color=INK, markersize=2.5, linewidth=0.7)
            axes.set_title(shortened(name, 40), loc="left", fontsize="medium", pad=3)
            axes.locator_params(axis="y", nbins=4)
        life.plot(ages, forecast.remaining, color=BLUE, label="Remaining life")
        life.plot(now, remaining, "o", color=BLUE)
        draw_band(life, ages, forecast.low, forecast.high, "90% interval")
        life.axhline(horizon, color=GREY, linestyle="--", linewidth=0.8, label="Horizon")
        life.set(ylim=(0, 1.08 * horizon), xlabel=f"Age ({unit_label(unit)})")
        life.set_title(f"Remaining life ({unit_label(unit)})", loc="left", fontsize="medium", pad=3)
        for axes in panels if not beyond_horizon else ():
            axes.axvspan(now + low, now + high, color=RED, alpha=0.13, lw=0, label="Failure window")
            axes.axvline(now + remaining, color=RED, linewidth=1, label="Failure expected")

    estimate = f"At least {figure(horizon)}" if beyond_horizon else f"About {figure(remaining)}"
    upper = f"{figure(high)} or more" if high >= horizon else figure(high)
    summary = (
        f"{estimate} {unit} left after the last reading (90% interval: {figure(low)} to {upper}). "
        f"Age then: {figure(now)} {unit}."
    )
    heights = [_CHANNEL_HEIGHT] * len(readings) + [_LIFE_HEIGHT]
    return Chart(
        f"Remaining life: {subject}", summary, draw, warnings, notes, heights, 30 + sum(heights)
    )
