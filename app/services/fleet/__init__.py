"""The fleet summary: what has failed and cost most, and which spares the window will take."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy.orm import Session

from app.services.fleet.performance import Performance, measure_performance
from app.services.fleet.spares import Demand, doubts_about_demand, forecast_demand
from app.services.lives import Scope
from app.services.lives.scope_warnings import no_equipment
from app.services.plan.ranking import examine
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
    assessment, conditions = examine(session, scope, window_days)
    performance, warnings = measure_performance(assessment.survey, since, top)
    spares = forecast_demand(assessment, conditions)
    if not performance.totals.machines:
        warnings.append(no_equipment(scope))
    warnings += doubts_about_demand(assessment, spares)
    return FleetSummary(assessment.survey.history.as_of, performance, spares, warnings)
