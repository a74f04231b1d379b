"""What was watched of every part, and what is stated of every population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, total
from app.methods.lifetime import LifeData
from app.methods.regression.design import Value
from app.methods.regression.sample import Exposures, Sample, Units


@dataclass(frozen=True)
class Stretches(Columns):
    """One row a stretch between renewals, by part. Ages are on the part's clock."""

    part: Ints
    entry: Floats  # the age since the last renewal; 0 where that is unknown
    exit: Floats
    failed: Flags
    replaced: Flags  # it ended in a planned replacement
    mode: Ints  # of its failure, or NONE
    age_known: Flags
    real_age: Floats  # since the machine was new or overhauled, when `entry` counts 0
    started_at: Floats  # when watching began
    ended_at: Floats

    def life_data(self) -> LifeData:
        return LifeData(self.exit, self.failed, np.ones(len(self.exit)), self.entry, self.exit)


@dataclass(frozen=True)
class Exposure:
    size: int  # of populations
    population_of: Ints
    stretches: Stretches

    @cached_property
    def renewing(self) -> Sample:
        return self.sample(np.zeros(self.size))

    @cached_property
    def lives(self) -> Stretches:
        """Those of known age."""
        return self.stretches.take(self.stretches.age_known)

    @cached_property
    def _starts(self) -> list[list[int]]:
        """Each population's first part and first life."""
        parts = self.population_of.searchsorted(np.arange(self.size + 1))
        return [parts.tolist(), self.lives.part.searchsorted(parts).tolist()]

    def parts_of(self, population: int) -> slice:
        return slice(*self._starts[0][population : population + 2])

    def lives_of(self, population: int) -> Stretches:
        return self.lives.take(slice(*self._starts[1][population : population + 2]))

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


@dataclass(frozen=True)
class Populations(Columns):
    """One row a population. Lives and intervals are on its own clock; NaN is unstated."""

    day: Floats  # a day on that clock
    repair_renews: Flags  # these two are stated
    repair_is_minimal: Flags
    dated: Flags  # it is known when its machines were new
    metered: Flags  # its clock is the meter, which tells a machine's age without that date
    on_record: Flags  # it does not come and go with a request's filters
    lends: Flags  # the plant's belief may be learnt from it
    stated_shape: Floats  # two columns: a 90% range
    stated_life: Floats
    rated_life: Floats  # by the FMEA's occurrence
    stated_interval: Floats


@dataclass(frozen=True)
class Plant:
    """What a plant's lives are estimated from. Other arrays have one row a part."""

    populations: Populations
    exposure: Exposure
    fleet: Ints
    machine: Ints
    is_current: Flags  # it is in service, and its records are up to date
    attributes: Sequence[Mapping[str, Value]]  # by machine
    modes: Sequence[str]
