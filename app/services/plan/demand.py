"""The spares to hold and the budget, for what is stored."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from sqlalchemy.orm import Session

from app.methods.demand.budget import USUAL_YEARS, Budget, make_budget
from app.methods.demand.outlook import Outlook
from app.methods.demand.spares import Spare, questions_of, size_stock, whole_machine_warning
from app.methods.plan.inputs import PlanRequest, StatedSpares
from app.methods.plan.planner import Assessment
from app.services.lives import Scope
from app.services.paging import Listing, PageRequest, page_of
from app.services.plan.loading import assess_scope
from app.services.routines import Review, review_routines
from app.warnings import AnswerWarning

_FEWEST_SHOWN, _MOST_SHOWN = 8, 100
_CAVEATS = (
    "budget_incomplete",
    "budget_from_orders",
    "saving_is_upper_bound",
    "ageing_extrapolated",
)


@dataclass(frozen=True)
class Spares(Listing[Spare]):
    as_of: datetime
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class Demand:
    """Both in brief, for the report and the workbook."""

    budget: Budget
    caveats: list[str]  # the budget's warnings that the plan has not given
    stocks: list[list[Spare]]  # of the first kinds of part, for each lead time
    parts: int  # the kinds in all


def list_spares(session: Session, scope: Scope, assumed: StatedSpares, page: PageRequest) -> Spares:
    """Only the page's stocks are worked out."""
    outlook = Outlook(assess_scope(session, scope, PlanRequest()))
    asked = page_of(questions_of(outlook, assumed), page)
    return Spares(
        [size_stock(outlook, question) for question in asked.items],
        asked.next_cursor,
        outlook.assessment.status.history.as_of,
        [*whole_machine_warning(outlook), *outlook.warnings()],
    )


def plan_budget(session: Session, scope: Scope, years: int) -> Budget:
    assessment = assess_scope(session, scope, PlanRequest())
    routines = review_routines(session, scope, assessment.status.history).routines
    return make_budget(Outlook(assessment), routines, years)


def demand_in_brief(assessment: Assessment, review: Review) -> Demand:
    outlook = Outlook(assessment)
    questions = questions_of(outlook, StatedSpares())
    by_part = [list(own) for _, own in groupby(questions, key=lambda one: one.population)]
    shown = min(max(sum(one.lead_time_stated for one in questions), _FEWEST_SHOWN), _MOST_SHOWN)
    stocks = [[size_stock(outlook, question) for question in own] for own in by_part[:shown]]
    budget = make_budget(outlook, review.routines, USUAL_YEARS)
    caveats = [one.message for one in budget.warnings if one.code in _CAVEATS]
    return Demand(budget, caveats, [own for own in stocks if own[0].stock], len(by_part))
