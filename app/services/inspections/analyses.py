"""The next inspection and the reliability curves of a system, from its present wear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from sqlalchemy.orm import Session

from app.methods.inspections.advice import Action, Advice, advise, model_warnings
from app.methods.inspections.cost import CostSplit
from app.methods.inspections.reliability import failure_curves, life_bounds, system_life_bound
from app.services.inspections.outcome import past_threshold
from app.services.inspections.subject import Subject
from app.services.inspections.surrogate import neural_advice
from app.warnings import AnswerWarning
from app.wording import listed

Method = Literal["exact", "neural"]

_CURVE_POINTS = 101


@dataclass(frozen=True)
class CostSeries:
    """Costs per unit of time, against the interval."""

    interval: list[float]
    cost_rate: list[float]
    inspection: list[float]
    replacement: list[float]
    downtime: list[float]


@dataclass(frozen=True)
class Interval:
    interval: float
    cost_rate: float


@dataclass(frozen=True)
class NextInterval:
    action: Action
    interval: float | None
    cost_rate: float | None
    costs: CostSplit | None
    survival_probability: float | None
    held_by_floor: bool
    replace: tuple[str, ...]
    after_replacement: Interval | None
    reliability: list[float]
    cost_curve: CostSeries | None
    wear: Mapping[str, float]
    method: Method
    surrogate_id: int | None
    unit: str
    warnings: tuple[AnswerWarning, ...]


@dataclass(frozen=True)
class Reliability:
    times: list[float]
    system: list[float]
    components: Mapping[str, list[float]]
    wear: Mapping[str, float]
    unit: str
    warnings: tuple[AnswerWarning, ...]


def next_interval(
    session: Session,
    subject: Subject,
    reliability_at: Sequence[float] = (),
    min_reliability: float | None = None,
    method: Method = "exact",
    surrogate_id: int | None = None,
) -> NextInterval:
    """A stored system's own floor holds unless another is given."""
    definition, wear = subject.definition, subject.wear
    if min_reliability is None and subject.row:
        min_reliability = subject.row.min_reliability
    advice: Advice | None = None
    used: int | None = None
    notes: list[AnswerWarning] = []
    if method == "neural":
        advice, used, notes = neural_advice(session, subject, min_reliability, surrogate_id)
    advice = advice or advise(definition.system, wear, min_reliability)
    optimum, after = advice.optimum, advice.after_replacement
    return NextInterval(
        action=advice.action,
        interval=optimum.interval if optimum else None,
        cost_rate=optimum.costs.total if optimum else None,
        costs=optimum.costs if optimum else None,
        survival_probability=advice.survival,
        held_by_floor=optimum.held_by_floor if optimum else False,
        replace=advice.replace,
        after_replacement=Interval(after.interval, after.costs.total) if after else None,
        reliability=_system_reliability(subject, reliability_at),
        cost_curve=_cost_series(advice),
        wear=definition.to_readings(wear),
        method="exact" if used is None else "neural",
        surrogate_id=used,
        unit=definition.unit,
        warnings=(*advice.warnings, *notes, *_threshold_notes(subject), *subject.warnings),
    )


def reliability(subject: Subject, times: Sequence[float] | None) -> Reliability:
    """By default, evenly spaced times until the system has all but surely failed."""
    system, wear = subject.definition.system, subject.wear
    if times is None:
        end = system_life_bound(system, wear, 0.01) or life_bounds(system, wear, 0.01).max() or 1
        times = np.linspace(0, end, _CURVE_POINTS).tolist()
    curves = failure_curves(system, wear, np.array(times))
    return Reliability(
        times=list(times),
        system=(1 - curves.system).tolist(),
        components=dict(zip(system.names, (1 - curves.components).tolist(), strict=True)),
        wear=subject.definition.to_readings(wear),
        unit=subject.definition.unit,
        warnings=(*model_warnings(system, wear), *subject.warnings),
    )


def _system_reliability(subject: Subject, times: Sequence[float]) -> list[float]:
    system, wear = subject.definition.system, subject.wear
    chances = np.zeros(len(times))
    in_reach = np.array(times) < system_life_bound(system, wear, 1e-9)
    if in_reach.any():
        chances[in_reach] = 1 - failure_curves(system, wear, np.array(times)[in_reach]).system
    return chances.tolist()


def _cost_series(advice: Advice) -> CostSeries | None:
    if advice.curve is None:
        return None
    end = advice.curve.edges[-1]
    best = [advice.optimum.interval] if advice.optimum else []
    intervals = np.union1d(np.geomspace(min([end / 3, *best]) / 8, end, _CURVE_POINTS - 1), best)
    parts = advice.curve.parts(intervals)
    return CostSeries(intervals.tolist(), parts.sum(axis=0).tolist(), *parts.tolist())


def _threshold_notes(subject: Subject) -> list[AnswerWarning]:
    if subject.row is None or not subject.row.replace_at:
        return []
    due = past_threshold(subject.definition, subject.row, subject.wear)
    if not due.any():
        return []
    names = listed(subject.definition.system.named(due))
    message = f"The system's policy would replace {names} now. This answer leaves them in."
    return [AnswerWarning("past_threshold", message)]
