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
from app.services.report.sentences import next_steps, trend_in_words, yearly_failures
from app.services.report.wording import kind_in_words, rate
from app.wording import counted, date_in_words, listed, rounded


def write_report(session: Session, query: PlanQuery, since: datetime | None = None) -> str:
    """`since` starts the period whose records are summed; the plan's date ends it."""
    return render_report(gather_report(session, query, since))


def render_report(report: Report) -> str:
    return _template().render(vars(report), steps=list(next_steps(report)))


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
        "chance": chance_in_words,
        "counted": counted,
        "date": date_in_words,
        "decision": decision_in_words,
        "figure": figure,
        "kind": lambda part: kind_in_words(part.type, part.component),
        "listed": listed,
        "part": part_in_words,
        "range": range_in_words,
        "rate": rate,
        "rounded": rounded,
        "trend": trend_in_words,
        "work": work_in_words,
        "yearly": yearly_failures,
    }
    return environment.get_template("report.html")
