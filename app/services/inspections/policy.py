"""The cheapest long-run policy of a system, which a stored system then follows."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.db.transactions import pause_transaction
from app.errors import Conflict
from app.methods.inspections.policy import Policy, Schedule, find_policy
from app.services.inspections.definition import Definition
from app.services.inspections.loop import refresh_advice
from app.services.inspections.subject import Subject
from app.warnings import AnswerWarning


@dataclass(frozen=True)
class PricedPolicy:
    replace_at: Mapping[str, float]
    interval: float | None
    mean_interval: float | None
    cost_rate: float
    standard_error: float


@dataclass(frozen=True)
class Baselines:
    fixed_interval: PricedPolicy | None
    fixed_interval_with_thresholds: PricedPolicy | None


@dataclass(frozen=True)
class BestPolicy(PricedPolicy):
    schedule: Schedule
    baselines: Baselines
    adaptive: PricedPolicy | None
    inspections: int
    seed: int
    stored: bool
    unit: str
    warnings: tuple[AnswerWarning, ...]


def best_policy(
    session: Session, subject: Subject, seed: int, inspections: int | None, store: bool
) -> BestPolicy:
    definition, row = subject.definition, subject.row
    pause_transaction(session)
    found = find_policy(definition.system, seed, inspections)
    never = PricedPolicy(
        definition.to_readings(definition.system.wear_limits),
        None,
        None,
        definition.costs.downtime,
        0,
    )
    best = _priced(definition, found.best) or never
    warnings = (*found.warnings, *definition.warnings)
    if row and row.min_reliability:
        message = (
            "The simulation ignores the system's minimum reliability. Where that minimum shortens "
            "an interval, the real cost is higher."
        )
        warnings += (AnswerWarning("floor_not_simulated", message),)
    if row and store:
        session.refresh(row, with_for_update=True)
        if Definition.from_json(row.definition) != definition:
            raise Conflict("system_changed", "The system changed during the search. Ask again.")
        row.replace_at, row.fixed_interval = dict(best.replace_at), best.interval
        refresh_advice(session, row)
    return BestPolicy(
        **vars(best),
        schedule=found.schedule,
        baselines=Baselines(
            _priced(definition, found.fixed), _priced(definition, found.fixed_with_thresholds)
        ),
        adaptive=_priced(definition, found.adaptive),
        inspections=found.inspections,
        seed=seed,
        stored=bool(row and store),
        unit=definition.unit,
        warnings=warnings,
    )


def _priced(definition: Definition, policy: Policy | None) -> PricedPolicy | None:
    if policy is None:
        return None
    return PricedPolicy(
        definition.to_readings(policy.thresholds),
        policy.interval,
        policy.mean_interval,
        policy.cost_rate,
        policy.standard_error,
    )
