"""What every plot shares: its heading, legend and warnings, its look, and becoming an image."""

import io
import math
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from app.plots.text import plain, warning_lines, wrapped
from app.warnings import AnswerWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ImageFormat = Literal["svg", "png"]

# Blue, orange and red stay apart for colour-blind readers too.
INK, GREY, FAINT = "#1f2933", "#616e7c", "#e4e7eb"
BLUE, PALE_BLUE, ORANGE, RED = "#1f6fb2", "#d3e4f3", "#c26a00", "#b42318"

# Lengths are in CSS pixels.
_PIXELS_PER_INCH = 96
_PNG_SHARPNESS = 2
_MARGIN = 12
_LINE_SPACING = 1.35
_TEXT_SIZE, _TITLE_SIZE, _NOTE_SIZE = 12.0, 15.0, 11.0
_POINTS_PER_PIXEL = 72 / _PIXELS_PER_INCH
# DejaVu ships with matplotlib. The others, where installed, add Chinese, Japanese and Korean.
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC")

# matplotlib's settings and font caches are shared by the whole process.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Canvas:
    format: ImageFormat = "svg"
    width: int = 720

    def columns(self, text_size: float = _TEXT_SIZE) -> int:
        """How many characters of prose fit on a line."""
        return int((self.width - 2 * _MARGIN) / (0.55 * text_size))

    @property
    def usual_height(self) -> float:
        return min(max(0.52 * self.width, 260), 520)


@dataclass(frozen=True)
class Chart:
    """`draw` gets one pair of axes for each of `panels`, their relative heights, top first."""

    title: str
    summary: str
    draw: Callable[[Sequence["Axes"]], None]
    warnings: Sequence[AnswerWarning] = ()
    notes: Sequence[str] = ()
    panels: Sequence[float] = (1,)
    height: float | None = None


def render(chart: Chart, canvas: Canvas) -> bytes:
    with _drawing:
        import matplotlib
        from matplotlib.figure import Figure

        # A character that no font has is drawn as a box, which says as much as the warning.
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from")
        with matplotlib.rc_context(_settings()):
            figure = Figure(dpi=_PIXELS_PER_INCH * _PNG_SHARPNESS)
            grid = figure.add_gridspec(len(chart.panels), height_ratios=chart.panels)
            grid.subplots(sharex=True)
            for axes in figure.axes:
                axes.xaxis.set_major_formatter(tick_label)
                axes.yaxis.set_major_formatter(tick_label)
                axes.locator_params(axis="x", nbins=min(canvas.width // 80, 10))
            chart.draw(figure.axes)
            _lay_out(figure, chart, canvas)
            image = io.BytesIO()
            undated = {"Date": None} if canvas.format == "svg" else {}
            metadata = {"Title": plain(chart.title), **undated}
            figure.savefig(image, format=canvas.format, metadata=metadata)
    return image.getvalue()


def tick_label(value: float, _position: float = 0) -> str:
    """Plain numbers: matplotlib's own powers of ten need mathtext, and its offsets mislead."""
    return f"{value:,.10g}" if 1e-5 <= abs(value) < 1e9 else f"{value:.6g}"


def _lay_out(figure: "Figure", chart: Chart, canvas: Canvas) -> None:
    """The axes keep their height; the image grows by the text above and below them."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    per_row = _legend_columns(list(entries), canvas)
    above = [
        (wrapped(chart.title, canvas.columns(1.15 * _TITLE_SIZE)), _TITLE_SIZE, INK, "bold"),
        (wrapped(chart.summary, canvas.columns()), _TEXT_SIZE, GREY, "normal"),
    ]
    below = [
        (wrapped(text, canvas.columns(_NOTE_SIZE)), _NOTE_SIZE, colour, "normal")
        for text, colour in (
            *((note, INK) for note in chart.notes),
            *((f"Warning: {line}", "#8a4b00") for line in warning_lines(chart.warnings)),
        )
    ]
    legend_height = 19 * math.ceil(len(entries) / per_row)
    plot_height = chart.height or canvas.usual_height
    text_height = sum(_height(lines, size) for lines, size, _, _ in above + below)
    total = math.ceil(2 * _MARGIN + text_height + plot_height + legend_height)
    figure.set_size_inches(canvas.width / _PIXELS_PER_INCH, total / _PIXELS_PER_INCH)

    def write(paragraphs: list[tuple[list[str], float, str, str]], top: float) -> float:
        for lines, size, colour, weight in paragraphs:
            for number, line in enumerate(lines):
                baseline = 1 - (top + size * (1 + number * _LINE_SPACING)) / total
                style = {"size": size * _POINTS_PER_PIXEL, "weight": weight, "color": colour}
                figure.text(left, baseline, line, style)
            top += _height(lines, size)
        return top

    left = _MARGIN / canvas.width
    bottom = write(above, _MARGIN) + plot_height
    area = (left / 2, 1 - bottom / total, 1 - 1.5 * left, (plot_height - 6) / total)
    if figure.axes:
        figure.set_layout_engine("constrained", rect=area)
    if entries:
        figure.legend(
            entries.values(),
            entries.keys(),
            ncols=per_row,
            loc="upper left",
            bbox_to_anchor=(left, 1 - bottom / total),
        )
    write(below, bottom + legend_height + 4)


def _legend_columns(labels: list[str], canvas: Canvas) -> int:
    widths = [len(label) + 8 for label in labels]  # with the room that its mark takes
    if sum(widths) <= canvas.columns():
        return max(len(labels), 1)
    return max(canvas.columns() // max(widths), 1)


def _height(lines: list[str], size: float) -> float:
    return len(lines) * size * _LINE_SPACING + 4


@cache
def _settings() -> dict[Any, Any]:
    from matplotlib.font_manager import get_font_names

    return {
        # Dollar signs and backslashes in a tag are text.
        "text.parse_math": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "wearout",  # the same plot gives the same bytes
        "font.family": [
            "DejaVu Sans",
            *sorted(set(_FALLBACK_FONTS) & set(get_font_names())),
            "sans-serif",
        ],
        "font.size": _TEXT_SIZE * _POINTS_PER_PIXEL,
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.edgecolor": GREY,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": FAINT,
        "xtick.color": GREY,
        "ytick.color": GREY,
        "lines.linewidth": 1.6,
        "legend.frameon": False,
        "legend.borderpad": 0,
        "legend.borderaxespad": 0.3,
        "legend.columnspacing": 1.4,
    }
