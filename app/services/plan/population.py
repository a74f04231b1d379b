"""The population behind a row of the plan, for plots and analyses that must agree with it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from sqlalchemy.orm import Session

from app.errors import InvalidInput
from app.methods.history.clocks import unit_in_words
from app.methods.history.diagnostics import warnings_about_records
from app.methods.plan.findings import findings_in_words
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.part_models import PartModels
from app.methods.plan.planner import Assessment
from app.methods.plan.policy import Advice
from app.methods.plan.policy_warnings import history_warnings
from app.methods.tasks import Recommendation, Strategy
from app.methods.tasks.reasons import explain
from app.methods.tasks.recommend import recommend
from app.services.lives import Scope, ScopedLives, load_lives
from app.services.plan.loading import assess_scope


@dataclass(frozen=True)
class PlannedPopulation:
    assessment: Assessment
    number: int
    scope: Scope

    @property
    def advice(self) -> Advice:
        return self.assessment.advice[self.number]

    @property
    def is_plain(self) -> bool:
        """Its model is the one that a fit of its lives gives, and no schedule hides its ages."""
        case = self.advice.case
        by_modes = case.life.two_modes and case.life.two_modes.wearing
        return bool(self.assessment.fit.is_plain[self.number]) and not (
            by_modes or case.practice.interval
        )

    @property
    def findings(self) -> list[str]:
        status, fit = self.assessment.status, self.assessment.fit
        return list(findings_in_words(status, fit, self.number))

    @cached_property
    def lives(self) -> ScopedLives:
        status, policy, rows = self.assessment.status, self.advice.policy, self.advice.rows
        parts, lives = status.parts.take(rows), status.lives.of_parts(rows.start, rows.stop)
        lives = replace(lives, spans=replace(lives.spans, part=lives.spans.part - rows.start))
        warnings = tuple(warnings_about_records(status.history, parts, lives.states))
        told = {warning.code for warning in warnings}
        warnings += tuple(w for w in history_warnings(status, self.number) if w.code not in told)
        scope = replace(
            self.scope,
            type=policy.type,
            equipment=(),
            under=None,
            component=policy.component,
            without_component=policy.component is None and len(status.history.components) > 0,
            merge_days=float(status.merge_days[self.number]),
        )
        return ScopedLives(scope, status.history, parts, lives, policy.clock, policy.unit, warnings)

    @cached_property
    def part(self) -> PartModels:
        """The model of the one part in scope, or else of a typical one."""
        (rows,) = np.nonzero(self.assessment.status.in_service[self.advice.rows])
        own = self.advice.models.take(rows[:1])
        typical = replace(own, pace=np.ones(1), certainty=np.full(1, np.inf))
        return own if len(rows) == 1 else typical

    def recommend(self, strategy: Strategy) -> Recommendation:
        """For that part."""
        advice, policy = self.advice, self.advice.policy
        case, unit = replace(advice.case, strategy=strategy), unit_in_words(policy.unit)
        if strategy.present_interval != advice.strategy.present_interval:
            practice = self.assessment.fit.practice(
                self.number, case.life, strategy.present_interval
            )
            case = replace(case, practice=practice)
        found = recommend(case, unit, float(self.part.pace[0]))
        _, own = explain(advice.case, advice.decision, unit)
        standing = (warning for warning in policy.warnings if warning not in own)
        warnings = (*standing, *policy.lasting_warnings, *found.warnings)
        return replace(found, reasons=(*self.findings, *found.reasons), warnings=warnings)


def find_population(session: Session, scope: Scope) -> PlannedPopulation | None:
    """The one population that the plan has for the scope's parts; None if it has more, or none."""
    assessment = assess_scope(session, scope, PlanRequest(), with_evidence=False)
    numbers = [
        number
        for number, advice in assessment.asked.items()
        if not (scope.without_component and advice.policy.component)
    ]
    return PlannedPopulation(assessment, numbers[0], scope) if len(numbers) == 1 else None


def lives_of_scope(session: Session, scope: Scope) -> ScopedLives:
    """With `as_planned`, those of the plan's population."""
    return get_population(session, scope).lives if scope.as_planned else load_lives(session, scope)


def get_population(session: Session, scope: Scope) -> PlannedPopulation:
    found = None if scope.failure_mode else find_population(session, scope)
    if found is None:
        raise InvalidInput(
            "no_single_population",
            "`as_planned` needs parts that share one row's life model. Name one `type` or machine "
            "in service, with a `component` or `without_component`, and no `failure_mode`.",
        )
    return found
