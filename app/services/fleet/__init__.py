"""The fleet summary: what has failed and cost most, and which spares the window will take."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy.orm import Session

from app.methods.demand.outlook import Outlook
from app.methods.demand.spares import WindowDemand, basis_of, window_demand
from app.methods.history.diagnostics import no_equipment
from app.methods.plan.inputs import PlanRequest
from app.services.fleet.performance import Performance, measure_performance
from app.services.lives import Scope
from app.services.plan.loading import assess_scope
from app.warnings import AnswerWarning
from app.wording import counted


@dataclass(frozen=True)
class FleetSummary:
    as_of: datetime
    performance: Performance
    spares: list[WindowDemand]
    warnings: list[AnswerWarning]


def summarise_fleet(
    session: Session, scope: Scope, since: datetime | None, window_days: float, top: int
) -> FleetSummary:
    assessment = assess_scope(session, scope, PlanRequest(window_days))
    performance, warnings = measure_performance(assessment.status, since, top)
    outlook = Outlook(assessment)
    spares = window_demand(outlook)
    if not performance.totals.machines and assessment.status.history.register.selected.any():
        warnings.append(no_equipment())
    warnings += outlook.warnings()
    bases = [basis_of(outlook, number) for number in assessment.asked]
    if thin := bases.count("constant_rate") + bases.count("none"):
        message = (
            f"Too few failures, or no rate of use, are recorded for {counted(thin, 'component')}. "
            "Their expected failures are provisional, or left empty."
        )
        warnings.append(AnswerWarning("thin_evidence", message))
    return FleetSummary(assessment.status.history.as_of, performance, spares, warnings)
