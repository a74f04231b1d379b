"""Following a job that someone holds, when its key is no longer in the plan.

A key is made from names and dates, so corrections change it too. The job is the part and its last
recorded work, and it ends only when later work is recorded.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.db.arrays import among
from app.db.tables.events import Event
from app.methods.arrays import NONE, Ints
from app.methods.history.names import name_key, same_name
from app.methods.plan.keys import replaced_keys
from app.methods.plan.last_work import LastWork, newest_work
from app.methods.plan.planner import Assessment
from app.services.events.removed import first_ids
from app.services.merges import aliases_of
from app.services.plan.jobs import Job, jobs_by_key

Cause = Literal[
    "work_recorded",
    "records_corrected",
    "strategy_changed",
    "renamed",
    "split",
    "filtered_out",
    "left_plan",
]
_MOST_REMEMBERED = 20


class HeldJob(NamedTuple):
    """A job as it was last seen. It is stored as JSON, so a new field needs a default."""

    key: str
    equipment: str
    component: str | None
    position: str | None
    last_work: LastWork
    equipment_id: int | None = None
    # The numbers of the orders that have been its last work. Their return is no new work.
    orders: Sequence[str] = ()
    earlier_keys: Sequence[str] = ()
    work_order: str | None = None  # that of the job's decision

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {"last_work": self.last_work._asdict()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "HeldJob":
        return cls(**stored | {"last_work": LastWork(**stored["last_work"])})


class Fate(NamedTuple):
    """`cause` is None where the key has not changed, and `job` where the part has no job."""

    job: Job | None
    cause: Cause | None

    @property
    def same_job(self) -> Job | None:
        return None if self.cause == "work_recorded" else self.job


class JobFinder:
    """The plan's jobs on some machines, given by their tags and ids when they were last seen."""

    def __init__(
        self, session: Session, assessment: Assessment, machines: Iterable[tuple[str, int | None]]
    ) -> None:
        self._session, self._status = session, assessment.status
        self._aliases, register = aliases_of(session), self._status.history.register
        self._rows = {tag: row for row, tag in enumerate(register.tags)}
        self._tags = dict(zip(register.ids.tolist(), register.tags, strict=True))
        self._wanted = {self._tag_now(*machine) for machine in machines} & self._rows.keys()
        self.jobs = jobs_by_key(assessment, self._wanted)

    def hold(self, job: Job, before: HeldJob | None = None) -> HeldJob:
        """`before` is the same job as it was last seen."""
        history, is_checked = self._status.history, job.entry.is_checked
        row = int(self._newest[is_checked][job.part])
        work = LastWork.of(history.work, row, history.timeline.as_of, self._last_id, is_checked)
        orders = [self._numbers.get(work.event_id), *(before.orders if before else ())]
        keys = [before.key, *before.earlier_keys] if before else []
        return HeldJob(
            job.key,
            job.tag,
            job.advice.policy.component,
            job.position,
            work,
            job.equipment_id,
            [*dict.fromkeys(filter(None, orders))][:_MOST_REMEMBERED],
            [key for key in dict.fromkeys(keys) if key != job.key][:_MOST_REMEMBERED],
            before.work_order if before else None,
        )

    def follow(self, held: HeldJob) -> Fate:
        if held.key in self.jobs:
            return Fate(self.jobs[held.key], None)
        jobs = self.jobs_on(held.equipment, held.component, held.equipment_id)
        heirs = [job for job in jobs if same_name(job.position, held.position)]
        heirs = heirs or [job for job in jobs if None in (job.position, held.position)]
        split = self.split_from.get(held.key)
        if not heirs:
            return Fate(split, "split" if split else "left_plan")
        for job in heirs:
            if self.work_was_recorded(held, job):
                return Fate(job, "work_recorded")
        job = heirs[0]
        if split or not same_name(job.position, held.position):
            return Fate(job, "split")
        if job.tag != held.equipment or not same_name(job.advice.policy.component, held.component):
            return Fate(job, "renamed")
        is_same_task = job.entry.is_checked == held.last_work.is_checked
        return Fate(job, "records_corrected" if is_same_task else "strategy_changed")

    def jobs_on(self, tag: str, component: str | None, machine_id: int | None) -> list[Job]:
        """Those of each position, under the names that the machine and the component have now."""
        tag, register = self._tag_now(tag, machine_id), self._status.history.register
        if tag not in self._rows:
            return []
        type = register.types[register.machines.fleet[self._rows[tag]]]
        return self._by_part.get((tag, name_key(self._aliases.component(type, component))), [])

    @cached_property
    def split_from(self) -> dict[str, Job]:
        """The first of the jobs into which a key's row is split."""
        return {
            key: job
            for job in reversed(self.jobs.values())
            for key in replaced_keys(job.tag, job.advice.policy, job.entry)
        }

    def _tag_now(self, tag: str, machine_id: int | None) -> str:
        return self._tags.get(machine_id) or self._aliases.tag(tag)

    def work_was_recorded(self, held: HeldJob, job: Job) -> bool:
        log, row = self._status.history.work, int(self._newest[held.last_work.is_checked][job.part])
        if row == NONE:
            return False
        event_id = int(log.id[row])
        number = self._numbers.get(event_id)
        # The job's own order ends it, even if it had been closed once before.
        is_own = held.work_order and f"{number}/".startswith(f"{held.work_order}/")
        first_id = event_id if is_own else self._first_ids.get(event_id, event_id)
        return held.last_work.is_ended_by(log, row, first_id) and number not in held.orders

    @cached_property
    def _by_part(self) -> dict[tuple[str, str | None], list[Job]]:
        found = defaultdict(list)
        for job in self.jobs.values():
            found[job.tag, name_key(job.advice.policy.component)].append(job)
        return found

    @cached_property
    def _newest(self) -> tuple[Ints, Ints]:
        tags = self._status.history.register.tags
        return newest_work(self._status, np.array([tag in self._wanted for tag in tags], bool))

    @cached_property
    def _newest_ids(self) -> list[int]:
        rows = np.concatenate(self._newest)
        return [int(key) for key in np.unique(self._status.history.work.id[rows[rows != NONE]])]

    @cached_property
    def _first_ids(self) -> dict[int, int]:
        return first_ids(self._session, self._newest_ids, self._aliases, self._tag_now)

    @cached_property
    def _numbers(self) -> dict[int | None, str]:
        query = select(Event.id, Event.external_id).where(among(Event.id, self._newest_ids))
        return {key: number for key, number in self._session.execute(query) if number}

    @cached_property
    def _last_id(self) -> int:
        """Not the greatest that is stored: undoing an import may bring a greater one back."""
        sequence = func.pg_get_serial_sequence(Event.__tablename__, "id")
        return self._session.scalar(select(func.pg_sequence_last_value(sequence))) or 0
