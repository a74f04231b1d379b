"""The plan for what is stored."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy.orm import Session

from app.methods.history.history import History
from app.methods.plan.alarms import MachineCondition
from app.methods.plan.evidence import EvidenceSource
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.planner import Assessment, assess, rank
from app.methods.plan.results import Plan
from app.services.fmea.evidence import worst_failure_modes
from app.services.lives import Scope, load_history
from app.services.plan.sources import load_conditions, load_evidence
from app.services.strategies import stated_strategies


def load_plan(session: Session, scope: Scope, request: PlanRequest) -> Plan:
    return rank(assess_scope(session, scope, request))


def assess_scope(
    session: Session, scope: Scope, request: PlanRequest, with_evidence: bool = True
) -> Assessment:
    """The scope's component, clock and merging complete the request."""
    history = load_history(session, scope.condition(session), scope.as_of)
    if not with_evidence:
        return assess_history(session, history, scope, request)
    evidence, conditions = load_evidence(session, history), load_conditions(session, history)
    return assess_history(session, history, scope, request, evidence, conditions)


def assess_history(
    session: Session,
    history: History,
    scope: Scope,
    request: PlanRequest,
    evidence: Sequence[EvidenceSource] = (),
    conditions: Sequence[MachineCondition] = (),
) -> Assessment:
    types = [name for name in history.register.types if name is not None]
    request = replace(
        request, component=scope.component, clock=scope.clock, merge_days=scope.merge_days
    )
    strategies, modes = stated_strategies(session, types), worst_failure_modes(session, types)
    return assess(history, strategies, modes, evidence, request, conditions)
