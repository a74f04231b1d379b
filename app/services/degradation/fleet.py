"""One channel of a type's machines, with their history, on one clock."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from app.methods.arrays import Floats, to_number
from app.methods.degradation.runs import WearHistory
from app.methods.history.clocks import Clock, clock_of_readings
from app.methods.history.history import History
from app.methods.history.records import Records
from app.methods.history.runs import (
    END_OF_TIME,
    PartHistory,
    event_positions,
    part_histories,
    renewals_of,
    renewed_names,
)
from app.methods.instants import to_date, to_seconds
from app.services.lives.history import history_at, load_records
from app.services.readings import Series, last_read_at, list_channels, load_readings


@dataclass(frozen=True)
class WearingPart:
    """`times` are the readings' positions on the clock; NaN where that is unknown."""

    history: PartHistory
    channel: str
    series: Series
    times: Floats
    last_heard: float | None  # the position of the machine's last reading of any channel

    def wear(self) -> WearHistory:
        """Readings that share a time are averaged."""
        part, placed = self.history, ~np.isnan(self.times)
        times, index = np.unique(self.times[placed], return_inverse=True)
        values = np.bincount(index, self.series.values[placed]) / np.bincount(index)
        commissioned = part.installed if part.clock == "calendar" else 0.0
        return WearHistory(
            times,
            values,
            part.renewals,
            part.possible_renewals,
            commissioned,
            failures=part.renewals[part.failed],
            last_heard=self.last_heard,
        )

    def reading_at(self, time: float) -> tuple[datetime | None, float | None]:
        """The date and usage recorded with the last reading at that time, if there is one."""
        matches = np.flatnonzero(self.times == time)
        if not len(matches):
            return None, None
        return to_date(self.series.at[matches[-1]]), to_number(self.series.usage[matches[-1]])


@dataclass(frozen=True)
class Fleet:
    """The machines that have readings are the ones selected in `history`, and keys of `series`."""

    clock: Clock
    history: History
    channel: str
    series: Mapping[int, Series]
    last_heard: Mapping[int, tuple[float, float]]  # in Unix seconds and in usage, or NaN

    def parts(self, component: str | None) -> list[WearingPart]:
        """Of the machines with a reading that has a place on the clock."""
        parts = []
        for part in part_histories(self.history, component, self.clock):
            series = self.series[part.equipment_id]
            times = part.positions(series.at, series.usage)
            if not np.isnan(times).all():
                at, usage = self.last_heard[part.equipment_id]
                heard = part.positions(np.array([at, np.nan]), np.array([np.nan, usage]))
                last_heard = to_number(np.fmax.reduce(heard))
                parts.append(WearingPart(part, self.channel, series, times, last_heard))
        return parts

    def renewed_components(self, parts: list[WearingPart]) -> set[str | None]:
        """What the renewals of these parts' machines name, where they have a place on the clock."""
        log = renewals_of(self.history)
        placed = ~np.isnan(event_positions(log, self.clock))
        log = log.take(placed & np.isin(log.machine, [part.history.row for part in parts]))
        return renewed_names(self.history, log)

    def count_unplaced(self, parts: list[WearingPart]) -> int:
        """The readings and renewals that have no place on the clock."""
        readings = sum(len(series.values) for series in self.series.values())
        placed = sum(int(np.isfinite(part.times).sum()) for part in parts)
        renewals = event_positions(renewals_of(self.history), self.clock)
        return readings - placed + int(np.isnan(renewals).sum())


def load_fleet(
    session: Session,
    chosen: ColumnElement[bool],
    channel: str,
    clock: Clock | None,
    as_of: datetime | None,
) -> Fleet:
    records = load_records(session, chosen)
    ids = records.register.ids[records.register.selected]
    loaded = load_readings(session, ids.tolist(), [channel], as_of)
    series = {key: own[channel] for key, own in loaded.items() if len(own[channel].values)}
    history = history_at(session, _for_wear(records, list(series)), as_of or END_OF_TIME)
    clock = clock or clock_of_readings(own.at for own in series.values())
    return Fleet(clock, history, channel, series, _last_heard(session, list(series), as_of))


def _last_heard(
    session: Session, ids: list[int], as_of: datetime | None
) -> dict[int, tuple[float, float]]:
    """When each machine was last read, and the highest usage among its undated readings."""
    dates = last_read_at(session, ids, as_of or END_OF_TIME)
    usages = dict.fromkeys(ids, np.nan)
    for channel in list_channels(session, ids) if as_of is None else ():
        if channel.last_usage is not None:
            usages[channel.equipment_id] = np.fmax(usages[channel.equipment_id], channel.last_usage)
    return {key: (to_seconds(dates.get(key)), usages[key]) for key in ids}


def _for_wear(records: Records, read_ids: list[int]) -> Records:
    register = replace(records.register, selected=np.isin(records.register.ids, read_ids))
    return replace(records, register=register).open_ended()
