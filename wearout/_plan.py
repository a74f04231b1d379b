"""The plan from an export or a frame."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from app.errors import InvalidInput, SetupError, WearoutError
from app.plots.chart import BLUE, Chart
from app.warnings import as_warning
from wearout._results import Result

File = str | PathLike[str]

_ROWS_DRAWN = 15


def plan(
    source: Any,
    *,
    costs: Mapping[str | None, Sequence[float]] | Sequence[float] | File | None = None,
    overhaul_cost: Mapping[str | None, float] | float | None = None,
    as_of: date | str | None = None,
    window_days: int = 30,
    top: int = 10,
    output: File | Sequence[File] = (),
    kinds: Mapping[str, str] | None = None,
    map: Mapping[str, str] | None = None,
    type: str | None = None,
    observed_until: date | str | None = None,
    observed_from: date | str | None = None,
    kind: str | None = None,
    equipment: str | None = None,
    statuses: Mapping[str, str] | None = None,
    attributes: Sequence[str] = (),
    downtime_unit: str | None = None,
    on_error: str | None = None,
    preset: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | int | None = None,
    header_row: int | None = None,
    columns: Sequence[str] | None = None,
) -> Result:
    """Plan from work orders, as the command `wearout plan` does. Nothing is stored.

    It asks nothing: where the orders leave a question open, the error names the options to add.

    Args:
        source: The path of an export (CSV, a workbook or JSON), or a frame of work orders.
        costs: (planned, failure) by component, such as `{"bearing": (400, 3000)}`. One pair
            alone, or the key None, is for the whole machine. Or the path of a file of costs.
        overhaul_cost: Of the overhaul that renews a machine, or such costs by component.
        as_of: The date to plan as of. By default, the end of the records.
        window_days: How far to look ahead.
        top: How many rows to print.
        output: Files to write: the report (.html), or the rows (.xlsx, .csv or .json).
        kinds: What each work type is: "failure", "replacement", "service" or "skip".
        map: The column of a field, such as `{"component": "Part"}`.
        type: One type for all machines.
        observed_until: Up to when the orders are complete: "file_end", "last_record", "now" or a
            date. By default it is found from the rate of the orders.
        observed_from: When failures began to be recorded.
        kind: One kind for all rows.
        equipment: One machine for all rows.
        statuses: What each status is: "done", "open" or "cancelled".
        attributes: Columns that describe machines, such as the maker.
        downtime_unit: "h", "min", "s" or "d".
        on_error: "skip" leaves out bad rows, and "blank" only bad amounts.
        preset: The CMMS that wrote the export, or "none". This and the rest are else detected.
        date_order: "dmy", "mdy" or "ymd".
        timezone: Such as "Europe/Berlin". By default UTC.
        decimal: "point" or "comma".
        encoding: Such as "cp1250".
        delimiter: One character, "tab" or "space".
        sheet: The sheet of a workbook.
        header_row: The header's row, or 0 for none.
        columns: Their names, if there is no header.

    Returns:
        `rows`, the most urgent first, with `totals` and the rest of `GET /v1/plan`. Its `warnings`
        include those of reading the orders. It prints the command's summary, and plots the first
        rows' chances of failure.

    Examples:
        >>> made = wearout.plan("docs/work-orders.csv", type="blower",
        ...                     kinds={"CM": "failure", "PR": "replacement", "PM": "service"},
        ...                     costs={"bearing": (400, 3000)})
        >>> made.rows[0].component, made.rows[0].task
        ('bearing', 'time_based')
    """
    options = dict(locals())
    with tempfile.TemporaryDirectory(prefix="wearout-") as name:
        folder = Path(name)
        options["source"] = _as_file(source, folder, "," if decimal == "comma" else ".")
        answer, summary = _run(options, folder)
    return _Plan(answer, summary)


class _Plan(Result):
    def __init__(self, answer: Mapping[str, Any], summary: str) -> None:
        super().__init__("Plan", answer, chart=self._chances)
        self._summary = summary

    def __repr__(self) -> str:
        return self._summary

    def _chances(self, _: Any) -> Chart:
        rows = [row for row in self.rows if row.failure_probability is not None][:_ROWS_DRAWN]
        if not rows:
            raise InvalidInput("no_plot", "No row of this plan has a chance of failure to draw.")
        names = [
            " ".join(filter(None, (row.equipment, row.component, row.position)))[:40]
            + " (provisional)" * row.provisional
            for row in rows
        ]

        def draw(axes: Sequence[Any]) -> None:
            axes[0].barh(range(len(rows)), [100 * r.failure_probability for r in rows], color=BLUE)
            axes[0].set_yticks(range(len(rows)), names)
            axes[0].invert_yaxis()
            axes[0].set_xlabel(f"Chance of failure within {self.window_days:g} days, %")

        summary = f"{len(rows)} of {len(self.rows):,} rows, the most urgent first."
        return Chart("The top of the plan", summary, draw, [as_warning(w) for w in self.warnings])


def _as_file(source: Any, folder: Path, decimal_mark: str) -> Path:
    """A frame goes through the same reader as an export."""
    if isinstance(source, str | PathLike):
        return Path(source).expanduser()
    file = folder / "frame.csv"
    if hasattr(source, "to_csv"):
        # A column of whole numbers turns to floats at its first gap, and 1001.0 is not tag 1001.
        has_names = any(name is not None for name in source.index.names)
        source.to_csv(file, index=has_names, float_format="%.15g", decimal=decimal_mark)
    else:
        raise InvalidInput("unreadable_file", "Give the path of an export, or a pandas frame.")
    return file


def _run(options: Mapping[str, Any], folder: Path) -> tuple[dict[str, Any], str]:
    """In a process of its own, since the temporary database takes over signals and Postgres's
    environment variables. That process also cleans up if this one is killed."""
    request, reply = folder / "request", folder / "reply"
    request.write_bytes(pickle.dumps(options))
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "wearout._planning", request, reply],
        env={"OMP_NUM_THREADS": "1", **os.environ, "PYTHONPATH": path, "PYTHONUTF8": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
    ) as process:
        try:
            _, said = process.communicate()
        except BaseException:
            process.terminate()  # a kill would leave its database running
            process.communicate()
            raise
    if process.returncode:
        detail = said.decode(errors="replace")[-2000:]
        raise SetupError("plan_failed", f"The plan could not be made:\n{detail}")
    outcome = pickle.loads(reply.read_bytes())
    if isinstance(outcome, WearoutError):
        raise outcome
    return outcome
