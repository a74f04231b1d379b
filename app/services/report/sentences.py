"""The report's sums and next steps, in sentences."""

import re
from collections.abc import Iterator

from app.methods.instants import DAY, YEAR_DAYS
from app.services.findings.sentences import quoted
from app.services.findings.spend import Spend
from app.services.report.contents import Report
from app.services.report.record import Trend
from app.services.report.wording import kind_in_words, rate
from app.services.routines import Review
from app.warnings import AnswerWarning, catalogue
from app.wording import counted, date_in_words, figure, listed, per_cent, rounded

_SUSPECT_FALL, _NOTABLE_GROWTH = 0.25, 1.15
_WORTH_A_STEP = 1.0  # an improvement's score
_HEAVIEST_ITEMS = 3
_SENTENCE_END = re.compile(r"(?<=[a-z\d')]\.) (?=[A-Z][a-z]* )")
_ROW_LIST = re.compile(r" ?\([^()]*\brows? \d[^()]*\)|: rows? \d[^.]*")
KIND_TITLES = {
    "bad_actor": "Bad actor",
    "repeat_defect": "Repeat",
    "rising": "Rising",
    "dear_order": "Large order",
    "routine": "Routine",
}
MEASURE_NAMES = {"cost": "money", "downtime_hours": "downtime", "orders": "work"}
NOTHING_FOUND = "No machine, item or order stands out from the rest by more than chance explains."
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
    if trend.direction == "rising" and trend.planned_growth > _NOTABLE_GROWTH:
        doubt = (
            f" Planned orders rose by {trend.planned_growth - 1:.0%} too, so some of this may be "
            "more use, or fuller records."
        )
    return (
        f"{_DIRECTIONS[trend.direction]}: {rate(latest.rate)} a year for each machine in the "
        f"{span} to {date_in_words(latest.end)}, against {rate(earlier.rate)} in the {span} "
        f"before.{doubt}"
    )


def next_steps(report: Report) -> Iterator[str]:
    yield from steps_of_plan(report)
    for improvement in report.improvements[:2]:
        if improvement.score >= _WORTH_A_STEP:
            yield f"{improvement.title}. {improvement.detail}"


def steps_of_plan(report: Report) -> Iterator[str]:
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
    if report.saving and report.saving.low > 0:
        best = report.saving.sources[0]
        yield (
            f"Follow the plan for {kind_in_words(best.policy.type, best.policy.component)} first: "
            f"it is worth about {rounded(best.saving)} a year."
        )


def spend_in_words(spend: Spend) -> Iterator[str]:
    """The whole, and what takes most of it."""
    measure, totals = spend.measure, spend.totals
    corrective, planned = totals.of(measure)
    orders = counted(totals.corrective.orders + totals.planned.orders, "order")
    whole = {
        "cost": f"The {orders} cost {figure(corrective + planned)}",
        "downtime_hours": f"The {orders} record {figure(corrective + planned)} hours of downtime",
        "orders": f"With too few costs and downtimes on record, the {orders} are counted",
    }
    if min(corrective, planned) > 0:
        share = corrective / (corrective + planned)
        yield f"{whole[measure]}: {per_cent(share)} corrective and {per_cent(1 - share)} planned."
    elif corrective or planned:
        yield f"{whole[measure]}, all of it for {'corrective' if corrective else 'planned'} work."
    items = [one for one in spend.items if one.name and one.share][:_HEAVIEST_ITEMS]
    if items:
        named = [f"{quoted(one.name)} ({per_cent(one.share or 0)})" for one in items]
        most = {"cost": "dearest", "downtime_hours": "worst", "orders": "commonest"}[measure]
        yield f"The {most} {'item is' if len(items) == 1 else 'items are'} {listed(named)}."


def routines_in_words(review: Review) -> Iterator[str]:
    totals = review.totals
    if not totals.routines or not totals.routine_share:
        return
    amounts = [
        *([f"cost about {rounded(totals.yearly_cost)}"] if totals.yearly_cost else []),
        *([f"take about {rounded(totals.yearly_hours)} hours"] if totals.yearly_hours else []),
    ]
    yearly = f" Those still done {' and '.join(amounts)} a year." if amounts else ""
    yield (
        f"Recurring tasks, {totals.routines:,} in all, account for "
        f"{per_cent(totals.routine_share)} of the orders.{yearly}"
    )


def briefly(warning: AnswerWarning) -> str:
    """Without the numbers of the file's rows. Of a note, only its first sentence."""
    sentences = _SENTENCE_END.split(_ROW_LIST.sub("", warning.message))
    return " ".join(sentences[: 1 if catalogue.gravity_of(warning.code) == "note" else None])
