"""The plan that a report rests on."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from app.methods.plan.planner import Assessment
from app.services.plan.loading import assess_scope
from app.services.plan.selection import PlanQuery, SelectedPlan, select_plan


@dataclass(frozen=True)
class Basis:
    query: PlanQuery
    assessment: Assessment
    plan: SelectedPlan
    backdated: bool = False  # no date was asked for, and every record is old


def load_basis(session: Session, query: PlanQuery) -> Basis:
    """An old export is reported as of its end, as today's plan could date none of its work."""
    assessment = assess_scope(session, query.scope, query.request)
    plan = select_plan(session, query, assessment)
    stale, end = assessment.entries["stale"][assessment.status.in_service], plan.outline.records_end
    if query.scope.as_of or end is None or not stale.all():
        return Basis(query, assessment, plan)
    dated = replace(query, scope=replace(query.scope, as_of=end))
    return replace(load_basis(session, dated), backdated=True)
