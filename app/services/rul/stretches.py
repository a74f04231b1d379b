"""Stored readings cut at a part's renewals, and turned into runs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice

import numpy as np
from sqlalchemy.orm import Session

from app.methods.arrays import Floats, Ints
from app.methods.rul.runs import Run
from app.services.readings import Series, load_readings
from app.services.rul.parts import Part

# Far finer than a model resolves, and it bounds the memory that a dense feed takes.
MOST_MOMENTS = 4000
_MACHINES_AT_ONCE = 25


@dataclass(frozen=True)
class Stretch:
    """A part's readings before its renewal `number`, or since the last: a row a moment."""

    part: Part
    number: int
    positions: Floats
    at: Floats
    usage: Floats
    values: Floats
    has_unplaced: bool  # some of the machine's readings or renewals have no place on the clock

    @property
    def is_current(self) -> bool:
        return self.number == len(self.part.renewals)

    @property
    def failed(self) -> bool:
        return not self.is_current and bool(self.part.failed[self.number])

    @property
    def end(self) -> float:
        """A running part is known to have worked only as far as it was read."""
        return float(self.positions[-1] if self.is_current else self.part.renewals[self.number])

    def origin(self, life: float) -> float | None:
        """Where the part was new, or None if that is not known.

        An uncertain installation is believed unless a typical `life` passed unwatched after it.
        """
        if self.number:
            return float(self.part.renewals[self.number - 1])
        unwatched = self.positions[0] - self.part.installed
        if unwatched < 0:
            return float(self.positions[0])
        return self.part.installed if unwatched <= (np.inf if self.part.certain else life) else None

    def as_run(self, channel_count: int, life: float) -> Run:
        """Columns past `channel_count` are regime channels."""
        origin = self.origin(life)
        start = self.positions[0] if origin is None else origin
        return Run(
            ages=np.maximum(self.positions - start, 0),
            values=self.values[:, :channel_count],
            settings=self.values[:, channel_count:],
            end=self.end - start,
            failed=self.failed,
            machine=self.part.row,
        )


def load_stretches(
    session: Session,
    parts: Iterable[Part],
    channels: Sequence[str],
    as_of: datetime | None,
    *,
    current_only: bool = False,
) -> Iterator[tuple[Part, list[Stretch]]]:
    """Each part with those of its stretches that have readings, a few machines at a time."""
    waiting = iter(parts)
    while some := list(islice(waiting, _MACHINES_AT_ONCE)):
        loaded = load_readings(session, [part.equipment_id for part in some], channels, as_of)
        for part in some:
            series = loaded.pop(part.equipment_id, None)
            yield part, list(_cut(part, series, channels, current_only)) if series else []


def _cut(
    part: Part, series: Mapping[str, Series], channels: Sequence[str], current_only: bool
) -> Iterator[Stretch]:
    at, usage, values = (
        np.concatenate([getattr(own, name) for own in series.values()])
        for name in ("at", "usage", "values")
    )
    sizes = [len(own.values) for own in series.values()]
    columns = np.repeat([channels.index(name) for name in series], sizes)
    positions = part.positions(at, usage)
    numbers = _stretch_numbers(part, positions, at)
    unplaced = part.has_unplaced or bool(np.isnan(positions).any())
    for number in np.unique(numbers[numbers >= (len(part.renewals) if current_only else 0)]):
        rows = np.flatnonzero(numbers == number)
        rows = rows[np.argsort(positions[rows], kind="stable")]
        moments = np.unique(positions[rows], return_inverse=True)[1]
        moments //= moments[-1] // MOST_MOMENTS + 1
        last = rows[np.flatnonzero(np.diff(moments, append=moments[-1] + 1))]
        table = np.full((len(last), len(channels)), np.nan)
        table[moments, columns[rows]] = values[rows]  # where a moment repeats, the last is kept
        yield Stretch(part, int(number), positions[last], at[last], usage[last], table, unplaced)


def _stretch_numbers(part: Part, positions: Floats, at: Floats) -> Ints:
    """How many renewals precede each reading, or -1 for one that is of no run.

    A reading at the instant of a renewal is the old part's last.
    """
    numbers = np.searchsorted(part.renewals, positions)
    # A meter stands still during a repair, so there only the date tells new part from old.
    upcoming = np.append(part.renewals, np.nan)[numbers]
    numbers += (positions == upcoming) & (at > np.append(part.renewed_at, np.nan)[numbers])
    in_repair = at < np.append(np.nan, part.resumed_at)[numbers]
    return np.where(np.isnan(positions) | in_repair | (at < part.observed_from), -1, numbers)
