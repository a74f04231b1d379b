"""What the command prints: the report's findings, in short."""

from collections.abc import Iterator, Sequence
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
from app.services.imports.fields import in_words
from app.services.imports.report import ImportReport
from app.services.plan.selection import DecidedRow
from app.services.plan.wording import part_in_words
from app.services.report.contents import Report
from app.services.report.sentences import (
    MEASURE_NAMES,
    NOTHING_FOUND,
    routines_in_words,
    spend_in_words,
    trend_in_words,
)
from app.wording import counted, date_in_words, listed, per_cent, rounded

_MEASURES = {"orders": "Orders", "downtime_hours": "Hours down", "cost": "Cost"}
_GRAVITY_STYLES = {"critical": "bold red", "caution": "yellow", "note": "dim"}
_MOST_RANKED = 5

Section = Iterator[RenderableType]


def print_summary(
    file: Path, imported: ImportReport, made: FilePlan, rows_shown: int, outputs: Sequence[Path]
) -> None:
    report, console = made.report, new_console()
    rows, steps = list(made.plan.take(slice(rows_shown)).rows()), what_to_do(report, imported)
    planned = {"The top of the plan": _top(report, rows)}
    found = {
        "What stands out": _findings(report),
        f"Where the {MEASURE_NAMES[report.spend.measure]} goes": _spend(report),
    }
    sections = {
        f"{file.name}, as of {date_in_words(report.outline.as_of)}": _records(imported, report),
        **(planned | found if report.outline.totals.due else found | planned),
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
    if overview := imported.overview:
        yield from overview.worded(uses_offered=True).lines
        if (failures := report.performance.totals.failures) != overview.failures:
            yield f"The plan counts {counted(failures, 'failure')}: one may have several orders."
    for fault in imported.rejected[:1]:
        yield f"The first unreadable row is {fault.row}: {fault.message}"
    columns = [f"{in_words(field)} from {header!r}" for field, header in imported.columns.items()]
    yield f"Columns: {', '.join(columns)}."
    if ended := [f"{tag} ({date_in_words(end)})" for tag, end in report.ended_early.items()]:
        yield f"The records of {listed(ended)} end earlier, so no work is dated for them."


def _top(report: Report, rows: Sequence[DecidedRow]) -> Section:
    outline, totals = report.outline, report.outline.totals
    yield plan_table(rows, outline.window_days)
    overdue = f", {totals.overdue:,} overdue" if totals.overdue else ""
    yield (
        f"{len(rows):,} of {counted(totals.rows, 'row')}. {counted(totals.due, 'job')} due "
        f"within {figure(outline.window_days)} days{overdue}."
    )
    if (saving := report.saving) and saving.low > 0:
        yield (
            f"Following the plan saves about {rounded(saving.total)} a year over present practice "
            f"(90% range {rounded(saving.low)} to {rounded(saving.high)})."
        )
    for row in rows[:1]:
        yield f"Why, for {row.equipment} ({part_in_words(row)}): {' '.join(row.reasons)}"


def _findings(report: Report) -> Section:
    found = [(f"{n}.", finding.reason) for n, (finding, _) in enumerate(report.findings, 1)]
    yield from _list(found) if found else [NOTHING_FOUND]


def _spend(report: Report) -> Section:
    spend = report.spend
    if not spend.machines:
        return
    yield " ".join([*spend_in_words(spend), *routines_in_words(report.routines)])
    if report.trend:
        yield trend_in_words(report.trend)
    rankings = {"Type": spend.types, "Machine": spend.machines, "Item": spend.items}
    for subject, rows in rankings.items():
        if len(rows) > 1:
            table = new_table(subject, numbers=(_MEASURES[spend.measure], "Share", "Corrective"))
            for row in (one for n, one in enumerate(rows) if n < _MOST_RANKED or not one.name):
                corrective, planned = row.of(spend.measure)
                name = row.name or ("unclassified" if subject == "Item" else "no type")
                share = per_cent(row.share) if row.share else ""
                table.add_row(plain(name), figure(corrective + planned), share, figure(corrective))
            yield from ("", table)


def _list(entries: Sequence[tuple[str, str]]) -> Section:
    table = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 1))
    for label, text in entries:
        table.add_row(Text(label, _GRAVITY_STYLES.get(label, "")), plain(text))
    if entries:
        yield table
