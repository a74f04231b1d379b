"""The command's flags. Nothing heavy is imported here, so that the help is quick."""

import gc
from pathlib import Path
from typing import Annotated, Any

import typer


def _flag(metavar: str, help: str, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel)


_MEANING, _FORMAT = "What the file means", "How the file is written (else detected)"
One = str | None
Many = list[str] | None


def plan(
    context: typer.Context,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Work orders: CSV, a workbook or JSON; also gzipped."),
    ],
    output: Annotated[
        list[Path] | None,
        _flag("PATH", "Write the report (.html) or the rows (.xlsx, .csv, .json). Repeats."),
    ] = None,
    costs: Annotated[
        Many,
        _flag(
            "COSTS",
            "COMPONENT:PLANNED:FAILURE, the cost of a planned job and of a failure; without "
            "COMPONENT, of the whole machine. Or a file with those three columns. Repeats.",
            None,
            "--costs",
            "--costs-file",
        ),
    ] = None,
    overhaul_cost: Annotated[
        Many, _flag("COST", "Of the overhaul that renews a machine, or COMPONENT:COST. Repeats.")
    ] = None,
    as_of: Annotated[One, _flag("DATE", "Plan as of this date. Else the records' end.")] = None,
    window_days: Annotated[
        int, typer.Option(min=1, max=3650, metavar="DAYS", help="How far to look ahead.")
    ] = 30,
    top: Annotated[int, typer.Option(min=1, metavar="ROWS", help="How many to print.")] = 10,
    # The rest are the import's options, and reach it by name.
    kinds: Annotated[
        Many,
        _flag("CODE:KIND", "A work type is failure, replacement, service or skip.", _MEANING),
    ] = None,
    map: Annotated[
        Many, _flag("FIELD:COLUMN", "The column of a field, such as component.", _MEANING)
    ] = None,
    type: Annotated[One, _flag("NAME", "One type for all machines.", _MEANING)] = None,
    observed_until: Annotated[
        One,
        _flag(
            "WHEN",
            "Up to when the file is complete: file_end, last_record (each machine's own), now or "
            "a date. Else it is found from the rate of the orders.",
            _MEANING,
        ),
    ] = None,
    observed_from: Annotated[
        One, _flag("DATE", "When failures began to be recorded.", _MEANING)
    ] = None,
    kind: Annotated[One, _flag("KIND", "One kind for all rows.", _MEANING, "--kind")] = None,
    equipment: Annotated[One, _flag("TAG", "One machine for all rows.", _MEANING)] = None,
    statuses: Annotated[
        Many, _flag("STATUS:MEANING", "A status is done, open or cancelled.", _MEANING)
    ] = None,
    attributes: Annotated[
        Many, _flag("COLUMN", "A column that describes machines, such as the maker.", _MEANING)
    ] = None,
    downtime_unit: Annotated[One, _flag("UNIT", "h, min, s or d.", _MEANING)] = None,
    on_error: Annotated[
        One, _flag("ACTION", "skip leaves out bad rows, and blank only bad amounts.", _MEANING)
    ] = None,
    preset: Annotated[One, _flag("NAME", "The CMMS that wrote it, or none.", _FORMAT)] = None,
    date_order: Annotated[One, _flag("ORDER", "dmy, mdy or ymd.", _FORMAT)] = None,
    timezone: Annotated[One, _flag("ZONE", "Such as Europe/Berlin. Else UTC.", _FORMAT)] = None,
    decimal: Annotated[One, _flag("MARK", "point or comma.", _FORMAT)] = None,
    encoding: Annotated[One, _flag("NAME", "Such as cp1250.", _FORMAT)] = None,
    delimiter: Annotated[One, _flag("SIGN", "One character, tab or space.", _FORMAT)] = None,
    sheet: Annotated[One, _flag("NAME", "The sheet of a workbook.", _FORMAT)] = None,
    header_row: Annotated[One, _flag("ROW", "The header's row; 0 for none.", _FORMAT)] = None,
    columns: Annotated[One, _flag("A,B,C", "Names, if there is no header.", _FORMAT)] = None,
) -> None:
    """Plan from one export of work orders. It needs no service, and stores nothing."""
    from app.cli.plan.signals import leave_on_signals

    leave_on_signals()
    gc.disable()  # searching the libraries and rows for cycles would take a sixth of the time

    from app.cli.plan.costs import read_costs
    from app.cli.plan.flags import import_options, read_as_of
    from app.cli.plan.outputs import check_outputs
    from app.cli.plan.steps import Request, plan_file

    gc.freeze()

    options = import_options(context.params)
    # No shell expands the ~ of --output=~/plan.csv, or of a name that make hands on.
    file, *outputs = (
        path.expanduser() if path.parts[:1] == ("~",) else path for path in (file, *(output or ()))
    )
    check_outputs(outputs, inputs=[file, *(Path(entry) for entry in costs or ())])
    stated_costs = read_costs(costs or [], overhaul_cost or [])
    date = read_as_of(as_of, options) if as_of else None
    plan_file(Request(file, options, stated_costs, date, window_days, top, outputs))
