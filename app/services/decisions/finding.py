"""The job that a key names, in the plan that the planner most likely read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from sqlalchemy.orm import Session

from app.errors import NotFound
from app.methods.instants import to_datetime
from app.methods.plan.inputs import PlanRequest
from app.methods.plan.results import Plan
from app.services.lives import Scope
from app.services.plan.jobs import Job, jobs_by_key, places_by_key
from app.services.plan.kept import as_lately_read
from app.services.plan.loading import assess_scope
from app.services.plan.selection import DecidedRow, RowChoice, decided_plan
from app.services.plan.standing import WINDOW_DAYS, Standing

_MOST_DATES_TRIED = 5


@dataclass(frozen=True)
class FoundJob:
    scope: Scope  # with the date of the plan that holds it
    as_of: datetime
    job: Job
    row: DecidedRow
    standing: Standing | None

    @property
    def decision_ids(self) -> Sequence[int]:
        return self.standing.ids if self.standing else ()


def find_jobs(
    session: Session, scope: Scope, deferred_until: Mapping[str, datetime | None]
) -> dict[str, FoundJob]:
    """The jobs of those keys that can be found.

    Without a date in `scope`, today's plan is tried, then the plans lately read as of other dates,
    then the plan where a stale job's records end. The first in which the job is current, and its
    deferral still ahead, is taken; failing that, the first that holds it.
    """
    found: dict[str, FoundJob] = {}

    def fits(key: str, one: FoundJob | None) -> bool:
        until = deferred_until[key]
        return one is not None and not one.row.stale and (until is None or until > one.as_of)

    def search(tried: Scope) -> None:
        if wanted := {key for key in deferred_until if not fits(key, found.get(key))}:
            for key, one in _jobs_in(session, tried, wanted).items():
                if key not in found or fits(key, one):
                    found[key] = one

    search(scope)
    if scope.as_of is None:
        for tried in as_lately_read(session, scope, _MOST_DATES_TRIED):
            search(tried)
        ends = {one.job.entry.log_end for one in found.values() if one.row.stale}
        for end in sorted(filter(np.isfinite, ends), reverse=True)[:_MOST_DATES_TRIED]:
            search(replace(scope, as_of=to_datetime(end)))
    return found


def get_job(session: Session, scope: Scope, key: str, until: datetime | None = None) -> FoundJob:
    found = find_jobs(session, scope, {key: until})
    if key not in found:
        raise NotFound("unknown_job", unknown_job(key))
    return found[key]


def unknown_job(key: str) -> str:
    return (
        f"No job in the plan has the key {key!r}. Its work may have been recorded, or its records "
        "corrected: read the plan again, or send the `as_of` that it was read with."
    )


def _jobs_in(session: Session, scope: Scope, keys: set[str]) -> dict[str, FoundJob]:
    assessment = assess_scope(session, scope, PlanRequest(WINDOW_DAYS))
    jobs = {key: job for key, job in jobs_by_key(assessment).items() if key in keys}
    if not jobs:
        return {}
    plan, as_of = (
        decided_plan(session, scope, assessment, RowChoice()),
        assessment.status.history.as_of,
    )
    places = places_by_key(Plan(plan.outline, plan.entries), {job.tag for job in jobs.values()})
    rows = plan.take(np.array([places[key] for key in jobs])).rows()
    dated = replace(scope, as_of=as_of)
    return {
        row.key: FoundJob(dated, as_of, jobs[row.key], row, plan.standings.get(places[row.key]))
        for row in rows
    }
