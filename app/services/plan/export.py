"""The whole plan as a flat table that a CMMS can load."""

from typing import Literal

from app.errors import InvalidInput
from app.methods.plan.results import Plan, Row
from app.methods.plan.rows import rows_of
from app.tabular import write_csv, write_xlsx
from app.tabular.writer import Cell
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


def export_plan(plan: Plan, format: Literal["csv", "xlsx"]) -> bytes:
    if len(plan.entries) > MOST_ROWS[format]:
        raise InvalidInput(
            "plan_too_large",
            f"The plan has {len(plan.entries):,} rows, and {format} takes {MOST_ROWS[format]:,}. "
            "Narrow it with `type`, `under` or `due_only`.",
        )
    rows = map(_cells, rows_of(plan.outline, plan.entries))
    return write_csv(COLUMNS, rows) if format == "csv" else write_xlsx(COLUMNS, rows, sheet="Plan")


def _cells(row: Row) -> list[Cell]:
    values = vars(row) | {
        "reasons": " ".join(row.reasons),
        "warnings": " ".join(warning.message for warning in gravest_first(row.warnings)),
    }
    return [values[column] for column in COLUMNS]
