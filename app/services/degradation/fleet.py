"""One channel of a type's machines, with their renewals, on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Row, or_, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.arrays import Floats, to_number
from app.methods.degradation.runs import Track
from app.methods.history.clocks import Clock
from app.methods.history.meters import Meters, build_meters
from app.methods.history.records import MeterReadings
from app.methods.instants import DAY
from app.services.readings import Series, load_meters, load_readings


class Renewal(NamedTuple):
    time: float
    component: str | None


@dataclass(frozen=True)
class Machine:
    """`times` are days since 1970 or usage, one for each reading; NaN where that is unknown."""

    row: Row[Any]
    series: Series
    times: Floats
    commissioned: float
    renewals: list[Renewal]

    def track(self, component: str | None) -> Track:
        """Only an event that names the same component, or like the fit none, surely renews."""
        placed = ~np.isnan(self.times)
        times, index = np.unique(self.times[placed], return_inverse=True)
        values = np.bincount(index, self.series.values[placed]) / np.bincount(index)
        sure = [time for time, named in self.renewals if named == component]
        possible = [time for time, named in self.renewals if (named is None) != (component is None)]
        return Track(times, values, np.array(sure), np.array(possible), self.commissioned)

    def reading_at(self, time: float) -> tuple[datetime | None, float | None]:
        """The date and usage recorded with the last reading at that time, if there is one."""
        matches = np.flatnonzero(self.times == time)
        if not len(matches):
            return None, None
        return moment(self.series.at[matches[-1]]), to_number(self.series.usage[matches[-1]])


@dataclass(frozen=True)
class Fleet:
    """`unplaced` counts the readings and renewals that could not be put on the clock."""

    clock: Clock
    machines: list[Machine]
    meters: Meters
    rows: dict[int, int]  # each machine's number in `meters`, by id
    unplaced: int

    def date_of(self, machine: Machine, time: float) -> datetime | None:
        if self.clock == "calendar":
            return moment(time * DAY)
        return moment(
            self.meters.date_of(np.array([self.rows[machine.row.id]]), np.array([time]))[0]
        )


def moment(seconds: float) -> datetime | None:
    """None for NaN, and for what lies beyond the calendar."""
    return datetime.fromtimestamp(seconds, UTC) if abs(seconds) < 6e10 else None


def load_fleet(
    session: Session,
    chosen: ColumnElement[bool],
    channel: str,
    clock: Clock | None,
    as_of: datetime | None,
) -> Fleet:
    """With no `clock`, it is the calendar unless most readings have no date."""
    columns = ("id", "tag", "commissioned_at", "retired_at", "usage_unit")
    query = select(*(getattr(Equipment, name) for name in columns)).where(chosen)
    equipment = session.execute(query.order_by(Equipment.tag)).all()
    loaded = load_readings(session, [row.id for row in equipment], [channel], as_of)
    series = {key: channels[channel] for key, channels in loaded.items()}
    equipment = [row for row in equipment if row.id in series and len(series[row.id].values)]
    if clock is None:
        dated = sum(2 * np.isfinite(one.at).sum() - len(one.at) for one in series.values())
        clock = "calendar" if dated >= 0 else "usage"

    rows = {row.id: number for number, row in enumerate(equipment)}
    commissioned = _seconds([row.commissioned_at for row in equipment])
    events, components = _load_renewals(session, rows, as_of)
    meters = build_meters(_meter_readings(session, rows, events, as_of), commissioned)
    renewals: list[list[Renewal]] = [[] for _ in equipment]
    event_times = _on_clock(clock, meters, events)
    for number, time, component in zip(events.machine, event_times, components, strict=True):
        if not np.isnan(time):
            renewals[number].append(Renewal(time, component))

    own = [series[row.id] for row in equipment]
    times = _on_clock(clock, meters, _joined(list(enumerate(own))))
    each = np.split(times, np.cumsum([len(one.at) for one in own])[:-1]) if own else []
    starts = commissioned / DAY if clock == "calendar" else np.zeros(len(own))
    machines = [
        Machine(*fields)
        for fields in zip(equipment, own, each, starts.tolist(), renewals, strict=True)
        if not np.isnan(fields[2]).all()
    ]
    unplaced = int(np.isnan(times).sum() + np.isnan(event_times).sum())
    return Fleet(clock, machines, meters, rows, unplaced)


def _on_clock(clock: Clock, meters: Meters, records: MeterReadings) -> Floats:
    """A record that lacks the clock is placed by its machine's meter."""
    if clock == "calendar":
        undated = np.isnan(records.at)
        at = records.at.copy()
        at[undated] = meters.date_of(records.machine[undated], records.usage[undated])
        return at / DAY
    dated = ~np.isnan(records.at)
    usage = records.usage.copy()
    # The meter's own value carries on where the recorded one was reset.
    metered = meters.usage_at(records.machine[dated], records.at[dated])
    usage[dated] = np.where(np.isnan(metered), usage[dated], metered)
    return usage


def _load_renewals(
    session: Session, rows: dict[int, int], as_of: datetime | None
) -> tuple[MeterReadings, list[str | None]]:
    query = select(Event.equipment_id, Event.at, Event.usage, Event.component).where(
        among(Event.equipment_id, rows), Event.kind != "service"
    )
    if as_of:
        query = query.where(or_(Event.at.is_(None), Event.at <= as_of))
    events = session.execute(query).all()
    records = MeterReadings(
        np.array([rows[event.equipment_id] for event in events], dtype=np.int64),
        _seconds([event.at for event in events]),
        np.array([event.usage for event in events], dtype=float),
    )
    return records, [event.component for event in events]


def _meter_readings(
    session: Session, rows: dict[int, int], events: MeterReadings, as_of: datetime | None
) -> MeterReadings:
    read = _joined([(rows[key], one) for key, one in load_meters(session, rows, as_of).items()])
    return MeterReadings.joined([read, events])


def _joined(numbered: Sequence[tuple[int, Series]]) -> MeterReadings:
    return MeterReadings(
        np.concatenate([np.empty(0, np.int64), *(np.full(len(s.at), n) for n, s in numbered)]),
        np.concatenate([np.empty(0), *(series.at for _, series in numbered)]),
        np.concatenate([np.empty(0), *(series.usage for _, series in numbered)]),
    )


def _seconds(moments: Sequence[datetime | None]) -> Floats:
    return np.array([at.timestamp() if at else np.nan for at in moments], dtype=float)
