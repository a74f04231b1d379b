"""A request to train: its defaults, and what can be refused before any job is queued."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
from sqlalchemy.orm import Session

from app.db.tables.equipment import Equipment
from app.db.tables.rul import RulModel
from app.errors import InvalidInput
from app.methods.history.clocks import Clock, clock_of_training, unit_of
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.records import FAILURE, Log
from app.methods.history.runs import renewals_of, renewed_names
from app.methods.rul.anfis.start import MAX_CHANNELS, StartingValues
from app.methods.rul.anfis.system import AGE
from app.methods.rul.preparation import require_failed_runs
from app.services import jobs
from app.services.readings import ChannelSummary, list_channels
from app.services.rul.runs import load_fleet
from app.wording import listed

MOST_CHANNELS = 200
MOST_REGIME_CHANNELS = 10


@dataclass(frozen=True)
class TrainingRequest:
    type: str
    component: str | None = None
    method: str = "auto"
    horizon: float | None = None
    channels: Sequence[str] | None = None
    regime_channels: Sequence[str] = ()
    seed: int = 0
    clock: Clock | None = None
    starting_values: Mapping[str, StartingValues] = field(default_factory=dict)


def request_training(session: Session, request: TrainingRequest) -> RulModel:
    """Store an untrained model, and queue the job that trains it."""
    history = load_fleet(session, Equipment.type == request.type, None)
    stored = list_channels(session, history.register.ids.tolist())
    if not len(history.register.ids):
        raise InvalidInput(
            "unknown_type",
            f"No equipment has the type {request.type!r}. Types are exact, letter case included; "
            "PUT /v1/equipment sets them.",
        )
    if not stored:
        raise InvalidInput(
            "no_readings",
            f"No equipment of type {request.type!r} has readings. Send them to POST /v1/readings "
            "or POST /v1/imports/readings.",
        )
    regime_channels = list(dict.fromkeys(request.regime_channels))
    channels = _channels(request, {summary.channel for summary in stored})
    _check_starting_values(request, channels)
    component = _component(history, request.component)
    renewals = renewals_of(history, component)
    require_failed_runs(_failures_after_readings(history, renewals, stored))

    undated_channels = np.array([summary.first_at is None for summary in stored])
    clock = request.clock or clock_of_training(renewals, undated_channels)
    row = RulModel(
        type=request.type,
        component=component,
        method=request.method,
        seed=request.seed,
        clock=clock,
        unit=unit_of(clock, history.register.usage_units),
    )
    session.add(row)
    session.flush()
    row.job = jobs.enqueue(
        session,
        "rul.train",
        model_id=row.id,
        horizon=request.horizon,
        channels=channels,
        regime_channels=regime_channels,
        keep_channels=request.channels is not None,
        starting_values={name: asdict(given) for name, given in request.starting_values.items()},
    )
    session.flush()
    return row


def _channels(request: TrainingRequest, stored: set[str]) -> list[str]:
    """By default all of them, less the regime channels. The model has an age of its own."""
    if unknown := sorted({*(request.channels or ()), *request.regime_channels} - stored):
        raise InvalidInput(
            "unknown_channel",
            f"No equipment of type {request.type!r} has readings of {listed(unknown)}. Its "
            f"channels are {listed(sorted(stored), 50)}.",
        )
    channels = sorted({*(request.channels or stored)} - {*request.regime_channels, AGE})
    if not 0 < len(channels) <= MOST_CHANNELS:
        raise InvalidInput(
            "wrong_channel_count",
            f"A model reads 1 to {MOST_CHANNELS} channels besides `regime_channels` and "
            f"{AGE!r}, and this would read {len(channels)}. Name them in `channels`.",
        )
    return channels


def _check_starting_values(request: TrainingRequest, channels: list[str]) -> None:
    if request.starting_values and request.method not in ("anfis", "auto"):
        raise InvalidInput(
            "method_not_applicable", "`starting_values` are for the methods `anfis` and `auto`."
        )
    named = set(request.starting_values) - {AGE}
    if not named <= set(channels) or len(named) > MAX_CHANNELS:
        raise InvalidInput(
            "unknown_channel",
            f"`starting_values` may name {AGE!r} and up to {MAX_CHANNELS} of the model's "
            f"channels: {listed(channels, 50)}.",
        )


def _component(history: History, asked: str | None) -> str | None:
    """Left out, it is the one component that all renewals name, else the whole machine."""
    renewed = renewed_names(history, renewals_of(history))
    if asked is None:
        return renewed.pop() if len(renewed) == 1 else None
    if not any(same_name(asked, name) for name in renewed):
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
            if key in first_read and (np.isnan(at) or at > first_read[key])
        }
    )
