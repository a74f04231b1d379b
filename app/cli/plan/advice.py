"""The next steps and the warnings, each with the flag that acts on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.cli.plan.flags import flag
from app.services.file_plan import FilePlan
from app.services.imports.fields import in_words
from app.services.imports.report import ImportReport
from app.services.plan.selection import DecidedRow
from app.services.report.contents import Report
from app.services.report.sentences import briefly, next_steps
from app.warnings import AnswerWarning, catalogue, gravest_first
from app.wording import listed

# The flag that sets the field of a warning's remedy.
_FLAGS = {
    "component": "--map component:COLUMN, if a column names the part",
    "costs": "--costs COMPONENT:PLANNED:FAILURE",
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

# Where the field alone does not tell which flag.
_FLAGS_BY_CODE = {"overhaul_cost_missing": "--overhaul-cost COST"}


def what_to_do(report: Report, imported: ImportReport) -> list[str]:
    """A column that was not read comes first, as reading it changes all the rest."""
    unread = {q.subject: q.suggestion for q in imported.questions if q.option == "map"}
    unread = {field: column for field, column in unread.items() if field not in imported.columns}
    steps = [
        f"If the column {column!r} holds the {in_words(field)}, plan again with "
        f"{flag('map', f'{field}:{column}')}"
        for field, column in unread.items()
        if field and column
    ]
    steps += [
        f"{question.text} If so, plan again with {flag('sheet', question.suggestion)}"
        for question in imported.questions
        if question.option == "sheet"
    ]
    for step in next_steps(report):
        source = next((one for one in report.improvements if step.endswith(one.detail)), None)
        if source is None:
            steps.append(step)
        elif not unread.get(source.field):
            steps.append(_with_flag(step, _flag_for(source.code, source.field)))
    return steps


def cautions(
    made: FilePlan, rows: Sequence[DecidedRow], steps: Sequence[str]
) -> list[tuple[str, str]]:
    """Each one's gravity and text, without those that a step has put already."""
    warnings = [*made.about_file, *made.plan.outline.warnings, *made.report.about_records]
    warnings = [one for one in warnings if not any(s.endswith(f" {_remedy(one)}") for s in steps)]
    told = {warning.code for warning in warnings}
    dated = [row for row in rows if row.due_at or row.alarm] or rows[:1]
    warnings += (warning for warning in _of_rows(dated) if warning.code not in told)
    put = {"bad_actor"} | {
        one.code for one in made.report.improvements if any(one.detail in s for s in steps)
    }
    return [
        (gravity, _with_flag(briefly(warning), _remedy(warning)))
        for warning in gravest_first(warnings)
        if (gravity := catalogue.gravity_of(warning.code)) == "critical" or warning.code not in put
    ]


def _of_rows(rows: Sequence[DecidedRow]) -> Iterator[AnswerWarning]:
    """The first row's words stand for the others', whose figures are in the written plan."""
    by_code = defaultdict(list)
    for row in rows:
        for warning in gravest_first(row.warnings):
            if catalogue.gravity_of(warning.code) != "note":
                name = " ".join(filter(None, (row.equipment, row.component, row.position)))
                by_code[warning.code].append((name, warning))
    for (name, first), *rest in by_code.values():
        others = f" Likewise {listed([other for other, _ in rest], 3)}." if rest else ""
        yield replace(first, message=f"{name}: {first.message}{others}")


def _remedy(warning: AnswerWarning) -> str | None:
    for option in ("map", "as_of"):
        if isinstance(value := warning.values.get(option), str):
            return flag(option, value)
    entry = catalogue.entries().get(warning.code)
    return _flag_for(warning.code, entry.field if entry else None)


def _flag_for(code: str, field: str | None) -> str | None:
    return _FLAGS_BY_CODE.get(code) or _FLAGS.get(field or "")


def _with_flag(text: str, remedy: str | None) -> str:
    return f"{text} ({remedy})" if remedy else text
