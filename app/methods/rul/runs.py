"""A run: one part's readings from its renewal to its failure, or to the last that is known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import Flags, Floats, Ints
from app.methods.history.runs import RecordedRun

MAX_FOLDS = 5
MIN_FAILED_RUNS = 3
MIN_READINGS = 3


@dataclass(frozen=True)
class Run:
    """Readings at rising `ages`, a column a channel, with NaN where a channel was not read.

    `settings` holds the regime channels likewise. `end` is the age at failure if `failed`, else
    the last age known to be working. Runs of one `machine` are held out together.
    """

    ages: Floats
    values: Floats
    settings: Floats
    end: float
    failed: bool
    machine: int = 0

    @classmethod
    def of(cls, recorded: RecordedRun, channel_count: int, life: float) -> "Run":
        """Columns past `channel_count` are regime channels. `life` is a typical one."""
        origin = recorded.origin(life)
        start = recorded.positions[0] if origin is None else origin
        return cls(
            ages=np.maximum(recorded.positions - start, 0),
            values=recorded.values[:, :channel_count],
            settings=recorded.values[:, channel_count:],
            end=recorded.end - start,
            failed=recorded.failed,
            machine=recorded.part.row,
        )

    def select(self, rows: slice | Flags | Ints) -> "Run":
        return replace(
            self, ages=self.ages[rows], values=self.values[rows], settings=self.settings[rows]
        )

    def keep_channels(self, columns: Ints) -> "Run":
        """Only these channels, and only the ages at which one of them was read."""
        values = self.values[:, columns]
        run = replace(self, values=values, settings=carry_forward(self.settings))
        return run.select(np.flatnonzero(~np.isnan(values).all(axis=1)))

    def since_settings_known(self) -> "Run":
        """A reading means nothing until the regime that it was taken in is known."""
        return self.select(np.flatnonzero(~np.isnan(carry_forward(self.settings)).any(axis=1)))

    def remaining(self, ages: Floats, horizon: float) -> Floats:
        """Remaining life at `ages`, capped at `horizon`, or NaN where it is not known.

        An unfailed run tells only of the ages that it outlived by a whole horizon.
        """
        left = np.minimum(self.end - ages, horizon)
        return left if self.failed else np.where(left >= horizon, horizon, np.nan)


def watched_life(runs: Sequence[Run]) -> float:
    """The median time from first reading to failure: the scale of every span and default."""
    return float(np.median([run.end - run.ages[0] for run in runs if run.failed]))


def assign_folds(runs: Sequence[Run], random: np.random.Generator) -> Ints:
    """Deal runs into folds by machine, or by run when too few machines have failed."""
    failed = np.array([run.failed for run in runs])
    groups = np.array([run.machine for run in runs])
    if len(set(groups[failed])) < MIN_FAILED_RUNS:
        groups = np.arange(len(runs))
    with_failure = np.unique(groups[failed])
    without = np.setdiff1d(groups, with_failure)
    order = [*random.permutation(with_failure), *random.permutation(without)]
    count = min(MAX_FOLDS, len(with_failure))
    fold_of = {group: place % count for place, group in enumerate(order)}
    return np.array([fold_of[group] for group in groups])


def begin_late(run: Run, random: np.random.Generator) -> Run:
    """The same run, had monitoring begun at a random point of it."""
    first_age = random.uniform(run.ages[0], run.ages[0] + 0.9 * (run.ages[-1] - run.ages[0]))
    return replace(run, settings=carry_forward(run.settings)).select(run.ages >= first_age)


def spread_rows(count: int, most: int) -> Ints:
    """At most `most` row numbers, evenly spread and ending with the last."""
    return np.linspace(count - 1, 0, min(count, most)).round().astype(np.int64)[::-1]


def carry_forward(values: Floats) -> Floats:
    """Fill each gap with the column's previous value; gaps before its first value stay."""
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    return np.take_along_axis(values, np.maximum.accumulate(rows, axis=0), axis=0)
