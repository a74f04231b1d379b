"""Whether work has been recorded for a job, or its records were only corrected."""

from typing import NamedTuple

import numpy as np

from app.methods.arrays import NONE, Flags, Ints, to_number
from app.methods.history.positions import latest
from app.methods.history.records import Log
from app.methods.instants import DAY
from app.methods.plan.keys import work_of_parts
from app.methods.plan.status import PartStatus

# An order that takes the place of one this near in time is the same work, entered again.
_REISSUED_WITHIN = 7 * DAY


class LastWork(NamedTuple):
    """The event after which a job began, and how far the records had come when it was noted."""

    as_of: float
    last_id: int  # events with a greater id were stored later
    is_checked: bool  # any event of the part ends the job, and not only a renewal
    event_id: int | None = None
    at: float | None = None
    usage: float | None = None

    @classmethod
    def of(cls, log: Log, row: int, as_of: float, last_id: int, is_checked: bool) -> "LastWork":
        if row == NONE:
            return cls(as_of, last_id, is_checked)
        at, usage = to_number(log.at[row]), to_number(log.usage[row])
        return cls(as_of, last_id, is_checked, int(log.id[row]), at, usage)

    def followed_by(self, log: Log, rows: Ints, first_ids: Ints | None = None) -> Flags:
        """Which of these events are later work, and had not yet been on record as done.

        `first_ids` are those under which they were first stored, if some have been sent again.
        """
        at, usage, ids = log.at[rows], log.usage[rows], log.id[rows]
        is_new = (ids if first_ids is None else first_ids) > self.last_id
        last_at, last_usage = np.array([self.at, self.usage], dtype=float)
        later = np.where(np.isnan(at - last_at), ~(usage <= last_usage), at > last_at)
        return later & (ids != self.event_id) & (is_new | (at > self.as_of))

    def is_ended_by(self, log: Log, row: int, first_id: int) -> bool:
        """`row` is that of the part's newest such event."""
        if not self.followed_by(log, np.array([row]), np.array([first_id]))[0]:
            return False
        if self.at is None or not log.at[row] - self.at <= _REISSUED_WITHIN:
            return True
        if self.event_id is not None:
            return bool((log.id == self.event_id).any())
        return bool(((log.machine == log.machine[row]) & (log.at == self.at)).any())


def newest_work(status: PartStatus, machines: Flags) -> tuple[Ints, Ints]:
    """For each part of those machines, the rows in `history.work` of its last renewal and of its
    last event of any kind, or NONE."""
    log, part, renews = work_of_parts(status)
    rows = np.flatnonzero(machines[log.machine] & (part != NONE))
    by = (np.nan_to_num(values[rows], nan=-np.inf) for values in (log.usage, log.at))
    rows = rows[np.lexsort((log.id[rows], *by))]
    own, places = log.take(rows), np.arange(len(rows), dtype=float)

    def newest(parts_of_rows: Ints) -> Ints:
        place = np.nan_to_num(latest(status.parts, own, parts_of_rows, places), nan=NONE)
        return np.append(rows, NONE)[place.astype(np.int64)]

    return newest(np.where(renews[rows], part[rows], NONE)), newest(part[rows])
