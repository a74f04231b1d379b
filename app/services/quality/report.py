"""Every check, run on one scope."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.history.clocks import CALENDAR_UNIT
from app.methods.history.diagnostics import exclusions_warning, no_equipment
from app.services.lives import Scope, load_history
from app.services.quality import history_checks
from app.services.quality.event_checks import COUNTED, check_events
from app.services.quality.findings import Finding
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class QualityReport:
    equipment: int
    events: int
    failures: int
    items: list[Finding]
    warnings: list[AnswerWarning]
    unit: str = CALENDAR_UNIT
    excluded: int = 0


def report_quality(session: Session, scope: Scope, within_days: float) -> QualityReport:
    selected = scope.condition(session)
    history = load_history(session, selected)
    items = [
        *check_events(session, selected, timedelta(days=within_days)),
        history_checks.silent_equipment(history),
        history_checks.meters_backwards(history),
        history_checks.failures_logged_late(history),
        history_checks.missing_types(history),
    ]
    events, failures, excluded = session.execute(
        select(
            func.count().filter(COUNTED),
            func.count().filter(COUNTED, Event.kind == "failure"),
            func.count().filter(~COUNTED),
        )
        .join_from(Event, Equipment)
        .where(selected)
    ).one()
    equipment = int(history.register.selected.sum())
    return QualityReport(
        equipment,
        events,
        failures,
        sorted(items, key=lambda finding: not finding.count),
        list(exclusions_warning(history)) if equipment else [no_equipment()],
        excluded=excluded,
    )
