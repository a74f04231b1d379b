"""A request to train: its defaults, and what can be refused before any job is queued."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.errors import InvalidInput
from app.methods.history.clocks import CALENDAR_UNIT, UNNAMED_USAGE_UNIT, Clock
from app.methods.history.history import History
from app.methods.history.records import FAILURE, Log
from app.methods.rul.anfis.start import MAX_CHANNELS, StartingValues
from app.methods.rul.anfis.system import AGE
from app.methods.rul.preparation import require_failed_runs
from app.services import jobs
from app.services.readings import ChannelSummary, list_channels
from app.services.rul.parts import load_fleet, renewals_of
from app.wording import listed

MOST_CHANNELS = 200
MOST_REGIME_CHANNELS = 10


@dataclass(frozen=True)
class Order:
    type: str
    component: str | None = None
    method: str = "auto"
    horizon: float | None = None
    channels: Sequence[str] | None = None
    regime_channels: Sequence[str] = ()
    seed: int = 0
    clock: Clock | None = None
    starting_values: Mapping[str, StartingValues] = field(default_factory=dict)


def order_model(session: Session, order: Order) -> RulModel:
    """Store an untrained model, and queue the job that trains it."""
    history = load_fleet(session, Equipment.type == order.type, None)
    stored = list_channels(session, history.register.ids.tolist())
    if not len(history.register.ids):
        raise InvalidInput(
            "unknown_type",
            f"No equipment has the type {order.type!r}. Types are exact, letter case included; "
            "PUT /v1/equipment sets them.",
        )
    if not stored:
        raise InvalidInput(
            "no_readings",
            f"No equipment of type {order.type!r} has readings. Send them to POST /v1/readings "
            "or POST /v1/imports/readings.",
        )
    regime_channels = list(dict.fromkeys(order.regime_channels))
    channels = _channels(order, {summary.channel for summary in stored})
    _check_starting_values(order, channels)
    component = _component(history, order.component)
    renewals = renewals_of(history, component)
    require_failed_runs(_failures_after_readings(history, renewals, stored))

    clock = order.clock or _natural_clock(renewals, stored)
    row = RulModel(
        type=order.type,
        component=component,
        method=order.method,
        seed=order.seed,
        clock=clock,
        unit=CALENDAR_UNIT if clock == "calendar" else _usage_unit(history),
    )
    session.add(row)
    session.flush()
    row.job = jobs.enqueue(
        session,
        "rul.train",
        model_id=row.id,
        horizon=order.horizon,
        channels=channels,
        regime_channels=regime_channels,
        keep_channels=order.channels is not None,
        starting_values={name: asdict(given) for name, given in order.starting_values.items()},
    )
    session.flush()
    return row


def _channels(order: Order, stored: set[str]) -> list[str]:
    """By default all of them, less the regime channels. The model has an age of its own."""
    if unknown := sorted({*(order.channels or ()), *order.regime_channels} - stored):
        raise InvalidInput(
            "unknown_channel",
            f"No equipment of type {order.type!r} has readings of {listed(unknown)}. Its "
            f"channels are {listed(sorted(stored), 50)}.",
        )
    channels = sorted({*(order.channels or stored)} - {*order.regime_channels, AGE})
    if not 0 < len(channels) <= MOST_CHANNELS:
        raise InvalidInput(
            "wrong_channel_count",
            f"A model reads 1 to {MOST_CHANNELS} channels besides `regime_channels` and "
            f"{AGE!r}, and this would read {len(channels)}. Name them in `channels`.",
        )
    return channels


def _check_starting_values(order: Order, channels: list[str]) -> None:
    if order.starting_values and order.method not in ("anfis", "auto"):
        raise InvalidInput(
            "method_not_applicable", "`starting_values` are for the methods `anfis` and `auto`."
        )
    named = set(order.starting_values) - {AGE}
    if not named <= set(channels) or len(named) > MAX_CHANNELS:
        raise InvalidInput(
            "unknown_channel",
            f"`starting_values` may name {AGE!r} and up to {MAX_CHANNELS} of the model's "
            f"channels: {listed(channels, 50)}.",
        )


def _component(history: History, asked: str | None) -> str | None:
    """Left out, it is the one component that all renewals name, else the whole machine."""
    renewed = {history.component_name(code) for code in renewals_of(history, None).component}
    if asked is None:
        return renewed.pop() if len(renewed) == 1 else None
    if asked not in renewed:
        raise InvalidInput(
            "unknown_component",
            f"This type has no failure or replacement of {asked!r}. Components on record: "
            f"{listed(sorted(filter(None, renewed)), 20) or 'none; leave `component` out'}.",
        )
    return asked


def _failures_after_readings(history: History, renewals: Log, stored: list[ChannelSummary]) -> int:
    """The most failed runs that there can be, known without loading any values."""
    first_read: dict[int, float] = {}
    for summary in stored:
        dated = summary.first_at is not None and summary.first_usage is None
        at = summary.first_at.timestamp() if summary.first_at and dated else -np.inf
        first_read[summary.equipment_id] = min(at, first_read.get(summary.equipment_id, np.inf))
    failures = renewals.take(renewals.kind == FAILURE)
    ids = history.register.ids[failures.machine].tolist()
    moments = np.where(np.isnan(failures.at), failures.usage, failures.at).tolist()
    return len(
        {
            (key, moment)
            for key, moment, at in zip(ids, moments, failures.at, strict=True)
            if key in first_read and not at <= first_read[key]
        }
    )


def _usage_unit(history: History) -> str:
    units = history.usage_units(np.flatnonzero(history.register.selected))
    if len(units) > 1:
        raise InvalidInput(
            "mixed_usage_units",
            f"One model cannot learn from meters that count {listed(units)}. Correct "
            "`usage_unit`, or train with the calendar `clock`.",
        )
    return units[0] if units else UNNAMED_USAGE_UNIT


def _natural_clock(renewals: Log, stored: list[ChannelSummary]) -> Clock:
    """The calendar, unless most renewals or most channels have no dates."""
    undated_channels = np.mean([summary.first_at is None for summary in stored])
    return "usage" if max(np.isnan(renewals.at).mean(), undated_channels) > 0.5 else "calendar"
