"""Which of a type's models the plan uses, and which versions wait to be adopted."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.rul import RulModel
from app.methods.history.names import name_key
from app.methods.rul.adoption import Standing, Version, choose_version
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class Standings:
    """One for each type and component that has a trained model."""

    groups: list[Standing]

    @property
    def in_plan(self) -> list[int]:
        return sorted(group.in_plan for group in self.groups)

    def warnings_of_plan(self, model_id: int) -> list[AnswerWarning]:
        own = [group for group in self.groups if group.in_plan == model_id]
        return [warning for group in own for warning in group.warnings_of_plan()]

    def is_waiting(self, model_id: int) -> bool:
        return any(model_id in group.waiting for group in self.groups)

    def warnings_on(self, model_id: int) -> list[AnswerWarning]:
        return [warning for group in self.groups for warning in group.warnings_on(model_id)]


def load_standings(session: Session, types: Collection[str]) -> Standings:
    query = select(
        RulModel.type,
        RulModel.component,
        RulModel.id,
        RulModel.parent_id,
        RulModel.report["validation"]["rmse"].as_float(),
        RulModel.trained_at,
        RulModel.adopted_at,
        RulModel.report["effect"]["rmse_before"].as_float(),
    ).where(RulModel.trained_at.is_not(None), among(RulModel.type, types))
    versions = defaultdict(list)
    for type, component, *version in session.execute(query):
        versions[type, name_key(component)].append(Version(*version))
    return Standings([choose_version(own) for own in versions.values()])


def models_in_plan(session: Session, types: Collection[str]) -> list[RulModel]:
    """One for each of these types' components, oldest first."""
    ids = load_standings(session, types).in_plan
    query = select(RulModel).where(among(RulModel.id, ids)).order_by(RulModel.id)
    return list(session.scalars(query)) if ids else []
