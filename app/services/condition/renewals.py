"""Each machine's last renewal, where its baseline starts again."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from math import inf
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.methods.history.names import same_name
from app.services.readings.points import binary_cursor

# The last alone counts, even after the end of observation, so no whole history is loaded. A date
# without a time cannot say which side of the work that day's readings lie.
_LAST_RENEWALS = """
    SELECT equipment_id, component,
        coalesce(max(date_part('epoch', at) + 3600 * greatest(
            downtime_hours, CASE WHEN (at AT TIME ZONE 'UTC')::time = '0:00' THEN 24 ELSE 0 END
        )), '-inf'),
        coalesce(max(usage), '-inf'),
        coalesce(max(usage) FILTER (WHERE at IS NULL), '-inf'),
        bool_or(usage IS NULL)
    FROM events
    WHERE equipment_id = ANY(%(ids)s) AND kind <> 'service' AND excluded IS NULL
        AND (at IS NULL OR at <= %(as_of)s)
    GROUP BY equipment_id, component
"""


class LastRenewal(NamedTuple):
    resumed_at: float = -inf  # Unix seconds
    usage: float = -inf
    undated_usage: float = -inf  # of the last renewal that has no date
    lacks_usage: bool = False


Renewals = dict[str | None, LastRenewal]  # one machine's, by component


def load_renewals(session: Session, ids: Sequence[int], as_of: datetime) -> dict[int, Renewals]:
    found: dict[int, Renewals] = defaultdict(dict)
    with binary_cursor(session) as cursor:
        cursor.execute(_LAST_RENEWALS, {"ids": list(ids), "as_of": as_of})
        for equipment_id, component, *last in cursor:
            found[equipment_id][component] = LastRenewal(*last)
    return dict(found)


def last_renewal(renewals: Renewals, component: str | None) -> LastRenewal:
    """Of that component or the whole machine; without a component, of any."""
    own = [
        last
        for name, last in renewals.items()
        if component is None or name is None or same_name(name, component)
    ]
    return LastRenewal(*map(max, zip(*own, strict=True)))
