"""What wear fits tell the plan."""

from collections.abc import Sequence
from datetime import datetime
from typing import cast

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.degradation import WearFit
from app.db.tables.equipment import Equipment
from app.methods.degradation.model import WearModel
from app.methods.history.clocks import Clock
from app.services.degradation.fleet import load_fleet
from app.services.degradation.units import unit_lives
from app.services.evidence import RemainingLife
from app.warnings import AnswerWarning

# The doubts about a fit that bear on every life predicted from it.
_PASSED_ON = (
    "little_data",
    "extrapolated",
    "optimistic",
    "poor_coverage",
    "better_model",
    "renewals_contradicted",
)


def remaining_lives(
    session: Session, equipment_ids: Sequence[int], as_of: datetime
) -> list[RemainingLife]:
    """From the newest fit of each type, component and channel that knew nothing after `as_of`."""
    key = (WearFit.type, WearFit.component, WearFit.channel)
    in_time = or_(
        WearFit.read_until.is_(None), WearFit.read_until <= as_of, WearFit.created_at <= as_of
    )
    newest = select(func.max(WearFit.id)).where(in_time).group_by(*key)
    fits = session.scalars(select(WearFit).where(WearFit.id.in_(newest)).order_by(WearFit.id)).all()
    if not fits:
        return []
    by_type = select(Equipment.type, func.array_agg(Equipment.id)).group_by(Equipment.type)
    ids = {
        row[0]: row[1] for row in session.execute(by_type.where(among(Equipment.id, equipment_ids)))
    }
    return [
        life
        for fit in fits
        if fit.type in ids
        for life in _lives(session, fit, ids[fit.type], as_of)
    ]


def _lives(
    session: Session, fit: WearFit, ids: Sequence[int], as_of: datetime
) -> list[RemainingLife]:
    """A part that has not been read since its renewal is left to other evidence."""
    clock = cast(Clock, fit.clock)
    fleet = load_fleet(session, among(Equipment.id, ids), fit.channel, clock, as_of)
    doubts = [AnswerWarning(**one) for one in fit.report["warnings"] if one["code"] in _PASSED_ON]
    return [
        RemainingLife(
            equipment_id=life.equipment_id,
            component=fit.component,
            source_id=fit.id,
            clock=clock,
            read_at=life.read_at,
            read_usage=life.read_usage,
            remaining=life.rul,
            interval=life.interval,
            beyond_horizon=life.rul is None,
            failure_probability=life.failure_probability,
            warnings=(*life.warnings, *doubts),
        )
        for life in unit_lives(fleet, fit.component, WearModel.from_json(fit.wear_model), as_of)
        if life.readings
    ]
