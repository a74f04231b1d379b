"""A row in a few words, for the work list and the report."""

from app.methods.tasks import Task
from app.plant_time import local_date
from app.services.plan.selection import DecidedRow
from app.wording import figure

_WORK: dict[Task, str] = {
    "on_condition": "Check condition",
    "failure_finding": "Test that it works",
    "run_to_failure": "Repair when it fails",
    "redesign": "Find and remove the cause",
    "collect_data": "Too few records to say",
}


def work_in_words(row: DecidedRow) -> str:
    if row.renews or row.task == "time_based":
        return "Overhaul" if row.process == "repairable" else "Replace"
    return "Inspect" if row.alarm else _WORK[row.task]


def change_in_words(row: DecidedRow) -> str | None:
    """What is done now, and what to do instead."""
    if row.present_interval is None:
        return (
            f"Start at {figure(row.interval)} {row.unit}" if row.change and row.interval else None
        )
    now = f"{figure(row.present_interval)} {row.unit}"
    if row.change in ("keep", "stop"):
        return f"{row.change.capitalize()} replacing at {now}"
    new = f" to {figure(row.interval)}" if row.task == "time_based" and row.interval else ""
    return f"{(row.change or '').capitalize()} from {now}{new}"


def part_in_words(row: DecidedRow) -> str:
    part = row.component or "Whole machine"
    return f"{part} ({row.position})" if row.position else part


def decision_in_words(row: DecidedRow) -> str:
    made = row.decision
    if made is None:
        return "Decide again" if row.recall else "Undecided"
    until = f" until {local_date(made.until)}" if made.until else ""
    details = ", ".join(filter(None, (made.work_order, made.reason)))
    return f"{made.status.capitalize()}{until}{': ' if details else ''}{details}"


def range_in_words(row: DecidedRow) -> str | None:
    if row.failure_probability_interval is None:
        return None
    low, high = (100 * chance for chance in row.failure_probability_interval)
    decimals = 1 if high < 5 else 0
    low_text, high_text = f"{low:.{decimals}f}", f"{high:.{decimals}f}"
    return None if low_text == high_text else f"{low_text} to {high_text}%"
