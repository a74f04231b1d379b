"""What trained models tell the plan."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import cast

from sqlalchemy import and_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.methods.history.clocks import Clock
from app.methods.plan.readings import RemainingLife
from app.methods.rul.prediction import failure_probability
from app.services.rul.adoption import load_standings, models_in_plan
from app.services.rul.models import trained_model
from app.services.rul.prediction import predict_each
from app.services.rul.reports import model_warnings, no_better_than_age
from app.services.rul.runs import load_fleet
from app.warnings import AnswerWarning


def remaining_lives(
    session: Session, equipment_ids: Sequence[int], as_of: datetime
) -> list[RemainingLife]:
    """A row for each running machine and component that has a model, from the plan's one."""
    modelled = set(session.scalars(select(RulModel.type).distinct()))
    if not modelled:
        return []
    in_scope = select(Equipment.type).where(among(Equipment.id, equipment_ids)).distinct()
    return [
        life
        for row in models_in_plan(session, modelled & set(session.scalars(in_scope)))
        for life in _lives(session, row, equipment_ids, as_of)
    ]


def _lives(
    session: Session, row: RulModel, equipment_ids: Sequence[int], as_of: datetime
) -> Iterator[RemainingLife]:
    model = trained_model(row)
    if not model.uses_readings:
        return  # the plan has a life model of its own, fitted to more lives
    selected = and_(Equipment.type == row.type, among(Equipment.id, equipment_ids))
    standings = load_standings(session, [row.type])
    of_model = (
        *model_warnings(row, standings),
        *standings.warnings_of_plan(row.id),
        *_hindsight(row, as_of),
    )
    for item in predict_each(session, row, model, load_fleet(session, selected, as_of)):
        if item.interval is not None and item.age is not None:
            yield RemainingLife(
                equipment_id=item.equipment_id,
                component=row.component,
                source_id=row.id,
                clock=cast(Clock, row.clock),
                read_at=item.read_at,
                read_usage=item.read_usage,
                remaining=item.rul,
                interval=item.interval,
                beyond_horizon=item.beyond_horizon,
                failure_probability=partial(failure_probability, model, item.age, item.quantiles),
                warnings=(*item.warnings, *of_model),
                no_better_than_age=no_better_than_age(row),
                runs_learnt_from=row.report["data"]["failed_runs"] if row.report else None,
            )


def _hindsight(row: RulModel, as_of: datetime) -> Iterator[AnswerWarning]:
    last_read = row.report and row.report["data"]["last_read_at"]
    if last_read and datetime.fromisoformat(last_read) > as_of:
        yield AnswerWarning(
            "trained_on_later_data",
            f"Remaining-life model {row.id} learnt from readings after the date of this plan, so "
            "it knows more than could have been known then.",
        )
