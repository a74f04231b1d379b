"""The spares to hold and the budget, for what is stored."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy.orm import Session

from app.methods.demand.budget import Budget, make_budget
from app.methods.demand.outlook import Outlook
from app.methods.demand.spares import Spare, questions_of, size_stock, whole_machine_warning
from app.methods.plan.inputs import PlanRequest, StatedSpares
from app.services.lives import Scope
from app.services.paging import Listing, PageRequest, page_of
from app.services.plan.loading import assess_scope
from app.services.routines import review_routines
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class Spares(Listing[Spare]):
    as_of: datetime
    warnings: list[AnswerWarning]


def list_spares(session: Session, scope: Scope, assumed: StatedSpares, page: PageRequest) -> Spares:
    return spares_of(Outlook(assess_scope(session, scope, PlanRequest())), assumed, page)


def spares_of(outlook: Outlook, assumed: StatedSpares, page: PageRequest) -> Spares:
    """Only the page's stocks are worked out."""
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
