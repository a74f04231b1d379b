"""Remaining life of stored machines, now or along one machine's current run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.errors import InvalidInput, NotFound
from app.methods.arrays import Floats
from app.methods.history.diagnostics import no_equipment
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.runs import PartHistory
from app.methods.rul.anfis.system import rule_weight
from app.methods.rul.model import Model
from app.methods.rul.prediction import Forecast, predict_course, predict_latest
from app.services.equipment import find
from app.services.lives import Scope
from app.services.rul.adoption import load_standings, models_in_plan
from app.services.rul.current import CurrentRun, current_runs
from app.services.rul.models import get_model, trained_model
from app.services.rul.reports import model_warnings
from app.services.rul.runs import excluded_renewals, load_fleet
from app.warnings import AnswerWarning
from app.wording import counted, listed

MOST_MACHINES = 10_000
FAINTEST_FIRING = 0.01
_RUNS_AT_ONCE = 200
_MOST_NAMED = 100


@dataclass(frozen=True)
class FiredRule:
    id: int
    strength: float
    life_used: float
    text: str


@dataclass(frozen=True)
class Prediction:
    """With no `rul`, the warnings say why."""

    equipment_id: int
    equipment: str
    warnings: list[AnswerWarning]
    rul: float | None = None
    interval: tuple[float, float] | None = None
    beyond_horizon: bool = False
    life_used: float | None = None
    age: float | None = None
    read_at: datetime | None = None
    read_usage: float | None = None
    fired_rules: list[FiredRule] = field(default_factory=list)
    rule_weight: float | None = None
    quantiles: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Predictions:
    model_id: int
    horizon: float
    unit: str
    items: list[Prediction]
    warnings: list[AnswerWarning]


@dataclass(frozen=True)
class Course:
    """A machine's current run: its readings, and what the model would have said at each.

    `forecast.readings` has a column for each of `channels`, corrected to the commonest regime.
    `at` (Unix seconds) and `usage` go with its rows, and are NaN for a clock that they lack.
    """

    equipment: str
    model_id: int
    component: str | None
    horizon: float
    unit: str
    channels: Sequence[str]
    at: Floats
    usage: Floats
    forecast: Forecast
    warnings: list[AnswerWarning]


def predict(session: Session, model_id: int, scope: Scope) -> Predictions:
    """Machines named by tag all get an item, in that order; others only if they are running."""
    row = get_model(session, model_id)
    model = trained_model(row)
    if not scope.equipment:
        scope = replace(scope, type=scope.type or row.type)
    selected = scope.condition(session)
    types = session.scalars(select(Equipment.type).where(selected)).all()
    if len(types) > MOST_MACHINES:
        raise InvalidInput(
            "too_many_machines",
            f"One request predicts at most {MOST_MACHINES:,} machines. Narrow it with "
            "`equipment` or `under`.",
        )
    history = load_fleet(session, selected, scope.as_of)
    items = list(predict_each(session, row, model, history))
    warnings = _warnings(session, row, history) + ([] if items else [no_equipment()])
    if others := sorted({kind or "none" for kind in types if kind != row.type}):
        warnings.append(
            AnswerWarning(
                "other_type",
                f"The model was trained on the type {row.type}. It holds for machines of "
                f"another ({listed(others)}) only if they wear alike.",
            )
        )
    if scope.equipment:
        places = {tag: place for place, tag in enumerate(scope.equipment)}
        items.sort(key=lambda item: places[item.equipment])
    elif idle := [item.equipment for item in items if item.rul is None]:
        items = [item for item in items if item.rul is not None]
        warnings.append(
            AnswerWarning(
                "machines_left_out",
                f"The answer leaves out {counted(len(idle), 'machine')} ({listed(idle)}), for "
                "being retired or having no usable readings since the last renewal. Ask for a "
                "machine by its tag to see the reason.",
                {"equipment": idle[:_MOST_NAMED]},
            )
        )
    return Predictions(row.id, model.horizon, row.unit, items, warnings)


def predict_each(
    session: Session, row: RulModel, model: Model, history: History
) -> Iterator[Prediction]:
    """In batches, so that memory does not grow with the fleet."""
    found = current_runs(session, row, model, history)
    while batch := list(islice(found, _RUNS_AT_ONCE)):
        running = [(part, own) for part, own in batch if isinstance(own, CurrentRun)]
        if running:
            forecast, run_warnings = predict_latest(model, [own.run for _, own in running])
            for place, (part, own) in enumerate(running):
                yield _prediction(
                    row, model, part, own, forecast.take(np.array([place])), run_warnings[place]
                )
        for part, reason in batch:
            if isinstance(reason, AnswerWarning):
                yield Prediction(part.equipment_id, part.tag, [reason])


def course_of(
    session: Session,
    tag: str,
    model_id: int | None = None,
    *,
    component: str | None = None,
    as_of: datetime | None = None,
    points: int = 300,
) -> Course:
    """Without `model_id`, the plan's model for the machine's type, and of `component` if given."""
    machine = find(session, tag)
    row = (
        _planned(session, machine, component) if model_id is None else get_model(session, model_id)
    )
    model = trained_model(row)
    history = load_fleet(session, Equipment.id == machine.id, as_of)
    _, current = next(current_runs(session, row, model, history))
    if isinstance(current, AnswerWarning):
        raise InvalidInput(current.code, current.message)
    forecast = predict_course(model, current.run, points)
    rows = np.searchsorted(current.run.ages, forecast.ages)
    run_warnings = predict_latest(model, [current.run])[1][0]
    return Course(
        equipment=machine.tag,
        model_id=row.id,
        component=row.component,
        horizon=model.horizon,
        unit=row.unit,
        channels=model.channels,
        at=current.at[rows],
        usage=current.usage[rows],
        forecast=forecast,
        warnings=[*current.warnings, *run_warnings, *_warnings(session, row, history)],
    )


def _warnings(session: Session, row: RulModel, history: History) -> list[AnswerWarning]:
    standings = load_standings(session, [row.type])
    return [*model_warnings(row, standings), *excluded_renewals(history, row)]


def _planned(session: Session, machine: Equipment, component: str | None) -> RulModel:
    for row in reversed(models_in_plan(session, [machine.type or ""])):
        if component is None or same_name(component, row.component):
            return row
    raise NotFound(
        "model_not_found",
        f"No trained model fits {machine.tag!r}. Train one for its type with POST /v1/rul/models, "
        "or give `model_id`.",
    )


def _prediction(
    row: RulModel,
    model: Model,
    part: PartHistory,
    current: CurrentRun,
    now: Forecast,
    run_warnings: list[AnswerWarning],
) -> Prediction:
    return Prediction(
        equipment_id=part.equipment_id,
        equipment=part.tag,
        warnings=[*current.warnings, *run_warnings],
        rul=now.remaining.item(),
        interval=(now.low.item(), now.high.item()),
        beyond_horizon=now.beyond_horizon.item(),
        life_used=now.life_used.item(),
        age=now.ages.item(),
        read_at=current.read_at,
        read_usage=current.read_usage,
        fired_rules=_fired_rules(row, model, now),
        rule_weight=rule_weight(now.ages, model.anfis.inputs).item() if model.anfis else None,
        quantiles=now.quantiles[0],
    )


def _fired_rules(row: RulModel, model: Model, now: Forecast) -> list[FiredRule]:
    if model.anfis is None or row.report is None:
        return []
    parameters, scaled = model.anfis.parameters, model.anfis.inputs.scaled(now.readings, now.ages)
    strengths = parameters.firing(model.anfis.rules.labels, scaled)[0].tolist()
    outputs = parameters.outputs(scaled)[0].tolist()
    fired = [
        FiredRule(rule["id"], strength, output, rule["text"])
        for rule, strength, output in zip(row.report["rules"], strengths, outputs, strict=True)
        if strength >= FAINTEST_FIRING
    ]
    return sorted(fired, key=lambda rule: -rule.strength)
