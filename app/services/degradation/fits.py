"""Fit wear to a type's readings, and keep the fit."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, cast

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.tables.degradation import WearFit
from app.db.tables.equipment import Equipment
from app.errors import InvalidInput, NotFound
from app.methods.degradation import fit
from app.methods.degradation.likelihood import ModelName, TimeScale
from app.methods.degradation.model import FORMAT, WearModel
from app.methods.degradation.runs import logged_while_off, renewals_contradicted
from app.methods.history.clocks import Clock, unit_of
from app.methods.history.diagnostics import exclusions_warning
from app.methods.instants import to_date
from app.methods.sensors import stop_warning
from app.services.degradation.fleet import Fleet, WearingPart, load_fleet
from app.services.degradation.lives import UnitLife, unit_lives, with_staleness
from app.services.equipment import select_ids
from app.services.paging import Listing, PageRequest, page_by_id
from app.services.readings import list_channels
from app.warnings import AnswerWarning
from app.wording import counted, listed

MAX_READINGS = 5_000_000
MAX_MACHINES = 10_000


@dataclass(frozen=True)
class FitRequest:
    """`model`, `time_scale` and `clock` are chosen from the data where they are None."""

    type: str
    channel: str
    wear_limit: float
    component: str | None = None
    model: ModelName | None = None
    time_scale: TimeScale | None = None
    clock: Clock | None = None
    as_of: datetime | None = None


def fit_wear(session: Session, request: FitRequest, store: bool) -> tuple[WearFit, list[UnitLife]]:
    _check_readings(session, request.type, request.channel)
    chosen = Equipment.type == request.type
    fleet = load_fleet(session, chosen, request.channel, request.clock, request.as_of)
    parts = fleet.parts(request.component)
    if not parts:
        raise InvalidInput(
            "no_readings",
            f"No reading of {request.channel!r} has a place on the {fleet.clock} clock, up to "
            "as_of. Leave clock and as_of out.",
        )
    unit = unit_of(fleet.clock, (part.history.usage_unit for part in parts))
    component, warnings = request.component, []
    if component is None and (component := _only_component(fleet, parts, request.wear_limit)):
        parts = fleet.parts(component)
        warnings.append(_component_assumed(component))
    histories = [part.wear() for part in parts]
    found = fit.fit_wear(histories, request.wear_limit, request.model, request.time_scale)
    if renewals_contradicted(histories, request.wear_limit):
        message = (
            "Wear went on rising across most renewals, so those events seem to be about another "
            "part, and the ages are wrong. Fit again and name the part that wears."
        )
        warnings.append(AnswerWarning("renewals_contradicted", message))
    if unplaced := fleet.count_unplaced(parts):
        message = (
            f"{counted(unplaced, 'record')} could not be placed on the {fleet.clock} clock, "
            "and went unused. Give readings and events both a date and a meter value."
        )
        warnings.append(AnswerWarning("records_left_out", message))
    reads_zero = found.model.gauge.new_reads_zero
    if zeros := sum(int(logged_while_off(one, reads_zero).sum()) for one in histories):
        warnings.append(stop_warning([request.channel], zeros))
    warnings += exclusions_warning(fleet.history)
    dates = [part.series.at[-1] for part in parts]
    row = WearFit(
        type=request.type,
        component=component,
        channel=request.channel,
        clock=fleet.clock,
        unit=unit,
        read_until=to_date(np.fmax.reduce(dates)),
        wear_model=found.model.to_json(),
        report=wear_report(found, len(histories), warnings),
    )
    if store:
        session.add(row)
        session.flush()
    return row, _dated_lives(parts, row, request.as_of)


def present_lives(session: Session, row: WearFit) -> list[UnitLife]:
    """A stored fit applied to today's readings: each unit's own rate sharpens with no refit."""
    clock = cast(Clock, row.clock)
    fleet = load_fleet(session, Equipment.type == row.type, row.channel, clock, None)
    return _dated_lives(fleet.parts(row.component), row, None)


def get_fit(session: Session, fit_id: int) -> WearFit:
    row = session.get(WearFit, fit_id)
    if row is None:
        raise NotFound(
            "fit_not_found", f"There is no wear fit {fit_id}. GET /v1/degradation/fits lists them."
        )
    return row


def list_fits(session: Session, type: str | None, page: PageRequest) -> Listing[WearFit]:
    query = select(WearFit).where(WearFit.type == type) if type else select(WearFit)
    return page_by_id(session, query, WearFit.id, page, newest_first=True)


def _dated_lives(parts: list[WearingPart], row: WearFit, as_of: datetime | None) -> list[UnitLife]:
    lives = unit_lives(parts, WearModel.from_json(row.wear_model))
    clock = cast(Clock, row.clock)
    return [replace(life, warnings=with_staleness(life, clock, as_of)) for life in lives]


def _check_readings(session: Session, type: str, channel: str) -> None:
    ids = list(session.scalars(select_ids(type=type)))
    if not ids:
        raise InvalidInput(
            "no_equipment",
            f"No equipment has the type {type!r}. Types are exact, letter case included; an "
            "import sets one with its option type.",
        )
    channels = list_channels(session, ids)
    counts = [summary.count for summary in channels if summary.channel == channel]
    if not counts:
        known = listed(sorted({summary.channel for summary in channels}), 10) or "none"
        raise InvalidInput(
            "no_readings", f"Type {type!r} has no readings of {channel!r}. Its channels: {known}."
        )
    if sum(counts) > MAX_READINGS or len(counts) > MAX_MACHINES:
        raise InvalidInput(
            "too_many_readings",
            f"A fit takes at most {MAX_READINGS:,} readings of {MAX_MACHINES:,} machines, and "
            f"there are {sum(counts):,} of {len(counts):,}. Store daily means as a channel of "
            "their own, or split the type.",
        )


def _only_component(fleet: Fleet, parts: list[WearingPart], wear_limit: float) -> str | None:
    """The one that every renewal names, unless the readings deny it."""
    named = fleet.renewed_components(parts)
    if len(named) != 1 or None in named:
        return None
    (only,) = named
    histories = [part.wear() for part in fleet.parts(only)]
    return None if renewals_contradicted(histories, wear_limit) else only


def _component_assumed(component: str) -> AnswerWarning:
    message = (
        f"Every renewal on record is of the {component}, so the channel is taken to show its "
        "wear. If it shows another part's, fit again and name that part."
    )
    return AnswerWarning("component_assumed", message)


def wear_report(found: fit.WearFit, machines: int, warnings: list[AnswerWarning]) -> dict[str, Any]:
    """What users read of a fit."""
    model, process = found.model, found.model.process
    candidates = [
        {"model": one.model, "time_scale": one.time_scale, "log_likelihood": one.log_likelihood}
        for one in found.candidates
    ]
    return {
        "format": FORMAT,
        **candidates[found.candidates.index(found.chosen)],
        "wear_limit": model.gauge.direction * model.gauge.limit,
        "wear_when_new": model.gauge.direction * model.new_wear + 0.0,
        "direction": "rising" if model.gauge.direction > 0 else "falling",
        "gamma_shape": process.shape,
        "gamma_rate": process.rate,
        "time_power": process.power,
        "rate_variation": process.rate_shape**-0.5 if found.chosen.unit_rates else 0.0,
        "typical_life": model.curve.typical_life if model.curve else model.typical_life,
        "machines": machines,
        "runs": found.runs,
        "steps": found.steps,
        "candidates": candidates,
        "curve": model.curve.name if model.curve else None,
        "curve_trials": [
            {"curve": one.curve, "target": one.target, **asdict(one.errors)} for one in found.trials
        ],
        "leave_one_out": asdict(found.validation) if found.validation else None,
        "warnings": [asdict(warning) for warning in (*found.warnings, *warnings)],
    }
