"""What the command prints: the report's findings, in short."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from app.cli.plan.advice import cautions, what_to_do
from app.cli.plan.flags import flag
from app.cli.plan_table import new_table, plan_table
from app.cli.terminal import new_console, plain
from app.methods.tasks.wording import figure
from app.services.file_plan import FilePlan
from app.services.fleet.performance import Figures
from app.services.imports.fields import in_words
from app.services.imports.report import ImportReport
from app.services.plan.selection import DecidedRow
from app.services.plan.wording import part_in_words
from app.services.report.contents import Report
from app.services.report.items import ItemRecord
from app.services.report.record import PartRecord
from app.services.report.sentences import trend_in_words, yearly_failures
from app.services.report.wording import kind_in_words, rate
from app.wording import counted, date_in_words, listed, rounded

_MEASURES = {"failures": "Failures", "downtime_hours": "Hours down", "cost": "Cost"}
_GRAVITY_STYLES = {"critical": "bold red", "caution": "yellow", "note": "dim"}
_MOST_NAMED = 20

Section = Iterator[RenderableType]


def print_summary(
    file: Path, imported: ImportReport, made: FilePlan, rows_shown: int, outputs: Sequence[Path]
) -> None:
    report, console = made.report, new_console()
    rows, steps = list(made.plan.take(slice(rows_shown)).rows()), what_to_do(report, imported)
    sections = {
        f"{file.name}, as of {date_in_words(report.outline.as_of)}": _records(imported, report),
        "The top of the plan": _top(report, rows),
        "The worst machines": _worst_machines(report),
        "The worst parts": _worst_parts(report),
        "The worst items, read roughly from the orders' texts": _worst_items(report),
        "Trend": _trend(report),
        "What to do next": _list([(f"{n}.", step) for n, step in enumerate(steps, 1)]),
        "Take care": _list(cautions(made, rows, steps)),
    }
    for title, section in sections.items():
        if blocks := list(section):
            console.print(Text(f"\n{plain(title)}", "bold"))
            for block in blocks:
                if isinstance(block, str):
                    console.print(plain(block), soft_wrap=not console.is_terminal)
                else:
                    console.print(block)
    ending = f"For a report to print, add {flag('output', 'report.html')}."
    if outputs:
        ending = f"Wrote {', '.join(map(str, outputs))}."
    console.print(f"\n{plain(ending)}", soft_wrap=True)


def _records(imported: ImportReport, report: Report) -> Section:
    totals = report.performance.totals
    left_out = {
        "repeated": imported.unchanged,
        "skipped": imported.skipped,
        "unreadable": len(imported.rejected),
    }
    counts = ", ".join(f"{count:,} {why}" for why, count in left_out.items() if count)
    yield (
        f"Read {counted(imported.rows, 'row')}{f' ({counts})' if counts else ''}: "
        f"{counted(totals.failures, 'failure')} on {counted(totals.machines, 'machine')}."
    )
    for fault in imported.rejected[:1]:
        yield f"The first unreadable row is {fault.row}: {fault.message}"
    columns = [f"{in_words(field)} from {header!r}" for field, header in imported.columns.items()]
    yield f"Columns: {', '.join(columns)}."
    if ended := [f"{tag} ({date_in_words(end)})" for tag, end in report.ended_early.items()]:
        yield (
            f"The records of {listed(ended, _MOST_NAMED)} end earlier. Such machines are ranked "
            "by their history, and no work is dated for them."
        )


def _top(report: Report, rows: Sequence[DecidedRow]) -> Section:
    outline, totals = report.outline, report.outline.totals
    yield plan_table(rows, outline.window_days)
    overdue = f", {totals.overdue:,} overdue" if totals.overdue else ""
    yield (
        f"{len(rows):,} of {counted(totals.rows, 'row')}. {counted(totals.due, 'job')} due "
        f"within {figure(outline.window_days)} days{overdue}."
    )
    if (saving := report.saving) and saving.total > 0:
        yield (
            f"Following the plan saves about {rounded(saving.total)} a year over present practice "
            f"(90% range {rounded(saving.low)} to {rounded(saving.high)})."
        )
    for row in rows[:1]:
        yield f"Why, for {row.equipment} ({part_in_words(row)}): {' '.join(row.reasons)}"


def _worst_machines(report: Report) -> Section:
    performance = report.performance
    ranked = (
        performance.worst_by_failures,
        performance.worst_by_downtime,
        performance.worst_by_cost,
    )
    machines = {one.equipment: one for ranking in ranked for one in ranking}.values()
    if not machines:
        return
    measures = _recorded(machines)
    headings = [*(_MEASURES[measure] for measure in measures), "Failures a year"]
    any_ended = any(machine.equipment in report.ended_early for machine in machines)
    table = new_table("Machine", numbers=headings + ["Records end"] * any_ended)
    for machine in machines:
        yearly, end = yearly_failures(machine), report.ended_early.get(machine.equipment or "")
        table.add_row(
            plain(" ".join(filter(None, (machine.equipment, machine.name)))),
            *_figures(machine, measures),
            "" if yearly is None else rate(yearly),
            *([plain(date_in_words(end))] if end else []),
        )
    yield table


def _worst_parts(report: Report) -> Section:
    several_types = len(report.performance.types) > 1
    parts = {
        kind_in_words(part.type if several_types else None, part.component): part
        for ranking in report.worst_parts.values()
        for part in ranking
    }
    if parts:
        yield _ranking("Part", list(parts), list(parts.values()), "Failures")


def _worst_items(report: Report) -> Section:
    if items := {one.item: one for ranking in report.worst_items.values() for one in ranking}:
        yield _ranking("Item", list(items), list(items.values()), "Failure orders")


def _ranking(
    subject: str, names: list[str], records: Sequence[PartRecord | ItemRecord], failures: str
) -> Table:
    measures, headings = _recorded(records), _MEASURES | {"failures": failures}
    table = new_table(subject, numbers=[headings[measure] for measure in measures])
    for name, record in sorted(zip(names, records, strict=True), key=lambda one: -one[1].failures):
        table.add_row(plain(name), *_figures(record, measures))
    return table


def _recorded(records: Iterable[Figures | PartRecord | ItemRecord]) -> list[str]:
    return [name for name in _MEASURES if any(getattr(record, name) for record in records)]


def _figures(record: Figures | PartRecord | ItemRecord, measures: Sequence[str]) -> list[str]:
    values = (getattr(record, name) for name in measures)
    return ["" if value is None else figure(value) for value in values]


def _trend(report: Report) -> Section:
    yield trend_in_words(report.trend) if report.trend else "No dated failure is on record."


def _list(entries: Sequence[tuple[str, str]]) -> Section:
    table = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for label, text in entries:
        table.add_row(Text(label, _GRAVITY_STYLES.get(label, "")), plain(text))
    if entries:
        yield table
