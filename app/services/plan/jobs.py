"""A plan's jobs by their keys, with the models behind them."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import NONE, Floats
from app.methods.plan.keys import job_key
from app.methods.plan.part_models import PartModels
from app.methods.plan.planner import Assessment
from app.methods.plan.policy import Advice
from app.methods.plan.results import Entry, Plan, Policy


@dataclass(frozen=True)
class Job:
    """The next job on one part."""

    assessment: Assessment
    part: int
    entry: Entry

    @property
    def advice(self) -> Advice:
        return self.assessment.advice[self.entry.policy]

    @property
    def equipment_id(self) -> int:
        return int(self.assessment.status.history.register.ids[self.entry.machine])

    @property
    def tag(self) -> str:
        return self.assessment.status.history.register.tags[self.entry.machine]

    @property
    def position(self) -> str | None:
        return position_of(self.advice.policy, self.entry)

    @property
    def key(self) -> str:
        return job_key(self.tag, self.advice.policy, self.entry)

    @property
    def rests_on_condition(self) -> bool:
        verdict = self.assessment.verdicts.get(self.part)
        return self.entry.alarm or (verdict is not None and verdict.overrules)

    def models(self, copies: int = 1) -> PartModels | None:
        """The part's life model, if that is what its advice rests on."""
        if self.entry.is_guess or self.rests_on_condition:
            return None
        return self.assessment.models.take(np.full(copies, self.part))

    def chances(self, days: Floats, days_from_now: float = 0.0) -> Floats:
        """Of failure within each number of days, by the life model; NaN without one."""
        entry, models = self.entry, self.models(len(days))
        if models is None:
            return np.full(len(days), np.nan)
        wait = np.full(len(days), days_from_now * entry.daily_use)
        return models.failure_probability(
            entry.age + wait, entry.least_age + wait, days * entry.daily_use
        )


def position_of(policy: Policy, entry: Entry) -> str | None:
    return None if entry.position == NONE else policy.positions[entry.position]


def job_on(assessment: Assessment, part: int) -> Job:
    return Job(assessment, part, Entry(*assessment.entries[part].tolist()))


def jobs_by_key(assessment: Assessment, tags: Collection[str] | None = None) -> dict[str, Job]:
    """Of the machines with these tags, or else of all that were asked for."""
    status = assessment.status
    wanted = status.in_service
    if tags is not None:
        named = np.array([tag in tags for tag in status.history.register.tags], dtype=bool)
        wanted = wanted & named[status.parts.machine]
    jobs = (job_on(assessment, part) for part in np.flatnonzero(wanted).tolist())
    return {job.key: job for job in jobs}


def places_by_key(plan: Plan, tags: Collection[str] | None = None) -> dict[str, int]:
    """The same for the places in a ranked plan."""
    outline = plan.outline
    named = np.array([tags is None or tag in tags for tag in outline.tags], dtype=bool)
    places = np.flatnonzero(named[plan.entries["machine"]])
    entries = (Entry(*values) for values in plan.entries[places].tolist())
    return {
        job_key(outline.tags[entry.machine], outline.policies[entry.policy], entry): place
        for place, entry in zip(places.tolist(), entries, strict=True)
    }
