"""The fleet summary: what has failed and cost most, and which spares the window will take."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy.orm import Session

from app.methods.history.diagnostics import no_equipment
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.spares import Demand, demand_warnings, forecast_demand
from app.services.fleet.performance import Performance, measure_performance
from app.services.lives import Scope
from app.services.plan.loading import assess_scope
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class FleetSummary:
    as_of: datetime
    performance: Performance
    spares: list[Demand]
    warnings: list[AnswerWarning]


def summarise_fleet(
    session: Session, scope: Scope, since: datetime | None, window_days: float, top: int
) -> FleetSummary:
    assessment = assess_scope(session, scope, PlanRequest(window_days))
    performance, warnings = measure_performance(assessment.status, since, top)
    spares = forecast_demand(assessment)
    if not performance.totals.machines:
        warnings.append(no_equipment())
    warnings += demand_warnings(assessment, spares)
    return FleetSummary(assessment.status.history.as_of, performance, spares, warnings)
