"""The rows that models learn from and are judged on: moments of runs, with their outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.methods.arrays import Columns, Flags, Floats, Ints
from app.methods.rul.regimes import Scaler
from app.methods.rul.runs import Run, begin_late, spread_rows
from app.methods.rul.smoothing import Trace, join_traces, trace_run

# Enough to learn from, and the reason that training time barely grows with the readings.
TOTAL_ROWS = 20_000
MOST_ROWS_PER_RUN = 150


@dataclass(frozen=True)
class Outcomes(Columns):
    """What became of each row's run.

    `remaining` is capped at the horizon, and NaN where not known. `share` is the share of life
    used if the run `failed`, and its upper bound if not. A `copied` row comes from a copy of its
    run whose early readings were cut off; a `late` row's monitoring began mid-life, cut or not.
    """

    run: Ints
    fold: Ints
    remaining: Floats
    share: Floats
    failed: Flags
    copied: Flags
    late: Flags

    @property
    def known(self) -> Flags:
        return ~np.isnan(self.remaining)

    @property
    def scored(self) -> Flags:
        return self.known & ~self.copied

    @property
    def failed_runs(self) -> int:
        return len(np.unique(self.run[self.failed]))

    @property
    def training_rows(self) -> Flags:
        """For each fold, the rows of all the other folds."""
        return self.fold != np.arange(self.fold.max() + 1)[:, None]

    def held_out(self, by_fold: Floats) -> Floats:
        """From every fold's answers, each row's answer by the model that never saw its run."""
        return by_fold[self.fold, np.arange(len(self.fold))]


def draw_samples(
    runs: Sequence[Run],
    folds: Ints,
    scaler: Scaler,
    *,
    life: float,
    horizon: float,
    late_after: float,
    random: np.random.Generator,
) -> tuple[Trace, Outcomes]:
    """Sample each run whole, and a few times as if its monitoring had begun mid-life."""
    per_run = int(np.clip(TOTAL_ROWS // len(runs), 10, MOST_ROWS_PER_RUN))
    copies = int(np.clip(60 // len(runs), 2, 6))
    traces, outcomes = [], []
    for number, whole in enumerate(runs):
        for run in (whole, *(begin_late(whole, random) for _ in range(copies))):
            copied = run is not whole
            trace = trace_run(run.ages, scaler.scores(run), life)
            count = len(trace.ages)
            most = max(min(per_run, count) // copies // 2, 2) if copied else per_run
            trace = trace.take(spread_rows(count, most))
            traces.append(trace)
            outcomes.append(
                np.broadcast_arrays(
                    number,
                    folds[number],
                    run.remaining(trace.ages, horizon),
                    trace.ages / run.end,
                    run.failed,
                    copied,
                    run.ages[0] > late_after,
                )
            )
    return join_traces(traces), Outcomes(*map(np.concatenate, zip(*outcomes, strict=True)))
