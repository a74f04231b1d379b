"""The report's findings and next steps, in sentences."""

from collections.abc import Iterator

from app.methods.instants import DAY, YEAR_DAYS
from app.services.fleet.performance import Figures
from app.services.report.contents import Report
from app.services.report.record import Trend
from app.services.report.wording import kind_in_words, rate
from app.wording import counted, date_in_words, listed, rounded

_SUSPECT_FALL = 0.25
_WORTH_A_STEP = 1.0  # an improvement's score
_DIRECTIONS = {
    "rising": "Failures are becoming more frequent",
    "falling": "Failures are becoming less frequent",
    "steady": "The failure rate shows no clear change",
}


def trend_in_words(trend: Trend) -> str:
    latest, earlier = trend.latest, trend.earlier
    days = (latest.end - latest.start).total_seconds() / DAY
    span = "12 months" if round(days) >= int(YEAR_DAYS) else counted(round(days), "day")
    if not earlier.rate >= 0:
        return "The records are too short to show a trend."
    doubt = ""
    if trend.direction == "falling" and latest.rate < _SUSPECT_FALL * earlier.rate:
        doubt = " So steep a fall often means that orders are missing from the records."
    return (
        f"{_DIRECTIONS[trend.direction]}: {rate(latest.rate)} a year for each machine in the "
        f"{span} to {date_in_words(latest.end)}, against {rate(earlier.rate)} in the {span} "
        f"before.{doubt}"
    )


def next_steps(report: Report) -> Iterator[str]:
    totals, packages = report.outline.totals, report.packages.totals
    if report.alarms:
        yield f"Inspect {listed(report.alarms)} now: the readings are in alarm."
    if report.undecided:
        first = ", starting with what is overdue" if totals.overdue else ""
        yield f"Accept, defer or reject {counted(report.undecided, 'job')} now due{first}."
    if packages.packages:
        yield (
            f"Do {counted(packages.jobs, 'job')} in {counted(packages.packages, 'work package')}, "
            f"to save about {rounded(packages.saving)}."
        )
    if report.saving and report.saving.sources and report.saving.sources[0].saving > 0:
        best = report.saving.sources[0]
        yield (
            f"Follow the plan for {kind_in_words(best.policy.type, best.policy.component)} first: "
            f"it is worth about {rounded(best.saving)} a year."
        )
    yield from _look_into(report)
    for improvement in report.improvements[:2]:
        if improvement.score >= _WORTH_A_STEP:
            yield f"{improvement.title}. {improvement.detail}"


def yearly_failures(machine: Figures) -> float | None:
    return machine.failures / machine.observed_days * YEAR_DAYS if machine.observed_days else None


def _look_into(report: Report) -> Iterator[str]:
    performance = report.performance
    failures = performance.totals.failures
    running = (m for m in performance.worst_by_failures if m.equipment not in report.ended_early)
    if performance.totals.machines > 1 and (machine := next(running, None)):
        among = (
            " whose records are current" if machine is not performance.worst_by_failures[0] else ""
        )
        yield (
            f"Look into machine {machine.equipment}. It has had the most failures of any{among}: "
            f"{machine.failures:,} of {failures:,}."
        )
    items = [f"“{one.item}”" for one in report.worst_items["failures"][:3]]
    if items and not report.worst_parts["failures"]:
        yield f"Look for a common cause in the failure orders that name {listed(items)}."
    for part in report.worst_parts["failures"][:1]:
        yield (
            f"Find the cause of the failures of {kind_in_words(part.type, part.component)}, the "
            f"part that fails most: {part.failures:,} of {failures:,}."
        )
