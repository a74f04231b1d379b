"""Every stretch for which a part was watched, as the fits take it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, total
from app.methods.plan.status import PartStatus
from app.methods.regression.sample import Exposures, Sample, Units


@dataclass(frozen=True)
class Stretches(Columns):
    """One row a stretch between renewals, by part. Ages are on the part's clock."""

    part: Ints
    entry: Floats  # the age since the last renewal; 0 where that is unknown
    exit: Floats
    failed: Flags
    age_known: Flags
    real_age: Floats  # since the machine was new or overhauled, when `entry` counts 0
    started_at: Floats  # when watching began
    ended_at: Floats


@dataclass(frozen=True)
class Exposure:
    size: int  # of populations
    population_of: Ints
    stretches: Stretches

    @cached_property
    def renewing(self) -> Sample:
        return self.sample(np.zeros(self.size))

    def sample(self, age_kept: Floats) -> Sample:
        """With the share of its real age that a repair leaves in each population."""
        own, parts = self.aged(age_kept), len(self.population_of)
        unaged, aged = own.take(~own.age_known), own.take(own.age_known)
        units = Units(
            self.population_of,
            np.empty((parts, 0)),
            total(unaged.part, unaged.exit, parts),
            total(unaged.part, unaged.failed, parts),
        )
        lives = Exposures(aged.part, aged.entry, aged.exit, aged.failed, np.ones(len(aged.part)))
        return Sample(self.size, units, lives)

    def only(self, populations: Flags) -> "Exposure":
        """Those populations and their parts, numbered afresh."""
        parts = populations[self.population_of]
        own = self.stretches.take(parts[self.stretches.part])
        return Exposure(
            int(populations.sum()),
            np.cumsum(populations)[self.population_of[parts]] - 1,
            replace(own, part=np.cumsum(parts)[own.part] - 1),
        )

    def aged(self, age_kept: Floats) -> Stretches:
        """Where a repair does not renew, the real age stands in for an unknown one."""
        own = self.stretches
        share = age_kept[self.population_of[own.part]]
        kept = share * own.real_age
        return replace(
            own, entry=own.entry + kept, exit=own.exit + kept, age_known=own.age_known | (share > 0)
        )


def gather_exposure(status: PartStatus) -> Exposure:
    spans, first = status.lives.spans, status.first_stretches
    watched_share = 1 - spans.entry / spans.time
    lives = Stretches(
        part=spans.part,
        entry=spans.entry,
        exit=spans.time,
        failed=spans.failed,
        age_known=np.ones(len(spans.part), bool),
        real_age=status.real_age_at(spans.part, spans.start, spans.overhauled),
        started_at=spans.ended_at - watched_share * (spans.ended_at - spans.started_at),
        ended_at=spans.ended_at,
    )
    unaged = Stretches(
        part=first.part,
        entry=np.zeros(len(first.part)),
        exit=first.time,
        failed=first.failed,
        age_known=np.zeros(len(first.part), bool),
        real_age=status.real_age_at(first.part, first.start, first.overhauled),
        started_at=first.started_at,
        ended_at=first.ended_at,
    )
    stretches = Stretches.joined([unaged, lives])
    stretches = stretches.take(np.argsort(stretches.part, kind="stable"))
    return Exposure(len(status.populations), status.population_of, stretches)
