"""What every function answers with."""

import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from app.errors import InvalidInput
from app.plots.chart import Canvas, Chart, render

_WIDTH = 100
_ROWS_PRINTED = 10


class Record(dict[str, Any]):
    """A dictionary whose keys can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"There is no {name!r}, only: {', '.join(self)}") from None


class Plot:
    """A picture, which a notebook shows. `Result.plot` makes it.

    Attributes:
        svg: The picture as SVG text.

    Examples:
        >>> fit = wearout.fit_weibull([410, 655, 720, 880, 935, 1040, 1190, 1420])
        >>> "<svg" in fit.plot().svg
        True
    """

    def __init__(self, chart: Chart) -> None:
        self._chart = chart

    @property
    def svg(self) -> str:
        return render(self._chart, Canvas("svg")).decode()

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Plot: {self._chart.title}>"


class Result:
    """An answer. Its attributes are the fields of the route's answer, and `dir` lists them.

    Attributes:
        rows: The answer's table, where it has one: a dictionary for each row.
        warnings: Reasons to doubt the answer, the gravest first. Each has a `code`, a `gravity`,
            a `message` and a `remedy`. Printing the result shows them.

    Examples:
        >>> fit = wearout.fit_weibull([410, 655, 720])
        >>> [warning.code for warning in fit.warnings][:1]
        ['few_failures']
    """

    def __init__(
        self,
        title: str,
        answer: Mapping[str, Any],
        shown: Sequence[str] = (),
        columns: Sequence[str] = (),
        chart: Callable[[Any], Chart] | None = None,
    ) -> None:
        """`shown` are the fields that are printed, and `columns` those of the rows."""
        self._title, self._shown, self._columns, self._chart = title, shown, columns, chart
        self._fields = _copied({"rows" if k == "items" else k: v for k, v in answer.items()})

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields:
            raise AttributeError(f"This result has no {name!r}, only: {', '.join(self._fields)}")
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def to_dict(self) -> dict[str, Any]:
        """Every field, in plain dictionaries and lists."""
        return _copied(self._fields, dict)

    def to_frame(self) -> Any:
        """A pandas frame of the `rows`, or else of the answer as one row.

        The answer's warnings go with it, in the frame's `attrs["warnings"]`.
        """
        try:
            import pandas
        except ImportError:
            raise ImportError("A frame needs pandas: pip install pandas") from None
        answer = self.to_dict()
        frame = pandas.json_normalize(answer.get("rows", [answer]))
        frame.attrs["warnings"] = answer["warnings"]
        return frame

    def plot(self, path: str | PathLike[str] | None = None, *, equipment: Any = None) -> Plot:
        """Draw the answer, with its warnings.

        Args:
            path: A file to write the picture to, ending in .svg or .png.
            equipment: The machine to draw, for wear and remaining life. By default it is the one
                with the least life left.
        """
        if self._chart is None:
            raise InvalidInput("no_plot", f"This result ({self._title}) has no plot.")
        chart = self._chart(equipment)
        if path is not None:
            file = Path(path).expanduser()
            if file.suffix.lower() not in (".svg", ".png"):
                raise InvalidInput("invalid_option", f"{file} must end in .svg or .png.")
            canvas = Canvas("png" if file.suffix.lower() == ".png" else "svg")
            file.write_bytes(render(chart, canvas))
        return Plot(chart)

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        fields = self._fields
        unit = fields.get("unit")
        yield self._title if unit in (None, "as given") else f"{self._title}, in {unit}"
        shown = {name: fields[name] for name in self._shown if fields[name] not in (None, [])}
        bounds = fields.get("bounds", {})
        for name, value in shown.items():
            text = _in_words(value)
            if name in bounds:
                text += f" ({fields['confidence'] * 100:g}% bounds {_in_words(bounds[name])})"
            yield _wrapped(f"  {name:{max(map(len, shown))}}  ", text)
        rows = fields.get("rows", [])
        yield from _table(self._columns, rows[:_ROWS_PRINTED]) if rows else ()
        if len(rows) > _ROWS_PRINTED:
            yield f"  and {len(rows) - _ROWS_PRINTED:,} more rows"
        for reason in fields.get("reasons", ()):
            yield _wrapped("", reason)
        for warning in fields["warnings"]:
            yield _wrapped(f"{warning.gravity}: ", warning.message)
        for row in rows[:_ROWS_PRINTED]:
            for warning in row.get("warnings", ()) if "equipment" in row else ():
                yield _wrapped(f"{warning.gravity}: ", f"{row.equipment}: {warning.message}")


def _copied(value: Any, mapping: type = Record) -> Any:
    if isinstance(value, Mapping):
        return mapping({name: _copied(inner, mapping) for name, inner in value.items()})
    if isinstance(value, list | tuple):
        members = [_copied(inner, mapping) for inner in value]
        return members if isinstance(value, list) else tuple(members)
    return value.item() if isinstance(value, np.number | np.bool) else value


def _in_words(value: Any) -> str:
    match value:
        case None:
            return "-"
        case float():
            return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"
        case (low, high) if isinstance(value, tuple):
            return f"{_in_words(low)} to {'no limit' if high is None else _in_words(high)}"
        case list():
            between = "; " if any(isinstance(inner, dict) for inner in value) else ", "
            return between.join(map(_in_words, value))
        case dict():
            return ", ".join(f"{name} {_in_words(inner)}" for name, inner in value.items())
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def _wrapped(label: str, text: str) -> str:
    indent = " " * len(label)
    return textwrap.fill(
        text, _WIDTH, initial_indent=label, subsequent_indent=indent, break_on_hyphens=False
    )


def _table(columns: Sequence[str], rows: Sequence[Record]) -> Iterator[str]:
    cells = [[str(name) for name in columns]]
    cells += ([_in_words(row.get(name)) for name in columns] for row in rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        yield "  " + "  ".join(map(str.ljust, line, widths)).rstrip()
