"""The whole plan as a flat table that a CMMS can load, and in a workbook also for people."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Literal

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.arrays import NONE
from app.methods.plan.results import Row
from app.plant_time import local_date
from app.services.plan.demand import Demand, demand_in_brief
from app.services.plan.loading import assess_scope
from app.services.plan.selection import DecidedRow, PlanQuery, SelectedPlan, select_plan
from app.services.plan.wording import (
    change_in_words,
    decision_in_words,
    part_in_words,
    range_in_words,
    work_in_words,
)
from app.services.routines import review_routines
from app.tabular import write_csv
from app.tabular.writer import Cell, Worksheet, write_workbook
from app.warnings import gravest_first
from app.wording import figure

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
# Likewise for a plan in which some part is on a schedule now.
_PRACTICE = ("present_interval", "change", "saving_over_practice")
_MOST_CHANGES = 200
_CHANCE, _COUNT = "Chance of failure", "Failures expected"
_WORK_FORMATS = {_CHANCE: "0.0%", _COUNT: "0.00"}
_WORK_COLUMNS = (
    "Due", "Machine", "Name", "Part", "Work", _CHANCE, "90% range", _COUNT, "Consequence",
    "Decision", "Why", "Take care", "Key",
)  # fmt: skip


def export_selected(
    session: Session, query: PlanQuery, format: Literal["csv", "xlsx"]
) -> tuple[SelectedPlan, bytes]:
    assessment = assess_scope(session, query.scope, query.request)
    plan, demand = select_plan(session, query, assessment), None
    if format == "xlsx" and len(plan.entries) <= MOST_ROWS[format]:
        routines = review_routines(session, query.scope, assessment.status.history)
        demand = demand_in_brief(assessment, routines)
    return plan, export_plan(plan, format, demand)


def export_plan(
    plan: SelectedPlan, format: Literal["csv", "xlsx"], demand: Demand | None = None
) -> bytes:
    if len(plan.entries) > MOST_ROWS[format]:
        raise InvalidInput(
            "plan_too_large",
            f"The plan has {len(plan.entries):,} rows, and {format} takes {MOST_ROWS[format]:,}. "
            "Narrow it with `type`, `under` or `due_only`.",
        )
    has_positions = (plan.entries[_POSITION] != NONE).any()
    columns: tuple[str, ...] = (*COLUMNS, _POSITION) if has_positions else COLUMNS
    if any(policy.present_interval for policy in plan.outline.policies):
        columns += _PRACTICE
    rows = (_cells(row, columns) for row in plan.rows())
    if format == "csv":
        return write_csv(columns, rows)
    summary = chain(_summary(plan), _budget(demand), _spares(demand)) if demand else _summary(plan)
    # Programs read the first sheet.
    return write_workbook(
        [
            Worksheet("Plan", columns, rows),
            Worksheet("Summary", ("Item", "Value"), summary, {"Value": "#,##0"}, True),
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
    low, high = totals.saving_over_practice_interval or (None, None)
    savings = {
        "Saving a year over present practice": totals.saving_over_practice
        if low is None or low >= 0
        else "None is sure",
        "Its 90% range, from": low,
        "Its 90% range, to": high,
        "At most this much more, if checks catch every fault": (
            totals.saving_over_practice_upper_bound
        ),
    }
    yield from ((item, "Not known" if value is None else value) for item, value in savings.items())
    yield from _changes(plan)
    yield from (("Take care", warning.message) for warning in gravest_first(outline.warnings))


def _budget(demand: Demand) -> Iterator[tuple[str, Cell]]:
    for year in demand.budget.years:
        low, high = year.cost_interval or (None, None)
        figures = {
            "planned jobs": year.planned_jobs,
            "failures": year.failures,
            "cost by the plan": year.cost,
            "low end of its 90% range": low,
            "high end of its 90% range": high,
            "cost under present practice": year.cost_under_present_practice,
        }
        for item, value in figures.items():
            if value is not None:
                yield f"Budget, year {year.year}: {item}", value
    yield "What the budget rests on", " ".join([*demand.budget.reasons, *demand.caveats])


def _spares(demand: Demand) -> Iterator[tuple[str, Cell]]:
    for spare in chain.from_iterable(demand.stocks):
        part = " ".join(filter(None, (spare.type, spare.component)))
        lead_time = "its lead time" if spare.lead_time_stated else "an assumed lead time"
        days = figure(spare.lead_time_days)
        yield f"Spares to hold: {part}, for {lead_time} of {days} days", spare.stock
    if (more := demand.parts - len(demand.stocks)) > 0:
        yield "Other kinds of part, whose spares are not listed", more


def _changes(plan: SelectedPlan) -> Iterator[tuple[str, Cell]]:
    """Where the saving comes from, as the screen shows it."""
    saving = np.nan_to_num(plan.entries["saving_over_practice"])
    sums = np.bincount(plan.entries["policy"], saving)
    for policy in np.argsort(-sums)[: min(_MOST_CHANGES, np.count_nonzero(sums > 0))]:
        own = plan.take((plan.entries["policy"] == policy) & (saving != 0))
        (row,) = own.take(np.arange(1)).rows()
        advice = change_in_words(row) or work_in_words(row)
        kind = " ".join(filter(None, (row.type, row.component)))
        unsure = (
            "" if (row.saving_over_practice_interval or (0,))[0] >= 0 else ", but may be a loss"
        )
        yield f"{advice} ({kind}): saving a year{unsure}", float(sums[policy])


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
