"""The task for a scope, under the strategy stored for it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import isclose
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.methods.history.clocks import Clock, unit_in_words
from app.methods.lifetime import ModelName
from app.methods.plan.inputs import StatedStrategy, strategy_for
from app.methods.tasks import Recommendation, Strategy, recommend_for_lives
from app.services.lives import Scope, ScopedLives, load_lives
from app.services.plan.population import PlannedPopulation, find_population, get_population
from app.services.strategies import stated_strategies
from app.warnings import AnswerWarning
from app.wording import figure

_SAME_INTERVAL = 0.01


@dataclass(frozen=True)
class ScopedRecommendation:
    lives: ScopedLives
    recommendation: Recommendation


def recommend_for_scope(
    session: Session, scope: Scope, stated: Mapping[str, Any], model_name: ModelName | None = None
) -> ScopedRecommendation:
    """`stated` holds fields of a `Strategy`, which take the place of those stored."""
    if scope.as_planned:
        planned = get_population(session, scope)
        strategy = replace(planned.advice.strategy, **stated)
        if model_name is None:
            return ScopedRecommendation(planned.lives, planned.recommend(strategy))
        return ScopedRecommendation(planned.lives, _recommend(planned.lives, strategy, model_name))
    stored = _stored_strategy(session, scope)
    scoped = load_lives(
        session, replace(scope, clock=scope.clock or (stored.clock if stored else None))
    )
    strategy, reasons, warnings = Strategy(), [], []
    if stored is not None:
        strategy = stored.strategy
        reasons.append("The stored strategy was used, except where the request differs.")
        other_clock = scope.clock not in (None, stored.clock or _clock_of_records(scoped))
        if other_clock and strategy.pf_interval is not None and "pf_interval" not in stated:
            strategy = replace(strategy, pf_interval=None)
            message = "The stored P-F interval is on the other clock, so it was not used."
            warnings.append(AnswerWarning("pf_interval_on_other_clock", message))
        if other_clock or (scope.component and stored.component is None):
            strategy = replace(strategy, present_interval=None)

    found = _recommend(scoped, replace(strategy, **stated), model_name)
    if not stated and model_name is None and scope.failure_mode is None:
        warnings += _differences(scoped, found, find_population(session, _for_the_plan(scope)))
    found = replace(
        found, reasons=(*found.reasons, *reasons), warnings=(*found.warnings, *warnings)
    )
    return ScopedRecommendation(scoped, found)


def _recommend(scoped: ScopedLives, strategy: Strategy, name: ModelName | None) -> Recommendation:
    data, unit = scoped.lives.spans.life_data(), unit_in_words(scoped.unit)
    found = recommend_for_lives(data, strategy, unit, name, scoped.failures_recorded)
    return replace(found, warnings=(*scoped.warnings, *found.warnings))


def _for_the_plan(scope: Scope) -> Scope:
    return replace(scope, clock=None, merge_days=scope.merge_days or None)


def _differences(
    scoped: ScopedLives, found: Recommendation, planned: PlannedPopulation | None
) -> Iterator[AnswerWarning]:
    """Where the plan says something else of the same parts, and why."""
    if planned is None:
        return
    policy, own = planned.advice.policy, planned.recommend(planned.advice.strategy)
    same_interval = isclose(own.interval or 0, found.interval or 0, rel_tol=_SAME_INTERVAL)
    if own.task == found.task and same_interval and (planned.is_plain or found.thin_evidence):
        return
    at = f" at {figure(own.interval)} {unit_in_words(policy.unit)}" if own.interval else ""
    yield AnswerWarning(
        "differs_from_plan",
        f"The plan's task for these parts is {own.task.replace('_', ' ')}{at}. Unlike this "
        f"answer, the plan {' and '.join(_causes(scoped, found, planned))}.",
        {"as_planned": True},
    )


def _causes(scoped: ScopedLives, found: Recommendation, planned: PlannedPopulation) -> list[str]:
    policy, fit, number = planned.advice.policy, planned.assessment.fit, planned.number
    causes = {
        f"counts age in {unit_in_words(policy.unit)}": policy.clock != scoped.clock,
        "fits every machine of the type together": len(planned.lives.parts) != len(scoped.parts),
        "merges follow-up orders": policy.orders_merged and not scoped.scope.merge_days,
        "takes it that repairs do not renew": policy.process == "repairable",
        "starts from the present schedule": bool(policy.present_interval),
        "judges each machine by its own record": fit.machines_differ[number],
        "uses the machines' attributes": number in fit.effects,
        "counts recent failures for more": fit.drifts[number],
        "weighs thin evidence with a prior": fit.borrows[number] or policy.provisional,
        "takes the consequence from the FMEA": policy.consequence != found.strategy.consequence,
    }
    otherwise = "also heeds the FMEA, a stated prior, and time watched at an unknown age"
    return [cause for cause, holds in causes.items() if holds] or [otherwise]


def _stored_strategy(session: Session, scope: Scope) -> StatedStrategy | None:
    """That of the component, else of the whole machine, if the scope is of one type."""
    in_scope = select(Equipment.type).where(scope.condition(session), Equipment.type.is_not(None))
    types = session.scalars(in_scope.distinct().limit(2)).all()
    if len(types) != 1:
        return None
    return strategy_for(scope.component, stated_strategies(session, [types[0] or ""]))


def _clock_of_records(scoped: ScopedLives) -> Clock:
    log = scoped.history.timeline.log
    dates = log.at[np.isin(log.machine, scoped.parts.machine)]
    return "usage" if len(dates) and np.isnan(dates).all() else "calendar"
