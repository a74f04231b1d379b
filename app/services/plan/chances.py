"""Each part's chance of failure by its fleet's life model, for other methods."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.methods.arrays import to_number
from app.services.lives import Scope, load_history
from app.services.plan.entries import assess
from app.services.plan.survey import take_survey


class FailureChance(NamedTuple):
    equipment_id: int
    component: str | None
    probability: float | None
    stale: bool


def failure_chances(
    session: Session, equipment_ids: Sequence[int], as_of: datetime | None, window_days: float
) -> list[FailureChance]:
    history = load_history(session, among(Equipment.id, equipment_ids), as_of)
    survey = take_survey(session, history, Scope())
    entries = assess(survey, window_days).entries[survey.in_service]
    return [
        FailureChance(
            int(history.register.ids[entry["machine"]]),
            survey.groups[entry["policy"]].component,
            to_number(entry["failure_probability"]),
            bool(entry["stale"]),
        )
        for entry in entries
    ]
