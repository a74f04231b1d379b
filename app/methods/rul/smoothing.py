"""Causal summaries of a run: its early baseline and exponential averages, at any spacing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.methods.arrays import Columns, Floats, Ints
from app.methods.rul.runs import carry_forward

# All of these are shares of the fleet's typical watched life.
SPANS = (0.01, 0.03, 0.1, 0.3)
BASELINE_SPAN = 0.125
RESOLUTION = 0.002
# Places in a trace's levels.
BASELINE, RECENT = 0, 2

# exp() of this many spans is still far from overflow.
_SPANS_PER_BLOCK = 300.0


@dataclass(frozen=True)
class Trace(Columns):
    """What was known of each channel at each of `ages`, with monitoring begun at `first_ages`.

    `levels` is indexed by age, summary and channel: the baseline, then an average for each span.
    `read_at` is the age of each channel's `latest` reading. All three are NaN until its first.
    """

    ages: Floats
    first_ages: Floats
    latest: Floats
    read_at: Floats
    levels: Floats

    def keep_channels(self, columns: Ints) -> "Trace":
        kept = (part[..., columns] for part in (self.latest, self.read_at, self.levels))
        return Trace(self.ages, self.first_ages, *kept)

    def filled(self, covariance: Floats) -> "Trace":
        """Stand in for each channel not yet read with its expected value given the others."""
        unread = np.isnan(self.latest)
        if not unread.any():
            return self
        summaries = np.concatenate([self.latest[:, None], self.levels], axis=1)
        for pattern in np.unique(unread[unread.any(axis=1)], axis=0):
            rows, read = (unread == pattern).all(axis=1), ~pattern
            among_read = covariance[np.ix_(read, read)] + 0.02 * np.eye(read.sum())
            weights = np.linalg.solve(among_read, covariance[read])
            known = summaries[rows]
            summaries[rows] = np.where(pattern, known[..., read] @ weights, known)
        return replace(self, latest=summaries[:, 0], levels=summaries[:, 1:])


def join_traces(traces: Sequence[Trace]) -> Trace:
    return Trace(
        *map(np.concatenate, zip(*(vars(trace).values() for trace in traces), strict=True))
    )


def trace_run(ages: Floats, scores: Floats, life: float) -> Trace:
    """Summarise standard scores. Readings closer together than the resolution are pooled."""
    first_age = float(ages[0])
    read = ~np.isnan(scores)
    starts = np.flatnonzero(np.diff((ages - first_age) // (RESOLUTION * life), prepend=-1))
    sums = np.add.reduceat(np.where(read, scores, 0.0), starts)
    counts = np.add.reduceat(read.astype(np.float64), starts)
    ages = ages[np.append(starts[1:], len(ages)) - 1]

    read_at = np.where(counts > 0, ages[:, None], np.nan)
    early = ages[:, None] <= np.fmin.reduce(read_at, axis=0) + BASELINE_SPAN * life
    levels = [_ratio(np.cumsum(sums * early, axis=0), np.cumsum(counts * early, axis=0))]
    for span in SPANS:
        totals = _decayed_sums(ages / (span * life), np.hstack([sums, counts]))
        levels.append(_ratio(*np.hsplit(totals, 2)))
    return Trace(
        ages=ages,
        first_ages=np.full(len(ages), first_age),
        latest=_ratio(sums, counts),
        read_at=carry_forward(read_at),
        levels=np.stack(levels, axis=1),
    )


def _ratio(sums: Floats, counts: Floats) -> Floats:
    means = np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 1e-100)
    return carry_forward(means)


def _decayed_sums(times: Floats, values: Floats) -> Floats:
    """Row i is the sum over j <= i of values[j] * exp(times[j] - times[i])."""
    totals = np.empty_like(values)
    start = 0
    while start < len(times):
        stop = int(np.searchsorted(times, times[start] + _SPANS_PER_BLOCK, side="right"))
        growth = np.exp(times[start:stop] - times[start])[:, None]
        carried = totals[start - 1] * np.exp(times[start - 1] - times[start]) if start else 0.0
        totals[start:stop] = (carried + np.cumsum(values[start:stop] * growth, axis=0)) / growth
        start = stop
    return totals
