"""What the command prints: the report's findings, in short."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from app.cli.plan.flags import flag
from app.cli.plan.questions import Answer
from app.cli.plan_table import new_table, plan_table
from app.cli.terminal import new_console, plain
from app.methods.tasks.wording import figure
from app.services.file_plan import FilePlan
from app.services.fleet.performance import Figures
from app.services.imports.report import ImportReport
from app.services.report.contents import Report
from app.services.report.items import ItemRecord
from app.services.report.record import PartRecord
from app.services.report.sentences import next_steps, trend_in_words, yearly_failures
from app.services.report.wording import date_in_words, kind_in_words, rate, rounded
from app.warnings import AnswerWarning, catalogue
from app.wording import counted, listed

_MEASURES = {"failures": "Failures", "downtime_hours": "Hours down", "cost": "Cost"}
_GRAVITY_STYLES = {"critical": "bold red", "caution": "yellow", "note": "dim"}
_MOST_NAMED = 20
# The flag that sets the field of a warning's remedy.
_FLAGS = {
    "as_of": "--as-of DATE",
    "costs": "--costs COMPONENT:PLANNED:FAILURE",
    "costs.overhaul": "--overhaul-cost COST",
    "type": "--type NAME, or --map type:COLUMN",
    "observed_from": "--observed-from DATE",
    "observed_until": "--observed-until WHEN",
    "kinds": "--kinds CODE:KIND",
    "statuses": "--statuses STATUS:MEANING",
    "date_order": "--date-order ORDER",
    "decimal": "--decimal MARK",
    "downtime_unit": "--downtime-unit UNIT",
    "encoding": "--encoding NAME",
    "sheet": "--sheet NAME",
    "timezone": "--timezone ZONE",
}

Section = Iterator[RenderableType]


def print_summary(
    file: Path, imported: ImportReport, made: FilePlan, rows_shown: int, outputs: Sequence[Path]
) -> None:
    report, console = made.report, new_console()
    sections = {
        f"{file.name}, as of {date_in_words(report.outline.as_of)}": _records(imported, report),
        "The top of the plan": _top(made, rows_shown),
        "The worst machines": _worst_machines(report),
        "The worst parts": _worst_parts(report),
        "The worst items, read roughly from the orders' texts": _worst_items(report),
        "Trend": _trend(report),
        "What to do next": _steps(report),
        "Take care": _warnings(made.warnings),
    }
    for title, section in sections.items():
        if blocks := list(section):
            console.print(Text(f"\n{plain(title)}", "bold"))
            for block in blocks:
                console.print(plain(block) if isinstance(block, str) else block)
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
    columns = [f"{field} from {header!r}" for field, header in imported.columns.items()]
    yield f"Columns: {', '.join(columns)}."
    for question in imported.questions:
        if question.option == "map" and question.suggestion:
            suggestion = Answer(question, question.suggestion).flag
            yield f"If {question.suggestion!r} holds the {question.subject}, add {suggestion}."
    if ended := [f"{tag} ({date_in_words(end)})" for tag, end in report.ended_early.items()]:
        yield (
            f"The records of {listed(ended, _MOST_NAMED)} end earlier. Such machines are ranked "
            "by their history, and no work is dated for them."
        )


def _top(made: FilePlan, rows_shown: int) -> Section:
    outline, totals = made.plan.outline, made.plan.outline.totals
    top = made.plan.take(slice(rows_shown))
    yield plan_table(top.rows(), outline.window_days)
    overdue = f", {totals.overdue:,} overdue" if totals.overdue else ""
    yield (
        f"{len(top.entries):,} of {counted(totals.rows, 'row')}. {counted(totals.due, 'job')} due "
        f"within {figure(outline.window_days)} days{overdue}."
    )
    if (saving := made.report.saving) and saving.total > 0:
        yield (
            f"Following the plan saves about {rounded(saving.total)} a year over present practice "
            f"(90% range {rounded(saving.low)} to {rounded(saving.high)})."
        )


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
    table = new_table("Machine", numbers=[*(_MEASURES[m] for m in measures), "Failures a year", ""])
    for machine in machines:
        yearly, end = yearly_failures(machine), report.ended_early.get(machine.equipment or "")
        table.add_row(
            plain(" ".join(filter(None, (machine.equipment, machine.name)))),
            *_figures(machine, measures),
            "" if yearly is None else rate(yearly),
            end and f"records end {date_in_words(end)}",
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


def _steps(report: Report) -> Section:
    if steps := list(next_steps(report)):
        yield _list((Text(f"{number}."), step) for number, step in enumerate(steps, 1))


def _warnings(warnings: Sequence[AnswerWarning]) -> Section:
    if warnings:
        yield _list(map(_warning, warnings))


def _warning(warning: AnswerWarning) -> tuple[Text, str]:
    entry, gravity = catalogue.entries().get(warning.code), catalogue.gravity_of(warning.code)
    remedy = _FLAGS.get(entry.field or "") if entry else None
    if isinstance(column := warning.values.get("map"), str):
        remedy = flag("map", column)
    return Text(gravity, _GRAVITY_STYLES[gravity]), warning.message + f" ({remedy})" * bool(remedy)


def _list(entries: Iterable[tuple[Text, str]]) -> Table:
    table = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for label, text in entries:
        table.add_row(label, plain(text))
    return table
