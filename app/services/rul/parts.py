"""One component of some machines, with its renewals placed on one clock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.methods.arrays import NONE, Flags, Floats
from app.methods.history.clocks import Clock
from app.methods.history.history import History
from app.methods.history.meters import Meters
from app.methods.history.names import code_of
from app.methods.history.records import FAILURE, SERVICE, Log, Parts
from app.methods.history.spans import build_lives
from app.methods.instants import DAY
from app.services.lives import load_history

# Without an `as_of` every stored record counts, even from a source whose clock runs ahead.
_END_OF_TIME = datetime(9000, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Part:
    """Positions are on the `clock`: days since 1970, or the meter's value.

    The arrays have a row a renewal, in order. Readings between `renewed_at` and `resumed_at` (Unix
    seconds) belong to neither run. `installed` is where the first part began, or NaN; unless that
    is `certain`, a renewal that nobody recorded may have followed it.
    """

    equipment_id: int
    tag: str
    usage_unit: str | None
    clock: Clock
    renewals: Floats
    failed: Flags
    renewed_at: Floats
    resumed_at: Floats
    other_renewals: Floats  # those that name no component, when the part is a named one
    has_unplaced: bool  # a renewal lacks this clock, and no meter record supplies it
    installed: float
    certain: bool
    observed_from: float
    retired: bool
    position_now: float
    meters: Meters
    row: int

    def positions(self, at: Floats, usage: Floats) -> Floats:
        return _positions(self.meters, self.row, self.clock, at, usage)


def load_fleet(session: Session, selected: ColumnElement[bool], as_of: datetime | None) -> History:
    return load_history(session, selected, as_of or _END_OF_TIME)


def renewals_of(history: History, component: str | None) -> Log:
    """The selected machines' failures and replacements; without a component, all of them."""
    log = history.timeline.log
    rows = (log.kind != SERVICE) & history.register.selected[log.machine]
    if component is not None:
        rows &= log.component == code_of(component, history.components)
    return log.take(rows)


def parts_of(history: History, component: str | None, clock: Clock) -> Iterator[Part]:
    """A part for each selected machine."""
    register, timeline = history.register, history.timeline
    machines = register.machines
    now = (datetime.now(UTC) if history.as_of == _END_OF_TIME else history.as_of).timestamp()
    rows = np.flatnonzero(register.selected).tolist()
    own, every = renewals_of(history, component), renewals_of(history, None)
    unnamed = every.take((every.component == NONE) & (component is not None))
    known = _first_life_known(history, component, clock)

    for row, certain, log, others in zip(
        rows, known, _by_machine(own, rows), _by_machine(unnamed, rows), strict=True
    ):
        meters = _own_meter(timeline.meters, row)
        places = _event_positions(log, clock)
        # Failures sort first at a tie, so that the one renewal kept for an instant is a failure.
        order = np.lexsort((log.kind != FAILURE, places))[: np.isfinite(places).sum()]
        order = order[np.diff(places[order], prepend=-np.inf) > 0]
        log = log.take(order)
        # An order with a date but no time cannot say which side of it that day's readings lie.
        pause = np.fmax(log.downtime_hours * 3600, DAY if np.all(log.at % DAY == 0) else 0.0)
        dates = np.array([machines.commissioned_at[row], now])
        installed, position_now = _positions(meters, row, clock, dates, np.full(2, np.nan))
        if clock == "usage":
            installed = np.nan_to_num(installed)
            position_now = np.fmax(position_now, timeline.end_usage[row])
        yield Part(
            equipment_id=int(register.ids[row]),
            tag=register.tags[row],
            usage_unit=register.usage_units[row],
            clock=clock,
            renewals=places[order],
            failed=log.kind == FAILURE,
            renewed_at=log.at,
            resumed_at=log.at + pause,
            other_renewals=_event_positions(others, clock),
            has_unplaced=bool(np.isnan(places).any()),
            installed=float(installed),
            certain=bool(certain),
            observed_from=float(machines.observed_from[row]),
            retired=bool(machines.retired_at[row] <= now),
            position_now=float(position_now),
            meters=meters,
            row=row,
        )


def _by_machine(log: Log, rows: list[int]) -> Iterator[Log]:
    log = log.take(np.argsort(log.machine, kind="stable"))
    for row in rows:
        yield log.take(slice(*np.searchsorted(log.machine, (row, row + 1))))


def _own_meter(meters: Meters, row: int) -> Meters:
    """Each look-up passes over every point, so the whole fleet's would take quadratic time."""
    points = slice(*np.searchsorted(meters.machine, (row, row + 1)))
    names = ("machine", "at", "usage", "correction", "falls")
    return replace(meters, **{name: getattr(meters, name)[points] for name in names})


def _first_life_known(history: History, component: str | None, clock: Clock) -> Flags:
    """By the same rule as every other life analysis."""
    rows = np.flatnonzero(history.register.selected)
    timeline = (history.as_whole_machines() if component is None else history).timeline
    code = NONE if component is None else code_of(component, history.components)
    parts = Parts(rows, np.full(len(rows), code), np.full(len(rows), clock == "usage"))
    return ~build_lives(timeline, parts).states.first_span_dropped


def _event_positions(log: Log, clock: Clock) -> Floats:
    return log.at / DAY if clock == "calendar" else log.usage


def _positions(meters: Meters, row: int, clock: Clock, at: Floats, usage: Floats) -> Floats:
    """Records without this clock are placed by the machine's meter, or are NaN if it has none."""
    machine = np.full(len(at), row)
    places = at.copy() if clock == "calendar" else usage + meters.correction_at(machine, at)
    lacking = np.isnan(places)
    if lacking.any():
        if clock == "calendar":
            places[lacking] = meters.date_of(machine[lacking], usage[lacking])
        else:
            places[lacking] = meters.usage_at(machine[lacking], at[lacking])
    return places / DAY if clock == "calendar" else places
