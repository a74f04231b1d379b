"""Many machines' channels end to end in flat arrays, so that a whole plant is judged at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from app.methods.arrays import Flags, Floats, Ints, starts_group
from app.methods.condition.channels import Channel


@dataclass(frozen=True)
class Feeds:
    """A feed is one channel of one machine since its last renewal. A machine's feeds adjoin.

    Feed n has the readings from `edges[n]` to `edges[n + 1]`, at rising `positions`: Unix seconds
    if it is `dated`, and else usage. A long feed may have `skipped` some readings in its middle,
    and then goes on at the position `resumes`.
    """

    machine: Ints
    channels: Sequence[Channel]
    dated: Flags
    skipped: Ints
    resumes: Floats
    edges: Ints
    positions: Floats
    values: Floats

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.edges)

    @cached_property
    def is_temperature(self) -> Flags:
        return np.array([channel.is_temperature for channel in self.channels], bool)

    def rows(self, feed: int) -> slice:
        return slice(self.edges[feed], self.edges[feed + 1])

    def by_machine(self) -> Iterator[range]:
        firsts = np.flatnonzero(starts_group(self.machine)).tolist()
        return (range(*ends) for ends in pairwise([*firsts, len(self.machine)]))

    def keep(self, wanted: Flags) -> "Feeds":
        if wanted.all():
            return self
        rows = np.flatnonzero(wanted)
        edges = np.searchsorted(rows, self.edges)
        return replace(self, edges=edges, positions=self.positions[rows], values=self.values[rows])

    def count(self, flags: Flags) -> Ints:
        """How many of each feed's readings are flagged."""
        return np.diff(np.searchsorted(np.flatnonzero(flags), self.edges))

    def count_before(self, positions: Floats) -> Ints:
        """How many of each feed's readings lie before its own position."""
        low, high = self.edges[:-1], self.edges[1:]
        while (searching := low < high).any():
            middle = (low + high) // 2
            before = self.positions.take(middle, mode="clip") < positions
            low, high = (
                np.where(searching & before, middle + 1, low),
                np.where(before, high, middle),
            )
        return low - self.edges[:-1]

    def pick(self, column: Floats, places: Ints) -> Floats:
        """A row of `places` for each feed, counted from its start. Outside the feed is NaN."""
        if not len(column):
            return np.full(places.shape, np.nan)
        picked = column[np.clip(self.edges[:-1, None] + places, 0, len(column) - 1)]
        picked[(places < 0) | (places >= self.sizes[:, None])] = np.nan
        return picked

    def last(self, column: Floats, count: int) -> Floats:
        return self.pick(column, self.sizes[:, None] + np.arange(-count, 0))

    def first(self, column: Floats, counts: Ints, most: int) -> Floats:
        """Each feed's first `counts` readings, evenly thinned to `most`, and then NaN."""
        columns = np.arange(most)
        places = columns * np.maximum(counts, most)[:, None] // most
        return self.pick(column, np.where(columns < counts[:, None], places, -1))


def quantiles(table: Floats, shares: Sequence[float]) -> Floats:
    """For each share, that quantile of every row's known values. np.nanquantile loops over rows."""
    ordered, rows = np.sort(table, axis=1), np.arange(len(table))
    places = np.outer(shares, np.maximum(np.count_nonzero(~np.isnan(table), axis=1) - 1, 0))
    below, above = (ordered[rows, side(places).astype(int)] for side in (np.floor, np.ceil))
    return below + (above - below) * (places % 1)
