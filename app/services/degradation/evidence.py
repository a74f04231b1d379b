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
from app.methods.history.names import name_key
from app.methods.plan.readings import RemainingLife
from app.services.degradation.fleet import load_fleet
from app.services.degradation.lives import unit_lives
from app.warnings import AnswerWarning

# A stored report knows its warnings by code alone. These only tell how the fleet's readings were
# tidied; any other bears on every life predicted from the fit.
_ABOUT_TIDYING = (
    "readings_pooled",
    "readings_thinned",
    "outliers_ignored",
    "unrecorded_renewal",
    "stop_zeros",
)


def remaining_lives(
    session: Session, equipment_ids: Sequence[int], as_of: datetime
) -> list[RemainingLife]:
    """From the newest fit of each type, component and channel that knew nothing after `as_of`."""
    fits = newest_fits(session, as_of)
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


def newest_fits(session: Session, as_of: datetime) -> Sequence[WearFit]:
    in_time = or_(
        WearFit.read_until.is_(None), WearFit.read_until <= as_of, WearFit.created_at <= as_of
    )
    known = select(WearFit.id, WearFit.type, WearFit.component, WearFit.channel).where(in_time)
    rows = session.execute(known.order_by(WearFit.id))
    newest = {(row.type, name_key(row.component), row.channel): row.id for row in rows}
    query = select(WearFit).where(among(WearFit.id, list(newest.values())))
    return session.scalars(query.order_by(WearFit.id)).all()


def lasting_warnings(fit: WearFit) -> list[AnswerWarning]:
    return [
        AnswerWarning(**one) for one in fit.report["warnings"] if one["code"] not in _ABOUT_TIDYING
    ]


def _lives(
    session: Session, fit: WearFit, ids: Sequence[int], as_of: datetime
) -> list[RemainingLife]:
    """A part that has not been read since its renewal is left to other evidence."""
    clock = cast(Clock, fit.clock)
    fleet = load_fleet(session, among(Equipment.id, ids), fit.channel, clock, as_of)
    of_fit = lasting_warnings(fit)
    return [
        RemainingLife(
            equipment_id=life.equipment_id,
            component=fit.component,
            source_id=fit.id,
            basis="wear_fit",
            clock=clock,
            read_at=life.read_at,
            read_usage=life.read_usage,
            remaining=life.rul,
            interval=life.interval,
            beyond_horizon=life.rul is None,
            failure_probability=life.failure_probability,
            warnings=(*life.warnings, *of_fit),
            runs_learnt_from=fit.report["runs"],
        )
        for life in unit_lives(fleet.parts(fit.component), WearModel.from_json(fit.wear_model))
        if life.readings
    ]
