"""The task for a scope, under the strategy stored for it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables import strategies as table
from app.db.tables.equipment import Equipment
from app.methods.history.clocks import Clock
from app.methods.lifetime import ModelName
from app.methods.tasks import Costs, Recommendation, Strategy, recommend_for_lives
from app.services.lives import Scope, ScopedLives, load_lives
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class ScopedRecommendation:
    lives: ScopedLives
    recommendation: Recommendation


def recommend_for_scope(
    session: Session, scope: Scope, stated: Mapping[str, Any], model_name: ModelName | None = None
) -> ScopedRecommendation:
    """`stated` holds fields of a `Strategy`, which take the place of those stored."""
    stored = _stored_strategy(session, scope)
    scoped = load_lives(
        session, replace(scope, clock=scope.clock or (stored.clock if stored else None))
    )
    strategy, reasons, warnings = Strategy(), [], []
    if stored is not None:
        strategy = strategy_from_row(stored)
        reasons.append(f"Stored strategy {stored.id} was used, except where the request differs.")
        other_clock = scope.clock not in (None, stored.clock or _clock_of_records(scoped))
        if other_clock and stored.pf_interval is not None and "pf_interval" not in stated:
            strategy = replace(strategy, pf_interval=None)
            message = "The stored `pf_interval` is on the other clock, so it was not used."
            warnings.append(AnswerWarning("pf_interval_on_other_clock", message))
    strategy = replace(strategy, **stated)

    found = recommend_for_lives(scoped.lives.spans.life_data(), strategy, scoped.unit, model_name)
    found = replace(
        found,
        reasons=(*found.reasons, *reasons),
        warnings=(*scoped.warnings, *warnings, *found.warnings),
    )
    return ScopedRecommendation(scoped, found)


def strategy_from_row(row: table.Strategy) -> Strategy:
    costs = None
    if row.planned_cost is not None and row.failure_cost is not None:
        costs = Costs(row.planned_cost, row.failure_cost)
    return Strategy(
        costs=costs,
        max_failure_probability=row.max_failure_probability,
        pf_interval=row.pf_interval,
        consequence=row.consequence,
        hidden=row.hidden,
        max_unavailability=row.max_unavailability,
    )


def _stored_strategy(session: Session, scope: Scope) -> table.Strategy | None:
    """That of the component, else of the whole machine, if the scope is of one type."""
    in_scope = select(Equipment.type).where(scope.condition(session), Equipment.type.is_not(None))
    types = session.scalars(in_scope.distinct().limit(2)).all()
    if len(types) != 1:
        return None
    rows = session.scalars(select(table.Strategy).where(table.Strategy.type == types[0]))
    by_component = {row.component: row for row in rows}
    by_folded = {name and name.casefold(): row for name, row in by_component.items()}
    own = by_component.get(scope.component)
    return own or by_folded.get(scope.component and scope.component.casefold(), by_folded.get(None))


def _clock_of_records(scoped: ScopedLives) -> Clock:
    log = scoped.history.timeline.log
    dates = log.at[np.isin(log.machine, scoped.parts.machine)]
    return "usage" if len(dates) and np.isnan(dates).all() else "calendar"
