"""The key that names the next job on a part. It changes only when work is recorded."""

import hashlib
import json

import numpy as np

from app.methods.arrays import NONE, Flags, Floats, Ints, greatest
from app.methods.history.timeline import Timeline
from app.methods.plan.results import Entry, Policy


def job_key(tag: str, policy: Policy, entry: Entry) -> str:
    last_check = entry.check_mark if entry.is_checked else None
    job = json.dumps([tag, policy.component, entry.renewal_mark, last_check])
    return hashlib.sha256(job.encode()).hexdigest()[:20]


def last_marks(timeline: Timeline, part_of_events: Ints, events: Flags, size: int) -> Floats:
    """Each part's last such event, by the date or else the meter value that was recorded for it.

    An estimate would not do, as new meter values shift it.
    """
    rows = np.flatnonzero(events & (part_of_events != NONE))
    part, at, usage = part_of_events[rows], timeline.log.at[rows], timeline.log.usage[rows]
    last_at, last_usage = greatest(part, at, size)[part], greatest(part, usage, size)[part]
    is_last = np.where(np.isnan(last_at), usage == last_usage, at == last_at)
    return greatest(part[is_last], timeline.recorded[rows][is_last], size)
