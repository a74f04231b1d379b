"""The top of a plan, as a table for the terminal."""

from collections.abc import Iterable

from rich import box
from rich.table import Column, Table

from app.cli.terminal import plain
from app.methods.plan.wording import chance_in_words
from app.methods.tasks.wording import figure
from app.plant_time import local_date
from app.services.plan.selection import DecidedRow
from app.services.plan.wording import part_in_words, range_in_words, work_in_words


def new_table(*headings: str, numbers: Iterable[str] = ()) -> Table:
    """`numbers` head further columns, which are set to the right. No cell is cut short."""
    return Table(
        *(Column(heading, overflow="fold") for heading in headings),
        *(Column(heading, overflow="fold", justify="right") for heading in numbers),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        collapse_padding=True,
        pad_edge=False,
    )


def plan_table(rows: Iterable[DecidedRow], window_days: float) -> Table:
    chance = f"Fails in\n{figure(window_days)} days"
    rows = list(rows)
    # Chances near certainty tell machines apart no longer, but the failures expected do.
    several = any((row.expected_failures or 0) >= 1 for row in rows)
    last = "Failures\nexpected" if several else "90% range"
    table = new_table("Machine", "Part", "Work", "Due", numbers=(chance, last))
    for row in rows:
        work = work_in_words(row) + " (provisional)" * row.provisional
        cells = (row.equipment, part_in_words(row), work, _due(row), _chance(row))
        expected = row.expected_failures and f"{row.expected_failures:.1f}"
        bounds = None if row.alarm else range_in_words(row)
        table.add_row(*map(plain, cells), (expected or None) if several else bounds)
    return table


def _due(row: DecidedRow) -> str:
    if row.stale:
        return "records ended"
    if row.alarm or row.overdue:
        return "now (alarm)" if row.alarm else "overdue"
    return str(local_date(row.due_at)) if row.due_at else ""


def _chance(row: DecidedRow) -> str:
    if row.failure_probability is None:
        return "not known"
    return "over " * row.alarm + chance_in_words(row.failure_probability)
