"""The lives of many groups, each group to be fitted by itself."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints, greatest, starts_group, total


@dataclass(frozen=True)
class Units(Columns):
    """One row a machine's part, in order of group. Its lives share a frailty and covariates."""

    group: Ints
    covariates: Floats  # a column each; a group may leave some at zero
    unaged_time: Floats  # watched at an unknown age
    unaged_failures: Floats


@dataclass(frozen=True)
class Exposures(Columns):
    """One row `count` lives, watched from one age to a later one, in order of unit."""

    unit: Ints
    entry: Floats
    exit: Floats
    failed: Flags
    count: Floats


@dataclass(frozen=True)
class Sample:
    size: int  # of groups
    units: Units
    lives: Exposures

    @cached_property
    def aged_failures(self) -> Floats:
        """One a unit."""
        return self.by_unit(self.lives.count * self.lives.failed)

    @cached_property
    def failures(self) -> Floats:
        """One a unit, at a known age or not."""
        return self.aged_failures + self.units.unaged_failures

    @cached_property
    def time_watched(self) -> Floats:
        """One a unit."""
        lives = self.lives
        return self.by_unit(lives.count * (lives.exit - lives.entry)) + self.units.unaged_time

    @cached_property
    def group_of_lives(self) -> Ints:
        return self.units.group[self.lives.unit]

    @cached_property
    def longest(self) -> Floats:
        """One a group: its greatest age, or 1."""
        return np.nan_to_num(greatest(self.group_of_lives, self.lives.exit, self.size), nan=1.0)

    def by_unit(self, of_lives: Floats) -> Floats:
        return total(self.lives.unit, of_lives, len(self.units.group))

    def by_group(self, of_units: Floats | Flags) -> Floats:
        # The rows are in order, and summing runs of them is several times faster than a tally.
        sums, starts = np.zeros(self.size), self._group_starts
        sums[self.units.group[starts]] = np.add.reduceat(of_units, starts, dtype=float)
        return sums

    @cached_property
    def _group_starts(self) -> Ints:
        return np.flatnonzero(starts_group(self.units.group))

    def only(self, groups: Flags) -> "Sample":
        """Those groups, numbered afresh."""
        if groups.all():
            return self
        kept = groups[self.units.group]
        units, lives = self.units.take(kept), self.lives.take(kept[self.lives.unit])
        return Sample(
            int(groups.sum()),
            replace(units, group=np.cumsum(groups)[units.group] - 1),
            replace(lives, unit=np.cumsum(kept)[lives.unit] - 1),
        )

    def of_units(self, rows: slice) -> "Sample":
        """The one group that those units make up."""
        units = self.units.take(rows)
        lives = self.lives.take(slice(*np.searchsorted(self.lives.unit, (rows.start, rows.stop))))
        units = replace(units, group=np.zeros_like(units.group))
        return Sample(1, units, replace(lives, unit=lives.unit - rows.start))

    def aged(self) -> "Sample":
        """The lives of known age alone."""
        nothing = np.zeros(len(self.units.group))
        return replace(
            self, units=replace(self.units, unaged_time=nothing, unaged_failures=nothing)
        )

    def at_paces(self, paces: Floats) -> "Sample":
        """With each unit's time multiplied."""
        lives, own = self.lives, paces[self.lives.unit]
        units = replace(self.units, unaged_time=self.units.unaged_time * paces)
        return Sample(
            self.size, units, replace(lives, entry=lives.entry * own, exit=lives.exit * own)
        )

    def with_covariates(self, covariates: Floats) -> "Sample":
        return replace(self, units=replace(self.units, covariates=covariates))
