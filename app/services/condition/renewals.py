"""Each machine's last renewal, where its baseline starts again."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from math import inf
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.equipment import Equipment
from app.db.tables.events import Event
from app.methods.arrays import Ints, greatest, group_by
from app.methods.history.history import History
from app.methods.history.names import same_name
from app.methods.history.records import SERVICE
from app.services.lives.history import history_at, load_records
from app.services.readings.points import binary_cursor

# Readings are set against dates and meter values as recorded, where the history also has estimates.
# A date without a time cannot say which side of the work that day's readings lie.
_AS_RECORDED = """
    SELECT equipment_id, renewal.component,
        coalesce(max(date_part('epoch', at) + 3600 * greatest(
            downtime_hours, CASE WHEN (at AT TIME ZONE 'UTC')::time = '0:00' THEN 24 ELSE 0 END
        )), '-inf'),
        coalesce(max(usage), '-inf'),
        coalesce(max(usage) FILTER (WHERE at IS NULL), '-inf'),
        bool_or(usage IS NULL)
    FROM events JOIN unnest(%s::int8[], %s::int8[]) AS renewal (id, component) USING (id)
    GROUP BY equipment_id, renewal.component
"""


class LastRenewal(NamedTuple):
    resumed_at: float = -inf  # Unix seconds
    usage: float = -inf
    undated_usage: float = -inf  # of the last renewal that has no date
    lacks_usage: bool = False


Renewals = dict[str | None, LastRenewal]  # one machine's, by component


def load_renewals(
    session: Session, ids: Sequence[int], as_of: datetime, history: History | None = None
) -> dict[int, Renewals]:
    """The renewals are the plan's. Pass its `history` if that has been loaded already."""
    # Readings count after the end of observation, and so must renewals.
    if history is None or history.timeline.ignored.any():
        if not session.scalar(select(Event.id).where(among(Event.equipment_id, ids)).limit(1)):
            return {}
        records = load_records(session, among(Equipment.id, ids))
        history = history_at(session, records.open_ended(), as_of)
    log, rows = history.timeline.log, _last_rows(history, ids)
    found: dict[int, Renewals] = defaultdict(dict)
    with binary_cursor(session) as cursor:
        cursor.execute(_AS_RECORDED, [log.id[rows].tolist(), log.component[rows].tolist()])
        for equipment_id, component, *last in cursor:
            found[equipment_id][history.component_name(component)] = LastRenewal(*last)
    return dict(found)


def _last_rows(history: History, ids: Sequence[int]) -> Ints:
    """Each component's last renewal by date, by meter, and among those that came without a date."""
    log, recorded = history.timeline.log, history.timeline.recorded
    rows = np.flatnonzero((log.kind != SERVICE) & np.isin(history.register.ids, ids)[log.machine])
    firsts, part = group_by(log.machine[rows], log.component[rows])
    is_last = np.zeros(len(rows), dtype=bool)
    for values in (log.at, log.usage, np.where(recorded == log.at, np.nan, recorded)):
        is_last |= values[rows] == greatest(part, values[rows], len(firsts))[part]
    return rows[is_last]


def last_renewal(renewals: Renewals, component: str | None) -> LastRenewal:
    """Of that component or the whole machine; without a component, of any."""
    own = [
        last
        for name, last in renewals.items()
        if component is None or name is None or same_name(name, component)
    ]
    return LastRenewal(*map(max, zip(*own, strict=True)))
