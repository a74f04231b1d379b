"""The report as one HTML page that needs no script, font or other file."""

from datetime import datetime
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from sqlalchemy.orm import Session

from app.methods.plan.wording import chance_in_words
from app.methods.tasks.wording import figure
from app.services.plan.selection import PlanQuery
from app.services.plan.wording import (
    decision_in_words,
    part_in_words,
    range_in_words,
    work_in_words,
)
from app.services.report.contents import Report, gather_report
from app.services.report.sentences import (
    KIND_TITLES,
    MEASURE_NAMES,
    NOTHING_FOUND,
    briefly,
    routines_in_words,
    spend_in_words,
    steps_of_plan,
    trend_in_words,
)
from app.services.report.wording import in_short, kind_in_words
from app.warnings import catalogue
from app.wording import counted, date_in_words, listed, rounded


def write_report(session: Session, query: PlanQuery, since: datetime | None = None) -> str:
    """`since` starts the period whose records are summed; the plan's date ends it."""
    return render_report(gather_report(session, query, since))


def render_report(report: Report) -> str:
    return _template().render(vars(report), steps=list(steps_of_plan(report)))


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "briefly": briefly,
        "gravity": lambda warning: catalogue.gravity_of(warning.code),
        "routines": routines_in_words,
        "short": in_short,
        "spend": spend_in_words,
        "chance": chance_in_words,
        "counted": counted,
        "date": date_in_words,
        "decision": decision_in_words,
        "figure": figure,
        "kind": lambda part: kind_in_words(part.type, part.component),
        "listed": listed,
        "part": part_in_words,
        "range": range_in_words,
        "rounded": rounded,
        "trend": trend_in_words,
        "work": work_in_words,
    }
    environment.globals.update(
        KIND_TITLES=KIND_TITLES, MEASURE_NAMES=MEASURE_NAMES, NOTHING_FOUND=NOTHING_FOUND
    )
    return environment.get_template("report.html")
