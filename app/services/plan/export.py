"""The whole plan as a flat table that a CMMS can load, and in a workbook also for people."""

from collections.abc import Iterator, Sequence
from typing import Literal

from app.errors import InvalidInput
from app.methods.arrays import NONE
from app.methods.plan.results import Row
from app.plant_time import local_date
from app.services.plan.selection import DecidedRow, SelectedPlan
from app.services.plan.wording import (
    decision_in_words,
    part_in_words,
    range_in_words,
    work_in_words,
)
from app.tabular import write_csv
from app.tabular.writer import Cell, Worksheet, write_workbook
from app.warnings import gravest_first

MOST_ROWS = {"csv": 500_000, "xlsx": 100_000}

# Columns are only ever added at the end.
COLUMNS = (
    "key",
    "rank",
    "equipment",
    "name",
    "type",
    "component",
    "task",
    "due_at",
    "overdue",
    "failure_probability",
    "consequence",
    "risk",
    "pattern",
    "basis",
    "stale",
    "age",
    "interval",
    "unit",
    "yearly_saving",
    "reasons",
    "warnings",
)
# Without it the rows of a left and a right part look alike. Only a plan that has positions gets it.
_POSITION = "position"
_CHANCE, _COUNT = "Chance of failure", "Failures expected"
_WORK_FORMATS = {_CHANCE: "0.0%", _COUNT: "0.00"}
_WORK_COLUMNS = (
    "Due", "Machine", "Name", "Part", "Work", _CHANCE, "90% range", _COUNT, "Consequence",
    "Decision", "Why", "Take care", "Key",
)  # fmt: skip


def export_plan(plan: SelectedPlan, format: Literal["csv", "xlsx"]) -> bytes:
    if len(plan.entries) > MOST_ROWS[format]:
        raise InvalidInput(
            "plan_too_large",
            f"The plan has {len(plan.entries):,} rows, and {format} takes {MOST_ROWS[format]:,}. "
            "Narrow it with `type`, `under` or `due_only`.",
        )
    columns = (*COLUMNS, _POSITION) if (plan.entries[_POSITION] != NONE).any() else COLUMNS
    rows = (_cells(row, columns) for row in plan.rows())
    if format == "csv":
        return write_csv(columns, rows)
    # Programs read the first sheet.
    return write_workbook(
        [
            Worksheet("Plan", columns, rows),
            Worksheet("Summary", ("Item", "Value"), _summary(plan), {"Value": "#,##0"}, True),
            Worksheet("Work list", _WORK_COLUMNS, _work_list(plan), _WORK_FORMATS, True),
        ]
    )


def _cells(row: Row, columns: Sequence[str]) -> list[Cell]:
    values = vars(row) | {
        "reasons": " ".join(row.reasons),
        "warnings": " ".join(warning.message for warning in gravest_first(row.warnings)),
    }
    return [values[column] for column in columns]


def _summary(plan: SelectedPlan) -> Iterator[tuple[str, Cell]]:
    outline, totals = plan.outline, plan.outline.totals
    yield "Plan as of", local_date(outline.as_of)
    yield "Days ahead, for work due and chances of failure", outline.window_days
    yield "Parts", totals.rows
    yield "Jobs due, as on the work list", totals.due
    yield "Of those, overdue", totals.overdue
    yield "Of those, undecided", int((plan.due & plan.undecided).sum())
    yield "Parts whose records end too early to date any work", totals.stale
    savings = {
        "Saving a year over present practice": totals.saving_over_practice,
        "At most this much more, if checks catch every fault": (
            totals.saving_over_practice_upper_bound
        ),
    }
    yield from ((item, "Not known" if value is None else value) for item, value in savings.items())
    yield from (("Take care", warning.message) for warning in gravest_first(outline.warnings))


def _work_list(plan: SelectedPlan) -> Iterator[list[Cell]]:
    return map(_work_cells, plan.work_due().rows())


def _work_cells(row: DecidedRow) -> list[Cell]:
    return [
        local_date(row.due_at) if row.due_at else "Now",
        row.equipment,
        row.name,
        part_in_words(row),
        work_in_words(row) + " (overdue)" * row.overdue + " (provisional)" * row.provisional,
        row.failure_probability,
        range_in_words(row),
        row.expected_failures,
        row.consequence.replace("_", "-").capitalize(),
        decision_in_words(row),
        " ".join(row.reasons),
        " ".join(warning.message for warning in gravest_first(row.warnings)),
        row.key,
    ]
